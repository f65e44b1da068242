# make run        build, and open the panel: on a simulator, until a machine is set up
# make install    under PREFIX (/usr/local) and DESTDIR; make uninstall undoes it
# make deb        a Debian package, with the firmware images, in build/
# make test       the cmocka tests, under ASan and UBSan; ONLY=word picks programs by path
# make quick      some tests of each area, in under a minute
# make firmware   the images for the controllers, in build/firmware
# make lint       format, clang-tidy, strict warnings, layers and circles of calls; ONLY=word as above
# make bench      speed and memory
# make conformance DATA=folder   the outside cases
# make fuzz       libFuzzer on each reader and decoder, for SECONDS each; ONLY=word as above
# make pictures   the screens in the README, taken anew
# make network    the weights of the hole finder's network, trained anew: hours
# Each installs the Debian packages that it lacks, and says so first.

VERSION := 0.1.0
BUILD ?= build
CFLAGS ?= -O2 -g
DATA ?= ../shared/data
MAKEFLAGS += --no-builtin-rules --no-print-directory
ifeq ($(MAKELEVEL)$(filter -j%,$(MAKEFLAGS)),0)
MAKEFLAGS += -j$(shell nproc)
endif
ifneq ($(filter clean,$(MAKECMDGOALS)),)
.NOTPARALLEL:
endif

LANGUAGE := -std=c11 -D_XOPEN_SOURCE=700 -D_DEFAULT_SOURCE -Isrc -Isrc/lib -I. -I$(BUILD)/generated \
	-DJOGDECK_VERSION='"$(VERSION)"'
WARNINGS := -Wall -Wextra -Wshadow -Wformat=2 -Wno-format-truncation
STRICT := $(WARNINGS) -Wpedantic -Wconversion -Wsign-conversion -Wstrict-prototypes \
	-Wmissing-prototypes -Wcast-qual -Wwrite-strings -Wvla
SANITIZE := -O1 -g -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all \
	-fno-omit-frame-pointer
LIBS := -Wl,--as-needed -lncursesw -ltinfo -lserialport -ltelnet -linih -ljansson -lpng -ljpeg -lz -lm -pthread
TEST_LIBS := -lcmocka -lvterm -lz80ex -lsimavr -lelf -lutil
TEST_FLAGS := -isystem /usr/include/simavr -DBUILD_DIR='"$(BUILD)"'

find = $(sort $(shell find $(1) -name '$(2)' 2>/dev/null))
only = $(if $(ONLY),$(foreach f,$(1),$(if $(findstring $(ONLY),$(f)),$(f))),$(1))

# Folders named avr or z80 hold board code that only a cross compiler builds.
CROSS := $(sort $(shell find protocols -path '*/avr/*.c' -o -path '*/z80/*.c'))
SOURCES := $(filter-out $(CROSS),$(call find,src panels protocols,*.c))
LIBRARY := $(filter-out src/main.c,$(SOURCES))
TESTS := $(call find,tests,test_*.c)
BENCHES := $(call find,tests,bench_*.c)
CONFORMS := $(call find,tests,conform_*.c)
FUZZERS := $(call find,tests,fuzz_*.c)
PRELOADS := $(call find,tests,preload_*.c)
MAINS := $(call find,tests,main_*.c)
SUPPORT := $(filter-out $(TESTS) $(BENCHES) $(CONFORMS) $(FUZZERS) $(PRELOADS) $(MAINS),\
	$(call find,tests,*.c))

.PHONY: all need run test firmware bench conformance clean
.SECONDARY:
.DELETE_ON_ERROR:
all: $(BUILD)/jogdeck $(BUILD)/libjogdeck.a

