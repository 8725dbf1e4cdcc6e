package qsi

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

func segmentOf(live []byte, fields ...Field) *Segments { return must(NewSegments(fields, live)) }

// harbour has the documents 0 and 1 in one segment, and 2 to 4 in another, where 3 is deleted.
func harbour(t *testing.T) *Segments {
	title, body := indexOf(t, "ferry", "pier"), indexOf(t, "old pier", "ferry ferry")
	return must(JoinSegments(
		segmentOf(nil, Field{"title", title}, Field{"body", body}),
		segmentOf([]byte{0b101}, Field{"body", indexOf(t, "north of pier", "ferry", "berry boat")}),
	))
}

var dotProduct = &SearchOptions{DotProduct: true}

func best(query *Query, options *SearchOptions) []Hit {
	return must(query.Top(background, math.MaxInt, options))
}

func TestSegmentsRankAsOneIndex(t *testing.T) {
	segment := func(texts ...string) *Segments { return segmentOf(nil, Field{Index: indexOf(t, texts...)}) }
	set := must(JoinSegments(segment("a b"), segment(), segment("a", "b c", "a a c")))
	query, want := must(set.Parse(background, "a c", nil)), indexOf(t, "a b", "a", "b c", "a a c")
	equal(t, best(query, nil), must(want.Top(background, "a c", 4, nil)))
	equal(t, len(best(must(Boost(query, 2)), nil)), 4)
	equal(t, set.Documents(), 4)
	equal(t, set.SegmentCount(), 3)
	equal(t, fmt.Sprint(set.Locate(0)), "0 0 <nil>")
	equal(t, fmt.Sprint(set.Locate(2)), "2 1 <nil>")
	_, _, err := set.Locate(4)
	is(t, err, ErrArgument)
}

func TestDefaultFields(t *testing.T) {
	set, both, weights := harbour(t), []string{"title", "body"}, []float32{5, 1}
	for options, want := range map[*QueryOptions][]Hit{
		nil:                              {{1, 2}, {0, 1}},
		{Fields: both[:1]}:               {{0, 1}},
		{Fields: both, Weights: weights}: {{0, 5}, {1, 2}},
		{Fields: both, Weights: weights, Combination: Constant}: {{0, 5}, {1, 1}},
	} {
		equal(t, best(must(set.Parse(background, "ferry", options)), dotProduct), want)
	}
	twice := segmentOf(nil, Field{"x", indexOf(t, "a a")}, Field{"y", indexOf(t, "a")})
	equal(t, best(must(twice.Parse(background, "a", &QueryOptions{TieBreaker: 0.5})), dotProduct), []Hit{{0, 2.5}})
	equal(t, matching(must(set.Parse(background, "pier -title:ferry", nil)), nil), []uint32{1, 2})

	is(t, errorOf(set.Parse(background, "year:a", nil)), ErrSyntax)
	is(t, errorOf(set.Parse(background, "a", &QueryOptions{Fields: []string{"year"}})), ErrArgument)
	is(t, errorOf(set.Parse(background, "a", &QueryOptions{Fields: both, Weights: weights[:1]})), ErrArgument)
}

