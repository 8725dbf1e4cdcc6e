package qsi;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static qsi.Fixtures.assertRefused;

import java.lang.reflect.Modifier;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SearchOptionsTest {
    private static final Index INDEX = Fixtures.indexOf("a", "a a a", "b", "a a b", "a a");

    /** Scores are then counts. */
    private static final SearchOptions COUNTS = new SearchOptions().dotProduct(true);

    /** No test can provoke the race, but final fields are what rules it out. */
    @Test
    void optionsAreSafeToShareWithoutALock() {
        assertEquals(List.of(), Stream.of(SearchOptions.class, QueryOptions.class)
                .flatMap(type -> Stream.of(type.getDeclaredFields()))
                .filter(field -> !Modifier.isFinal(field.getModifiers())).toList());
    }

    @Test
    void theDotProductIsBoostsTimesCounts() {
        assertEquals(List.of(new Hit(3, 11), new Hit(1, 9)), INDEX.top("a^3 b^5", 2, COUNTS));
        assertEquals(INDEX.top("a", 9), INDEX.top("a", 9, COUNTS.dotProduct(false)));
    }

    @Test
    void pagesGoOnThroughATie() {
        Query query = Query.term(INDEX, "a");
        assertEquals(new Page(List.of(new Hit(1, 3), new Hit(3, 2)), 4), query.page(2, COUNTS));
        assertEquals(new Page(List.of(new Hit(4, 2), new Hit(0, 1)), 4), query.page(9, COUNTS.after(new Hit(3, 2))));
        assertEquals(List.of(), query.top(9, COUNTS.after(new Hit(0, 1))));
        assertEquals(new Page(List.of(), 4), query.page(0));
        assertRefused(Status.INVALID_ARGUMENT, () -> COUNTS.after(new Hit(-1, 1)));
    }

    @Test
    void countingStopsAtItsLimit() {
        assertEquals(3, INDEX.count("a", COUNTS.countLimit(3)));
        assertEquals(4, INDEX.count("a", COUNTS.countLimit(Long.MAX_VALUE)));
        assertEquals(new Page(List.of(new Hit(1, 3)), 2), Query.term(INDEX, "a").page(1, COUNTS.countLimit(2)));
        assertRefused(Status.INVALID_ARGUMENT, () -> COUNTS.countLimit(0));
    }

    /** A parse that ran to the end of this text would find a fault of syntax. */
    @Test
    void aOneCallSearchStopsItsParse() {
        String text = "a ".repeat(1000) + "(";
        Cancel flag = new Cancel();
        flag.cancel();
        for (SearchOptions options : List.of(COUNTS.cancel(flag), COUNTS.timeout(Duration.ZERO))) {
            assertRefused(Status.CANCELLED, () -> INDEX.count(text, options));
            assertRefused(Status.CANCELLED, () -> INDEX.top(text, 1, options));
        }
    }

    @Test
    void aPolledFlagFollowsTheHostsOwn() {
        SearchOptions interruptible = COUNTS.cancel(Cancel.polled(Thread::interrupted));
        assertEquals(3, INDEX.count("a -b", interruptible));
        Thread.currentThread().interrupt();
        assertRefused(Status.CANCELLED, () -> INDEX.count("a -b", interruptible));
        Cancel throwing = Cancel.polled(() -> {
            throw new IllegalStateException();
        });
        assertRefused(Status.CANCELLED, () -> INDEX.count("a -b", COUNTS.cancel(throwing)));
    }

    /** The close would wait for the search, and the search for the close. */
    @Test
    void aPollCannotCloseTheIndexThatIsBeingSearched() {
        Index index = Fixtures.indexOf("a");
        Cancel closing = Cancel.polled(() -> {
            index.close();
            return false;
        });
        assertRefused(Status.CANCELLED, () -> index.count("a -b", COUNTS.cancel(closing)));
        assertEquals(1, index.count("a -b"));
    }

    @Test
    void aOneCallSearchThatIsNotStoppedAnswersAsAnyOther() {
        String plain = assertRefused(Status.SYNTAX, () -> INDEX.count("é title:a")).getMessage();
        for (SearchOptions options : List.of(COUNTS.cancel(new Cancel()), COUNTS.timeout(Duration.ofDays(1)))) {
            assertEquals(3, INDEX.count("a -b", options));
            assertEquals(List.of(new Hit(1, 3)), INDEX.top("a", 1, options));
            QsiException refusal = assertRefused(Status.SYNTAX, () -> INDEX.count("é title:a", options));
            assertEquals(plain, refusal.getMessage());
            assertEquals(7, refusal.offset());
        }
    }
}
