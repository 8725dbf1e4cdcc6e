<?xml version="1.0" encoding="UTF-8"?>
<!-- Only a list of jars: the plug-in is compiled against them, and its test's nodes run on them. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>qsi</groupId>
  <artifactId>opensearch-jars</artifactId>
  <version>1.1.0</version>

  <properties>
    <opensearch.version>3.9.0</opensearch.version>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.opensearch</groupId><artifactId>opensearch</artifactId><version>${opensearch.version}</version>
    </dependency>
    <dependency>
      <groupId>org.opensearch</groupId><artifactId>opensearch-plugin-classloader</artifactId>
      <version>${opensearch.version}</version>
    </dependency>
    <dependency>
      <groupId>org.opensearch.plugin</groupId><artifactId>transport-netty4-client</artifactId>
      <version>${opensearch.version}</version>
    </dependency>
    <dependency>
      <groupId>org.opensearch.plugin</groupId><artifactId>analysis-common</artifactId>
      <version>${opensearch.version}</version>
    </dependency>
    <dependency>
      <groupId>org.apache.logging.log4j</groupId><artifactId>log4j-core</artifactId><version>2.25.5</version>
    </dependency>
  </dependencies>
</project>
