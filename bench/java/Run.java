import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import qsi.Hit;
import qsi.Index;
import qsi.Postings;
import qsi.Qsi;

/** The Java binding under the workload: {@code Run INDEX QUERIES} (see ../README.md). */
public class Run {
    /** Only each query's best time counts, so the early passes serve to warm the JIT. */
    private static final String DEFAULT_SECONDS = "8";

    private static final int TOP = 10;

    private record Job(String text, boolean scan, boolean ranked, Walk.Value walk) {
        static Job of(String line) {
            String[] parts = line.split("\t");
            String shape = parts[0].replace("-top10", "");
            String words = parts[1];
            String text = switch (shape) {
                case "scan", "or", "walk", "walk-counts", "walk-phrase" -> words;
                case "and" -> "+" + words.replace(" ", " +");
                case "phrase" -> '"' + words + '"';
                case "slop3" -> '"' + words + "\"~3";
                case "near16" -> "WITHIN/16(" + words + ")";
                case "ordered16" -> "ORDERED/16(" + words + ")";
                default -> throw new IllegalArgumentException("unknown kind of query: " + parts[0]);
            };
            Walk.Value walk = switch (shape) {
                case "walk" -> Walk.Value.ONE;
                case "walk-counts" -> Walk.Value.COUNTS;
                case "walk-phrase" -> Walk.Value.IN_A_ROW;
                default -> null;
            };
            return new Job(text, shape.equals("scan"), !shape.equals(parts[0]), walk);
        }
    }

    private static long scan(Index index, String term) {
        Postings postings = index.postings(term);
        long sum = 0;
        for (int doc; (doc = postings.nextDoc()) != Qsi.END; ) {
            sum += doc;
        }
        return sum;
    }

    private static long answer(Index index, Job job) {
        if (job.scan) {
            return scan(index, job.text);
        }
        if (job.walk != null) {
            return new Walk(index, job.text.split(" ")).leapfrog(job.walk);
        }
        if (!job.ranked) {
            return index.count(job.text);
        }
        double sum = 0;
        for (Hit hit : index.top(job.text, TOP)) {
            sum += hit.score();
        }
        return Math.round(sum * 1e6);
    }

    public static void main(String[] args) throws IOException {
        if (args.length != 2) {
            System.err.println("usage: Run INDEX QUERIES");
            System.exit(2);
        }
        List<Job> jobs = Files.readAllLines(Path.of(args[1])).stream().map(Job::of).toList();
        double seconds = Double.parseDouble(System.getenv().getOrDefault("BENCH_SECONDS", DEFAULT_SECONDS));
        long[] answers = new long[jobs.size()];
        long[] nanos = new long[jobs.size()];
        Arrays.fill(nanos, Long.MAX_VALUE);
        try (Index index = Index.open(Path.of(args[0]))) {
            long deadline = System.nanoTime() + (long) (seconds * 1e9);
            do {
                for (int i = 0; i < answers.length; i++) {
                    Job job = jobs.get(i);
                    long start = System.nanoTime();
                    answers[i] = answer(index, job);
                    nanos[i] = Math.min(nanos[i], System.nanoTime() - start);
                }
            } while (System.nanoTime() - deadline < 0);
        }
        for (int i = 0; i < answers.length; i++) {
            System.out.println(answers[i] + "\t" + nanos[i]);
        }
    }
}
