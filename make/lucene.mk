# Lucene on libqsi: the jar, its tests, and its rows of the benchmark.

TESTS += test-lucene
LINTS += lint-lucene

# Lucene's test seeds, in hexadecimal. Each runs the whole suite.
SEEDS ?= 5EED

# The oldest and the newest supported Lucene, as CORE/MODULES: not every release of the core has its test framework.
LUCENES ?= 10.3.0/10.3.2 10.6.1/10.6.0

LUCENE_JAR := target/lucene/qsi-lucene.jar
LUCENE_SOURCES := $(shell find bindings/lucene/src/main -type f) bindings/lucene/pom.xml
LUCENE_MVN := JAVA_HOME='$(MODERN_JAVA_HOME)' $(MVN)
LUCENE_BENCH := target/lucene-bench
LUCENE_QSI := $(CURDIR)/$(LUCENE_BENCH)/run

.PHONY: lucene lucene-install test-lucene lint-lucene lucene-bench-driver lucene-test-classes

$(LUCENE_JAR): $(LUCENE_SOURCES) | java-staged
	$(LUCENE_MVN) -f bindings/lucene -Dmaven.test.skip -Dmaven.jar.forceCreation package

# Compiled once, for the linter and for every run of the suite.
lucene-test-classes: $(LUCENE_JAR)
	$(LUCENE_MVN) -f bindings/lucene resources:testResources compiler:testCompile

$(LUCENE_BENCH)/jars: bindings/lucene/pom.xml | java-staged
	rm -rf $@
	$(LUCENE_MVN) -f bindings/lucene dependency:copy-dependencies -DoutputDirectory=$(CURDIR)/$@ \
	    -DincludeArtifactIds=lucene-core,lucene-queries,lucene-analysis-common

LUCENE_BENCH_PATH := $(CURDIR)/$(JAVA_JAR):$(CURDIR)/$(LUCENE_JAR):$(CURDIR)/$(LUCENE_BENCH)/jars/*

$(LUCENE_QSI): $(wildcard bench/lucene-qsi/*.java bench/lucene/*.java) $(LUCENE_JAR) $(LUCENE_BENCH)/jars
	'$(MODERN_JAVA_HOME)/bin/javac' $(JDK_TOOL_FLAGS) --release 21 -Xlint:all -Werror -cp '$(LUCENE_BENCH_PATH)' \
	    -d $(@D)/classes $(filter %.java,$^)
	printf '#!/bin/sh\nexec "%s" %s -cp "%s" LuceneQsi "$$@"\n' '$(MODERN_JAVA_HOME)/bin/java' \
	    '$${HEAP:--Xmx4g -XX:+UseParallelGC} --add-modules jdk.incubator.vector --enable-native-access=ALL-UNNAMED' \
	    '$(@D)/classes:$(LUCENE_BENCH_PATH)' > $@
	chmod +x $@

ifneq ($(and $(MODERN_JAVA_HOME),$(HAVE_JAVA)),)
lucene: $(LUCENE_JAR) ## Build target/lucene/qsi-lucene.jar
lucene-bench-driver: $(LUCENE_QSI)

lucene-install: $(LUCENE_JAR) java-install ## Put it in the local Maven repository, as qsi:qsi-lucene
	$(USERS_MVN) -f bindings/lucene install:install-file -Dfile=$(CURDIR)/$< -DpomFile=$(CURDIR)/bindings/lucene/pom.xml

test-lucene: lucene-test-classes ## Run Lucene's postings suite and ours on each of LUCENES; SEEDS='A1 B2' runs more
	for pair in $(LUCENES); do for seed in $(SEEDS); do \
	    $(filter-out -q,$(LUCENE_MVN)) -f bindings/lucene -Dtests.seed=$$seed \
	        -Dtested.core=$${pair%/*} -Dtested.modules=$${pair#*/} surefire:test || exit; \
	done; done

# The compiler's warnings are errors in both.
lint-lucene: $(LUCENE_QSI) lucene-test-classes
else
test-lucene lint-lucene lucene-bench-driver:
	@$(call missing,JDK 21 or later with Maven,$@)

lucene lucene-install:
	@echo "make $@ needs Maven and a JDK, 21 or later" >&2; false
endif