# A module.mk adds its images to FIRMWARE, and headers that it makes to GENERATED.
FIRMWARE :=
GENERATED :=
include src/lib/geometry/holefind/module.mk protocols/hal/avr.mk $(sort $(wildcard protocols/*/module.mk))

# need-build, need-test...: the package sets of packaging/need.sh. What the goals need is installed
# first and at once, so that no compiler's output buries sudo's question.
SETS := run firmware test lint format bench conformance fuzz deb pictures network
need:
	@sh packaging/need.sh $(filter $(SETS),$(MAKECMDGOALS:quick=test))
need-%: need
	@sh packaging/need.sh $*

run: $(BUILD)/jogdeck | need-run
	@$(BUILD)/jogdeck $(ARGS)

firmware: $(FIRMWARE)
$(FIRMWARE): | need-firmware

# Clang does not know all the warnings that are turned off for gcc.
is_clang = $(findstring clang,$(shell $(1) --version 2>&1 || true))
compiler = $(1)$(if $(call is_clang,$(1)), -Wno-unknown-warning-option)

# The program as users run it is built in $(BUILD)/obj, its sanitized twin in $(BUILD)/check.
# $(call variant,FOLDER,FLAGS,COMPILER)
define variant
$(BUILD)/$(1)/%.o: %.c | need-build $(GENERATED)
	@mkdir -p $$(@D)
	@echo "  CC  $$@"
	@$(3) $$(LANGUAGE) $$(CPPFLAGS) $$(STRICT) $(2) -MMD -MP -c $$< -o $$@
$(BUILD)/$(1)/tests/%.o: tests/%.c | need-test $(GENERATED)
	@mkdir -p $$(@D)
	@echo "  CC  $$@"
	@$(3) $$(LANGUAGE) $$(TEST_FLAGS) $$(WARNINGS) $(2) -MMD -MP -c $$< -o $$@
$(BUILD)/$(1)/libjogdeck.a: $(LIBRARY:%.c=$(BUILD)/$(1)/%.o)
	@rm -f $$@ && $$(AR) rcsTP $$@ $$^
$(BUILD)/$(1)/libsupport.a: $(SUPPORT:%.c=$(BUILD)/$(1)/%.o)
	@rm -f $$@ && $$(AR) rcsTP $$@ $$^
$(BUILD)/$(1)/tests/%: $(BUILD)/$(1)/tests/%.o $(BUILD)/$(1)/libsupport.a $(BUILD)/$(1)/libjogdeck.a
	@$(3) $(2) $$(filter %.o,$$^) $$(filter %.a,$$^) $$(LIBS) $$(TEST_LIBS) -o $$@
endef
$(eval $(call variant,obj,$$(CFLAGS),$(call compiler,$(CC))))
$(eval $(call variant,check,$$(SANITIZE),$(call compiler,$(CC))))

$(BUILD)/jogdeck: $(BUILD)/obj/src/main.o $(BUILD)/obj/libjogdeck.a
	@echo "  LD  $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LIBS) -o $@
# The library for users' programs.
CLIENT := $(wildcard src/client/*.c)
$(BUILD)/client/%.o: src/client/%.c $(wildcard src/client/*.h) | need-build
	@mkdir -p $(@D)
	@$(call compiler,$(CC)) $(LANGUAGE) $(CPPFLAGS) $(STRICT) $(CFLAGS) -fPIC -c $< -o $@
$(BUILD)/libjogdeck.a: $(CLIENT:src/%.c=$(BUILD)/%.o)
	@rm -f $@ && $(AR) rcs $@ $^
$(BUILD)/check/jogdeck: $(BUILD)/check/src/main.o $(BUILD)/check/libjogdeck.a
	@$(CC) $(SANITIZE) $^ $(LIBS) -o $@
$(BUILD)/check/%.so: %.c | need-test
	@mkdir -p $(@D)
	@$(call compiler,$(CC)) $(LANGUAGE) $(WARNINGS) -O1 -g -shared -fPIC $< -ldl -o $@

TEST_PROGRAMS := $(patsubst %.c,$(BUILD)/check/%,$(call only,$(TESTS) $(FUZZERS)))
test: $(TEST_PROGRAMS) $(BUILD)/check/jogdeck $(BUILD)/jogdeck $(BUILD)/libjogdeck.a $(FIRMWARE) \
		$(PRELOADS:%.c=$(BUILD)/check/%.so)
	@sh tests/run.sh $(TEST_PROGRAMS)

# These programs get the data folder as their argument, and run one at a time.
run_each = status=0; for program in $(1); do $$program $(DATA) || status=1; done; exit $$status

BENCH_PROGRAMS := $(patsubst %.c,$(BUILD)/obj/%,$(call only,$(BENCHES)))
bench: $(BENCH_PROGRAMS) $(BUILD)/jogdeck $(FIRMWARE) \
		$(PRELOADS:%.c=$(BUILD)/check/%.so) | need-bench
	@$(call run_each,$(BENCH_PROGRAMS))

CONFORM_PROGRAMS := $(patsubst %.c,$(BUILD)/obj/%,$(call only,$(CONFORMS)))
conformance: $(CONFORM_PROGRAMS) $(BUILD)/jogdeck $(FIRMWARE)
	@test -d "$(DATA)" || { echo "no folder $(DATA): give DATA=folder" >&2; exit 2; }
	@$(call run_each,$(CONFORM_PROGRAMS))

clean:
	rm -rf $(BUILD)

include $(sort $(wildcard packaging/*.mk))
-include $(call find,$(BUILD)/obj $(BUILD)/check $(BUILD)/fuzz,*.d)
