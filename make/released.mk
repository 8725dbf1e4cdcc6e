# Each release's own tests and examples, taken from git and run unchanged on today's library and bindings.
# tests/released/exceptions.txt names the few that may fail.

TESTS += test-released

# A line for each release: NAME=COMMIT.
RELEASES += 1.0=bbd522d

RELEASED := $(CURDIR)/target/released
RELEASE_NAMES := $(foreach release,$(RELEASES),$(firstword $(subst =, ,$(release))))
RELEASED_PARTS := c cpp go java conformance lucene rust
release_commit = $(patsubst $(1)=%,%,$(filter $(1)=%,$(RELEASES)))
HAVE_RELEASES := $(shell git rev-parse $(foreach name,$(RELEASE_NAMES),'$(call release_commit,$(name))^{commit}') \
    > /dev/null 2>&1 && echo yes)
JUNIT_VERSION := 1.14.5
JUNIT := $(RELEASED)/junit-platform-console-standalone-$(JUNIT_VERSION).jar

# $(call each_release,PART): its targets, such as released-go-1.0.
each_release = $(foreach part,$(1),$(RELEASE_NAMES:%=released-$(part)-%))
# These are for the recipes below, whose stem is the name of a release.
old = $(RELEASED)/$*
# $(call old_suite,LANGUAGE) COMMAND: fails unless just the excepted tests do.
old_suite = python3 $(CURDIR)/tests/released/judge.py $* $(1)
# $(call as_documented,PAGE,COMMAND): its output must be what the release's page shows.
as_documented = bindings/doc-block.sh $(old)/docs/$(1).md text > $(old)/out/$(1).expected && cd $(old)/out && \
    $(2) > $(1).output && diff -u $(1).expected $(1).output
old_javac = $(JDK)/bin/javac -J-XX:TieredStopAtLevel=1 --release 17 -encoding UTF-8 -proc:none
old_java = $(JDK)/bin/java -Xcheck:jni --enable-native-access=ALL-UNNAMED