func TestPatterns(t *testing.T) {
	set, ends := harbour(t), []string{"boat", "north"}
	for pattern, want := range map[*Pattern][]uint32{
		{Kind: AllPattern}: {0, 1, 2, 4},
		{Kind: TermPattern, Terms: []string{"ferry"}}:           {1},
		{Kind: PrefixPattern, Terms: []string{"o"}}:             {0, 2},
		{Kind: WildcardPattern, Terms: []string{"?er*"}}:        {1, 4},
		{Kind: FuzzyPattern, Terms: []string{"fery"}, Edits: 1}: {1},
		{Kind: FuzzyPattern, Terms: []string{"fery"}, Edits: 2}: {1, 4},
		{Kind: RangePattern, Terms: ends}:                       {1, 2, 4},
		{Kind: RangePattern, Terms: ends, ExcludeFirst: true}:   {1, 2},
		{Kind: RangePattern, Terms: ends, ExcludeLast: true}:    {1, 4},
		{Kind: RangePattern, Terms: ends, Endless: true}:        {0, 1, 2, 4},
		{Kind: SetPattern, Terms: []string{"old", "", "boat"}}:  {0, 4},
		{Kind: SetPattern}:  nil,
		{Kind: NonePattern}: nil,
	} {
		pattern.Field = "body"
		if got := matching(must(set.Select(background, *pattern)), nil); !slices.Equal(got, want) {
			t.Errorf("%+v matches %v, want %v", *pattern, got, want)
		}
	}
	for _, pattern := range []Pattern{
		{Field: "body"}, {Kind: PrefixPattern, Field: "body"}, {Kind: TermPattern, Field: "body", Terms: ends},
		{Kind: RangePattern, Field: "body", Terms: ends[:1]}, {Kind: SetPattern, Field: "year"},
	} {
		is(t, errorOf(set.Select(background, pattern)), ErrArgument)
	}
	long := []string{strings.Repeat("é", 65)}
	is(t, errorOf(set.Select(background, Pattern{Kind: FuzzyPattern, Field: "body", Terms: long, Edits: 1})), ErrLimit)
}

func TestCombine(t *testing.T) {
	index, other := indexOf(t, "a a b", "b", "c"), indexOf(t, "c", "a", "c")
	a, b := must(index.TermQuery("a")), must(index.TermQuery("b"))
	pair, weights := []*Query{a, b}, []float32{1, 4}
	equal(t, best(must(Combine(pair, weights, DisMax, 0.5)), dotProduct), []Hit{{0, 5}, {1, 4}})
	equal(t, best(must(Combine(pair, nil, Constant, 0)), nil), []Hit{{0, 1}, {1, 1}})
	equal(t, best(must(Combine(pair, weights, Synonyms, 0)), dotProduct), []Hit{{0, 6}, {1, 4}})
	fields := []*Query{a, must(other.TermQuery("a"))}
	equal(t, best(must(Combine(fields, weights, BM25F, 0)), dotProduct), []Hit{{1, 4}, {0, 2}})

	is(t, errorOf(Combine(pair, weights[:1], DisMax, 0)), ErrArgument)
	is(t, errorOf(Combine(pair, nil, DisMax, 2)), ErrArgument)
	is(t, errorOf(Combine(nil, nil, DisMax, 0)), ErrArgument)
	ofSet := must(harbour(t).Parse(background, "a", nil))
	is(t, errorOf(Combine([]*Query{a, ofSet}, nil, DisMax, 0)), ErrArgument)
}

func TestPages(t *testing.T) {
	query, options := must(indexOf(t, "a", "a a a", "b", "a", "a a").Parse("a")), *dotProduct
	for _, want := range [][]Hit{{{1, 3}, {4, 2}, {0, 1}}, {{3, 1}}} {
		equal(t, must(query.Page(background, 3, &options)), Page{want, 4})
		options.After = &want[len(want)-1]
	}
	equal(t, must(query.Page(background, 3, &options)), Page{[]Hit{}, 4})
	equal(t, must(query.Page(background, 0, &SearchOptions{CountLimit: 2})), Page{[]Hit{}, 2})
	equal(t, must(query.Count(background, &SearchOptions{CountLimit: 3})), 3)
	is(t, errorOf(query.Page(background, -1, nil)), ErrArgument)
}

func TestLeavesOfASet(t *testing.T) {
	title, body := indexOf(t, "a"), indexOf(t, "a")
	set := must(JoinSegments(segmentOf(nil, Field{"body", body}),
		segmentOf(nil, Field{"title", title}, Field{"body", indexOf(t, "a a")})))
	equal(t, slices.Equal(set.Fields(), []Field{{"body", body}, {"title", title}}), true)
	query := must(Boost(must(set.Parse(background, "+title:a +body:a", nil)), 2))
	equal(t, slices.Equal(must(query.Leaves()), []Leaf{{title, "a"}, {body, "a"}}), true)
	matches, counts := must(query.Matches(background, nil)), make([]uint32, 2)
	equal(t, matches.Next(), true)
	is(t, matches.TermCounts(counts), nil)
	equal(t, counts, []uint32{1, 2})
}

