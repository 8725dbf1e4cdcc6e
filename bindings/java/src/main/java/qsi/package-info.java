/**
 * Vigna's quasi-succinct inverted index. Write one with {@link qsi.IndexWriter}, open it as an {@link qsi.Index}, and
 * search it with a {@link qsi.Query}. {@link qsi.Segments} searches several as the fields and segments of one.
 *
 * <p>A term's <i>frequency</i> is the number of documents that hold it, its <i>count</i> is the number of times it
 * occurs in one document, and its <i>occurrency</i> is the sum of its counts. A term is any bytes; one given as a
 * {@code String} stands for its UTF-8. Documents and positions run from 0 up to, but not including,
 * {@link qsi.Qsi#END}.
 *
 * <p>What the library refuses is a {@link qsi.QsiException}. Using an object after it, or an index that it reads, was
 * closed is an {@link java.lang.IllegalStateException}. Any thread may close anything at any time and any number of
 * times: {@code close} waits for the calls in progress. What is never closed is freed after it is garbage collected.
 */
package qsi;
