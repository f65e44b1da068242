# make install and make uninstall, under PREFIX, and below DESTDIR if that is given.
.PHONY: install uninstall

# Only bash expands the tilde of PREFIX=~/.local by itself.
home = $(patsubst ~/%,$(HOME)/%,$(1))
PREFIX ?= /usr/local
override PREFIX := $(call home,$(PREFIX))
override DESTDIR := $(call home,$(DESTDIR))
BINDIR ?= $(PREFIX)/bin
MANDIR ?= $(PREFIX)/share/man
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
UNITDIR ?= $(PREFIX)/$(if $(filter /usr,$(PREFIX)),lib,share)/systemd/user
BASHDIR ?= $(PREFIX)/share/bash-completion/completions
ZSHDIR ?= $(PREFIX)/share/zsh/site-functions
# The examples stay out of the doc folder, which small systems leave out of their packages.
OWN_DATA = $(PREFIX)/share/jogdeck
OWN_DOCS = $(PREFIX)/share/doc/jogdeck

EXAMPLES := $(shell find examples -type f)
PAGES := $(wildcard README.md) $(shell find docs -type f) $(shell find src protocols -name README.md)
IMAGES := $(patsubst $(BUILD)/%,%,$(filter %.hex %.bin,$(FIRMWARE)))
# The images need cross compilers, so they go along only once make firmware has been asked for.
WITH_IMAGES := $(if $(filter firmware,$(MAKECMDGOALS))$(wildcard $(FIRMWARE)),$(IMAGES))

# $(call put,FOLDER,FILES,TO) copies each file to the same relative path under TO.
put = for file in $(2); do install -Dm644 "$(1)/$$file" "$(DESTDIR)$(3)/$$file" || exit 1; done
take = for file in $(1); do rm -f "$(DESTDIR)$(2)/$$file" || exit 1; done
prune = [ ! -d "$(DESTDIR)$(1)" ] || find "$(DESTDIR)$(1)" -type d -empty -delete
for_sed = $(subst &,\&,$(subst |,\|,$(1)))

install: $(BUILD)/jogdeck $(BUILD)/libjogdeck.a $(WITH_IMAGES:%=$(BUILD)/%)
	@install -Dm755 $(BUILD)/jogdeck "$(DESTDIR)$(BINDIR)/jogdeck"
	@sed 's|@VERSION@|$(VERSION)|; s|@PREFIX@|$(call for_sed,$(PREFIX))|' packaging/jogdeck.1 | \
		install -Dm644 /dev/stdin "$(DESTDIR)$(MANDIR)/man1/jogdeck.1"
	@install -Dm644 packaging/jogdeck.bash "$(DESTDIR)$(BASHDIR)/jogdeck"
	@install -Dm644 packaging/jogdeck.zsh "$(DESTDIR)$(ZSHDIR)/_jogdeck"
	@install -Dm644 $(BUILD)/libjogdeck.a "$(DESTDIR)$(LIBDIR)/libjogdeck.a"
	@install -Dm644 src/client/jogdeck.h "$(DESTDIR)$(INCLUDEDIR)/jogdeck.h"
	@sed 's|@VERSION@|$(VERSION)|; s|@LIBDIR@|$(call for_sed,$(LIBDIR))|' packaging/jogdeck.pc | \
		sed 's|@INCLUDEDIR@|$(call for_sed,$(INCLUDEDIR))|' | \
		install -Dm644 /dev/stdin "$(DESTDIR)$(LIBDIR)/pkgconfig/jogdeck.pc"
	@sed 's|@BINDIR@|$(call for_sed,$(BINDIR))|' packaging/jogdeck@.service | \
		install -Dm644 /dev/stdin "$(DESTDIR)$(UNITDIR)/jogdeck@.service"
	@$(call put,.,$(EXAMPLES),$(OWN_DATA))
	@$(call put,$(BUILD),$(WITH_IMAGES),$(OWN_DATA))
	@$(call put,.,$(PAGES),$(OWN_DOCS))
	@ln -sfn ../../jogdeck/examples "$(DESTDIR)$(OWN_DOCS)/examples"
	@echo "installed $(DESTDIR)$(BINDIR)/jogdeck; the examples are in $(DESTDIR)$(OWN_DATA)"
	@$(if $(WITH_IMAGES),:,echo "no firmware images are built: make firmware install adds them")

# Only what make install wrote goes: a user's own file in these folders stays.
uninstall:
	@rm -f "$(DESTDIR)$(BINDIR)/jogdeck" "$(DESTDIR)$(MANDIR)/man1/jogdeck.1" \
		"$(DESTDIR)$(BASHDIR)/jogdeck" "$(DESTDIR)$(ZSHDIR)/_jogdeck" \
		"$(DESTDIR)$(LIBDIR)/libjogdeck.a" "$(DESTDIR)$(LIBDIR)/pkgconfig/jogdeck.pc" \
		"$(DESTDIR)$(INCLUDEDIR)/jogdeck.h" "$(DESTDIR)$(UNITDIR)/jogdeck@.service"
	@$(call take,$(EXAMPLES) $(IMAGES),$(OWN_DATA))
	@$(call take,$(PAGES) examples,$(OWN_DOCS))
	@$(call prune,$(OWN_DATA))
	@$(call prune,$(OWN_DOCS))
