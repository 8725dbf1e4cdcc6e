<?xml version="1.0" encoding="UTF-8"?>
<!-- Only a list of jars: the plug-in is compiled against them, and its test's nodes run on them. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>qsi</groupId>
  <artifactId>solr-jars</artifactId>
  <version>1.1.0</version>

  <properties>
    <solr.version>10.0.0</solr.version>
    <lucene.version>10.3.2</lucene.version>
  </properties>

  <dependencies>
    <dependency><groupId>org.apache.solr</groupId><artifactId>solr-test-framework</artifactId><version>${solr.version}</version></dependency>

    <!-- The POM of solr-core 10.0.0 gives no version for its Jackson dependencies, so Maven calls it invalid and
         follows none of its dependencies. These are the ones that nothing else brings, at the versions it names.
         solr-solrj-streaming and lucene-classification are left out: not every repository has them at these
         versions. Two empty classes in tests/servers/solr stand in for what a node loads of the first. -->
    <dependency><groupId>com.fasterxml.jackson.core</groupId><artifactId>jackson-annotations</artifactId><version>2.20</version></dependency>
    <dependency><groupId>com.fasterxml.jackson.dataformat</groupId><artifactId>jackson-dataformat-cbor</artifactId><version>2.20.0</version></dependency>
    <dependency><groupId>com.fasterxml.jackson.dataformat</groupId><artifactId>jackson-dataformat-smile</artifactId><version>2.20.0</version></dependency>
    <dependency><groupId>com.carrotsearch</groupId><artifactId>hppc</artifactId><version>0.10.0</version></dependency>
    <dependency><groupId>com.fasterxml.woodstox</groupId><artifactId>woodstox-core</artifactId><version>7.0.0</version></dependency>
    <dependency><groupId>com.github.ben-manes.caffeine</groupId><artifactId>caffeine</artifactId><version>3.2.2</version></dependency>
    <dependency><groupId>com.google.guava</groupId><artifactId>guava</artifactId><version>33.4.8-jre</version></dependency>
    <dependency><groupId>com.j256.simplemagic</groupId><artifactId>simplemagic</artifactId><version>1.17</version></dependency>
    <dependency><groupId>com.jayway.jsonpath</groupId><artifactId>json-path</artifactId><version>2.9.0</version></dependency>
    <dependency><groupId>com.tdunning</groupId><artifactId>t-digest</artifactId><version>3.3</version></dependency>
    <dependency><groupId>commons-codec</groupId><artifactId>commons-codec</artifactId><version>1.19.0</version></dependency>
    <dependency><groupId>io.opentelemetry.instrumentation</groupId><artifactId>opentelemetry-runtime-telemetry-java17</artifactId><version>2.22.0-alpha</version></dependency>
    <dependency><groupId>org.apache.commons</groupId><artifactId>commons-exec</artifactId><version>1.5.0</version></dependency>
    <dependency><groupId>org.apache.commons</groupId><artifactId>commons-lang3</artifactId><version>3.20.0</version></dependency>
    <dependency><groupId>org.apache.commons</groupId><artifactId>commons-math3</artifactId><version>3.6.1</version></dependency>
    <dependency><groupId>org.apache.logging.log4j</groupId><artifactId>log4j-slf4j2-impl</artifactId><version>2.25.3</version></dependency>
    <dependency><groupId>org.glassfish.jersey.core</groupId><artifactId>jersey-server</artifactId><version>3.1.11</version></dependency>
    <dependency><groupId>org.glassfish.jersey.inject</groupId><artifactId>jersey-hk2</artifactId><version>3.1.11</version></dependency>
    <dependency><groupId>org.glassfish.jersey.media</groupId><artifactId>jersey-media-json-jackson</artifactId><version>3.1.11</version></dependency>
    <dependency><groupId>org.locationtech.spatial4j</groupId><artifactId>spatial4j</artifactId><version>0.8</version></dependency>
    <dependency><groupId>org.apache.lucene</groupId><artifactId>lucene-analysis-common</artifactId><version>${lucene.version}</version></dependency>
    <dependency><groupId>org.apache.lucene</groupId><artifactId>lucene-backward-codecs</artifactId><version>${lucene.version}</version></dependency>
    <dependency><groupId>org.apache.lucene</groupId><artifactId>lucene-expressions</artifactId><version>${lucene.version}</version></dependency>
    <dependency><groupId>org.apache.lucene</groupId><artifactId>lucene-grouping</artifactId><version>${lucene.version}</version></dependency>
    <dependency><groupId>org.apache.lucene</groupId><artifactId>lucene-highlighter</artifactId><version>${lucene.version}</version></dependency>
    <dependency><groupId>org.apache.lucene</groupId><artifactId>lucene-join</artifactId><version>${lucene.version}</version></dependency>
    <dependency><groupId>org.apache.lucene</groupId><artifactId>lucene-misc</artifactId><version>${lucene.version}</version></dependency>
    <dependency><groupId>org.apache.lucene</groupId><artifactId>lucene-queryparser</artifactId><version>${lucene.version}</version></dependency>
    <dependency><groupId>org.apache.lucene</groupId><artifactId>lucene-sandbox</artifactId><version>${lucene.version}</version></dependency>
    <dependency><groupId>org.apache.lucene</groupId><artifactId>lucene-spatial-extras</artifactId><version>${lucene.version}</version></dependency>
  </dependencies>
</project>
