package qsi

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"
)

func matching(query *Query, options *SearchOptions) []uint32 {
	matches := must(query.Matches(background, options))
	defer matches.Close()
	return must(slices.Collect(matches.Docs()), matches.Err())
}

func TestConstructors(t *testing.T) {
	index := indexOf(t, "a b c", "b a", "a x b", "cat", "")
	a, b, c := must(index.TermQuery("a")), must(index.TermQuery("b")), must(index.TermQuery("c"))
	pair := []*Query{a, b}
	for query, want := range map[*Query][]uint32{
		must(index.AllQuery()):                {0, 1, 2, 3, 4},
		must(index.PrefixQuery("c")):          {0, 3},
		must(Phrase(pair, nil, 0)):            {0},
		must(Phrase(pair, nil, 1)):            {0, 2},
		must(Phrase(pair, []uint32{0, 2}, 0)): {2},
		must(Within(pair, 2)):                 {0, 1},
		must(Ordered(pair, 3)):                {0, 2},
		must(Boolean([]Clause{{Filter, a}, {Must, b}, {MustNot, c}}, 0)):  {1, 2},
		must(Boolean([]Clause{{Should, a}, {Should, b}, {Should, c}}, 3)): {0},
	} {
		if got := matching(query, nil); !slices.Equal(got, want) {
			t.Errorf("%v matches %v, want %v", query, got, want)
		}
	}
	best := must(c.Top(background, math.MaxInt, nil))
	equal(t, must(must(Boost(c, 4)).Top(background, 1, nil)), []Hit{{0, 4 * best[0].Score}})
	equal(t, len(must(c.Top(background, 0, nil))), 0)
	equal(t, must(Phrase(pair, nil, 0)).String(), `"a b"`)

	is(t, errorOf(c.Top(background, -1, nil)), ErrArgument)
	is(t, errorOf(Phrase(pair, []uint32{0}, 0)), ErrArgument)
	is(t, errorOf(Within([]*Query{a, nil}, 2)), ErrArgument)
	is(t, errorOf(Boolean([]Clause{{Query: a}}, 0)), ErrArgument)
	is(t, errorOf(Boolean(nil, 0)), ErrArgument)
}

func TestLeavesOfSeveralIndices(t *testing.T) {
	title, body := indexOf(t, "a", "b"), indexOf(t, "c c", "c")
	query := must(Boolean([]Clause{{Must, must(title.Parse("a"))}, {Must, must(body.Parse("c a"))}}, 0))
	leaves := must(query.Leaves())
	equal(t, slices.Equal(leaves, []Leaf{{title, "a"}, {body, "c"}, {body, "a"}}), true)
	matches, counts := must(query.Matches(background, nil)), make([]uint32, 3)
	equal(t, matches.Next(), true)
	is(t, matches.TermCounts(counts), nil)
	equal(t, counts, []uint32{1, 2, 0})
	title.Close()
	equal(t, must(query.Leaves())[0], Leaf{nil, "a"})
}

func TestSearchOptions(t *testing.T) {
	index := indexOf(t, "a", "a a b", "a", "b")
	query := must(index.Parse("a"))
	for options, want := range map[*SearchOptions][]uint32{
		{}:                      {0, 1, 2},
		{Filter: []byte{}}:      nil,
		{Filter: []byte{0b110}}: {1, 2},
		{Range: &Range{}}:       nil,
		{Range: &Range{1, End}}: {1, 2},
	} {
		equal(t, matching(query, options), want)
		equal(t, int(must(index.Count(background, "a", options))), len(want))
	}
	// With k1 = 0 a score is the term's idf alone.
	statistics := must(NewStatistics(Collection{index, 100, 1000, map[string]uint64{"a": 20}}))
	hits := must(query.Top(background, 3, &SearchOptions{BM25: &BM25{}, Statistics: statistics}))
	equal(t, len(hits), 3)
	for _, hit := range hits {
		if want := math.Log(1 + 80.5/20.5); math.Abs(float64(hit.Score)-want) > 1e-5 {
			t.Errorf("got %v, want the score %v", hit, want)
		}
	}
	is(t, errorOf(query.Top(background, 1, &SearchOptions{BM25: &BM25{B: 2}})), ErrArgument)
}

func TestMinScoreKeepsTheBest(t *testing.T) {
	index, lists := openSample(t)
	query := must(index.Parse("b c"))
	best, matches := must(query.Top(background, 5, nil)), must(query.Matches(background, nil))
	if matches.MaxScore() < best[0].Score || matches.Cost() < uint64(len(lists["c"])) {
		t.Errorf("the maximum score is %v and the cost %v", matches.MaxScore(), matches.Cost())
	}
	matches.SetMinScore(best[4].Score * 0.999)
	docs := slices.Collect(matches.Docs())
	for _, hit := range best {
		equal(t, slices.Contains(docs, hit.Doc), true)
	}
}

func TestContextsEndSearches(t *testing.T) {
	index, _ := openSample(t)
	query := must(index.Parse("a"))
	ctx, cancel := context.WithCancel(background)
	matches := must(query.Matches(ctx, nil))
	equal(t, matches.Next(), true)
	equal(t, must(query.Count(ctx, nil)) > 0, true)
	cancel()
	equal(t, matches.Next(), false)
	is(t, matches.Err(), ErrCancelled, context.Canceled)
	is(t, errorOf(query.Count(ctx, nil)), ErrCancelled, context.Canceled)
	is(t, errorOf(query.Matches(ctx, nil)), ErrCancelled, context.Canceled)

	expired, stop := context.WithDeadline(background, time.Unix(0, 0))
	defer stop()
	is(t, errorOf(index.Top(expired, "a", 1, nil)), ErrCancelled, context.DeadlineExceeded)
}

func TestAContextReachesASearchThatHasBegun(t *testing.T) {
	index, _ := openSample(t)
	text := ""
	for width := range 50 {
		text += fmt.Sprintf("WITHIN/%d(c c b) ", width+3)
	}
	query := must(index.Parse(text))
	for range 1000 {
		ctx, cancel := context.WithTimeout(background, 500*time.Microsecond)
		_, err := query.Top(ctx, 10, nil)
		cancel()
		// A search that is refused before it begins has the context's message alone.
		if err != nil && err.Error() != "qsi: "+context.DeadlineExceeded.Error() {
			is(t, err, ErrCancelled, context.DeadlineExceeded)
			return
		}
	}
	t.Error("no search was stopped")
}

func TestHotCallsDoNotAllocate(t *testing.T) {
	index, _ := openSample(t)
	query, postings := must(index.Parse("c")), must(index.Postings("c"))
	options := &SearchOptions{Filter: []byte{255}, Range: &Range{0, 9}}
	equal(t, testing.AllocsPerRun(20, func() {
		must(index.Count(background, "+b +c", nil))
		must(query.Count(background, options))
		must(index.Length(3))
		must(0, postings.Aim(index, "c"))
		var docs, counts [16]uint32
		for postings.Read(docs[:], counts[:]); postings.Next(); {
			postings.Positions()
		}
	}), 0)
	equal(t, testing.AllocsPerRun(20, func() { must(index.Top(background, "b c", 10, nil)) }), 1)
}
