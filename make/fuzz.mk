# Coverage-guided fuzzing under AddressSanitizer. `make test` runs a short seeded version of the same targets.
# It needs rustup; the nightly toolchain and cargo-fuzz are installed if they are missing.

FUZZ_SECONDS ?= 600
FUZZ_TARGETS := $(basename $(notdir $(wildcard fuzz/fuzz_targets/*.rs)))
FUZZ_DIR := $(CURDIR)/target/fuzz
FUZZ_FLAGS := --release --debug-assertions --codegen-units 16 --target-dir $(FUZZ_DIR)/build

LINTS += lint-fuzz

.PHONY: fuzz fuzz-build lint-fuzz $(FUZZ_TARGETS:%=fuzz-%)
fuzz: $(FUZZ_TARGETS:%=fuzz-%) ## Fuzz each target for FUZZ_SECONDS; -j runs them side by side

fuzz-build:
	rustup run nightly rustc --version >/dev/null || rustup toolchain install nightly --profile minimal
	$(CARGO) fuzz --version >/dev/null || $(CARGO) install --locked cargo-fuzz
	rustup run nightly cargo fuzz build $(FUZZ_FLAGS)

$(FUZZ_TARGETS:%=fuzz-%): fuzz-%: fuzz-build
	mkdir -p $(FUZZ_DIR)/corpus/$* $(FUZZ_DIR)/findings
	QSI_FUZZ_CORPUS=$(FUZZ_DIR)/corpus/$* rustup run nightly cargo fuzz run $(FUZZ_FLAGS) $* $(FUZZ_DIR)/corpus/$* -- \
		-max_total_time=$(FUZZ_SECONDS) -timeout=30 -malloc_limit_mb=64 -print_final_stats=1 \
		-artifact_prefix=$(FUZZ_DIR)/findings/$*-

lint-fuzz:
	$(CARGO) fmt --check --manifest-path fuzz/Cargo.toml
