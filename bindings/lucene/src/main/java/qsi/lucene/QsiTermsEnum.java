package qsi.lucene;

import java.io.IOException;
import org.apache.lucene.index.BaseTermsEnum;
import org.apache.lucene.index.ImpactsEnum;
import org.apache.lucene.index.OrdTermState;
import org.apache.lucene.index.PostingsEnum;
import org.apache.lucene.index.TermState;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.BytesRefBuilder;
import qsi.Postings;

/** A field's dictionary. Looking a term up, which is all that most queries do, needs no dictionary cursor. */
final class QsiTermsEnum extends BaseTermsEnum {
    private static final class State extends OrdTermState {
        int frequency;
        long occurrency;

        @Override
        public void copyFrom(TermState other) {
            super.copyFrom(other);
            frequency = ((State) other).frequency;
            occurrency = ((State) other).occurrency;
        }
    }

    private final QsiTerms field;
    private final BytesRefBuilder term = new BytesRefBuilder();
    private final State state = new State();
    private qsi.Terms cursor;
    private boolean cursorOnTerm;
    private Postings lookup;

    QsiTermsEnum(QsiTerms field) {
        this.field = field;
        state.ord = -1;
    }

    @Override
    public boolean seekExact(BytesRef text) throws IOException {
        try {
            if (lookup == null) lookup = field.index.postings(text.bytes, text.offset, text.length);
            else lookup.aim(field.index, text.bytes, text.offset, text.length);
        } catch (RuntimeException e) {
            throw Failures.translate(e, field);
        }
        if (lookup.ordinal() < 0) return false;
        state.ord = lookup.ordinal();
        state.frequency = lookup.frequency();
        state.occurrency = lookup.occurrency();
        term.copyBytes(text);
        cursorOnTerm = false;
        return true;
    }

    @Override
    public void seekExact(BytesRef text, TermState saved) {
        state.copyFrom(saved);
        term.copyBytes(text);
        cursorOnTerm = false;
    }

    @Override
    public void seekExact(long ord) throws IOException {
        if (ord < 0 || ord >= field.size()) {
            throw new IllegalArgumentException("no term has the ordinal " + ord + ": there are " + field.size());
        }
        try {
            follow(cursor().seekOrdinal(ord));
        } catch (RuntimeException e) {
            throw Failures.translate(e, field);
        }
    }

    @Override
    public SeekStatus seekCeil(BytesRef text) throws IOException {
        // The caller may pass term() itself, which the seek overwrites.
        BytesRef target = text.bytes == term.bytes() ? BytesRef.deepCopyOf(text) : text;
        try {
            if (!follow(cursor().seek(target.bytes, target.offset, target.length))) return SeekStatus.END;
        } catch (RuntimeException e) {
            throw Failures.translate(e, field);
        }
        return term.get().bytesEquals(target) ? SeekStatus.FOUND : SeekStatus.NOT_FOUND;
    }

    @Override
    public BytesRef next() throws IOException {
        if (state.ord + 1 >= field.size()) return null;
        try {
            return follow(cursorOnTerm ? cursor.next() : cursor().seekOrdinal(state.ord + 1)) ? term.get() : null;
        } catch (RuntimeException e) {
            throw Failures.translate(e, field);
        }
    }

    private qsi.Terms cursor() {
        if (cursor == null) cursor = field.index.terms();
        return cursor;
    }

    /** Takes the cursor's term, if its move found one. */
    private boolean follow(boolean found) {
        cursorOnTerm = found;
        if (!found) {
            state.ord = field.size();
            return false;
        }
        term.growNoCopy(cursor.termLength());
        term.setLength(cursor.termLength());
        cursor.copyTerm(term.bytes(), 0);
        state.ord = cursor.ordinal();
        state.frequency = cursor.frequency();
        state.occurrency = cursor.occurrency();
        return true;
    }

    @Override
    public BytesRef term() {
        return term.get();
    }

    @Override
    public long ord() {
        return state.ord;
    }

    @Override
    public int docFreq() {
        return state.frequency;
    }

    @Override
    public long totalTermFreq() {
        return field.hasFreqs() ? state.occurrency : state.frequency;
    }

    @Override
    public TermState termState() {
        return state.clone();
    }

    @Override
    public PostingsEnum postings(PostingsEnum reuse, int flags) throws IOException {
        QsiPostingsEnum postings =
                reuse instanceof QsiPostingsEnum ours && ours.flags() == flags ? ours : new QsiPostingsEnum(flags);
        return postings.aim(field, state.ord);
    }

    @Override
    public ImpactsEnum impacts(int flags) throws IOException {
        return new QsiPostingsEnum(flags).aim(field, state.ord);
    }
}
