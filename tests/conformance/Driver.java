import static java.nio.charset.StandardCharsets.UTF_8;
import static qsi.Qsi.END;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import qsi.*;

/** Answers the conformance requests through the Java binding. */
public class Driver {
    private final StringBuilder answer = new StringBuilder();
    private IndexWriter writer;
    private TermWriter termWriter;
    private Index index;
    private Index previous;
    private SearchOptions restriction = new SearchOptions();
    private Statistics statistics;

    /** A list as requests give it: n, then n documents, n counts, and all the positions. */
    private record Inverted(int[] docs, int[] counts, int[] positions) {
        static Inverted at(long[] numbers, int start) {
            int n = (int) numbers[start];
            int counts = start + 1 + n;
            return new Inverted(ints(numbers, start + 1, counts), ints(numbers, counts, counts + n),
                    ints(numbers, counts + n, numbers.length));
        }
    }

    public static void main(String[] args) {
        Driver driver = new Driver();
        PrintStream out = new PrintStream(System.out, false, UTF_8);
        new BufferedReader(new InputStreamReader(System.in, UTF_8)).lines().map(driver::serve).forEach(out::println);
        out.flush();
    }

    private String serve(String line) {
        String[] fields = line.split("\t", -1);
        answer.setLength(0);
        try {
            run(fields[0], fields[1], words(fields[2]).stream().mapToLong(Long::parseLong).toArray());
            return answer.toString();
        } catch (QsiException e) {
            return "error " + e.status().code();
        }
    }

    private void run(String operation, String text, long[] numbers) {
        switch (operation) {
            case "create" -> writer = IndexWriter.create(Path.of(text));
            case "add_text" -> say(writer.addText(text));
            case "add_tokens" -> {
                List<Token> tokens = new ArrayList<>();
                words(text).forEach(word -> tokens.add(new Token(word, id(numbers[tokens.size()]))));
                say(writer.addTokens(tokens));
            }
            case "finish" -> {
                try (IndexWriter finished = writer) {
                    finished.finish();
                }
            }
            case "create_terms" -> termWriter = TermWriter.create(Path.of(text), id(numbers[0]), new BuildOptions());
            case "add_term" -> {
                Inverted list = Inverted.at(numbers, 0);
                termWriter.beginTerm(text);
                termWriter.addPostings(list.docs, list.counts, list.positions);
            }
            case "finish_terms" -> {
                try (TermWriter finished = termWriter) {
                    finished.finish();
                }
            }
            case "open" -> open(text);
            case "merge" -> {
                Merge merge = new Merge().add(previous).add(index, filter(numbers, 0));
                int[] map = merge.write(Path.of(text), new BuildOptions());
                say(IntStream.of(map).filter(doc -> doc != END).count());
                IntStream.of(map).forEach(this::sayDoc);
            }
            case "stats" -> say(index.documents(), index.documentsWithTokens(), index.totalLength(), index.termCount(),
                    index.postingCount(), index.occurrenceCount());
            case "lengths" -> IntStream.range(0, index.documents()).map(index::length).forEach(this::say);
            case "terms" -> {
                Terms terms = index.terms();
                for (int i = 0; i < numbers[0] && (i == 0 ? terms.seek(text) : terms.next()); i++) {
                    say(terms.text(), terms.frequency(), terms.occurrency());
                }
            }
            case "postings" -> walk(index.postings(text));
            case "skip" -> {
                Postings postings = index.postings(text);
                for (long target : numbers) {
                    sayDoc(postings.skipTo(id(target)));
                    say(postings.count());
                    sayDoc(postings.nextDoc());
                }
            }
            case "intersect" -> intersect(index.postings(text), ints(numbers, 0, numbers.length));
            case "read_counts" -> readCounts(text, id(numbers[0]));
            case "restrict" -> {
                restriction = new SearchOptions().range(id(numbers[0]), id(numbers[1]));
                restriction = numbers.length > 2 ? restriction.filter(filter(numbers, 2)) : restriction;
            }
            case "statistics" -> {
                statistics = new Statistics();
                statistics.setCollection(index, numbers[0], numbers[1]);
                statistics.setFrequency(index, text, numbers[2]);
            }
            case "count" -> say(index.count(text, options()));
            case "top" -> index.top(text, id(numbers[0]), options()).forEach(hit -> sayHit(hit.doc(), hit.score()));
            case "matches" -> search(text, Matches.Mode.SCORES, matches -> {
                while (matches.nextDoc() != END) {
                    sayHit(matches.doc(), matches.score());
                }
            });
            case "intervals" -> search(text, Matches.Mode.OCCURRENCES, matches -> {
                matches.skipTo(id(numbers[0]));
                matches.intervals().forEach(interval -> say(interval.first(), interval.last()));
            });
            case "term_counts" -> search(text, Matches.Mode.OCCURRENCES, matches -> {
                matches.skipTo(id(numbers[0]));
                IntStream.of(matches.termCounts()).forEach(this::say);
            });
            case "phrase" -> {
                List<Query> parts = words(text).stream().map(word -> Query.term(index, word)).toList();
                try (Query phrase = Query.phrase(parts, ints(numbers, 1, numbers.length), id(numbers[0]))) {
                    say(phrase.count(options()));
                }
            }
            case "list" -> {
                Inverted list = Inverted.at(numbers, 1);
                ListOptions defaults = new ListOptions();
                byte[] bytes = Postings.encode(id(numbers[0]), list.docs, list.counts, list.positions, null, defaults);
                walk(Postings.open(ByteBuffer.wrap(bytes)));
            }
            case "sequence" -> sequence(numbers[0], Arrays.copyOfRange(numbers, 1, numbers.length));
            default -> throw new IllegalArgumentException("unknown request: " + operation);
        }
    }

