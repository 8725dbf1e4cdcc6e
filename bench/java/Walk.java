import static qsi.Qsi.END;

import java.util.Arrays;
import java.util.Comparator;
import qsi.Index;
import qsi.Positions;
import qsi.Postings;

/** A host that leapfrogs the binding's cursors, step for step as qsi/cursors.c does. */
final class Walk {
    /** What a document with all the words adds to the answer. */
    enum Value { ONE, COUNTS, IN_A_ROW }

    private record Word(Postings postings, int offset) {}

    /** Rarest first. */
    private final Word[] words;
    private final Positions[] positions;
    private final int[] position;

    Walk(Index index, String[] terms) {
        words = new Word[terms.length];
        Arrays.setAll(words, i -> new Word(index.postings(terms[i]), i));
        Arrays.sort(words, Comparator.comparingInt(word -> word.postings.frequency()));
        positions = new Positions[terms.length];
        position = new int[terms.length];
    }

    long leapfrog(Value value) {
        Postings lead = words[0].postings;
        long sum = 0;
        for (int doc = lead.nextDoc(); doc != END; ) {
            int reached = doc;
            for (int i = 1; i < words.length && reached == doc; i++) {
                reached = words[i].postings.skipTo(doc);
            }
            if (reached > doc) {
                doc = lead.skipTo(reached);
            } else {
                sum += value == Value.ONE ? 1 : value == Value.COUNTS ? sumOfCounts() : inARow();
                doc = lead.nextDoc();
            }
        }
        return sum;
    }

    private long sumOfCounts() {
        long sum = 0;
        for (Word word : words) {
            sum += word.postings.count();
        }
        return sum;
    }

    private long inARow() {
        for (int i = 0, opened = 0, start = 0; i < words.length; ) {
            if (i == opened) {
                positions[opened++] = words[i].postings.positions();
                position[i] = -1;
            }
            int wanted = start + words[i].offset;
            while (position[i] < wanted) {
                position[i] = positions[i].nextPosition();
            }
            if (position[i] == END) {
                return 0;
            }
            start = position[i] - words[i].offset;
            i = position[i] == wanted || i == 0 ? i + 1 : 0;
        }
        return 1;
    }
}
