/**
 * Lucene on libqsi: {@link qsi.lucene.QsiPostingsFormat} stores postings, and {@link qsi.lucene.QsiQuery} runs whole
 * queries on them.
 */
package qsi.lucene;