func TestALoneIndexTakesOptionsAndPatterns(t *testing.T) {
	index := indexOf(t, "old pier", "pier", "old tier")
	typed := &QueryOptions{Syntax: LenientSyntax, AllWords: true}
	equal(t, matching(must(index.ParseWith(background, "(old pier", typed)), nil), []uint32{0})
	wildcard := Pattern{Kind: WildcardPattern, Terms: []string{"t?er"}}
	equal(t, matching(must(index.Select(background, wildcard)), nil), []uint32{2})
	index.Close()
	is(t, errorOf(index.ParseWith(background, "old", nil)), ErrClosed)
	is(t, errorOf(index.Select(background, wildcard)), ErrClosed)
}

func TestATermOfALoneIndexStandsForItsFieldInASet(t *testing.T) {
	later := indexOf(t, "a a a", "a")
	set := must(JoinSegments(segmentOf(nil, Field{"body", indexOf(t, "a", "b", "a a")}),
		segmentOf([]byte{0b01}, Field{"body", later})))
	lone, other := Clause{Should, must(later.TermQuery("a"))}, Clause{Should, must(set.Parse(background, "b", nil))}
	for _, clauses := range [][]Clause{{lone, other}, {other, lone}} {
		equal(t, best(must(Boolean(clauses, 0)), dotProduct), []Hit{{3, 3}, {2, 2}, {0, 1}, {1, 1}})
	}
}

func TestSummedStatisticsRankAShardAsTheWhole(t *testing.T) {
	shard, whole := indexOf(t, "a b", "b"), indexOf(t, "a b", "b", "a a c", "a")
	others := []*Segments{segmentOf(nil, Field{"", indexOf(t, "a a c")}), segmentOf(nil, Field{"", indexOf(t, "a")})}
	query := must(shard.Parse("a b"))
	want := must(whole.Top(background, "a b", 4, &SearchOptions{Range: &Range{0, 2}}))
	equal(t, best(query, &SearchOptions{Statistics: must(SumStatistics(query, others...))}), want)
	equal(t, best(query, &SearchOptions{Statistics: must(SumStatistics(query))}), best(query, nil))
	is(t, errorOf(SumStatistics(nil)), ErrArgument)
	is(t, errorOf(SumStatistics(query, nil)), ErrArgument)
	others[1].Close()
	is(t, errorOf(SumStatistics(query, others...)), ErrClosed)
}

func TestTokeniser(t *testing.T) {
	set, refusal := harbour(t), errors.New("no such word")
	options := &QueryOptions{Tokeniser: func(field, text string, partial bool) ([]Token, error) {
		switch fmt.Sprint(field, " ", text, " ", partial) {
		case "body ship false":
			return []Token{{"boat", 0}, {"ferry", 0}}, nil
		case "body gap false":
			return []Token{{"north", 0}, {"pier", 2}}, nil
		case "title FE true":
			return []Token{{"fe", 0}}, nil
		case "body falling false":
			return []Token{{"a", 1}, {"b", 0}}, nil
		case "body fail false":
			return nil, refusal
		case "body panic false":
			panic(refusal)
		}
		runtime.GC()
		return nil, nil
	}}
	together(4, func(int) {
		got := matching(must(set.Parse(background, "the ship gap title:FE*", options)), nil)
		if !slices.Equal(got, []uint32{0, 1, 2, 4}) {
			t.Errorf("got %v", got)
		}
	})
	is(t, errorOf(set.Parse(background, "falling", options)), ErrArgument)
	is(t, errorOf(set.Parse(background, "ship fail gap", options)), ErrArgument, refusal)
	defer func() {
		equal(t, recover(), any(refusal))
		equal(t, set.handle.state.Load(), isOpen)
	}()
	set.Parse(t.Context(), "ship panic gap", options)
}

