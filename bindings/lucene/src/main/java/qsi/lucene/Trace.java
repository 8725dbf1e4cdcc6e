package qsi.lucene;

import java.util.EnumMap;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;

/** Hears which routes the parts of a converted query take, for an operator to see. Any thread may use it. */
public final class Trace {
    private final Map<Route, String> firstCauses = new EnumMap<>(Route.class);

    /** Makes a trace that has heard nothing. */
    public Trace() {}

    /** {@return the routes taken so far} There may be none, if a cache answered or nothing could match. */
    public synchronized Set<Route> routes() {
        return Set.copyOf(firstCauses.keySet());
    }

    /** {@return each route with its first cause, as in {@code native; other_format (field tags)}} */
    @Override
    public synchronized String toString() {
        var text = new StringJoiner("; ").setEmptyValue("not evaluated");
        firstCauses.forEach(
                (route, cause) -> text.add(cause.isEmpty() ? route.toString() : route + " (" + cause + ")"));
        return text.toString();
    }

    synchronized void note(Route route, String cause) {
        firstCauses.putIfAbsent(route, cause);
    }

    void note(Obstacle obstacle) {
        note(obstacle.route(), obstacle.cause());
    }
}
