package qsi.lucene;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.lucene.index.Term;
import org.apache.lucene.queries.intervals.IntervalQuery;
import org.apache.lucene.queries.intervals.Intervals;
import org.apache.lucene.queries.intervals.IntervalsSource;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.QueryVisitor;

/**
 * Recognises interval queries that are windows: {@code maxwidth} or {@code maxgaps} of {@code ordered} or {@code
 * unordered} distinct terms.
 *
 * <p>An IntervalQuery does not show its source. So its text gives a guess, and the guess counts only if the query built
 * from it equals the original.
 */
final class Windows {
    private static final Pattern SHAPE = Pattern.compile("MAX(WIDTH|GAPS)/(\\d{1,9})\\((UN)?ORDERED\\(");

    private Windows() {}

    static Plan.Window of(IntervalQuery query) {
        String text;
        try {
            text = query.toString(query.getField());
        } catch (IndexOutOfBoundsException | AssertionError notUtf8) {
            return null;
        }
        Matcher shape = SHAPE.matcher(text);
        if (!shape.lookingAt()) return null;
        boolean byWidth = shape.group(1).equals("WIDTH");
        int limit = Integer.parseInt(shape.group(2));
        boolean ordered = shape.group(3) == null;

        List<Term> terms = termsOf(query);
        if (terms.size() < 2 || new HashSet<>(terms).size() < terms.size()) return null;
        var words = new IntervalsSource[terms.size()];
        for (int i = 0; i < words.length; i++) words[i] = Intervals.term(terms.get(i).bytes());
        IntervalsSource all = ordered ? Intervals.ordered(words) : Intervals.unordered(words);
        IntervalsSource guess = byWidth ? Intervals.maxwidth(limit, all) : Intervals.maxgaps(limit, all);
        if (!query.equals(new IntervalQuery(query.getField(), guess))) return null;

        int width = byWidth ? limit : limit + terms.size();
        // libqsi refuses a window too narrow for its words, where Lucene matches nothing or only stacked words.
        return width < terms.size() ? null : new Plan.Window(terms, width, ordered);
    }

    private static List<Term> termsOf(Query query) {
        var found = new ArrayList<Term>();
        query.visit(new QueryVisitor() {
            @Override
            public void consumeTerms(Query leaf, Term... terms) {
                Collections.addAll(found, terms);
            }
        });
        return found;
    }
}
