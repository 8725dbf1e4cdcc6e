package qsi.lucene;

import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import org.apache.lucene.util.Version;
import qsi.Postings;

/** What depends on the version of Lucene that is running. Its codec API may change with any minor version. */
final class LuceneVersion {
    private static final int MAJOR = 10;
    private static final int OLDEST_MINOR = 3;
    private static final int NEWEST_MINOR = 6;
    private static final Version RUNNING = Version.LATEST;
    private static final boolean IS_10_3 = RUNNING.minor == 3;

    /** The one postings format that this version can write. */
    static final String DEFAULT_FORMAT = IS_10_3 ? "Lucene103" : "Lucene104";

    private LuceneVersion() {}

    static void check() {
        if (RUNNING.major != MAJOR || RUNNING.minor < OLDEST_MINOR || RUNNING.minor > NEWEST_MINOR) {
            throw new UnsupportedOperationException("this is Lucene " + RUNNING + ", and qsi-lucene supports "
                    + MAJOR + "." + OLDEST_MINOR + " to " + MAJOR + "." + NEWEST_MINOR);
        }
    }

    static QsiImpacts impacts(Postings postings, int maxDoc) {
        if (IS_10_3) return new ImpactLists(postings, maxDoc);
        try {
            return (QsiImpacts) Since104.IMPACTS.newInstance(postings, maxDoc);
        } catch (InvocationTargetException e) {
            if (e.getCause() instanceof RuntimeException failure) throw failure;
            throw (Error) e.getCause();
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("cannot make impacts", e);
        }
    }

    /** That class is compiled after this one, against another Lucene, so it is found by name. */
    private static final class Since104 {
        static final Constructor<?> IMPACTS;

        static {
            try {
                IMPACTS = Class.forName("qsi.lucene.ImpactBuffers").getDeclaredConstructor(Postings.class, int.class);
            } catch (ReflectiveOperationException e) {
                throw new LinkageError("this qsi-lucene jar lacks its classes for Lucene 10.4", e);
            }
        }
    }
}