.PHONY: test-released $(call each_release,$(RELEASED_PARTS))
ifdef HAVE_RELEASES
test-released: $(call each_release,$(RELEASED_PARTS)) ## Run each release's own programs on today's library
else
test-released:
	@$(call missing,git with the project's whole history,$@)
endif

$(RELEASE_NAMES:%=$(RELEASED)/%/out): $(RELEASED)/%/out: make/released.mk
	rm -rf $(old) && mkdir -p $(old)
	git archive -o $(old).tar $(call release_commit,$*) && tar -xf $(old).tar -C $(old) && rm $(old).tar
	mkdir $@

# With the release's header, as a program that was built then. Today's must take the same sources.
$(call each_release,c): released-c-%: $(RELEASED)/%/out stage-library
	$(CC) $(C_FLAGS) -D_DEFAULT_SOURCE -Iinclude -fsyntax-only $(old)/c-tests/*.c $(old)/examples/*.c
	$(CC) $(C_FLAGS) -O0 -D_DEFAULT_SOURCE -I$(old)/include $(old)/c-tests/*.c -o $</suite $(C_LINK)
	$(call old_suite,c) $</suite
	for source in $(old)/examples/*.c $(old)/tests/conformance/driver.c; do \
	    $(CC) -std=c11 -I$(old)/include $$source -o $</c-$$(basename $$source .c) $(C_LINK) || exit; done
	cd $< && ./c-phrase > phrase.output && diff -u ../examples/phrase.expected phrase.output
	cd $< && mkdir -p target && printf 'an inverted index\nindex inverted\n' | ./c-demo target/demo.qsi a b > /dev/null
	cd $< && ./c-count | grep -x 'Lines with the phrase: 1'

$(call each_release,cpp): released-cpp-%: $(RELEASED)/%/out stage-library
ifdef HAVE_CXX
	$(CXX) $(CPP_FLAGS) -pthread $(old)/bindings/cpp/tests/*.cpp $(LINK_STAGED) -o $</cpp-tests
	$(call old_suite,cpp) $</cpp-tests
	$(CXX) $(CPP_FLAGS) $(old)/bindings/cpp/example/main.cpp $(LINK_STAGED) -o $</cpp-example
	$(call as_documented,cpp,./cpp-example)
	$(CXX) $(CPP_FLAGS) $(old)/tests/conformance/driver.cpp $(LINK_STAGED) -o $</cpp-driver
else
	@$(call missing,$(CXX),$@)
endif

# Go's tests live in the package, so today's sources take the place of the release's.
$(call each_release,go): released-go-%: $(RELEASED)/%/out stage-library
ifdef HAVE_GO
	find $(old)/bindings/go -maxdepth 1 -type f ! -name '*_test.go' -delete
	cp $(filter-out %_test.go,$(wildcard bindings/go/*.*)) $(old)/bindings/go
	$(GO) -C $(old)/bindings/go test -vet=off -c -o $</go-tests
	$(call old_suite,go) $</go-tests -test.v
	$(GO) -C $(old)/bindings/go build -o $</go-example ./example
	$(call as_documented,go,./go-example)
	$(GO) -C $(old)/tests/conformance/go build -o $</go-driver
else
	@$(call missing,go,$@)
endif

$(JUNIT):
	$(JAVA_MVN) org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy -DoutputDirectory=$(@D) \
	    -Dartifact=org.junit.platform:junit-platform-console-standalone:$(JUNIT_VERSION)

# The sources must compile with today's jar. The classes that run on it are compiled with the release's binding.
old_java_programs = $(old)/bindings/java/src/test/java/qsi/*.java $(old)/tests/conformance/Driver.java
$(call each_release,java): released-java-%: $(RELEASED)/%/out $(if $(HAVE_JAVA),$(JAVA_JAR) $(JUNIT))
ifneq ($(HAVE_JAVA),)
	$(old_javac) -cp $(JAVA_JAR):$(JUNIT) -d $</java-recompiled $(old_java_programs)
	$(old_javac) -cp $(JUNIT) -sourcepath $(old)/bindings/java/src/main/java -implicit:none \
	    -d $</java $(old_java_programs)
	mkdir -p $(old)/target/java && cp $(JAVA_JAR) $(old)/$(JAVA_JAR)
	$(call old_suite,java) $(old_java) -Xmx512m -Dqsi.root=$(old) -Dqsi.version=$(VERSION) \
	    -cp $(JAVA_JAR):$(JUNIT):$</java org.junit.platform.console.ConsoleLauncher execute \
	    --scan-classpath $</java --disable-ansi-colors --disable-banner --details=summary
else
	@$(call missing,a JDK with Maven,$@)
endif

$(call each_release,conformance): released-conformance-%: released-c-% released-cpp-% released-go-% released-java-%
	python3 $(old)/tests/conformance/check.py c=$(old)/out/c-driver $(if $(HAVE_CXX),c++=$(old)/out/cpp-driver) \
	    $(if $(HAVE_GO),go=$(old)/out/go-driver) \
	    $(if $(HAVE_JAVA),'java=$(old_java) -cp $(CURDIR)/$(JAVA_JAR):$(old)/out/java Driver')

$(RELEASED)/lucene-jars: bindings/lucene/pom.xml | java-staged
	rm -rf $@ $@.part
	$(LUCENE_MVN) -f $< dependency:copy-dependencies -DexcludeGroupIds=qsi -DoutputDirectory=$@.part
	mv $@.part $@

old_lucene_path = $(JAVA_JAR):$(LUCENE_JAR):$(RELEASED)/lucene-jars/*:$</lucene
ifneq ($(and $(MODERN_JAVA_HOME),$(HAVE_JAVA)),)
$(call each_release,lucene): released-lucene-%: $(RELEASED)/%/out $(LUCENE_JAR) $(RELEASED)/lucene-jars
	'$(MODERN_JAVA_HOME)/bin/javac' -J-XX:TieredStopAtLevel=1 -encoding UTF-8 -proc:none -cp '$(old_lucene_path)' \
	    -d $</lucene $(old)/bindings/lucene/src/test/java/qsi/lucene/*.java
	$(call old_suite,lucene) '$(MODERN_JAVA_HOME)/bin/java' -ea --enable-native-access=ALL-UNNAMED \
	    -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Djava.io.tmpdir=$< -Dtests.seed=5EED -cp '$(old_lucene_path)' \
	    org.junit.runner.JUnitCore $$(cd $(old)/bindings/lucene/src/test/java && ls qsi/lucene/Test*.java | \
	    sed 's/.java$$//' | tr / .)
else
$(call each_release,lucene):
	@$(call missing,JDK 21 or later with Maven,$@)
endif

# These include the tests of the command, and those that read the release's own sample indices.
# What 1.0's random tests draw depends on how many instruction sets there are, and some draws make its model divide by
# zero. With one set, they are the same on every processor.
$(call each_release,rust): released-rust-%: $(RELEASED)/%/out
	CARGO='$(CARGO)' python3 tests/released/build_rust.py $(old) $</rust
	cd $< && rust/examples/phrase > rust.output && diff -u ../examples/phrase.expected rust.output
	for suite in $</rust/tests/*; do QSI_SIMD=portable $(call old_suite,rust/$${suite##*/}) $$suite || exit; done
