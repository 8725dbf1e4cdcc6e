// Example builds a small index, ranks its documents for a phrase, and walks one term's positions.
package main

import (
	"context"
	"fmt"
	"log"

	"qsi"
)

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	writer, err := qsi.NewWriter(ctx, qsi.ToFile("harbour.qsi"), nil)
	if err != nil {
		return err
	}
	defer writer.Close()
	for _, text := range []string{"The ferry leaves the north pier.", "North wind, old pier.", "North pier"} {
		if _, err := writer.AddText(text, ""); err != nil {
			return err
		}
	}
	if err := writer.Finish(); err != nil {
		return err
	}

	index, err := qsi.Open("harbour.qsi", nil)
	if err != nil {
		return err
	}
	defer index.Close()
	hits, err := index.Top(ctx, `"north pier"`, 10, nil)
	if err != nil {
		return err
	}
	for _, hit := range hits {
		fmt.Printf("document %d scores %.3f\n", hit.Doc, hit.Score)
	}

	postings, err := index.Postings("the")
	if err != nil {
		return err
	}
	defer postings.Close()
	for doc := range postings.Docs() {
		fmt.Println("document", doc, "has it at", postings.Positions())
	}
	return postings.Err()
}
