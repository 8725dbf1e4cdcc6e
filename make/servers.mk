# Solr and OpenSearch: their plug-ins, and the nodes that the tests and the benchmark start.

TESTS += test-solr test-opensearch
LINTS += lint-servers

SERVERS := solr opensearch
SOLR_JAR := target/solr/qsi-solr.jar
OPENSEARCH_ZIP := target/opensearch/qsi-opensearch.zip
OPENSEARCH_VERSION := $(shell sed -n 's|.*<opensearch.version>\(.*\)<.*|\1|p' bindings/opensearch/pom.xml)
# The servers' own jars name files and annotations that they do not bring.
SERVER_JAVAC := '$(MODERN_JAVA_HOME)/bin/javac' $(JDK_TOOL_FLAGS) --release 21 -proc:none \
    -Xlint:all,-path,-classfile -Werror
SERVER_JAR := '$(MODERN_JAVA_HOME)/bin/jar'
SERVER_PYTHON := env MODERN_JAVA_HOME='$(MODERN_JAVA_HOME)' PYTHONPATH=tests/servers python3

.PHONY: $(SERVERS) $(SERVERS:%=test-%) lint-servers server-nodes

$(SERVERS:%=target/%/jars): target/%/jars: bindings/%/pom.xml
	rm -rf $@ $@.part
	$(LUCENE_MVN) -f $< org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies \
	    -DoutputDirectory=$(CURDIR)/$@.part
	mv $@.part $@

# Compiles the plug-in into the folder `classes` beside the target.
server_classes = rm -rf $(@D)/classes && \
    $(SERVER_JAVAC) -cp '$(JAVA_JAR):$(LUCENE_JAR):$(@D)/jars/*' -d $(@D)/classes $(filter %.java,$^)

$(SOLR_JAR): $(wildcard bindings/solr/src/qsi/solr/*) $(JAVA_JAR) $(LUCENE_JAR) target/solr/jars
	$(server_classes)
	cd $(@D)/classes && $(SERVER_JAR) xf $(CURDIR)/$(JAVA_JAR) && $(SERVER_JAR) xf $(CURDIR)/$(LUCENE_JAR)
	rm -rf $(@D)/classes/META-INF/MANIFEST.MF $(@D)/classes/META-INF/maven
	$(SERVER_JAR) cf $@ -C $(@D)/classes .

$(OPENSEARCH_ZIP): $(shell find bindings/opensearch -type f) $(JAVA_JAR) $(LUCENE_JAR) target/opensearch/jars
	$(server_classes)
	install -m 644 -D -t $(@D)/plugin $(JAVA_JAR) $(LUCENE_JAR)
	$(SERVER_JAR) cf $(@D)/plugin/qsi-opensearch.jar -C $(@D)/classes . -C bindings/opensearch/resources .
	sed 's/@VERSION@/$(VERSION)/; s/@OPENSEARCH_VERSION@/$(OPENSEARCH_VERSION)/' \
	    bindings/opensearch/plugin-descriptor.properties > $(@D)/plugin/plugin-descriptor.properties
	$(SERVER_JAR) cfM $@ -C $(@D)/plugin .

$(SERVERS:%=target/%/node-classes): target/%/node-classes: $(wildcard tests/servers/*/*.java) target/%/jars
	rm -rf $@
	$(SERVER_JAVAC) -cp '$(@D)/jars/*' -d $@ tests/servers/$*/*.java

ifneq ($(and $(MODERN_JAVA_HOME),$(HAVE_JAVA)),)
solr: $(SOLR_JAR) ## Build target/solr/qsi-solr.jar
opensearch: $(OPENSEARCH_ZIP) ## Build target/opensearch/qsi-opensearch.zip

# The compiler's warnings are errors.
lint-servers server-nodes: $(SERVERS) $(SERVERS:%=target/%/node-classes)

test-solr: solr target/solr/node-classes ## Hold two Solr nodes on loopback to a stock collection's answers
	$(SERVER_PYTHON) -m unittest test_servers.TestSolr

test-opensearch: opensearch target/opensearch/node-classes ## Likewise for two OpenSearch nodes
	$(SERVER_PYTHON) -m unittest test_servers.TestOpenSearch
else
$(SERVERS:%=test-%) lint-servers:
	@$(call missing,JDK 21 or later with Maven,$@)

$(SERVERS) server-nodes:
	@echo "make $@ needs Maven and a JDK, 21 or later" >&2; false
endif
