package qsi.lucene;

import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.Term;
import org.apache.lucene.index.Terms;

/** What a plan needs of each of its fields, and whether a segment has that. */
final class Demands {
    private enum Need {
        POSITIONS,
        SCORES,
        PHRASE_SCORES
    }

    private final Map<String, Set<Need>> fields = new HashMap<>();

    /** The words whose statistics enter the score. */
    final List<Plan.Word> scoredWords = new ArrayList<>();

    int words;

    /** Names a scored part that libqsi scores differently from Lucene, or is null. */
    String scoredDifferently;

    Demands(Plan plan, boolean scored) {
        add(plan, scored);
    }

    Set<String> fields() {
        return fields.keySet();
    }

    /** Returns null if libqsi can evaluate the plan in this segment. */
    Obstacle obstacleIn(LeafReader reader) throws IOException {
        for (var demand : fields.entrySet()) {
            String name = demand.getKey();
            Set<Need> needs = demand.getValue();
            Terms terms = Readers.unwrappedTerms(reader, name);
            if (terms == null) continue;
            if (!(terms instanceof QsiTerms field)) {
                Route route = Readers.hidesQsi(reader, name) ? Route.WRAPPED_READER : Route.OTHER_FORMAT;
                return new Obstacle(route, "field " + name);
            }
            // Lucene has its own exception to throw.
            if (needs.contains(Need.POSITIONS) && !field.hasPositions()) {
                return new Obstacle(Route.UNSUPPORTED_QUERY, "field " + name + " has no positions");
            }
            if (needs.contains(Need.SCORES) && Readers.mayChangeNorms(reader)) {
                return new Obstacle(Route.WRAPPED_READER, "the norms of field " + name);
            }
            if (needs.contains(Need.SCORES) && !field.entry.oneByteNorms()) {
                return new Obstacle(Route.SCORING, "field " + name + " has norms wider than a byte");
            }
            // Lucene counts a phrase twice if its first word stands twice at one position.
            if (needs.contains(Need.PHRASE_SCORES) && field.entry.repeatedPositions()) {
                return new Obstacle(Route.SCORING, "field " + name + " has a term twice at one position");
            }
        }
        return null;
    }

    private void add(Plan plan, boolean scored) {
        switch (plan) {
            case Plan.Word word -> add(word, scored);
            case Plan.Boost boost -> add(boost.inner(), scored);
            case Plan.Constant constant -> add(constant.inner(), false);
            case Plan.DisMax best -> best.parts().forEach(part -> add(part, scored));
            case Plan.Bool bool -> bool.clauses().forEach(clause -> add(clause.plan(), scored && clause.isScored()));
            case Plan.Synonyms synonyms -> add(synonyms.terms(), scored);
            case Plan.Phrase phrase -> {
                for (List<Term> slot : phrase.slots()) {
                    Set<Need> needs = add(slot, scored);
                    needs.add(Need.POSITIONS);
                    if (scored) needs.add(Need.PHRASE_SCORES);
                }
                if (scored && phrase.slop() > 0) scoredDifferently = "a sloppy phrase";
                // Lucene counts it twice if two of them stand at one position.
                if (scored && phrase.slots().getFirst().size() > 1) {
                    scoredDifferently = "a phrase that starts with synonyms";
                }
            }
            case Plan.Window window -> {
                add(window.terms(), scored).add(Need.POSITIONS);
                if (scored) scoredDifferently = "an interval query";
            }
            case Plan.Nothing nothing -> {}
        }
    }

    /** Returns the needs of the one field that the terms are of. */
    private Set<Need> add(List<Term> terms, boolean scored) {
        terms.forEach(term -> add(new Plan.Word(term, null), scored));
        return fields.get(terms.getFirst().field());
    }

    private void add(Plan.Word word, boolean scored) {
        Set<Need> needs = fields.computeIfAbsent(word.term().field(), name -> EnumSet.noneOf(Need.class));
        words++;
        if (scored) {
            needs.add(Need.SCORES);
            scoredWords.add(word);
        }
    }
}
