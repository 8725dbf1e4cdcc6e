# Coverage-guided fuzzing under AddressSanitizer. `make test` runs a short seeded version of the same targets.
# It needs rustup; the nightly toolchain and cargo-fuzz are installed if they are missing. The SQLite target needs clang.

FUZZ_SECONDS ?= 600
FUZZ_TARGETS := $(basename $(notdir $(wildcard fuzz/fuzz_targets/*.rs)))
FUZZ_DIR := $(CURDIR)/target/fuzz
# Tracing comparisons would slow each input, and the seeds already have the magic numbers and the keywords.
FUZZ_FLAGS := --release --debug-assertions --no-trace-compares --codegen-units 16 --target-dir $(FUZZ_DIR)/build
# Quick inputs get more of the mutations. libFuzzer scans its list of rare features often, so that is kept short.
FUZZ_OPTIONS = -max_total_time=$(FUZZ_SECONDS) -timeout=30 -malloc_limit_mb=64 -print_final_stats=1 -print_funcs=0 \
	-entropic_scale_per_exec_time=1 -entropic_feature_frequency_threshold=4 $(FUZZ_OPTIONS_$(1)) \
	-artifact_prefix=$(FUZZ_DIR)/findings/$(1)-
# These reach so much code that, by how often each branch is taken, one input in three would be kept as new.
FUZZ_OPTIONS_abi := -use_counters=0 -max_len=64
FUZZ_OPTIONS_parser := -use_counters=0 -max_len=256
FUZZ_OPTIONS_sqlite := -max_len=256
# Its model allocates a great deal. A replay shows the whole stack of an allocation.
fuzz-abi: export ASAN_OPTIONS := malloc_context_size=2

LINTS += lint-fuzz

.PHONY: fuzz fuzz-build fuzz-sqlite lint-fuzz $(FUZZ_TARGETS:%=fuzz-%)
fuzz: $(FUZZ_TARGETS:%=fuzz-%) fuzz-sqlite ## Fuzz each target for FUZZ_SECONDS; -j runs them side by side

fuzz-build:
	rustup run nightly rustc --version >/dev/null || rustup toolchain install nightly --profile minimal
	$(CARGO) fuzz --version >/dev/null || $(CARGO) install --locked cargo-fuzz
	rustup run nightly cargo fuzz build $(FUZZ_FLAGS)

$(FUZZ_TARGETS:%=fuzz-%): fuzz-%: fuzz-build
	mkdir -p $(FUZZ_DIR)/corpus/$* $(FUZZ_DIR)/findings
	QSI_FUZZ_CORPUS=$(FUZZ_DIR)/corpus/$* rustup run nightly cargo fuzz run $(FUZZ_FLAGS) $* $(FUZZ_DIR)/corpus/$* -- \
		$(call FUZZ_OPTIONS,$*)

$(FUZZ_DIR)/sqlite: fuzz/sqlite/target.c $(wildcard bindings/sqlite/src/*) $(LIBRARY)
	@mkdir -p $(@D)
	clang $(SQLITE_FLAGS) -O1 -g $(C_SANITIZE) -fsanitize=fuzzer $(filter %.c,$^) $(ARCHIVE) $(LDFLAGS) \
		-lsqlite3 -pthread -lm -ldl -o $@

fuzz-sqlite: $(FUZZ_DIR)/sqlite
	mkdir -p $(FUZZ_DIR)/corpus/sqlite $(FUZZ_DIR)/findings
	split -l 1 fuzz/sqlite/seeds.txt $(FUZZ_DIR)/corpus/sqlite/seed-
	$< $(FUZZ_DIR)/corpus/sqlite $(call FUZZ_OPTIONS,sqlite)

lint-fuzz:
	$(CARGO) fmt --check --manifest-path fuzz/Cargo.toml
