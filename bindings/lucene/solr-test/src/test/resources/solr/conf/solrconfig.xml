<?xml version="1.0" encoding="UTF-8"?>
<config>
  <luceneMatchVersion>10.3</luceneMatchVersion>
  <codecFactory class="solr.SchemaCodecFactory"/>
  <schemaFactory class="ClassicIndexSchemaFactory"/>
  <directoryFactory name="DirectoryFactory" class="solr.NRTCachingDirectoryFactory"/>
  <updateHandler class="solr.DirectUpdateHandler2"><updateLog/></updateHandler>
  <requestHandler name="/select" class="solr.SearchHandler"/>

  <!-- These need Solr's streaming module, which the test goes without. -->
  <requestHandler name="/export" class="solr.NotFoundRequestHandler"/>
  <requestHandler name="/graph" class="solr.NotFoundRequestHandler"/>
  <requestHandler name="/stream" class="solr.NotFoundRequestHandler"/>
</config>
