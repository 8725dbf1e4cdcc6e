package qsi_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"

	"qsi"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func harbour() *qsi.Index {
	var buffer bytes.Buffer
	writer := must(qsi.NewWriter(context.Background(), qsi.ToWriter(&buffer), nil))
	for _, text := range []string{"the ferry leaves the north pier", "north wind on the old pier", "no ferry today"} {
		must(writer.AddText(text, ""))
	}
	if err := writer.Finish(); err != nil {
		log.Fatal(err)
	}
	return must(qsi.OpenBytes(buffer.Bytes(), nil))
}

func ExampleIndex_Count() {
	index := harbour()
	defer index.Close()
	fmt.Println(index.Count(context.Background(), "+pier -ferry", nil))
	// Output: 1 <nil>
}

func ExampleIndex_Terms() {
	index := harbour()
	defer index.Close()
	for term, err := range index.Terms("pier") {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(term.Text, term.Frequency, term.Occurrency)
	}
	// Output:
	// pier 2 2
	// the 2 3
	// today 1 1
	// wind 1 1
}

func ExampleQuery_Matches() {
	index := harbour()
	defer index.Close()
	query := must(index.Parse("WITHIN/6(pier north)"))
	defer query.Close()
	matches := must(query.Matches(context.Background(), nil))
	defer matches.Close()
	for doc := range matches.Docs() {
		for _, interval := range must(matches.Intervals()) {
			fmt.Println("document", doc, "from", interval.First, "to", interval.Last)
		}
	}
	if err := matches.Err(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// document 0 from 4 to 5
	// document 1 from 0 to 5
}

func ExampleError() {
	index := harbour()
	defer index.Close()
	_, err := index.Parse("north pier)")
	var failure *qsi.Error
	if errors.As(err, &failure) {
		fmt.Println(errors.Is(err, qsi.ErrSyntax), failure.Offset)
	}
	// Output: true 10
}

func ExampleAnalyser_Split() {
	fmt.Println(qsi.Stemmed.Split("Ferries, sailing"))
	// Output: [{ferri 0 7} {sail 9 16}] <nil>
}

func ExampleSequence() {
	sequence := must(qsi.OpenSequence(must(qsi.EncodeSequence([]uint64{5, 8, 8, 15, 32}))))
	defer sequence.Close()
	fmt.Println(sequence.SkipTo(22))
	// Output: 4 32 <nil>
}
