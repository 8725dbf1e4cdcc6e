package main

// The requests on sets of segments.

import (
	"context"
	"errors"
	"strings"

	"qsi"
)

func replaceSet(next *qsi.Segments) {
	if set != nil {
		set.Close()
	}
	set = next
}

func parse(text string) *qsi.Query { return parseUntil(ctx, text) }

func parseUntil(ctx context.Context, text string) *qsi.Query {
	if term, isTerm := strings.CutPrefix(text, "="); isTerm {
		return must(index.TermQuery(term))
	}
	if set == nil {
		return must(index.ParseWith(ctx, text, &queryOptions))
	}
	return must(set.Parse(ctx, text, &queryOptions))
}

func selection(field string, pattern qsi.Pattern) *qsi.Query {
	if set == nil {
		return must(index.Select(ctx, pattern))
	}
	pattern.Field = field
	return must(set.Select(ctx, pattern))
}

func weighting(wide []uint64) (combination qsi.Combination, tieBreaker float32, weights []float32) {
	for _, hundredths := range wide[2:] {
		weights = append(weights, float32(hundredths)/100)
	}
	return qsi.Combination(wide[0]), float32(wide[1]) / 100, weights
}

func tokenise(_, text string, partial bool) (tokens []qsi.Token, err error) {
	for position, word := range strings.Fields(text) {
		if word == "fail" {
			return nil, errors.New("told to fail")
		}
		if partial || word != "the" {
			tokens = append(tokens, qsi.Token{Term: word, Position: uint32(position)})
		}
		if !partial && word == "boat" {
			tokens = append(tokens, qsi.Token{Term: "ferry", Position: uint32(position)})
		}
	}
	return tokens, nil
}

func addSegment(words []string, live []byte) {
	var fields []qsi.Field
	for ; len(words) > 0; words = words[2:] {
		field := qsi.Field{Name: words[0], Index: index}
		if words[1] != "." {
			field.Index = must(qsi.Open(words[1], nil))
			defer field.Index.Close()
		}
		fields = append(fields, field)
	}
	next := must(qsi.NewSegments(fields, live))
	if set != nil {
		defer next.Close()
		next = must(qsi.JoinSegments(set, next))
	}
	replaceSet(next)
}

func segments(op, text string, wide []uint64) bool {
	switch op {
	case "segment":
		addSegment(strings.Fields(text), narrow[byte](wide))
	case "shard":
		shards, set = append(shards, set), nil
	case "describe":
		put(set.Documents(), set.SegmentCount())
		for _, field := range set.Fields() {
			put(field.Name + ":")
		}
	case "locate":
		segment, doc, err := set.Locate(uint32(wide[0]))
		check(err)
		put(segment, doc)
	case "defaults":
		queryOptions.Fields = strings.Fields(text)
		queryOptions.Combination, queryOptions.TieBreaker, queryOptions.Weights = weighting(wide)
	case "tokeniser":
		queryOptions.Tokeniser = tokenise
	case "syntax":
		queryOptions.Syntax, queryOptions.AllWords = qsi.Syntax(wide[0]), wide[1] == 1
	case "fields":
		query := parse(text)
		defer query.Close()
		putAll(must(set.LeafFields(query)))
	case "select":
		words := strings.Split(text, " ")
		inspect("matches", selection(words[0], qsi.Pattern{
			Kind: qsi.PatternKind(wide[0]), Terms: words[1:], Edits: uint32(wide[2]),
			ExcludeFirst: wide[1]&1 != 0, ExcludeLast: wide[1]&2 != 0, Endless: wide[1]&4 != 0,
		}), nil)
	case "combine":
		var parts []*qsi.Query
		for piece := range strings.SplitSeq(text, ";") {
			part := parse(piece)
			defer part.Close()
			parts = append(parts, part)
		}
		combination, tieBreaker, weights := weighting(wide)
		inspect("matches", must(qsi.Combine(parts, weights, combination, tieBreaker)), nil)
	case "cancelled":
		ended, cancel := context.WithCancel(ctx)
		cancel()
		parseUntil(ended, text).Close()
	default:
		return false
	}
	return true
}
