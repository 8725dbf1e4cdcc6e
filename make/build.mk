# The library, the command, and their installation, on Linux and macOS.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
OBJCOPY ?= objcopy

# A cross build sets these four.
SYSTEM := $(shell uname -s)
PROCESSOR := $(shell uname -m)
RUST_TARGET :=
BUILT := target

MAJOR := $(firstword $(subst ., ,$(VERSION)))
ifeq ($(SYSTEM),Darwin)
SHARED := libqsi.dylib
# The padding leaves room for the path that `make install` writes.
NAME_FLAGS := -Wl,-install_name,@rpath/libqsi.$(MAJOR).dylib,-headerpad_max_install_names
NAME_FLAGS := $(NAME_FLAGS),-compatibility_version,$(basename $(VERSION)),-current_version,$(VERSION)
else
SHARED := libqsi.so
NAME_FLAGS := -Wl,-soname,libqsi.so.$(MAJOR)
# Weak runtime symbols let libqsi.a link beside other Rust archives. Only a release has them all in one object: in any
# other archive the references between objects would become weak too, and the linker would leave those null.
ifeq ($(PROFILE),release)
WEAKEN = $(OBJCOPY) --wildcard --weaken-symbol=rust_eh_personality --weaken-symbol='_R*3std*' \
    --weaken-symbol='_ZN3std*' $(ARCHIVE)
endif
endif

# A target may end in a version of glibc, which is no part of its folder's name.
BUILT_AS := $(addsuffix /,$(firstword $(subst ., ,$(RUST_TARGET))))$(patsubst dev,debug,$(PROFILE))
CARGO_FLAGS := --profile $(PROFILE) $(addprefix --target ,$(RUST_TARGET))
LIBRARY := $(BUILT)/library/$(BUILT_AS)/$(SHARED)
ARCHIVE := $(dir $(LIBRARY))libqsi.a
COMMAND := $(BUILT)/$(BUILT_AS)/qsi
RUST_SOURCES := $(wildcard Cargo.toml Cargo.lock build.rs) $(shell find src -name '*.rs')

# Links a shared object with a libqsi of its own, which it does not export, so that it cannot meet another's.
OWN_LIBRARY = -shared -fPIC -fvisibility=hidden $(ARCHIVE) -Wl,--version-script=packaging/plug-in.map \
    -Wl,--gc-sections,--no-undefined -pthread -lm -ldl $(LDLIBS)

.PHONY: build install stage stage-library
build: $(LIBRARY) $(COMMAND) ## Build the shared library, libqsi.a and the qsi command

# Built apart from the command, whose dependencies must stay out. The crate types are not in Cargo.toml: there, every
# Rust build would make them too, and Cargo gives up link-time optimisation when it also has to make an rlib.
$(LIBRARY): $(filter-out src/bin/%,$(RUST_SOURCES))
	$(CARGO) rustc --lib --crate-type cdylib,staticlib --no-default-features $(CARGO_FLAGS) \
	    --target-dir $(BUILT)/library -- --cfg qsi_c_library -C link-arg=$(NAME_FLAGS)
	$(WEAKEN)
	@touch $@

$(COMMAND): $(RUST_SOURCES)
	$(CARGO) build --bin qsi $(CARGO_FLAGS) --target-dir $(BUILT)
	@touch $@

# $(call install-library,DESTDIR,PREFIX,LIBDIR[,relocatable]) and $(call install-command,DESTDIR and PREFIX)
install-library = packaging/install-library.sh $(LIBRARY) $(VERSION) "$(1)" "$(2)" "$(3)" $(4)
install-command = mkdir -p "$(1)/bin" && install -C $(COMMAND) "$(1)/bin/qsi"

install: build ## Install under PREFIX; honours DESTDIR and LIBDIR
	$(call install-library,$(DESTDIR),$(PREFIX),$(LIBDIR))
	$(call install-command,$(DESTDIR)$(PREFIX))

stage-library: $(LIBRARY)
	@$(call install-library,,$(STAGE),lib)

stage: stage-library $(COMMAND) ## Install into target/stage, for the tests and the benchmark
	@$(call install-command,$(STAGE))
