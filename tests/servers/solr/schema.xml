<?xml version="1.0" encoding="UTF-8"?>
<schema name="test" version="1.7">
  <fieldType name="string" class="solr.StrField"/>
  <fieldType name="long" class="solr.LongPointField"/>
  <fieldType name="text" class="solr.TextField" positionIncrementGap="100">
    <analyzer type="index"><tokenizer name="whitespace"/></analyzer>
    <analyzer type="query">
      <tokenizer name="whitespace"/>
      <filter name="synonymGraph" synonyms="synonyms.txt"/>
    </analyzer>
  </fieldType>

  <field name="id" type="string" required="true"/>
  <field name="_version_" type="long" indexed="false" stored="false"/>
  <field name="title" type="text"/>
  <field name="body" type="text"/>
  <field name="tag" type="string"/>
  <field name="rank" type="long"/>
  <uniqueKey>id</uniqueKey>
</schema>
