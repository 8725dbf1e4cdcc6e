package main

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"qsi"
)

const maxWords = 16

// A word is a cursor of a host that leapfrogs, step for step as qsi/cursors.c does.
type word struct {
	*qsi.Postings
	frequency uint32
	offset    int64 // its place in the query
}

// walks gives each kind what a document with all the words adds to the answer.
var walks = map[string]func([]word) uint64{
	"walk":        func([]word) uint64 { return 1 },
	"walk-counts": sumOfCounts,
	"walk-phrase": inARow,
}

func leapfrog(index *qsi.Index, text string, value func([]word) uint64) (sum uint64, err error) {
	var words []word
	for offset, term := range strings.Fields(text) {
		postings, err := index.Postings(term)
		if err != nil {
			return 0, err
		}
		defer postings.Close()
		words = append(words, word{postings, postings.Frequency(), int64(offset)})
	}
	slices.SortStableFunc(words, func(a, b word) int { return cmp.Compare(a.frequency, b.frequency) })
	lead := words[0]
	for more := lead.Next(); more; {
		doc := lead.Doc()
		reached := doc
		for i := 1; i < len(words) && reached == doc; i++ {
			words[i].SkipTo(doc)
			reached = words[i].Doc()
		}
		if reached > doc {
			more = lead.SkipTo(reached)
		} else {
			sum += value(words)
			more = lead.Next()
		}
	}
	for _, w := range words {
		err = errors.Join(err, w.Err())
	}
	return sum, err
}

func sumOfCounts(words []word) (sum uint64) {
	for _, w := range words {
		sum += uint64(w.Count())
	}
	return sum
}

func inARow(words []word) uint64 {
	var left [maxWords][]uint32
	var start int64
	for i, opened := 0, 0; i < len(words); {
		if i == opened {
			left[i] = words[i].Positions()
			opened++
		}
		wanted, positions := start+words[i].offset, left[i]
		for len(positions) > 0 && int64(positions[0]) < wanted {
			positions = positions[1:]
		}
		if len(positions) == 0 {
			return 0
		}
		left[i], start = positions, int64(positions[0])-words[i].offset
		if int64(positions[0]) == wanted || i == 0 {
			i++
		} else {
			i = 0
		}
	}
	return 1
}
