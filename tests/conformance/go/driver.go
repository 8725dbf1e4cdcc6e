// Command conformance is the Go driver of the cross-language check (see ../README.md).
package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"strconv"
	"strings"

	"qsi"
)

var (
	ctx             = context.Background()
	out             = bufio.NewWriter(os.Stdout)
	writer          *qsi.Writer
	termWriter      *qsi.TermWriter
	index, previous *qsi.Index
	options         qsi.SearchOptions
	set             *qsi.Segments
	shards          []*qsi.Segments
	queryOptions    qsi.QueryOptions
)

// check and must leave the request by a panic, which answer turns into its line.
func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func put(items ...any) {
	for _, item := range items {
		if score, is := item.(float32); is {
			item = fmt.Sprintf("%.7f", score)
		} else if item == qsi.End {
			item = "end"
		}
		fmt.Fprint(out, item, " ")
	}
}

func putAll[T any](items []T) {
	for _, item := range items {
		put(item)
	}
}

func putHits(hits []qsi.Hit) {
	for _, hit := range hits {
		put(hit.Doc, hit.Score)
	}
}

func narrow[T byte | uint32](wide []uint64) (numbers []T) {
	for _, number := range wide {
		numbers = append(numbers, T(number))
	}
	return numbers
}

func listOf(numbers []uint32) qsi.List {
	n, rest := numbers[0], numbers[1:]
	return qsi.List{Docs: rest[:n], Counts: rest[n : 2*n], Positions: rest[2*n:]}
}

func walk(postings *qsi.Postings) {
	defer postings.Close()
	for doc := range postings.Docs() {
		put(doc, postings.Count())
		putAll(postings.Positions())
	}
	check(postings.Err())
}

func write(op, text string, wide []uint64) bool {
	switch numbers := narrow[uint32](wide); op {
	case "create":
		writer = must(qsi.NewWriter(ctx, qsi.ToFile(text), nil))
	case "add_text":
		put(must(writer.AddText(text, "")))
	case "create_with":
		with := qsi.BuildOptions{Analyser: qsi.Analyser(wide[0]), Pairs: numbers[1], Detail: qsi.Detail(wide[2])}
		writer = must(qsi.NewWriter(ctx, qsi.ToFile(text), &with))
	case "add_values":
		put(must(writer.AddValues(strings.Split(text, ";"), "")))
	case "add_tokens":
		var tokens []qsi.Token
		for i, word := range strings.Fields(text) {
			tokens = append(tokens, qsi.Token{Term: word, Position: numbers[i]})
		}
		put(must(writer.AddTokens(tokens, "")))
	case "finish":
		check(writer.Finish())
	case "create_terms":
		termWriter = must(qsi.NewTermWriter(ctx, qsi.ToFile(text), numbers[0], nil))
	case "add_term":
		list := listOf(numbers)
		check(termWriter.BeginTerm(text))
		check(termWriter.AddPostings(list.Docs, list.Counts, list.Positions))
	case "finish_terms":
		check(termWriter.Finish())
	case "merge":
		inputs := []qsi.MergeInput{{Index: previous}, {Index: index, Live: narrow[byte](wide)}}
		merged := must(qsi.Merge(ctx, inputs, qsi.ToFile(text), nil))
		put(merged.Documents)
		for _, ids := range merged.NewIDs {
			putAll(ids)
		}
	default:
		return false
	}
	return true
}

func read(op, text string, wide []uint64) bool {
	switch op {
	case "open":
		opened := open(text, wide)
		if previous != nil {
			previous.Close()
		}
		previous, index, options = index, opened, qsi.SearchOptions{}
		replaceSet(nil)
		for _, shard := range shards {
			shard.Close()
		}
		shards, queryOptions = nil, qsi.QueryOptions{}
	case "stats":
		s := must(index.Stats())
		put(s.Documents, s.DocumentsWithTokens, s.TotalLength, s.Terms, s.Postings, s.Occurrences)
	case "lengths":
		for doc := range index.Documents() {
			put(must(index.Length(doc)))
		}
	case "analyse":
		for _, word := range must(must(index.Stats()).Analyser.Split(text)) {
			put(word.Term)
		}
	case "terms":
		left := wide[0]
		for term, err := range index.Terms(text) {
			check(err)
			put(term.Text, term.Frequency, term.Occurrency)
			if left--; left == 0 {
				break
			}
		}
	case "postings":
		walk(must(index.Postings(text)))
	case "intersect":
		postings := must(index.Postings(text))
		defer postings.Close()
		check(postings.Prefetch(0, qsi.End, qsi.DetailPositions))
		out := qsi.Survivors{Detail: qsi.DetailPositions}
		for i, doc := range must(postings.Intersect(narrow[uint32](wide), &out)) {
			put(doc, out.Places[i], out.Counts[i])
			putAll(out.Positions[:out.Counts[i]])
			out.Positions = out.Positions[out.Counts[i]:]
		}
	case "skip":
		postings := must(index.Postings(text))
		defer postings.Close()
		for _, target := range narrow[uint32](wide) {
			postings.SkipTo(target)
			put(postings.Doc(), postings.Count())
			postings.Next()
			put(postings.Doc())
		}
		check(postings.Err())
	default:
		return false
	}
	return true
}

