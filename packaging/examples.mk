# The generator of examples/transducer.pts. A test compares the two.
$(BUILD)/transducer: examples/transducer.c | need-build need-test
	@mkdir -p $(@D)
	@$(call compiler,$(CC)) $(LANGUAGE) $(STRICT) $(CFLAGS) $< -lm -o $@

test: $(BUILD)/transducer
