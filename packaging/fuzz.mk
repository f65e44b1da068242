# Each tests/fuzz/fuzz_*.c is linked twice: with libFuzzer for make fuzz, and with a fixed set of
# mutations for make test. Both start from the same seeds.
.PHONY: fuzz

SECONDS := 60
FUZZ_CC ?= clang
SEEDS := $(BUILD)/seeds

$(SEEDS).made: tests/fuzz/seeds.sh $(BUILD)/obj/tests/fuzz/main_seeds $(BUILD)/jogdeck \
		$(BUILD)/check/tests/fuzz/preload_entropy.so $(call find,examples,*.*)
	@sh tests/fuzz/seeds.sh $(SEEDS) $(BUILD)
	@touch $@

$(FUZZERS:%.c=$(BUILD)/check/%): $(BUILD)/check/tests/fuzz/main_mutate.o | $(SEEDS).made

$(eval $(call variant,fuzz,$$(SANITIZE) -fsanitize=fuzzer,$(FUZZ_CC) -Wno-unknown-warning-option))
$(patsubst %.c,$(BUILD)/fuzz/%.o,$(LIBRARY) $(SUPPORT) $(FUZZERS)): | need-fuzz

FUZZ_PROGRAMS := $(patsubst %.c,$(BUILD)/fuzz/%,$(call only,$(FUZZERS)))
fuzz: $(FUZZ_PROGRAMS) $(SEEDS).made
	@sh tests/fuzz/run.sh $(SECONDS) $(SEEDS) $(FUZZ_PROGRAMS)
