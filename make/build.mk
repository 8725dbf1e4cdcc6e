# The library, the command, and their installation.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
OBJCOPY ?= objcopy

SONAME := libqsi.so.$(firstword $(subst ., ,$(VERSION)))
PROFILE_DIR := $(patsubst dev,debug,$(PROFILE))
LIBRARY := target/library/$(PROFILE_DIR)/libqsi.so
COMMAND := target/$(PROFILE_DIR)/qsi
RUST_SOURCES := $(wildcard Cargo.toml Cargo.lock build.rs) $(shell find src -name '*.rs')
DIST := libqsi-$(VERSION)-$(shell uname -m)-$(shell uname -s | tr A-Z a-z)

.PHONY: build install stage stage-library dist
build: $(LIBRARY) $(COMMAND) ## Build libqsi.so, libqsi.a and the qsi command

# Built apart from the command, for two reasons: its dependencies stay out, and Cargo gives up link-time optimisation
# when it also has to make an rlib. Weak runtime symbols let libqsi.a link beside other Rust archives.
$(LIBRARY): $(filter-out src/bin/%,$(RUST_SOURCES))
	$(CARGO) rustc --lib --crate-type cdylib,staticlib --no-default-features --profile $(PROFILE) \
	    --target-dir target/library -- --cfg qsi_c_library -C link-arg=-Wl,-soname,$(SONAME)
	$(OBJCOPY) --wildcard --weaken-symbol=rust_eh_personality --weaken-symbol='_R*3std*' --weaken-symbol='_ZN3std*' \
	    $(@:.so=.a)
	@touch $@

$(COMMAND): $(RUST_SOURCES)
	$(CARGO) build --bin qsi --profile $(PROFILE) --target-dir target
	@touch $@

# $(call install-library,DESTDIR,PREFIX,LIBDIR[,relocatable]) and $(call install-command,DESTDIR and PREFIX)
install-library = packaging/install-library.sh $(dir $(LIBRARY)) $(VERSION) "$(1)" "$(2)" "$(3)" $(4)
install-command = install -C -D $(COMMAND) "$(1)/bin/qsi"

install: build ## Install under PREFIX; honours DESTDIR and LIBDIR
	$(call install-library,$(DESTDIR),$(PREFIX),$(LIBDIR))
	$(call install-command,$(DESTDIR)$(PREFIX))

stage-library: $(LIBRARY)
	@$(call install-library,,$(STAGE),lib)

stage: stage-library $(COMMAND) ## Install into target/stage, for the tests and the benchmark
	@$(call install-command,$(STAGE))

dist: build ## Make a relocatable tarball in target/dist
	rm -rf target/dist/$(DIST)
	$(call install-library,target/dist,/$(DIST),lib,relocatable)
	$(call install-command,target/dist/$(DIST))
	strip target/dist/$(DIST)/bin/qsi target/dist/$(DIST)/lib/libqsi.so.$(VERSION)
	strip --strip-debug target/dist/$(DIST)/lib/libqsi.a
	install -m 644 -D -t target/dist/$(DIST)/share/doc/libqsi LICENSE-* $(wildcard README.md)
	install -m 644 -D -t target/dist/$(DIST)/share/doc/libqsi/docs $(wildcard docs/*.*)
	tar -C target/dist --owner=0 --group=0 --sort=name -czf target/dist/$(DIST).tar.gz $(DIST)
