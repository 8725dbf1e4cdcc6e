<?xml version="1.0" encoding="UTF-8"?>
<solr>
  <solrcloud>
    <str name="host">127.0.0.1</str>
    <int name="hostPort">${solr.port.listen}</int>
    <int name="zkClientTimeout">30000</int>
  </solrcloud>
</solr>
