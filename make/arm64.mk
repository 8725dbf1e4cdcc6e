# arm64 Linux, under emulation. It needs gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and qemu-user.

ARM64 := aarch64-unknown-linux-gnu
ARM64_CC := aarch64-linux-gnu-gcc
ARM64_OUT := target/arm64
ARM64_QUICK := $(ARM64_OUT)/$(ARM64)/quick
ARM64_RUN := qemu-aarch64 -L /usr/aarch64-linux-gnu
ARM64_CARGO = CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=$(ARM64_CC) CARGO_INCREMENTAL=0 \
    CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER='$(ARM64_RUN)' QSI_TEST_RUNNER='$(ARM64_RUN)' \
    CARGO_BUILD_TARGET=$(ARM64) CARGO_TARGET_DIR=$(ARM64_OUT) packaging/with-rust-for.sh aarch64 $(CARGO)
# The tests of either set fail unless it is the one that ran. NEON is asked for by no name, since it is the default.
on-neon-and-portable = unset QSI_SIMD && $(1) && QSI_SIMD=portable $(1)

.PHONY: lint-arm64 test-arm64 test-arm64-short test-arm64-c test-arm64-rust arm64-compiler arm64-suite arm64-driver

# A step of its own, so that two targets do not unpack it at once.
arm64-compiler:
	packaging/with-rust-for.sh aarch64 true

# In the profile of the tests, so that both use the same build scripts and macros.
lint-arm64: arm64-compiler
	packaging/with-rust-for.sh aarch64 cargo-clippy clippy --target $(ARM64) --target-dir $(ARM64_OUT) \
	    --profile quick --no-default-features --lib --tests -- -D warnings

# The archive is packed from the very rlib that the format's test links, so that the crate is compiled once for both.
arm64-suite: arm64-compiler
	$(ARM64_CARGO) build --quiet --profile quick --no-default-features --lib --test format
	echo 'extern crate qsi;' | packaging/with-rust-for.sh aarch64 rustc - --target $(ARM64) --crate-type staticlib \
	    --extern qsi=$(ARM64_QUICK)/libqsi.rlib -L $(ARM64_QUICK)/deps -L $(ARM64_OUT)/quick/deps \
	    -o $(ARM64_OUT)/libqsi.a
	$(ARM64_CC) $(C_FLAGS) -D_DEFAULT_SOURCE -Iinclude c-tests/*.c $(ARM64_OUT)/libqsi.a -lm -o $(ARM64_OUT)/suite

test-arm64-short: test-arm64-rust test-arm64-c ## The C suite, the kernels' tests and the format's on emulated arm64

test-arm64-c: arm64-suite
	c-tests/check-inlined.sh $(ARM64_OUT)/suite
	$(call on-neon-and-portable,$(ARM64_RUN) $(ARM64_OUT)/suite)

test-arm64-rust: arm64-suite
	unset QSI_SIMD && $(ARM64_CARGO) test --quiet --profile quick --no-default-features --lib --test format

# These measure the process, cap its memory or preload a library into it, and here the process is qemu. That also drops
# its advice on pages.
ARM64_SKIPPED := budget::resident cold:: faults:: under_a_cap_on_memory
test-arm64: test-arm64-short $(COMMAND) ## Those and all the Rust tests, on NEON and portable (slow)
	$(call on-neon-and-portable,$(ARM64_CARGO) test --quiet --profile quick --tests -- $(ARM64_SKIPPED:%=--skip %))
	$(COMMAND) build docs --quiet -o $(ARM64_OUT)/local.qsi
	$(ARM64_RUN) $(ARM64_QUICK)/qsi build docs --quiet -o $(ARM64_OUT)/emulated.qsi
	cmp $(ARM64_OUT)/local.qsi $(ARM64_OUT)/emulated.qsi

# The benchmark's driver, and what counts its instructions.
arm64-driver: arm64-compiler
	$(ARM64_CARGO) rustc --lib --crate-type staticlib --no-default-features --release -- --cfg qsi_c_library
	$(ARM64_CC) -std=c11 -O3 -Wall -Wextra -Werror -Iinclude bench/qsi/run.c $(filter %.c,$(bench_driver_parts)) \
	    $(ARM64_OUT)/$(ARM64)/release/libqsi.a -lm -o $(ARM64_OUT)/run
	$(CC) -std=c11 -O2 -Wall -Wextra -Werror -shared -fPIC bench/qsi/count_instructions.c -o $(ARM64_OUT)/count.so
