# The Java binding: the JNI glue, the jar that carries it, and the programs that use the jar.

TESTS += test-java
LINTS += lint-java

# The JDK that Maven will use too.
JDK := $(or $(JAVA_HOME),$(patsubst %/bin/javac,%,$(realpath $(shell command -v javac))))
HAVE_JAVA := $(and $(wildcard $(JDK)/bin/javac),$(shell command -v mvn))
# Only java-install and lucene-install touch the user's own repository.
USERS_MVN := mvn -B -q -ntp
MAVEN_REPOSITORY ?= $(CURDIR)/target/maven
# Maven and the JDK's tools end before the optimising compiler and the parallel collector repay their work.
SHORT_LIVED_JVM := -XX:TieredStopAtLevel=1 -XX:+UseSerialGC
JDK_TOOL_FLAGS := $(SHORT_LIVED_JVM:%=-J%)
# Two runs of Maven cannot share a repository or a project, so under `make -j` they take turns by a lock on this file.
MVN := MAVEN_OPTS="$${MAVEN_OPTS:-$(SHORT_LIVED_JVM)}" flock '$(CURDIR)/make/java.mk' $(USERS_MVN) \
    -Dmaven.repo.local='$(MAVEN_REPOSITORY)'
JAVAC := $(JDK)/bin/javac $(JDK_TOOL_FLAGS) --release 17 -encoding UTF-8 -Xlint:all -Werror

JAVA_OUT := target/java
JAVA_JAR := $(JAVA_OUT)/qsi.jar
JAVA_NATIVE := $(JAVA_OUT)/native/$(SYSTEM)-$(PROCESSOR)/libqsi_jni.so
JNI_CC ?= $(CC)
JAVA_SOURCES := $(wildcard bindings/java/src/main/java/qsi/*.java)
JAVA_GLUE := $(wildcard bindings/java/src/main/c/*.[ch])
JAVA_PROGRAMS := $(wildcard bench/java/*.java) bindings/java/example/Example.java tests/conformance/Driver.java
JAVA_MVN := $(MVN) -f bindings/java/pom.xml
JAVA_PACKAGE := $(JAVA_MVN) -Dmaven.test.skip -Dmaven.jar.forceCreation package
JAVA_INSTALL := -f bindings/java/pom.xml install:install-file -Dfile=$(CURDIR)/$(JAVA_JAR) \
    -DpomFile=$(CURDIR)/bindings/java/pom.xml
JNI_FLAGS := -std=gnu11 -Wall -Wextra -Wmissing-prototypes -Werror -Iinclude -I$(JAVA_OUT)/include \
    $(addprefix -isystem ,$(JDK)/include $(dir $(wildcard $(JDK)/include/*/jni_md.h)))

.PHONY: java java-natives java-staged java-install java-docs test-java lint-java conformance-java bench-java-build

$(JAVA_OUT)/include/qsi_Native.h: $(JAVA_SOURCES)
	$(JAVAC) -h $(@D) -d $(JAVA_OUT)/header-classes $^
	@touch $@

# It is linked again when PROFILE changes, perhaps to one whose library is older.
$(JAVA_NATIVE): $(JAVA_GLUE) $(JAVA_OUT)/include/qsi_Native.h $(LIBRARY) $(JAVA_OUT)/profile-$(PROFILE)
	@mkdir -p $(@D)
	$(JNI_CC) -O3 $(CFLAGS) $(JNI_FLAGS) $(filter %.c,$^) $(LDFLAGS) $(OWN_LIBRARY) -o $@

$(JAVA_OUT)/profile-$(PROFILE):
	@mkdir -p $(@D) && rm -f $(@D)/profile-* && touch $@

java-natives: $(JAVA_NATIVE)

$(JAVA_JAR): $(JAVA_NATIVE) $(JAVA_SOURCES) bindings/java/pom.xml
	$(JAVA_PACKAGE)

java-staged: $(JAVA_JAR)
	$(MVN) $(JAVA_INSTALL)

$(JAVA_OUT)/bench/Run.class: $(wildcard bench/java/*.java) $(JAVA_JAR)
	$(JAVAC) -cp $(JAVA_JAR) -d $(@D) $(filter %.java,$^)

$(JAVA_OUT)/conformance/Driver.class: tests/conformance/Driver.java $(JAVA_JAR)
	$(JAVAC) -cp $(JAVA_JAR) -d $(@D) $<

ifneq ($(HAVE_JAVA),)
CONFORMANCE_JAVA = $(JDK)/bin/java -Xcheck:jni --enable-native-access=ALL-UNNAMED \
    -cp $(CURDIR)/$(JAVA_JAR):$(CURDIR)/$(JAVA_OUT)/conformance Driver

java: $(JAVA_JAR) ## Build target/java/qsi.jar
conformance-java: $(JAVA_OUT)/conformance/Driver.class
bench-java-build: $(JAVA_OUT)/bench/Run.class

java-install: $(JAVA_JAR) ## Put the jar in the local Maven repository, as qsi:qsi
	$(USERS_MVN) $(JAVA_INSTALL)

# A @param for each argument would only repeat the sentence above it, so doclint does not ask for them.
java-docs: ## Write the Javadoc to target/java/docs
	$(JDK)/bin/javadoc $(JDK_TOOL_FLAGS) --release 17 -quiet -encoding UTF-8 -Xdoclint:all,-missing -Werror \
	    -notimestamp -d $(JAVA_OUT)/docs $(JAVA_SOURCES)

# -Xcheck:jni reports most faults as mere warnings, which Surefire puts in dump files.
test-java: $(JAVA_JAR) ## Test the Java binding
	rm -rf $(JAVA_OUT)/maven/surefire-reports
	$(JAVA_MVN) test
	@! grep -rsE -A8 'WARNING in native method|WARNING: JNI|Warning: Calling other JNI' $(JAVA_OUT)/maven/surefire-reports

lint-java: java-docs $(JAVA_OUT)/include/qsi_Native.h
	$(JAVAC) -cp $(JAVA_OUT)/header-classes -d $(JAVA_OUT)/lint $(JAVA_PROGRAMS)
	$(CC) $(JNI_FLAGS) -fsyntax-only $(filter %.c,$(JAVA_GLUE))
else
test-java lint-java conformance-java bench-java-build:
	@$(call missing,a JDK with Maven,$@)

java java-install java-docs:
	@echo "make $@ needs Maven and a JDK, 17 or later, on the PATH or in JAVA_HOME" >&2; false
endif
