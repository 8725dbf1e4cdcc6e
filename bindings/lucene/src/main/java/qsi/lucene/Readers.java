package qsi.lucene;

import java.io.IOException;
import java.util.Set;
import org.apache.lucene.index.CodecReader;
import org.apache.lucene.index.ExitableDirectoryReader;
import org.apache.lucene.index.FilterLeafReader;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.ParallelLeafReader;
import org.apache.lucene.index.Terms;

/** Looks through the readers that hosts wrap around a segment, but never through one that might hide something. */
final class Readers {
    /** Their {@code terms} give every term and document of the reader inside. The last two also check a timeout. */
    private static final Set<String> KEEP_ALL_TERMS = Set.of(
            FilterLeafReader.class.getName(),
            ExitableDirectoryReader.ExitableFilterAtomicReader.class.getName(),
            "org.opensearch.search.internal.ExitableDirectoryReader$ExitableLeafReader");

    private static final ClassValue<Boolean> IS_TRANSPARENT = inherits("terms", KEEP_ALL_TERMS);
    private static final ClassValue<Boolean> KEEPS_NORMS =
            inherits("getNormValues", Set.of(FilterLeafReader.class.getName()));

    private Readers() {}

    private static ClassValue<Boolean> inherits(String method, Set<String> owners) {
        return new ClassValue<>() {
            @Override
            protected Boolean computeValue(Class<?> type) {
                try {
                    return owners.contains(type.getMethod(method, String.class).getDeclaringClass().getName());
                } catch (NoSuchMethodException e) {
                    throw new AssertionError(e);
                }
            }
        };
    }

    /** Deleted and hidden documents stay the outer reader's matter: Lucene applies its live documents to any scorer. */
    static Terms unwrappedTerms(LeafReader reader, String field) throws IOException {
        while (reader instanceof FilterLeafReader wrapper && IS_TRANSPARENT.get(wrapper.getClass())) {
            reader = wrapper.getDelegate();
        }
        return reader.terms(field);
    }

    /** libqsi scores with the lengths that it stores, which are the segment's own norms. */
    static boolean mayChangeNorms(LeafReader reader) {
        for (; reader instanceof FilterLeafReader wrapper; reader = wrapper.getDelegate()) {
            if (!KEEPS_NORMS.get(wrapper.getClass())) return true;
        }
        return false;
    }

    /** Lets the wrappers that were passed over throw their own exception, if the search's time is up. */
    static void checkTimeout(LeafReader reader, String field) throws IOException {
        if (reader.terms(field) instanceof FilterLeafReader.FilterTerms wrapped) wrapped.iterator();
    }

    static boolean hidesQsi(LeafReader reader, String field) throws IOException {
        return FilterLeafReader.unwrap(reader).terms(field) instanceof QsiTerms;
    }

    /** False for the index of one document that a highlighter makes in memory. */
    static boolean isSegment(LeafReaderContext leaf) {
        LeafReader innermost = FilterLeafReader.unwrap(leaf.reader());
        return innermost instanceof CodecReader || innermost instanceof ParallelLeafReader;
    }
}
