package qsi;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static qsi.Fixtures.assertRefused;
import static qsi.Fixtures.indexOf;

import java.util.List;
import org.junit.jupiter.api.Test;
import qsi.Segments.Field;

class IntervalsTest {
    private final Field subject = new Field("sübject", indexOf("your invoice"));
    private final Field body = new Field("body", indexOf("the invoice is due friday"));
    private final Field tag = new Field("tag", indexOf(new BuildOptions().detail(Detail.COUNTS), "invoice"));
    private final Segments mail = Segments.of(List.of(subject, body, tag));

    private static List<Interval> ofFirstMatch(Query query) {
        try (Matches matches = query.matches(Matches.Mode.OCCURRENCES)) {
            matches.nextDoc();
            return matches.intervals();
        }
    }

    @Test
    void eachHasItsField() {
        assertEquals(List.of(new Interval(1, 1, subject), new Interval(4, 4, body)),
                ofFirstMatch(mail.parse("sübject:invoice body:friday")));
    }

    @Test
    void equalPlacesInTwoFieldsAreTwo() {
        assertEquals(
                List.of(new Interval(1, 1, subject), new Interval(1, 1, body)), ofFirstMatch(mail.parse("invoice")));
    }

    @Test
    void aFieldWithoutPositionsHasNone() {
        assertEquals(List.of(new Interval(3, 4, body)), ofFirstMatch(mail.parse("tag:invoice body:\"due friday\"")));
        assertEquals(List.of(), ofFirstMatch(mail.parse("tag:invoice body:monday")));
        assertRefused(Status.MISSING_DETAIL, () -> ofFirstMatch(mail.parse("tag:invoice")));
    }

    @Test
    void unnamedIndicesAreToldApart() {
        Index words = indexOf("time flies");
        Index tags = indexOf("noun verb");
        Query query = Query.combine(List.of(Query.term(words, "flies"), Query.prefix(tags, "n")), Combination.DIS_MAX);
        assertEquals(List.of(new Interval(0, 0, new Field("", tags)), new Interval(1, 1, new Field("", words))),
                ofFirstMatch(query));
    }
}
