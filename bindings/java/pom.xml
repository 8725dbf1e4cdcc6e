<?xml version="1.0" encoding="UTF-8"?>
<!-- Run through `make java` at the top of the checkout, which first builds the native libraries for the jar. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <groupId>qsi</groupId>
  <artifactId>qsi</artifactId>
  <version>1.1.0</version>
  <name>libqsi</name>
  <description>Vigna's quasi-succinct inverted index, for Java</description>
  <licenses>
    <license><name>MIT</name></license>
    <license><name>Apache-2.0</name></license>
  </licenses>

  <properties>
    <maven.compiler.release>17</maven.compiler.release>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <qsi.root>${project.basedir}/../..</qsi.root>
    <qsi.output>${qsi.root}/target/java</qsi.output>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.junit.jupiter</groupId>
      <artifactId>junit-jupiter</artifactId>
      <version>5.14.5</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <directory>${qsi.output}/maven</directory>
    <finalName>qsi</finalName>
    <resources>
      <resource>
        <directory>${qsi.output}/native</directory>
        <targetPath>qsi/native</targetPath>
      </resource>
      <resource>
        <directory>${qsi.root}</directory>
        <targetPath>META-INF</targetPath>
        <includes>
          <include>LICENSE-MIT</include>
          <include>LICENSE-APACHE</include>
        </includes>
      </resource>
    </resources>
    <plugins>
      <plugin>
        <artifactId>maven-resources-plugin</artifactId>
        <version>3.3.1</version>
      </plugin>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <version>3.14.1</version>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <version>3.5.4</version>
        <configuration>
          <argLine>-Xcheck:jni --enable-native-access=ALL-UNNAMED -Xmx512m</argLine>
          <forkedProcessTimeoutInSeconds>600</forkedProcessTimeoutInSeconds>
          <systemPropertyVariables>
            <qsi.root>${qsi.root}</qsi.root>
            <qsi.version>${project.version}</qsi.version>
          </systemPropertyVariables>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <version>3.4.2</version>
        <configuration>
          <outputDirectory>${qsi.output}</outputDirectory>
          <archive>
            <manifestEntries>
              <Automatic-Module-Name>qsi</Automatic-Module-Name>
            </manifestEntries>
          </archive>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-install-plugin</artifactId>
        <version>3.1.4</version>
      </plugin>
    </plugins>
  </build>
</project>
