import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.PostingsEnum;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.util.BytesRef;

/** A host that leapfrogs Lucene's cursors, step for step as qsi/cursors.c does libqsi's. */
final class Walk {
    /** Rarest first. */
    private final PostingsEnum[] cursors;
    private final int[] offsets;
    private final int[] position;
    private final int[] positionsLeft;

    private Walk(int words) {
        cursors = new PostingsEnum[words];
        offsets = new int[words];
        position = new int[words];
        positionsLeft = new int[words];
    }

    static long answer(LeafReader reader, String kind, String[] words) throws IOException {
        int flags = switch (kind) {
            case "walk" -> PostingsEnum.NONE;
            case "walk-counts" -> PostingsEnum.FREQS;
            default -> PostingsEnum.POSITIONS;
        };
        var walk = new Walk(words.length);
        return walk.open(reader.terms(LucenePeer.FIELD).iterator(), words, flags) ? walk.leapfrog(flags) : 0;
    }

    private boolean open(TermsEnum terms, String[] words, int flags) throws IOException {
        for (int i = 0; i < words.length; i++) {
            if (!terms.seekExact(new BytesRef(words[i]))) return false;
            int place = i;
            for (; place > 0 && cursors[place - 1].cost() > terms.docFreq(); place--) {
                cursors[place] = cursors[place - 1];
                offsets[place] = offsets[place - 1];
            }
            cursors[place] = terms.postings(null, flags);
            offsets[place] = i;
        }
        return true;
    }

    private long leapfrog(int flags) throws IOException {
        PostingsEnum lead = cursors[0];
        long sum = 0;
        for (int doc = lead.nextDoc(); doc != NO_MORE_DOCS; ) {
            int reached = doc;
            for (int i = 1; i < cursors.length && reached == doc; i++) {
                reached = cursors[i].docID() < doc ? cursors[i].advance(doc) : cursors[i].docID();
            }
            if (reached > doc) {
                doc = lead.advance(reached);
            } else {
                sum += flags == PostingsEnum.NONE ? 1 : flags == PostingsEnum.FREQS ? sumOfCounts() : inARow();
                doc = lead.nextDoc();
            }
        }
        return sum;
    }

    private long sumOfCounts() throws IOException {
        long sum = 0;
        for (PostingsEnum cursor : cursors) sum += cursor.freq();
        return sum;
    }

    private long inARow() throws IOException {
        for (int i = 0, opened = 0, start = 0; i < cursors.length; ) {
            if (i == opened) {
                positionsLeft[opened++] = cursors[i].freq();
                position[i] = -1;
            }
            int wanted = start + offsets[i];
            while (position[i] < wanted) {
                if (positionsLeft[i]-- == 0) return 0;
                position[i] = cursors[i].nextPosition();
            }
            start = position[i] - offsets[i];
            i = position[i] == wanted || i == 0 ? i + 1 : 0;
        }
        return 1;
    }
}
