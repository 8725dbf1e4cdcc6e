# The C ABI: its header, its test suite, the examples, and the installed package.

TESTS += test-c test-kernels-inlined test-examples
LINTS += lint-header

C_OUT := target/c
C_FLAGS := -std=c99 -O1 -g -Wall -Wextra -Werror -pthread
C_LINK := -L$(STAGE)/lib -Wl,-rpath,$(STAGE)/lib -lqsi -lm
C_SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all
C_SUITE := $(wildcard c-tests/*.[ch]) include/qsi.h
C_EXAMPLES := $(patsubst examples/%.c,$(C_OUT)/%,$(wildcard examples/*.c))
C_FROZEN := $(sort $(wildcard c-tests/frozen/*))
# On a CPU that lacks one of these, the cap gives the best set below it.
INSTRUCTION_SETS := portable avx2 avx512

.PHONY: header lint-header test-c test-c-suite test-c-sanitized test-c-valgrind test-c-abi test-c-instrumented
.PHONY: test-kernels-inlined test-examples test-cargo demo

# $(call generate-header,CARGO_FLAGS,THEN): build.rs writes a fresh header to "$$fresh", and THEN runs.
generate-header = fresh=$$(mktemp) && trap 'rm -f "$$fresh"' EXIT && \
    QSI_HEADER="$$fresh" $(CARGO) clippy --quiet --no-default-features --features header $(1) && $(2)

header: ## Regenerate include/qsi.h from src/ffi
	$(call generate-header,,cat "$$fresh" > include/qsi.h)

lint-header:
	$(call generate-header,-- -D warnings,{ diff -u include/qsi.h "$$fresh" || ! echo 'Stale: run `make header`'; })
	$(CC) -std=c99 -pedantic -Wall -Wextra -Wstrict-prototypes -Werror -fsyntax-only -x c include/qsi.h
	$(CXX) -std=c++11 -pedantic -Wall -Wextra -Werror -fsyntax-only -x c++ include/qsi.h

$(C_OUT)/suite-sanitized: C_FLAGS += $(C_SANITIZE)
$(C_OUT)/suite $(C_OUT)/suite-sanitized: $(C_SUITE) | stage-library
	@mkdir -p $(@D)
	$(CC) $(C_FLAGS) -D_DEFAULT_SOURCE -Iinclude $(filter %.c,$^) -o $@ $(C_LINK)

$(C_EXAMPLES): $(C_OUT)/%: examples/%.c include/qsi.h | stage-library
	@mkdir -p $(@D)
	$(CC) $(C_FLAGS) -pedantic -Iinclude $< -o $@ $(C_LINK)

on-each-set = for set in $(INSTRUCTION_SETS); do QSI_SIMD=$$set $(1) || exit; done

test-c: test-c-abi test-c-sanitized test-c-valgrind test-c-suite ## Run the C suite: plain, sanitized and under Valgrind

test-c-suite: $(C_OUT)/suite
	$(call on-each-set,$<)

test-c-sanitized: $(C_OUT)/suite-sanitized
	$(call on-each-set,ASAN_OPTIONS=detect_leaks=1 $<)

# Valgrind sees inside the library, which the sanitized suite does not; but it hides AVX-512.
test-c-valgrind: $(C_OUT)/suite
	@if command -v valgrind > /dev/null; then for set in portable avx2; do \
	    QSI_SIMD=$$set valgrind --quiet --error-exitcode=1 --leak-check=full $< || exit; done; \
	else $(call missing,valgrind,$@); fi

test-c-abi: stage-library
	python3 c-tests/check_abi.py $(STAGE)/lib/libqsi.so include/qsi.h $(C_FROZEN:=/qsi.h)
	@mkdir -p $(C_OUT)
	for release in $(C_FROZEN); do $(CC) $(C_FLAGS) $(C_SANITIZE) $$release/host.c -o $(C_OUT)/frozen $(C_LINK) && \
	    $(C_OUT)/frozen $(C_OUT)/frozen.qsi || exit; done

# An intrinsic with a symbol of its own is being called from outside its kernel, which is then several times slower.
test-kernels-inlined: $(LIBRARY)
	@mkdir -p $(C_OUT)
	nm $< > $(C_OUT)/symbols
	grep -q qs_open $(C_OUT)/symbols && ! grep core_arch.*_mm $(C_OUT)/symbols

test-c-instrumented: ## Run the C suite with AddressSanitizer inside the library too (slow; needs nightly Rust)
	host=$$(rustc --print host-tuple) && RUSTFLAGS=-Zsanitizer=address cargo +nightly rustc --lib --crate-type staticlib \
	    --no-default-features --target $$host --target-dir $(C_OUT)/instrumented && \
	$(CC) $(C_FLAGS) -D_DEFAULT_SOURCE -Iinclude c-tests/*.c -o $(C_OUT)/suite-instrumented -Wl,--whole-archive \
	    "$$(rustc +nightly --print target-libdir)"/librustc-nightly_rt.asan.a -Wl,--no-whole-archive \
	    $(C_OUT)/instrumented/$$host/debug/libqsi.a -lm -ldl
	$(call on-each-set,ASAN_OPTIONS=detect_leaks=1 $(C_OUT)/suite-instrumented)

test-examples: $(C_EXAMPLES) ## Run the C and Rust examples that the docs show
	bindings/doc-block.sh docs/c.md c | diff -u examples/phrase.c -
	bindings/doc-block.sh docs/rust.md rust | diff -u examples/phrase.rs -
	cd $(C_OUT) && ./phrase | diff -u $(CURDIR)/examples/phrase.expected -
	cd $(C_OUT) && ./segments | diff -u $(CURDIR)/examples/segments.expected -
	cd $(C_OUT) && $(CARGO) run --quiet --example phrase | diff -u $(CURDIR)/examples/phrase.expected -
	printf 'a b\nb x a\na %s b\nb\n' "$$(seq -s ' ' 20)" | $(C_OUT)/demo $(C_OUT)/demo.qsi a b | \
	    sed -n 's/.*matches: //p' | xargs | grep -x '3 1 2'
	$(C_OUT)/rank $(C_OUT)/demo.qsi '+a x' | grep -x 'Document 1 scores 0.67'
	bindings/doc-block.sh README.md c | diff -u examples/count.c -
	cd $(C_OUT) && mkdir -p target && printf 'an inverted index\nindex inverted\n' | ./demo target/demo.qsi a b > /dev/null && \
	    ./count | grep -x 'Lines with the phrase: 1'

test-cargo: ## Try a git dependency, `cargo package` and `cargo install` on the last commit (slow)
	packaging/test-cargo.sh

# In a FILE, unless WORDS names two, the demo looks for the longer words that most often stand together.
DEMO_TEXT = cat $(if $(FILE),'$(FILE)',$(wildcard README.md docs/*.md))
DEMO_WORDS = $(DEMO_TEXT) | head -n 20000 | LC_ALL=C tr -cs 'A-Za-z\200-\377' '\n' | LC_ALL=C tr A-Z a-z | \
    awk 'length > 3 && length(last) > 3 && last != $$0 && ++seen[last " " $$0] > most { most++; pair = last " " $$0 } \
    { last = $$0 } END { print pair ? pair : "of the" }'

demo: stage $(C_OUT)/demo ## Index the docs (or FILE=) from C, and search them for two words (or WORDS=)
	@$(if $(FILE),test -f '$(FILE)' || { echo 'FILE=$(FILE) is not a file' >&2; false; })
	@$(DEMO_TEXT) | $(C_OUT)/demo target/demo.qsi $(or $(WORDS),$(if $(FILE),$$($(DEMO_WORDS)),the index))
	@printf '\nThe command reads the same index:\n  %s\n' "target/stage/bin/qsi stats target/demo.qsi"