func TestSegmentsThatAreRefused(t *testing.T) {
	one, stemmed := indexOf(t, "a"), open(t, encode(&BuildOptions{Analyser: Stemmed}, "a"))
	set := segmentOf(nil, Field{"x", one})
	for _, err := range []error{
		errorOf(NewSegments(nil, nil)), errorOf(NewSegments([]Field{{"x", nil}}, nil)),
		errorOf(NewSegments([]Field{{"x", one}}, []byte{})),
		errorOf(NewSegments([]Field{{"x", one}, {"y", indexOf(t, "a", "b")}}, nil)),
		errorOf(JoinSegments()), errorOf(JoinSegments(set, nil)),
		errorOf(JoinSegments(set, segmentOf(nil, Field{"x", stemmed}))),
	} {
		is(t, err, ErrArgument)
	}
}

func TestAQueryOutlivesItsSetAndThenFreesTheBytes(t *testing.T) {
	var collected atomic.Bool
	data, live := encode(nil, "a", "a"), []byte{0b10}
	runtime.AddCleanup(&data[0], func(flag *atomic.Bool) { flag.Store(true) }, &collected)
	index := must(OpenBytes(data, nil))
	part := segmentOf(live, Field{Index: index})
	set := must(JoinSegments(part, part))
	live[0] = 0
	index.Close()
	part.Close()
	query := must(set.Parse(background, "a", &QueryOptions{Tokeniser: func(_, text string, _ bool) ([]Token, error) {
		return []Token{{text, 0}}, set.Close()
	}}))
	_, _, err := set.Locate(0)
	for _, err := range []error{
		err, errorOf(set.Parse(background, "a", nil)), errorOf(set.Select(background, Pattern{Kind: AllPattern})),
		errorOf(JoinSegments(part)), errorOf(NewSegments([]Field{{Index: index}}, nil)),
	} {
		is(t, err, ErrClosed)
	}
	runtime.GC()
	equal(t, matching(query, nil), []uint32{1, 3})
	query.Close()
	is(t, errorOf(query.Page(background, 1, nil)), ErrClosed)
	eventually(t, "the bytes are collected", collected.Load)
}

func TestContextsEndParses(t *testing.T) {
	var words strings.Builder
	for i := range 20000 {
		fmt.Fprint(&words, "w", i, " ")
	}
	index := indexOf(t, words.String())
	set := segmentOf(nil, Field{Index: index})
	// Each wildcard reads every term. A parse that ran to the end would be a syntax error.
	text := strings.Repeat("*x* ", 1000) + ")"
	for _, call := range []func(context.Context) error{
		func(ctx context.Context) error { return errorOf(index.Count(ctx, text, nil)) },
		func(ctx context.Context) error { return errorOf(index.Top(ctx, text, 1, nil)) },
		func(ctx context.Context) error { return errorOf(set.Parse(ctx, text, nil)) },
	} {
		ctx, cancel := context.WithTimeout(background, 5*time.Millisecond)
		defer cancel()
		is(t, call(ctx), ErrCancelled, context.DeadlineExceeded)
		is(t, errorOf(set.Select(ctx, Pattern{Kind: AllPattern})), ErrCancelled, context.DeadlineExceeded)
	}
}

func TestAContextThatCanEndChangesNoAnswer(t *testing.T) {
	index, _ := openSample(t)
	statistics := must(NewStatistics(Collection{index, 9000, 99000, map[string]uint64{"c": 20}}))
	narrowed := &SearchOptions{Statistics: statistics, Filter: []byte{255, 15, 0, 0, 0, 255}, Range: &Range{2, 44}}
	for _, text := range []string{"b c", `"a b"~1 -c`, "c* b~1", "*:*", "...", "x:a", ":a", "a )", "", "\xff"} {
		for _, options := range []*SearchOptions{nil, narrowed} {
			answer := func(ctx context.Context) string {
				return fmt.Sprintln(index.Top(ctx, text, 5, options)) + fmt.Sprintln(index.Count(ctx, text, options))
			}
			equal(t, answer(t.Context()), answer(background))
		}
	}
}
