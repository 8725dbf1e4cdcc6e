package qsi.lucene;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.io.UncheckedIOException;
import org.apache.lucene.search.BulkScorer;
import org.apache.lucene.search.CheckedIntConsumer;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.DocIdStream;
import org.apache.lucene.search.LeafCollector;
import org.apache.lucene.search.Scorable;
import org.apache.lucene.search.ScorerSupplier;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.IOSupplier;
import qsi.QsiException;

/** Hands one segment's matches straight to a collector, when libqsi evaluates the whole query. */
final class QsiBulkScorer extends BulkScorer {
    private final SegmentQuery query;
    private final MatchBuffer matches;
    private final ScorerSupplier supplier;
    private final IOSupplier<BulkScorer> ifRefused;
    private boolean hasStarted;
    private BulkScorer fallback;

    private final Scorable scorable = new Scorable() {
        @Override
        public float score() {
            return matches.score();
        }

        @Override
        public void setMinCompetitiveScore(float minScore) {
            matches.setMinScore(minScore);
        }
    };

    /** {@code ifRefused} gives Lucene's own scorer, or null if nothing can match. */
    QsiBulkScorer(SegmentQuery query, MatchBuffer matches, ScorerSupplier supplier, IOSupplier<BulkScorer> ifRefused) {
        this.query = query;
        this.matches = matches;
        this.supplier = supplier;
        this.ifRefused = ifRefused;
    }

    @Override
    public int score(LeafCollector collector, Bits acceptDocs, int min, int max) throws IOException {
        int maxDoc = query.segment.reader().maxDoc();
        matches.hold(max);
        try {
            if (!hasStarted && !start()) return NO_MORE_DOCS;
            if (fallback != null) return fallback.score(collector, acceptDocs, min, max);
            collector.setScorer(scorable);
            DocIdSetIterator competitive = collector.competitiveIterator();
            if (query.search.isScored() || acceptDocs != null || competitive != null) {
                collectEach(collector, acceptDocs, competitive, min, max);
            } else if (min < Math.min(max, maxDoc)) {
                collector.collect(new Stream(min, Math.min(max, maxDoc)));
            }
        } finally {
            matches.release();
        }
        // Not the next match, though it may be known: Lucene then checks its timeout as often as for its own scorers.
        return max < maxDoc ? max : NO_MORE_DOCS;
    }

    /** Returns false if nothing can match. */
    private boolean start() throws IOException {
        try {
            if (query.tryToBind()) query.search.trace().note(Route.NATIVE, "");
            else if ((fallback = ifRefused.get()) == null) return false;
        } catch (QsiException | IllegalStateException e) {
            throw Failures.translate(e, query.segment.reader());
        }
        hasStarted = true;
        return true;
    }

    private void collectEach(LeafCollector collector, Bits acceptDocs, DocIdSetIterator competitive, int min, int max)
            throws IOException {
        for (int next = min, doc; next < max && (doc = matches.advance(next)) < max; ) {
            next = competitive == null ? doc : competitive.docID();
            if (next < doc) next = competitive.advance(doc);
            if (next == doc) {
                if (matches.isOnMatch() && (acceptDocs == null || acceptDocs.get(doc))) collector.collect(doc);
                next++;
            }
        }
    }

    @Override
    public long cost() {
        return supplier.cost();
    }

    /** The matches in a range. A collector that only counts them gets the number from one native call. */
    private final class Stream extends DocIdStream {
        private final int end;
        private int from;

        Stream(int from, int end) {
            this.from = from;
            this.end = end;
        }

        @Override
        public int count(int upTo) throws IOException {
            int start = from;
            from = Math.clamp(upTo, start, end);
            try {
                return start == from ? 0 : query.count(start, from);
            } catch (QsiException | IllegalStateException e) {
                throw Failures.translate(e, query.segment.reader());
            }
        }

        @Override
        public void forEach(int upTo, CheckedIntConsumer<IOException> consumer) throws IOException {
            for (int doc; (doc = next(upTo)) != NO_MORE_DOCS; ) consumer.accept(doc);
        }

        /** Overrides a method that is abstract from Lucene 10.4 on. */
        public int intoArray(int upTo, int[] docs) {
            int size = 0;
            try {
                for (int doc; size < docs.length && (doc = next(upTo)) != NO_MORE_DOCS; ) docs[size++] = doc;
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            return size;
        }

        @Override
        public boolean mayHaveRemaining() {
            return from < end;
        }

        private int next(int upTo) throws IOException {
            for (int limit = Math.min(upTo, end); from < limit; ) {
                int doc = matches.advance(from);
                from = doc < limit ? doc + 1 : limit;
                if (doc < limit && matches.isOnMatch()) return doc;
            }
            return NO_MORE_DOCS;
        }
    }
}
