# The network's weights are built into jogdeck.
HOLEFIND := src/lib/geometry/holefind
GENERATED += $(BUILD)/generated/holefind_network.inc

$(BUILD)/generated/holefind_network.inc: $(HOLEFIND)/network.bin
	@mkdir -p $(@D)
	@od -An -v -tu1 $< | sed 's/[0-9][0-9]*/&,/g' >$@

# Plain C11 keeps a product and a sum apart, which takes these files twice as long.
$(foreach o,convolve convolve_avx,$(BUILD)/obj/$(HOLEFIND)/$(o).o): LANGUAGE += -ffp-contract=fast

.PHONY: network
network: | need-network
	@/usr/bin/python3 -B $(HOLEFIND)/training/train.py $(HOLEFIND)/network.bin

$(BUILD)/lint/training.ok: $(wildcard $(HOLEFIND)/training/*.py) | need-lint
	@mkdir -p $(@D)
	@/usr/bin/mypy --config-file $(HOLEFIND)/training/mypy.ini --cache-dir $(@D)/mypy $^
	@touch $@
lint: $(BUILD)/lint/training.ok
