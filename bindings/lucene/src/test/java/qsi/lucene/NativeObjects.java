package qsi.lucene;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;

/**
 * Lists the native objects that are not yet freed. The Java binding registers each with one Cleaner, whose list thus
 * has those that were dropped unclosed as well as those that are still held.
 */
final class NativeObjects {
    private static final String CLEANERS_PACKAGE = "jdk.internal.ref";

    private NativeObjects() {}

    static Set<Object> live() throws ReflectiveOperationException {
        Object cleaner = read(Class.forName("qsi.Handle").getDeclaredField("CLEANER"), null);
        Object inner = read(cleaner.getClass().getDeclaredField("impl"), cleaner);
        Object list = partsOf(inner).stream().filter(NativeObjects::isOfCleaner).findAny().orElseThrow();
        Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        // The list's shape differs between JDKs, but it is always its own lock.
        synchronized (list) {
            for (var left = new ArrayDeque<>(List.of(list)); !left.isEmpty(); ) {
                Object next = left.pop();
                if (seen.add(next) && isOfCleaner(next)) left.addAll(partsOf(next));
            }
        }
        seen.removeIf(found -> !found.getClass().getPackageName().equals("qsi"));
        return seen;
    }

    private static boolean isOfCleaner(Object object) {
        return object.getClass().getPackageName().equals(CLEANERS_PACKAGE);
    }

    private static List<Object> partsOf(Object object) throws IllegalAccessException {
        var parts = new ArrayList<Object>();
        if (object instanceof Object[] array) Collections.addAll(parts, array);
        for (Class<?> type = object.getClass(); type.getPackageName().equals(CLEANERS_PACKAGE); ) {
            for (var field : type.getDeclaredFields()) parts.add(read(field, object));
            type = type.getSuperclass();
        }
        parts.removeIf(part -> part == null);
        return parts;
    }

    private static Object read(java.lang.reflect.Field field, Object owner) throws IllegalAccessException {
        field.setAccessible(true);
        return field.get(owner);
    }
}
