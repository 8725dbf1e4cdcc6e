<?xml version="1.0" encoding="UTF-8"?>
<config>
  <luceneMatchVersion>10.3</luceneMatchVersion>
  <schemaFactory class="ClassicIndexSchemaFactory"/>
  <directoryFactory name="DirectoryFactory" class="solr.NRTCachingDirectoryFactory"/>
  <!-- No merge starts by itself: it would drop deleted documents from one index's statistics and not the other's. -->
  <indexConfig>
    <mergePolicyFactory class="org.apache.solr.index.TieredMergePolicyFactory">
      <double name="segmentsPerTier">100</double>
    </mergePolicyFactory>
  </indexConfig>
  <updateHandler class="solr.DirectUpdateHandler2"><updateLog/></updateHandler>
  <query>
    <filterCache size="64"/>
    <queryResultCache size="64"/>
  </query>
  <requestHandler name="/select" class="solr.SearchHandler"/>
  <searchComponent name="stopwatch" class="Stopwatch"/>
  <requestHandler name="/timed" class="solr.SearchHandler">
    <arr name="last-components"><str>stopwatch</str></arr>
  </requestHandler>

  <!-- These need Solr's streaming module, which the nodes go without. -->
  <requestHandler name="/export" class="solr.NotFoundRequestHandler"/>
  <requestHandler name="/graph" class="solr.NotFoundRequestHandler"/>
  <requestHandler name="/stream" class="solr.NotFoundRequestHandler"/>
</config>
