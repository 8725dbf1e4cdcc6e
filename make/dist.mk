# What is shipped: tarballs and a jar for x86-64 and arm64 Linux, linked by Zig against an old glibc.

TESTS += test-package

OLDEST_GLIBC := 2.17
SHIPPED_PROCESSORS := x86_64 aarch64
CROSS := $(CURDIR)/target/cross
PACKAGE := libqsi-$(VERSION)-$(PROCESSOR)-$(shell echo $(SYSTEM) | tr A-Z a-z)
TARBALL := $(BUILT)/package/$(PACKAGE).tar.gz
# The system's objcopy reads only its own processor's files. Rust brings one that reads any.
RUST_OBJCOPY = $(wildcard $(shell rustc --print target-libdir)/../bin/rust-objcopy)
ANY_OBJCOPY = $(if $(RUST_OBJCOPY),env LD_LIBRARY_PATH=$(shell rustc --print sysroot)/lib $(RUST_OBJCOPY),llvm-objcopy)

ifeq ($(SYSTEM),Darwin)
STRIP_ALL := strip -x
STRIP_DEBUG := strip -S
TAR_FLAGS := --uid 0 --gid 0
else
STRIP_ALL = $(OBJCOPY) --strip-all
STRIP_DEBUG = $(OBJCOPY) --strip-debug
TAR_FLAGS := --owner=0 --group=0 --sort=name
endif

.PHONY: tarball dist dist-cross dist-local cross-tools $(SHIPPED_PROCESSORS:%=dist-%) test-package test-dist

# A relocatable tree, for the processor and the C library that it is built for.
tarball: tree := $(TARBALL:.tar.gz=)
tarball: build
	rm -rf $(tree)
	$(call install-library,$(dir $(tree)),/$(PACKAGE),lib,relocatable)
	$(call install-command,$(tree))
	for file in $(tree)/bin/qsi $(tree)/lib/libqsi*$(VERSION)*; do $(STRIP_ALL) $$file || exit; done
	$(STRIP_DEBUG) $(tree)/lib/libqsi.a
	mkdir -p $(tree)/share/doc/libqsi
	cp -R LICENSE-* README.md CHANGELOG.md CONTRIBUTING.md docs examples $(tree)/share/doc/libqsi
	tar -C $(dir $(tree)) $(TAR_FLAGS) -czf $(TARBALL) $(PACKAGE)

dist: ## Put the tarballs, the jar and their checksums in target/dist
	rm -rf target/dist && mkdir -p target/dist
	@if $(MAKE) cross-tools; then $(MAKE) dist-cross; else $(MAKE) dist-local; fi
	cd target/dist && sums=$$(sha256sum * 2> /dev/null || shasum -a 256 *) && echo "$$sums" > SHA256SUMS

dist-local: tarball
	cp $(TARBALL) target/dist
	@echo "*** The cross tools could not be had, so target/dist has only a tarball for systems like this one ***" >&2

$(CROSS)/tools/ready: packaging/cross-tools.txt
	python3 -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check -r $<
	@touch $@

cross-tools: $(CROSS)/tools/ready
	$(ANY_OBJCOPY) --version > /dev/null
	for processor in $(SHIPPED_PROCESSORS); do packaging/with-rust-for.sh $$processor true || exit; done

$(SHIPPED_PROCESSORS:%=dist-%): dist-%: cross-tools
	PATH="$(CROSS)/tools/bin:$$PATH" packaging/with-rust-for.sh $* $(MAKE) tarball $(if $(HAVE_JAVA),java-natives) \
	    SYSTEM=Linux PROCESSOR=$* RUST_TARGET=$*-unknown-linux-gnu.$(OLDEST_GLIBC) BUILT=$(CROSS) \
	    CARGO=cargo-zigbuild OBJCOPY='$(ANY_OBJCOPY)' JAVA_OUT=$(CROSS)/java LDLIBS='-lunwind -s' \
	    JNI_CC='cargo-zigbuild zig cc -- -target $*-linux-gnu.$(OLDEST_GLIBC)'
	cp $(CROSS)/package/libqsi-$(VERSION)-$*-linux.tar.gz target/dist

dist-cross: $(SHIPPED_PROCESSORS:%=dist-%)
	$(if $(HAVE_JAVA),$(JAVA_PACKAGE) -Dqsi.output=$(CROSS)/java && cp $(CROSS)/java/qsi.jar target/dist/qsi-$(VERSION).jar,\
	    @echo "*** target/dist has no jar: that needs Maven and a JDK ***" >&2)

test-package: tarball ## Install, unpack a tarball for this machine, and build small projects on both
	MAKE='$(MAKE)' CC='$(CC)' packaging/test-package.sh $(TARBALL) $(VERSION)

test-dist: dist ## Run programs on what `make dist` ships: on the oldest glibc, and under qemu (slow)
	packaging/test-dist.sh $(VERSION) $(OLDEST_GLIBC)
	MAKE='$(MAKE)' CC='$(CC)' packaging/test-package.sh target/dist/$(PACKAGE).tar.gz $(VERSION)
