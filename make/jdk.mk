# MODERN_JAVA_HOME: a JDK 21 or later, which Lucene 10 needs; empty if there is none.
# The first of JAVA_HOME, the javac on the PATH and the usual places that is new enough.
ifeq ($(origin MODERN_JAVA_HOME),undefined)
MODERN_JAVA_HOME := $(shell \
	for home in "$$JAVA_HOME" "$$(realpath "$$(command -v javac)" 2>/dev/null | sed 's|/bin/javac$$||')" \
		/usr/lib/jvm/* /usr/lib64/jvm/* /usr/java/* /opt/java/* /opt/jdk* "$$HOME"/.sdkman/candidates/java/* \
		/Library/Java/JavaVirtualMachines/*/Contents/Home; do \
		major=$$(sed -n 's/^JAVA_VERSION="\([0-9]*\).*/\1/p' "$$home/release" 2>/dev/null); \
		if [ -x "$$home/bin/javac" ] && [ "$${major:-0}" -ge 21 ]; then echo "$$home"; break; fi; \
	done)
endif
