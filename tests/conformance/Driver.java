import static java.nio.charset.StandardCharsets.UTF_8;
import static qsi.Qsi.END;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.function.Function;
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
    private boolean dotProduct;
    private long countLimit;
    private Segments segments;
    private final List<Segments> shards = new ArrayList<>();
    private QueryOptions defaults = new QueryOptions();
    private boolean tokenises;
    private QuerySyntax syntax = QuerySyntax.STRICT;
    private boolean allWords;

    /** In Java, closing an index ends the sets that have it, so these stay open until the set is dropped. */
    private final List<Index> fieldIndices = new ArrayList<>();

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
            case "create_with" -> createWith(Path.of(text), numbers[0], id(numbers[1]), id(numbers[2]));
            case "add_values" -> say(writer.addValues(List.of(text.split(";", -1))));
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
            case "open" -> open(numbers.length == 0 ? Index.open(Path.of(text)) : byReader(text, (int) numbers[0]));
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
            case "count" -> say(segments == null ? index.count(text, options()) : ask(text, q -> q.count(options())));
            case "top" -> {
                int k = id(numbers[0]);
                sayHits(segments == null ? index.top(text, k, options()) : ask(text, q -> q.top(k, options())));
            }
            case "matches" -> walk(parse(text));
            case "intervals" -> search(text, Matches.Mode.OCCURRENCES, matches -> {
                matches.skipTo(id(numbers[0]));
                matches.intervals().forEach(each -> say(each.field().name() + ":", each.first(), each.last()));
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
            case "segment" -> addSegment(words(text), numbers);
            case "shard" -> {
                shards.add(segments);
                segments = null;
            }
            case "describe" -> {
                say(segments.documents(), segments.segmentCount());
                segments.fields().forEach(field -> say(field.name() + ":"));
            }
            case "locate" -> {
                Segments.Location location = segments.locate(id(numbers[0]));
                say(location.segment(), location.doc());
            }
            case "defaults" -> {
                defaults = new QueryOptions().combination(combination(numbers[0])).tieBreaker(numbers[1] / 100f);
                List<String> names = words(text);
                for (int i = 0; i < names.size(); i++) {
                    defaults = defaults.field(names.get(i), numbers[2 + i] / 100f);
                }
            }
            case "tokeniser" -> tokenises = true;
            case "syntax" -> {
                syntax = QuerySyntax.values()[Math.max(id(numbers[0]), 1) - 1];
                allWords = numbers[1] == 1;
            }
            case "fields" -> ask(text, segments::fieldsOf).forEach(this::say);
            case "analyse" -> index.analyser().words(text).forEach(word -> say(word.term()));
            case "scoring" -> {
                dotProduct = numbers[0] == 1;
                countLimit = numbers[1];
            }
            case "pages" -> pages(text, id(numbers[0]));
            case "select" -> {
                List<String> words = text.isEmpty() ? List.of("") : List.of(text.split(" ", -1));
                TermPattern pattern = pattern(words.subList(1, words.size()), numbers);
                walk(segments == null ? Query.select(index, pattern) : segments.select(words.get(0), pattern));
            }
            case "combine" -> {
                List<Query> parts = Arrays.stream(text.split(";")).map(this::parse).toList();
                float[] weights = new float[numbers.length - 2];
                IntStream.range(0, weights.length).forEach(i -> weights[i] = numbers[2 + i] / 100f);
                walk(Query.combine(parts, weights, combination(numbers[0]), numbers[1] / 100f));
            }
            case "cancelled" -> {
                Cancel flag = new Cancel();
                flag.cancel();
                parse(text, queryOptions().cancel(flag)).close();
            }
            case "list" -> {
                Inverted list = Inverted.at(numbers, 1);
                ListOptions plain = new ListOptions();
                byte[] bytes = Postings.encode(id(numbers[0]), list.docs, list.counts, list.positions, null, plain);
                walk(Postings.open(ByteBuffer.wrap(bytes)));
            }
            case "sequence" -> sequence(numbers[0], Arrays.copyOfRange(numbers, 1, numbers.length));
            default -> throw new IllegalArgumentException("unknown request: " + operation);
        }
    }

    /** Java's analysers are constants of an enum, in the order of {@code codes}, which are their numbers in C. */
    private void createWith(Path path, long code, int pairs, int detail) {
        List<Long> codes = new ArrayList<>(List.of(1L, 2L, 3L));
        for (long edition : new long[] {4, 5}) {
            LongStream.rangeClosed(0, 18).map(stem -> stem << 16 | edition)
                    .forEach(plain -> codes.addAll(List.of(plain, plain | 256)));
        }
        Analyser analyser = Analyser.values()[codes.indexOf(code == 0 ? 4 : code)];
        BuildOptions options = new BuildOptions().analyser(analyser).pairs(pairs).detail(Detail.values()[detail - 1]);
        writer = IndexWriter.create(path, options);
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
        try (Query query = parse(text);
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

    private static Index byReader(String path, int readSize) {
        Storage storage = (offset, bytes) -> {
            try (RandomAccessFile file = new RandomAccessFile(path, "r")) {
                file.seek(offset);
                file.readFully(bytes);
            }
        };
        return Index.open(Path.of(path).toFile().length(), storage, new OpenOptions().readSize(readSize));
    }

    private void open(Index opened) {
        if (previous != null) {
            previous.close();
        }
        previous = index;
        index = opened;
        restriction = new SearchOptions();
        statistics = null;
        dotProduct = false;
        countLimit = 0;
        defaults = new QueryOptions();
        tokenises = false;
        syntax = QuerySyntax.STRICT;
        allWords = false;
        replaceSegments(null);
        shards.forEach(Segments::close);
        shards.clear();
        fieldIndices.forEach(Index::close);
        fieldIndices.clear();
    }

    private void addSegment(List<String> namesAndPaths, long[] live) {
        List<Segments.Field> fields = new ArrayList<>();
        for (int i = 0; i < namesAndPaths.size(); i += 2) {
            String path = namesAndPaths.get(i + 1);
            Index field = index;
            if (!path.equals(".")) {
                field = Index.open(Path.of(path));
                fieldIndices.add(field);
            }
            fields.add(new Segments.Field(namesAndPaths.get(i), field));
        }
        try (Segments added = live.length == 0 ? Segments.of(fields) : Segments.of(fields, bytes(live, 0))) {
            replaceSegments(Segments.join(segments == null ? List.of(added) : List.of(segments, added)));
        }
    }

    private void replaceSegments(Segments next) {
        if (segments != null) {
            segments.close();
        }
        segments = next;
    }

    private SearchOptions options() {
        SearchOptions options = restriction.dotProduct(dotProduct);
        options = countLimit == 0 ? options : options.countLimit(countLimit);
        return statistics == null ? options : options.statistics(statistics);
    }

    private QueryOptions queryOptions() {
        QueryOptions options = defaults.syntax(syntax).allWords(allWords);
        return tokenises ? options.tokeniser(Driver::tokens) : options;
    }

    private Query parse(String text) {
        return parse(text, queryOptions());
    }

    private Query parse(String text, QueryOptions options) {
        if (text.startsWith("=")) {
            return Query.term(index, text.substring(1));
        }
        return segments == null ? Query.parse(index, text, options) : segments.parse(text, options);
    }

    private <T> T ask(String text, Function<Query, T> question) {
        try (Query query = parse(text)) {
            return question.apply(query);
        }
    }

    private void pages(String text, int k) {
        try (Query query = parse(text)) {
            List<Hit> hits = sayPage(query.page(k, options()));
            if (!hits.isEmpty()) {
                sayPage(query.page(k, options().after(hits.get(hits.size() - 1))));
            }
        }
    }

    private void walk(Query query) {
        try (query;
                Statistics sums = shards.isEmpty() ? null : Statistics.sum(query, shards);
                Matches matches =
                        query.matches(Matches.Mode.SCORES, sums == null ? options() : options().statistics(sums))) {
            while (matches.nextDoc() != END) {
                sayHit(matches.doc(), matches.score());
            }
        }
    }

    private void search(String text, Matches.Mode mode, Consumer<Matches> use) {
        try (Query query = parse(text); Matches matches = query.matches(mode, options())) {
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

    private void sayHits(List<Hit> hits) {
        hits.forEach(hit -> sayHit(hit.doc(), hit.score()));
    }

    private List<Hit> sayPage(Page page) {
        say(page.total());
        sayHits(page.hits());
        return page.hits();
    }

    private static List<Token> tokens(String field, String text, boolean partial) {
        List<Token> tokens = new ArrayList<>();
        List<String> words = words(text);
        for (int position = 0; position < words.size(); position++) {
            String word = words.get(position);
            if (word.equals("fail")) {
                throw new IllegalArgumentException("the tokeniser was told to fail");
            }
            if (partial || !word.equals("the")) {
                tokens.add(new Token(word, position));
            }
            if (!partial && word.equals("boat")) {
                tokens.add(new Token("ferry", position));
            }
        }
        return tokens;
    }

    private static TermPattern pattern(List<String> terms, long[] numbers) {
        String first = terms.isEmpty() ? "" : terms.get(0);
        long flags = numbers[1];
        return switch (id(numbers[0])) {
            case 1 -> TermPattern.all();
            case 2 -> TermPattern.term(first);
            case 3 -> TermPattern.prefix(first);
            case 4 -> TermPattern.wildcard(first);
            case 5 -> TermPattern.fuzzy(first, id(numbers[2]));
            case 6 -> TermPattern.range(
                    first, (flags & 1) == 0, (flags & 4) == 0 ? terms.get(1) : null, (flags & 2) == 0);
            case 7 -> TermPattern.set(terms);
            case 8 -> TermPattern.none();
            default -> throw new IllegalArgumentException("unknown pattern: " + numbers[0]);
        };
    }

    private static Combination combination(long code) {
        return Combination.values()[Math.max(id(code), 1) - 1];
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
        return Filter.of(ByteBuffer.wrap(bytes(numbers, from)));
    }

    private static byte[] bytes(long[] numbers, int from) {
        ByteBuffer bits = ByteBuffer.allocate(numbers.length - from);
        Arrays.stream(numbers, from, numbers.length).forEach(number -> bits.put((byte) number));
        return bits.array();
    }
}
