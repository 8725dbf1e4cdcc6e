// Command bench runs libqsi under the workload, through the Go binding: `bench-run INDEX QUERIES` (see ../README.md).
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"strconv"
	"strings"
	"time"

	"qsi"
)

const (
	top            = 10
	measureSeconds = 4
)

var shapes = map[string]struct{ open, between, close string }{
	"scan":      {"", " ", ""},
	"and":       {"+", " +", ""},
	"or":        {"", " ", ""},
	"phrase":    {`"`, " ", `"`},
	"slop3":     {`"`, " ", `"~3`},
	"near16":    {"WITHIN/16(", " ", ")"},
	"ordered16": {"ORDERED/16(", " ", ")"},
}

type job struct {
	text   string
	run    func(index *qsi.Index, text string) (uint64, error) // nil for a kind that this driver lacks
	answer uint64
	best   time.Duration
}

func prepare(line string) job {
	kind, words, _ := strings.Cut(line, "\t")
	kind, ranked := strings.CutSuffix(kind, "-top10")
	shape, known := shapes[kind]
	j := job{text: shape.open + strings.Join(strings.Fields(words), shape.between) + shape.close, best: math.MaxInt64}
	switch {
	case walks[kind] != nil:
		value := walks[kind]
		j.text = words
		j.run = func(index *qsi.Index, text string) (uint64, error) { return leapfrog(index, text, value) }
	case !known:
	case kind == "scan":
		j.run = scan
	case ranked:
		j.run = rank
	default:
		j.run = count
	}
	return j
}

// docs is larger than the C driver's buffer, because a call costs more from Go.
var docs [4096]uint32

func scan(index *qsi.Index, term string) (sum uint64, err error) {
	postings, err := index.Postings(term)
	if err != nil {
		return 0, err
	}
	defer postings.Close()
	for n := postings.Read(docs[:], nil); n > 0; n = postings.Read(docs[:], nil) {
		sum += total(docs[:n])
	}
	return sum, postings.Err()
}

// total is unrolled because the Go compiler does not vectorise, and a plain loop takes longer than the decoding.
func total(docs []uint32) uint64 {
	var a, b uint64
	for ; len(docs) >= 8; docs = docs[8:] {
		a += uint64(docs[0]) + uint64(docs[1]) + uint64(docs[2]) + uint64(docs[3])
		b += uint64(docs[4]) + uint64(docs[5]) + uint64(docs[6]) + uint64(docs[7])
	}
	for _, doc := range docs {
		a += uint64(doc)
	}
	return a + b
}

func count(index *qsi.Index, text string) (uint64, error) {
	return index.Count(context.Background(), text, nil)
}

func rank(index *qsi.Index, text string) (uint64, error) {
	hits, err := index.Top(context.Background(), text, top, nil)
	sum := 0.0
	for _, hit := range hits {
		sum += float64(hit.Score)
	}
	return uint64(math.Round(sum * 1e6)), err
}

func measuringTime() time.Duration {
	seconds, err := strconv.ParseFloat(os.Getenv("BENCH_SECONDS"), 64)
	if err != nil {
		seconds = measureSeconds
	}
	return time.Duration(seconds * float64(time.Second))
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Print("usage: bench-run INDEX QUERIES")
		os.Exit(2)
	}
	queries, err := os.ReadFile(os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
	var jobs []job
	for line := range strings.Lines(string(queries)) {
		jobs = append(jobs, prepare(line))
	}
	index, err := qsi.Open(os.Args[1], nil)
	if err != nil {
		log.Fatal(err)
	}
	defer index.Close()

	// time.Since reads one clock, where time.Now reads two.
	begun, limit := time.Now(), measuringTime()
	for pass := 0; pass == 0 || time.Since(begun) < limit; pass++ {
		for i := range jobs {
			if j := &jobs[i]; j.run != nil {
				start := time.Since(begun)
				j.answer, err = j.run(index, j.text)
				j.best = min(j.best, time.Since(begun)-start)
				if err != nil {
					log.Fatalf("%s: %v", j.text, err)
				}
			}
		}
	}
	for _, j := range jobs {
		if j.run == nil {
			fmt.Println("-\t-")
		} else {
			fmt.Printf("%d\t%d\n", j.answer, j.best.Nanoseconds())
		}
	}
}
