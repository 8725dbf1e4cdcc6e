# The benchmark: this file prepares its data and programs, and bench/harness runs them. See bench/README.md.

BENCH_DATA ?= target/bench
PYTHON ?= python3
bench_comma := ,
bench_data := $(abspath $(BENCH_DATA))
bench_corpora := $(or $(subst $(bench_comma), ,$(CORPORA)),prose code titles)
bench_first := $(bench_data)/$(firstword $(bench_corpora))
bench_seed := $(or $(SEED),1)
bench_drivers := $(CURDIR)/target/bench-drivers

# $(call bench_files,SUFFIX...): that file of each chosen corpus.
bench_files = $(foreach suffix,$(1),$(bench_corpora:%=$(bench_data)/%.$(suffix)))
# $(call bench_write,COMMAND): its output becomes the target, whole or not at all.
bench_write = $(1) > $@.part && mv $@.part $@
# $(call bench_index,COMMAND): likewise for a command that is given a corpus and a place to write to.
bench_index = rm -rf $@ $@.part && $(1) $< $@.part && mv $@.part $@

.PHONY: bench-always
bench-always:

# Whatever is slow to make depends on copies of the sources, which are renewed only when their content differs.
# So a fresh checkout that is pointed at existing data rebuilds nothing.
bench_copies := $(bench_data)/sources
bench_peer_sources := $(addprefix rust-peers/,Cargo.* src/*.rs src/bin/*)
bench_copies_of = $(patsubst bench/%,$(bench_copies)/%,$(wildcard $(addprefix bench/,$(1))))
$(call bench_copies_of,*.py lucene/* $(bench_peer_sources) codecs/Cargo.* codecs/src/*): \
    $(bench_copies)/%: bench/% bench-always
	@cmp -s $< $@ || install -D -m 644 $< $@

# Corpora and queries

$(call bench_files,txt): $(bench_data)/%.txt:
	@mkdir -p $(@D)
	apt-cache show dict-gcide > /dev/null 2>&1 || apt-get update
	$(PYTHON) bench/corpus.py $* $@.part && mv $@.part $@

$(call bench_files,$(bench_seed).tsv): %.$(bench_seed).tsv: %.txt $(call bench_copies_of,queries.py trees.py)
	$(call bench_write,$(PYTHON) bench/queries.py $< $(bench_seed))

$(call bench_files,$(bench_seed).trees): %.$(bench_seed).trees: %.txt $(bench_copies)/trees.py
	$(call bench_write,$(PYTHON) bench/trees.py random $< $(bench_seed))

$(call bench_files,cliffs): %.cliffs: %.txt $(bench_copies)/trees.py
	$(call bench_write,$(PYTHON) bench/trees.py cliffs $<)

$(call bench_files,hard.tsv): %.hard.tsv: %.txt $(call bench_copies_of,hard_cases.py queries.py)
	$(call bench_write,$(PYTHON) bench/hard_cases.py $<)

$(call bench_files,tenfold): %.tenfold: %.txt $(bench_copies)/tenfold.py
	$(call bench_write,$(PYTHON) bench/tenfold.py $<)

# The peers

bench_jdk = $(or $(MODERN_JAVA_HOME),$(error The benchmark needs a JDK 21 or later: set MODERN_JAVA_HOME))/bin
bench_java = $(bench_jdk)/java -XX:+UseParallelGC --enable-native-access=ALL-UNNAMED
bench_lucene_java = $(bench_java) --add-modules jdk.incubator.vector
bench_lucene_path := $(bench_data)/lucene-jars/*:$(bench_data)/lucene-peer
bench_lucene := $(bench_data)/lucene-peer/LucenePeer.class
bench_tantivy := $(bench_data)/tantivy-peer
bench_lucene_rs := $(bench_data)/lucene-rs-peer
bench_rust_peers := $(bench_tantivy) $(bench_lucene_rs)
bench_codecs := $(bench_data)/codec-bench
bench_cargo = RUSTFLAGS='-C target-cpu=native' LIBRARY_PATH=$(STAGE)/lib CARGO_TARGET_DIR=$(bench_data)/cargo $(CARGO)

$(bench_data)/lucene-jars: $(bench_copies)/lucene/pom.xml
	rm -rf $@ $@.part
	mvn -B -q -f $< org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies -DoutputDirectory=$@.part
	mv $@.part $@

$(bench_lucene): $(call bench_copies_of,lucene/*.java) $(bench_data)/lucene-jars
	$(bench_jdk)/javac -Xlint -Werror -cp '$(bench_data)/lucene-jars/*' -d $(@D) $(filter %.java,$^)

# As shipped, lucene-rs counts 1,000 hits before it prunes, and hides the type of its cursors. Our copy does neither.
bench_lucene_rs_copy := $(bench_data)/vendor/lucene-rs
bench_peers_options := --release --locked --config 'paths = ["$(bench_lucene_rs_copy)"]'
$(bench_lucene_rs_copy)/changed: $(bench_copies)/rust-peers/Cargo.lock | $(call bench_copies_of,$(bench_peer_sources))
	rm -rf $(bench_data)/vendor
	$(CARGO) vendor --quiet --locked --manifest-path $(<D)/Cargo.toml $(bench_data)/vendor
	sed -i 's/Collector::new(n, TOTAL_HITS_THRESHOLD)/Collector::new(n, n as u64)/' $(@D)/src/search/searcher.rs
	grep -q 'Collector::new(n, n as u64)' $(@D)/src/search/searcher.rs
	echo 'pub use codec::postings_reader::PostingsEnum;' >> $(@D)/src/lib.rs
	@touch $@

$(bench_rust_peers) &: $(call bench_copies_of,$(bench_peer_sources)) $(bench_lucene_rs_copy)/changed
	$(bench_cargo) build $(bench_peers_options) --manifest-path $(filter %/Cargo.toml,$^)
	install $(addprefix $(bench_data)/cargo/release/,$(notdir $(bench_rust_peers))) $(bench_data)

$(bench_codecs): $(call bench_copies_of,codecs/Cargo.* codecs/src/*) | stage-library
	$(bench_cargo) build --release --locked --manifest-path $(filter %/Cargo.toml,$^)
	install $(bench_data)/cargo/release/$(@F) $@

# $(call bench_peer_indices,SUFFIX,THE FILE WITH ITS VERSION,PROGRAM,COMMAND): the rules for a peer's three indices.
define bench_peer_indices
$(call bench_files,$(1)): %.$(1): %.txt $(bench_copies)/$(2) | $(3)
	$$(call bench_index,$(4) build)

$(call bench_files,fields.$(1)): %.fields.$(1): %.txt $(bench_copies)/$(2) | $(3)
	$$(call bench_index,$(4) build-fields)

$(call bench_files,segments.$(1)): %.segments.$(1): %.txt $(bench_copies)/$(2) | $(3)
	$$(call bench_index,$(4) build-segments)
endef
bench_lucene_builder = $(bench_lucene_java) -Xmx4g -cp '$(bench_lucene_path)' LucenePeer
$(eval $(call bench_peer_indices,lucene,lucene/pom.xml,$(bench_lucene),$$(bench_lucene_builder)))
$(eval $(call bench_peer_indices,tantivy,rust-peers/Cargo.toml,$(bench_tantivy),$(bench_tantivy)))
$(eval $(call bench_peer_indices,lucene-rs,rust-peers/Cargo.toml,$(bench_lucene_rs),$(bench_lucene_rs)))

# libqsi

bench_driver_parts := $(addprefix bench/qsi/,workload.c cursors.c sets.c trees.c workload.h) include/qsi.h
$(bench_drivers)/run $(bench_drivers)/probe: $(bench_drivers)/%: bench/qsi/%.c $(bench_driver_parts) | stage-library
	@mkdir -p $(@D)
	$(CC) -std=c11 -O3 -march=native -Wall -Wextra -Werror -pthread -I$(STAGE)/include $(filter %.c,$^) -o $@ \
	    -L$(STAGE)/lib -Wl,-rpath,$(STAGE)/lib -lqsi -lm

$(bench_drivers)/sqlite: bench/sqlite/run.c
	@mkdir -p $(@D)
	$(CC) -std=gnu11 -O2 -Wall -Wextra -Werror $(CPPFLAGS) $< -o $@ $(LDFLAGS) -lsqlite3

# An index is built again only when this build of qsi writes other bytes for the start of its corpus.
$(call bench_files,sample): %.sample: %.txt stage
	@head -n 30000 $< | $(STAGE)/bin/qsi build - -o $@.part --quiet --pairs 64
	@head -n 30000 $< | $(STAGE)/bin/qsi build - -o - --quiet --compact >> $@.part
	@if cmp -s $@.part $@; then rm $@.part; else mv $@.part $@; fi

$(call bench_files,qsi): %.qsi: %.txt %.sample
	$(STAGE)/bin/qsi build $< -o $@

$(call bench_files,compact.qsi): %.compact.qsi: %.txt %.sample
	$(STAGE)/bin/qsi build $< -o $@ --compact

$(call bench_files,pairs.qsi): %.pairs.qsi: %.txt %.sample
	$(STAGE)/bin/qsi build $< -o $@ --pairs 64

# A document's title is its first five words.
$(call bench_files,fields.qsi): %.fields.qsi: %.txt %.qsi
	rm -rf $@ $@.part && mkdir $@.part && ln -s ../$(*F).qsi $@.part/text.qsi
	cut -d ' ' -f 1-5 $< | $(STAGE)/bin/qsi build - --format lines -o $@.part/title.qsi && mv $@.part $@

$(call bench_files,segments.qsi): %.segments.qsi: %.txt %.sample
	rm -rf $@ $@.part && mkdir $@.part
	split -d -l $$((($$(wc -l < $<) + 15) / 16)) --filter '$(STAGE)/bin/qsi build - --format lines -o $$FILE.qsi' $< $@.part/
	mv $@.part $@

$(bench_first).lucene-stock: $(bench_first).txt | lucene-bench-driver
	$(call bench_index,$(LUCENE_QSI) build-stock)

$(bench_first).lucene-qsi: $(bench_first).txt $(bench_first).sample | lucene-bench-driver
	$(call bench_index,$(LUCENE_QSI) build-qsi)

$(bench_first).wrapped-stock: $(bench_first).txt | lucene-bench-driver
	$(call bench_index,$(LUCENE_QSI) build-stock-fields)

$(bench_first).wrapped-qsi: $(bench_first).txt $(bench_first).sample | lucene-bench-driver
	$(call bench_index,$(LUCENE_QSI) build-qsi-fields)

# The parts: what each needs, and the programs that it is told of.

bench_parts := queries pairs bindings lucene wrapped servers sqlite trees fields paper codecs cold build scale
bench_core := $(bench_drivers)/run $(bench_drivers)/probe $(call bench_files,$(bench_seed).tsv)
bench_checked := $(bench_core) $(bench_lucene) $(call bench_files,qsi lucene)
bench_engines := qsi lucene tantivy lucene-rs
bench_programs_of_all := $(bench_core) $(bench_lucene) $(bench_rust_peers)
bench_needs_queries := $(bench_programs_of_all) $(call bench_files,$(bench_engines))
bench_needs_pairs := $(bench_needs_queries) $(call bench_files,pairs.qsi)
bench_needs_bindings := $(bench_checked) bench-java-build bench-go-driver
bench_needs_lucene := $(bench_core) lucene-bench-driver $(bench_first).lucene-stock $(bench_first).lucene-qsi
bench_needs_wrapped := $(bench_core) lucene-bench-driver $(bench_first).wrapped-stock $(bench_first).wrapped-qsi
bench_needs_servers := $(bench_core) server-nodes
bench_needs_sqlite := $(bench_core) sqlite $(bench_drivers)/sqlite
bench_needs_trees := $(bench_programs_of_all) $(addprefix $(bench_first).,$(bench_seed).trees cliffs) \
    $(bench_engines:%=$(bench_first).fields.%)
bench_in_large = $(filter-out $(bench_data)/titles.%,$(call bench_files,$(1)))
bench_needs_fields := $(bench_needs_queries) \
    $(call bench_in_large,$(bench_engines:%=fields.%) $(bench_engines:%=segments.%))
bench_needs_against := $(bench_core) $(call bench_files,qsi) $(call bench_in_large,fields.qsi segments.qsi)
bench_needs_paper := $(bench_needs_queries) $(call bench_files,hard.tsv)
bench_needs_codecs := $(bench_core) $(bench_codecs) $(call bench_files,qsi compact.qsi)
bench_needs_cold := $(bench_core) $(call bench_files,qsi)
bench_needs_build := $(bench_core) $(bench_rust_peers) $(call bench_files,qsi)
bench_needs_scale := $(bench_core) stage $(bench_first).tenfold
bench_needs_answers := $(bench_needs_queries)
bench_needs_arm64 := $(bench_core) arm64-driver $(call bench_files,qsi)
bench_needs_again := $(bench_core)
bench_chosen := $(or $(subst $(bench_comma), ,$(PARTS)),$(bench_parts))

bench_programs = \
    --program 'c=$(bench_drivers)/run' \
    --program 'probe=$(bench_drivers)/probe' \
    --program 'qsi=$(STAGE)/bin/qsi' \
    --program 'codecs=env LD_LIBRARY_PATH=$(STAGE)/lib $(bench_codecs)' \
    --program 'tantivy=$(bench_tantivy)' \
    --program 'lucene-rs=$(bench_lucene_rs)' \
    $(if $(BASELINE),--program 'baseline=env LD_LIBRARY_PATH=$(abspath $(BASELINE)) $(bench_drivers)/run') \
    --program 'lucene-qsi=$(LUCENE_QSI)' \
    --program "servers=$(SERVER_PYTHON) bench/servers.py" \
    --program 'sqlite=$(bench_drivers)/sqlite $(CURDIR)/$(SQLITE_EXTENSION)' \
    --program 'arm64=$(ARM64_RUN) -plugin $(ARM64_OUT)/count.so $(ARM64_OUT)/run' \
    --program 'go=$(GO_BENCH_DRIVER)' \
    $(if $(MODERN_JAVA_HOME),$(bench_java_programs))
bench_java_programs = \
    --program 'lucene=$(bench_lucene_java) -cp $(bench_lucene_path) LucenePeer' \
    --program 'java=$(bench_java) -cp target/java/qsi.jar:target/java/bench Run'
bench_run = PYTHONPATH=bench $(PYTHON) -m harness $(1) --data $(bench_data) --corpora $(bench_corpora) \
    --seed $(bench_seed) --rounds $(or $(ROUNDS),2) --kinds $(subst $(bench_comma), ,$(KINDS)) $(bench_programs)

bench_alone := $(bench_parts) arm64 answers again against slowest docs
.PHONY: bench bench-setup $(bench_alone:%=bench-%) test-bench lint-bench check-bench-crates
bench: bench-setup ## Measure against the peers; see bench/README.md for its parts and settings
	@$(call bench_run,$(bench_chosen))

bench-setup: $(foreach part,$(bench_chosen),$(bench_needs_$(part))) ## Prepare all that `make bench` needs

$(foreach part,$(bench_alone),$(eval bench-$(part): $(bench_needs_$(part))))
$(bench_alone:%=bench-%): bench-%:
	@$(call bench_run,$*)

TESTS += test-bench
LINTS += lint-bench

test-bench: stage $(bench_drivers)/run ## Test the benchmark's harness and C driver
	QSI=$(STAGE)/bin/qsi QSI_DRIVER=$(bench_drivers)/run $(PYTHON) -m unittest discover -s bench -p 'test_*.py'

lint-bench:
	$(CARGO) fmt --check --manifest-path bench/rust-peers/Cargo.toml
	$(CARGO) fmt --check --manifest-path bench/codecs/Cargo.toml

# Not among the tests, because it compiles the peers.
check-bench-crates: stage-library $(bench_lucene_rs_copy)/changed
	$(bench_cargo) clippy $(bench_peers_options) --manifest-path bench/rust-peers/Cargo.toml -- -D warnings
	$(bench_cargo) clippy --release --locked --all-targets --manifest-path bench/codecs/Cargo.toml -- -D warnings
	LD_LIBRARY_PATH=$(STAGE)/lib $(bench_cargo) test --release --locked --manifest-path bench/codecs/Cargo.toml
