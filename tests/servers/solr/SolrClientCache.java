package org.apache.solr.client.solrj.io;

import org.apache.solr.client.solrj.impl.HttpSolrClientBase;

/** Holds the place of a class in solr-solrj-streaming that each node makes at start-up, and this test never uses. */
public final class SolrClientCache {
    public SolrClientCache(HttpSolrClientBase client) {}

    public void setDefaultZKHost(String host) {}

    public void close() {}
}
