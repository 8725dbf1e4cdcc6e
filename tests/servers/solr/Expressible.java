package org.apache.solr.client.solrj.io.stream.expr;

/** Holds the place of a type in solr-solrj-streaming that Solr names in its list of kinds of plugin. */
public interface Expressible {}
