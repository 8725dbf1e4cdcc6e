# The C ABI: its header, its test suite, the examples, and the installed package.

TESTS += test-c test-kernels-inlined test-examples
LINTS += lint-header

C_OUT := target/c
C_FLAGS := -std=c99 -O1 -g -Wall -Wextra -Werror -pthread
C_LINK := -L$(STAGE)/lib -Wl,-rpath,$(STAGE)/lib -lqsi -lm
C_SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all
C_SUITE := $(wildcard c-tests/*.[ch]) include/qsi.h
C_EXAMPLES := $(patsubst examples/%.c,$(C_OUT)/%,$(wildcard examples/*.c))
INSTRUCTION_SETS := portable $(if $(filter x86_64,$(PROCESSOR)),avx2 avx512) $(if $(filter aarch64,$(PROCESSOR)),neon)

.PHONY: header lint-header test-c test-c-suite test-c-sanitized test-c-valgrind test-c-abi test-c-instrumented
.PHONY: test-kernels-inlined test-examples test-cargo demo

# $(call generate-header,CARGO_FLAGS,THEN): Clippy runs, build.rs writes a fresh header to "$$fresh", and THEN runs.
generate-header = fresh=$$(mktemp) && trap 'rm -f "$$fresh"' EXIT && \
    QSI_HEADER="$$fresh" $(CARGO) clippy --quiet --features header $(1) && $(2)

header: ## Regenerate include/qsi.h from src/ffi
	$(call generate-header,--no-default-features,cat "$$fresh" > include/qsi.h)

lint-header: lint-clippy
	$(CC) -std=c99 -pedantic -Wall -Wextra -Wstrict-prototypes -Werror -fsyntax-only -x c include/qsi.h
	$(CXX) -std=c++11 -pedantic -Wall -Wextra -Werror -fsyntax-only -x c++ include/qsi.h

$(C_OUT)/suite-sanitized: C_FLAGS += $(C_SANITIZE)
$(C_OUT)/suite $(C_OUT)/suite-sanitized: $(C_SUITE) | stage-library
	@mkdir -p $(@D)
	$(CC) $(C_FLAGS) -D_DEFAULT_SOURCE -Iinclude $(filter %.c,$^) -o $@ $(C_LINK)

$(C_EXAMPLES): $(C_OUT)/%: examples/%.c include/qsi.h | stage-library
	@mkdir -p $(@D)
	$(CC) $(C_FLAGS) -pedantic -Iinclude $< -o $@ $(C_LINK)

# $(call on-sets,SETS,COMMAND): runs the suite on each, and says so if the processor lacks one.
on-sets = for set in $(1); do c-tests/on-set.sh $$set $(2) || exit; done

test-c: test-c-abi test-c-sanitized test-c-valgrind test-c-suite ## Run the C suite: plain, sanitized and under Valgrind

# Valgrind sees inside the library, which the sanitized suite does not; but it hides AVX-512. So that set runs plain.
VALGRIND_SETS := $(if $(shell command -v valgrind),$(filter-out avx512,$(INSTRUCTION_SETS)))

test-c-valgrind: $(C_OUT)/suite
	$(if $(VALGRIND_SETS),$(call on-sets,$(VALGRIND_SETS),valgrind --quiet --error-exitcode=1 --leak-check=full $<),\
	    @$(call missing,valgrind,$@))

test-c-suite: $(C_OUT)/suite
	$(call on-sets,$(filter-out $(VALGRIND_SETS),$(INSTRUCTION_SETS)),$<)

# The sanitizers watch the suite and the allocator, which are the same on every set.
test-c-sanitized: $(C_OUT)/suite-sanitized
	ASAN_OPTIONS=detect_leaks=1 $<

test-c-abi: stage-library
	python3 c-tests/check_abi.py $(STAGE)/lib/libqsi.so include/qsi.h c-tests/frozen/qsi.h

test-kernels-inlined: $(LIBRARY)
	c-tests/check-inlined.sh $<

test-c-instrumented: ## Run the C suite with AddressSanitizer inside the library too (slow; needs nightly Rust)
	host=$$(rustc --print host-tuple) && RUSTFLAGS=-Zsanitizer=address cargo +nightly rustc --lib --crate-type staticlib \
	    --no-default-features --target $$host --target-dir $(C_OUT)/instrumented && \
	$(CC) $(C_FLAGS) -D_DEFAULT_SOURCE -Iinclude c-tests/*.c -o $(C_OUT)/suite-instrumented -Wl,--whole-archive \
	    "$$(rustc +nightly --print target-libdir)"/librustc-nightly_rt.asan.a -Wl,--no-whole-archive \
	    $(C_OUT)/instrumented/$$host/debug/libqsi.a -lm -ldl
	$(call on-sets,$(INSTRUCTION_SETS),env ASAN_OPTIONS=detect_leaks=1 $(C_OUT)/suite-instrumented)

test-examples: $(C_EXAMPLES) ## Run the C and Rust examples that the docs show
	bindings/doc-block.sh docs/c.md c | diff -u examples/phrase.c -
	bindings/doc-block.sh docs/rust.md rust | diff -u examples/phrase.rs -
	cd $(C_OUT) && ./phrase | diff -u $(CURDIR)/examples/phrase.expected -
	cd $(C_OUT) && ./segments | diff -u $(CURDIR)/examples/segments.expected -
	cd $(C_OUT) && $(CARGO) run --quiet --example phrase | diff -u $(CURDIR)/examples/phrase.expected -
	printf 'a b\nb x a\na %s b\nb\n' "$$(seq -s ' ' 20)" | $(C_OUT)/demo $(C_OUT)/demo.qsi a b | \
	    sed -n 's/.*matches: //p' | xargs | grep -x '3 1 2'
	$(C_OUT)/rank $(C_OUT)/demo.qsi '+a x' | grep -x 'Document 1 scores 0.67'
	bindings/doc-block.sh docs/storage.md c | diff -u examples/reader.c -
	$(C_OUT)/reader $(C_OUT)/demo.qsi '+a +b' | grep -x 'Matches: 3'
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
