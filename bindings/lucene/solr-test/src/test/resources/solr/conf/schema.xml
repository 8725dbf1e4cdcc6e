<?xml version="1.0" encoding="UTF-8"?>
<schema name="qsi" version="1.7">
  <fieldType name="string" class="solr.StrField"/>
  <fieldType name="long" class="solr.LongPointField"/>
  <fieldType name="text_stock" class="solr.TextField">
    <analyzer><tokenizer name="standard"/><filter name="lowercase"/></analyzer>
  </fieldType>
  <fieldType name="text_qsi" class="solr.TextField" postingsFormat="Qsi">
    <analyzer><tokenizer name="standard"/><filter name="lowercase"/></analyzer>
  </fieldType>

  <field name="id" type="string" required="true"/>
  <field name="_version_" type="long" indexed="false" stored="false"/>
  <field name="stock" type="text_stock" stored="false" uninvertible="true"/>
  <field name="qsi" type="text_qsi" stored="false" uninvertible="true"/>
  <uniqueKey>id</uniqueKey>
</schema>
