<?xml version="1.0" encoding="UTF-8"?>
<!-- Only names the peer's jars: make/bench.mk fetches them and calls javac. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>qsi.bench</groupId>
  <artifactId>lucene-peer</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <properties>
    <lucene.version>10.6.1</lucene.version>
  </properties>
  <dependencies>
    <dependency>
      <groupId>org.apache.lucene</groupId>
      <artifactId>lucene-analysis-common</artifactId>
      <version>${lucene.version}</version>
    </dependency>
    <dependency>
      <groupId>org.apache.lucene</groupId>
      <artifactId>lucene-queries</artifactId>
      <version>${lucene.version}</version>
    </dependency>
  </dependencies>
</project>