func search(op, text string, wide []uint64) bool {
	switch numbers := narrow[uint32](wide); op {
	case "restrict":
		options.Range, options.Filter = &qsi.Range{First: numbers[0], End: numbers[1]}, narrow[byte](wide[2:])
	case "statistics":
		options.Statistics = must(qsi.NewStatistics(qsi.Collection{
			Index: index, DocumentsWithTokens: wide[0], TotalLength: wide[1],
			Frequencies: map[string]uint64{text: wide[2]},
		}))
	case "phrase":
		var parts []*qsi.Query
		for _, word := range strings.Fields(text) {
			part := must(index.TermQuery(word))
			defer part.Close()
			parts = append(parts, part)
		}
		phrase := must(qsi.Phrase(parts, numbers[1:], numbers[0]))
		defer phrase.Close()
		put(must(phrase.Count(ctx, &options)))
	case "count":
		if set == nil {
			put(must(index.Count(ctx, text, &options)))
			break
		}
		query := parse(text)
		defer query.Close()
		put(must(query.Count(ctx, &options)))
	case "top":
		if set == nil {
			putHits(must(index.Top(ctx, text, int(wide[0]), &options)))
			break
		}
		query := parse(text)
		defer query.Close()
		putHits(must(query.Top(ctx, int(wide[0]), &options)))
	case "scoring":
		options.DotProduct, options.CountLimit = wide[0] == 1, wide[1]
	case "pages":
		query, paging := parse(text), options
		defer query.Close()
		for range 2 {
			page := must(query.Page(ctx, int(wide[0]), &paging))
			put(page.Total)
			if putHits(page.Hits); len(page.Hits) == 0 {
				break
			}
			paging.After = &page.Hits[len(page.Hits)-1]
		}
	case "matches", "intervals", "term_counts", "read_counts":
		inspect(op, parse(text), numbers)
	default:
		return false
	}
	return true
}

// inspect closes the query.
func inspect(op string, query *qsi.Query, numbers []uint32) {
	defer query.Close()
	acrossShards := options
	if shards != nil {
		acrossShards.Statistics = must(qsi.SumStatistics(query, shards...))
		defer acrossShards.Statistics.Close()
	}
	matches := must(query.Matches(ctx, &acrossShards))
	defer matches.Close()
	switch op {
	case "matches":
		for doc := range matches.Docs() {
			put(doc, matches.Score())
		}
	case "intervals":
		matches.SkipTo(numbers[0])
		for _, interval := range must(matches.Intervals()) {
			put(interval.Field.Name+":", interval.First, interval.Last)
		}
	case "read_counts":
		docs, lengths := make([]uint32, numbers[0]), make([]uint32, numbers[0])
		counts := make([]uint32, len(must(query.Leaves()))*len(docs))
		for found := 1; found > 0; {
			found = matches.ReadCounts(docs, counts, lengths)
			for i := range found {
				put(docs[i], lengths[i])
				for at := i; at < len(counts); at += len(docs) {
					put(counts[at])
				}
			}
		}
	case "term_counts":
		matches.SkipTo(numbers[0])
		counts := make([]uint32, len(must(query.Leaves())))
		check(matches.TermCounts(counts))
		putAll(counts)
	}
	check(matches.Err())
}

func code(op string, wide []uint64) bool {
	switch op {
	case "list":
		walk(must(qsi.OpenList(must(qsi.EncodeList(uint32(wide[0]), listOf(narrow[uint32](wide[1:])), nil)))))
	case "sequence":
		sequence := must(qsi.OpenSequence(must(qsi.EncodeSequence(wide[1:]))))
		defer sequence.Close()
		put(sequence.Len(), must(sequence.Get(sequence.Len()/2)))
		rank, value, err := sequence.SkipTo(wide[0])
		if check(err); rank < sequence.Len() {
			put(rank, value)
		} else {
			put("end")
		}
		for value, err := range sequence.Values(0) {
			put(must(value, err))
		}
	default:
		return false
	}
	return true
}

func answer(op, text string, wide []uint64) {
	defer func() {
		var refusal *qsi.Error
		panicked := recover()
		if err, is := panicked.(error); is && errors.As(err, &refusal) {
			put("error", int32(refusal.Status))
		} else if panicked != nil {
			panic(panicked)
		}
		fmt.Fprintln(out)
	}()
	if !write(op, text, wide) && !read(op, text, wide) && !search(op, text, wide) && !segments(op, text, wide) &&
		!code(op, wide) {
		log.Fatalf("unknown request %s", op)
	}
}

func main() {
	defer out.Flush()
	lines := bufio.NewScanner(os.Stdin)
	for lines.Scan() {
		fields := strings.Split(lines.Text(), "\t")
		var wide []uint64
		for _, number := range strings.Fields(fields[2]) {
			wide = append(wide, must(strconv.ParseUint(number, 10, 64)))
		}
		answer(fields[0], fields[1], wide)
	}
	check(lines.Err())
}

// open maps the file, or if a read size is given reads it through a reader.
func open(path string, readSize []uint64) *qsi.Index {
	if len(readSize) == 0 {
		return must(qsi.Open(path, nil))
	}
	file := must(os.Open(path))
	return must(qsi.OpenReader(file, must(file.Stat()).Size(), &qsi.OpenOptions{ReadSize: uint32(readSize[0])}))
}
