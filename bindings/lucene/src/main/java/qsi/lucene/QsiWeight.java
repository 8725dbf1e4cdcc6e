package qsi.lucene;

import java.io.IOException;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.Explanation;
import org.apache.lucene.search.FilterWeight;
import org.apache.lucene.search.Scorer;
import org.apache.lucene.search.ScorerSupplier;
import org.apache.lucene.search.Weight;
import qsi.Matches;
import qsi.QsiException;

/** Gives each segment to libqsi, or to the original query's weight, which also explains and highlights. */
final class QsiWeight extends FilterWeight {
    /** Under a clause this much rarer, most of a batch would be thrown away: Lucene checks single documents. */
    private static final int SELECTIVE_LEAD_RATIO = 16;

    private final Plan plan;
    private final Scoring scoring;
    private final boolean counts;

    /**
     * Takes null for the scoring if scores are not needed. A clause must not count: its parent asks in the hope of a
     * shortcut, and then evaluates it all the same.
     */
    QsiWeight(QsiQuery query, Weight original, Plan plan, Scoring scoring, boolean counts) {
        super(query, original);
        this.plan = plan;
        this.scoring = scoring;
        this.counts = counts;
    }

    @Override
    public int count(LeafReaderContext context) throws IOException {
        if (!counts || context.reader().hasDeletions()) return in.count(context);
        try (var query = new SegmentQuery(context.reader(), null)) {
            if (query.bind(plan)) return Math.toIntExact(query.count());
        } catch (QsiException | IllegalStateException e) {
            throw Failures.translate(e, context.reader());
        }
        return in.count(context);
    }

    @Override
    public ScorerSupplier scorerSupplier(LeafReaderContext context) throws IOException {
        try (var query = new SegmentQuery(context.reader(), scoring)) {
            if (query.bind(plan)) {
                Matches matches = query.matches();
                return matches == null ? null : supplierOf(matches, context);
            }
        } catch (QsiException | IllegalStateException e) {
            throw Failures.translate(e, context.reader());
        }
        return in.scorerSupplier(context);
    }

    private ScorerSupplier supplierOf(Matches matches, LeafReaderContext context) {
        long cost = matches.cost();
        return new ScorerSupplier() {
            @Override
            public Scorer get(long leadCost) throws IOException {
                ScorerSupplier original = leadCost < cost / SELECTIVE_LEAD_RATIO ? in.scorerSupplier(context) : null;
                if (original == null) return new QsiScorer(matches, cost, scoring != null, context.reader());
                matches.close();
                return original.get(leadCost);
            }

            @Override
            public long cost() {
                return cost;
            }
        };
    }

    @Override
    public Explanation explain(LeafReaderContext context, int doc) throws IOException {
        Explanation original = in.explain(context, doc);
        if (original.isMatch() && scorer(context) instanceof QsiScorer scorer && scorer.iterator().advance(doc) == doc) {
            return Explanation.match(scorer.score(), "scored by libqsi, as:", original);
        }
        return original;
    }
}