    private void intersect(Postings postings, int[] docs) {
        int[] places = new int[docs.length];
        int[] counts = new int[docs.length];
        int[] positions = new int[(int) postings.occurrency()];
        postings.prefetch(0, Qsi.END, Detail.POSITIONS);
        int found = postings.intersect(docs, docs.length, places, counts, positions);
        for (int i = 0, used = 0; i < found; used += counts[i++]) {
            say(docs[i], places[i], counts[i]);
            Arrays.stream(positions, used, used + counts[i]).forEach(this::say);
        }
    }

    private void readCounts(String text, int capacity) {
        try (Query query = Query.parse(index, text);
                Matches matches = query.matches(Matches.Mode.OCCURRENCES, options())) {
            int[] docs = new int[capacity];
            int[] lengths = new int[capacity];
            int[][] counts = new int[query.terms().size()][capacity];
            for (int found; (found = matches.readCounts(docs, counts, lengths)) > 0; ) {
                for (int i = 0; i < found; i++) {
                    say(docs[i], lengths[i]);
                    for (int[] row : counts) {
                        say(row[i]);
                    }
                }
            }
        }
    }

    private void open(String path) {
        Index opened = Index.open(Path.of(path));
        if (previous != null) {
            previous.close();
        }
        previous = index;
        index = opened;
        restriction = new SearchOptions();
        statistics = null;
    }

    private SearchOptions options() {
        return statistics == null ? restriction : restriction.statistics(statistics);
    }

    private void search(String text, Matches.Mode mode, Consumer<Matches> use) {
        try (Query query = Query.parse(index, text); Matches matches = query.matches(mode, options())) {
            use.accept(matches);
        }
    }

    private void walk(Postings postings) {
        try (postings) {
            while (postings.nextDoc() != END) {
                say(postings.doc(), postings.count());
                IntStream.generate(postings.positions()::nextPosition).takeWhile(at -> at != END).forEach(this::say);
            }
        }
    }

    private void sequence(long target, long[] values) {
        try (Sequence sequence = Sequence.open(ByteBuffer.wrap(Sequence.encode(values)))) {
            say(sequence.size(), sequence.get(sequence.size() / 2));
            long found = sequence.indexAtOrAfter(target);
            say(found == sequence.size() ? "end" : found + " " + sequence.get(found));
            long[] decoded = new long[values.length];
            LongStream.of(decoded).limit(sequence.read(0, decoded)).forEach(this::say);
        }
    }

    private void say(Object... items) {
        for (Object item : items) {
            answer.append(item).append(' ');
        }
    }

    private void sayDoc(int doc) {
        say(doc == END ? "end" : doc);
    }

    private void sayHit(int doc, float score) {
        say(doc, String.format(Locale.ROOT, "%.7f", score));
    }

    private static List<String> words(String text) {
        return text.isEmpty() ? List.of() : List.of(text.split(" "));
    }

    private static int id(long number) {
        return (int) Math.min(number, END);
    }

    private static int[] ints(long[] numbers, int from, int to) {
        return Arrays.stream(numbers, from, to).mapToInt(Driver::id).toArray();
    }

    private static Filter filter(long[] numbers, int from) {
        ByteBuffer bits = ByteBuffer.allocate(numbers.length - from);
        Arrays.stream(numbers, from, numbers.length).forEach(number -> bits.put((byte) number));
        return Filter.of(bits.flip());
    }
}
