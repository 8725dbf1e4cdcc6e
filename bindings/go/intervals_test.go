package qsi

import (
	"slices"
	"testing"
)

// hasIntervals checks those of the first match. It compares indices by identity.
func hasIntervals(t *testing.T, query *Query, want ...Interval) {
	t.Helper()
	matches := must(query.Matches(background, nil))
	defer matches.Close()
	equal(t, matches.Next(), true)
	if got := must(matches.Intervals()); !slices.Equal(got, want) {
		t.Fatalf("%v has the intervals %v, want %v", query, got, want)
	}
}

func TestIntervalsHaveTheirFields(t *testing.T) {
	subject := Field{"subject", indexOf(t, "your invoice")}
	body := Field{"body", indexOf(t, "the invoice is due friday")}
	tag := Field{"tag", open(t, encode(&BuildOptions{Detail: DetailCounts}, "invoice"))}
	mail := segmentOf(nil, subject, body, tag)
	parse := func(text string) *Query { return must(mail.Parse(background, text, nil)) }
	hasIntervals(t, parse("subject:invoice body:friday"), Interval{1, 1, subject}, Interval{4, 4, body})
	hasIntervals(t, parse("invoice"), Interval{1, 1, subject}, Interval{1, 1, body})
	hasIntervals(t, parse(`tag:invoice body:"due friday"`), Interval{3, 4, body})

	matches := must(parse("tag:invoice").Matches(background, nil))
	equal(t, matches.Next(), true)
	is(t, errorOf(matches.Intervals()), ErrMissingDetail)
	body.Index.Close()
	hasIntervals(t, parse("body:friday"), Interval{4, 4, Field{"body", nil}})
}

func TestIntervalsTellUnnamedIndicesApart(t *testing.T) {
	words, tags := indexOf(t, "time flies"), indexOf(t, "noun verb")
	query := must(Boolean([]Clause{{Must, must(words.TermQuery("flies"))}, {Must, must(tags.PrefixQuery("n"))}}, 0))
	hasIntervals(t, query, Interval{0, 0, Field{"", tags}}, Interval{1, 1, Field{"", words}})
}
