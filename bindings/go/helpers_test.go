package qsi

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"
)

var background = context.Background()

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func errorOf[T any](_ T, err error) error { return err }

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("got %v, want %v", got, want)
	}
}

// is wants an error that wraps every target. A nil target wants no error.
func is(t *testing.T, err error, targets ...error) {
	t.Helper()
	for _, target := range targets {
		if !errors.Is(err, target) {
			t.Fatalf("got error %v, want %v", err, target)
		}
	}
}

func fill(writer *Writer, texts ...string) error {
	defer writer.Close()
	for _, text := range texts {
		if _, err := writer.AddText(text, ""); err != nil {
			return err
		}
	}
	return writer.Finish()
}

func encode(options *BuildOptions, texts ...string) []byte {
	var buffer bytes.Buffer
	must(0, fill(must(NewWriter(background, ToWriter(&buffer), options)), texts...))
	return buffer.Bytes()
}

func open(t *testing.T, data []byte) *Index {
	index := must(OpenBytes(data, nil))
	t.Cleanup(func() { index.Close() })
	return index
}

func indexOf(t *testing.T, texts ...string) *Index { return open(t, encode(nil, texts...)) }

type posting struct {
	doc       uint32
	positions []uint32
}

// sample has lists that are dense and sparse, and documents with more positions than any first buffer.
var sample = sync.OnceValues(func() ([]byte, map[string][]posting) {
	random := rand.New(rand.NewPCG(1, 2))
	words := strings.Fields(strings.Repeat("a ", 120) + strings.Repeat("b ", 30) + "c")
	lists := map[string][]posting{"absent": nil}
	var texts []string
	for doc := range uint32(6000) {
		text := make([]string, random.IntN(8))
		if doc%2500 == 40 {
			text = make([]string, 9000)
		}
		found := map[string][]uint32{}
		for position := range text {
			text[position] = words[random.IntN(len(words))]
			found[text[position]] = append(found[text[position]], uint32(position))
		}
		for word, positions := range found {
			lists[word] = append(lists[word], posting{doc, positions})
		}
		texts = append(texts, strings.Join(text, " "))
	}
	return encode(nil, texts...), lists
})

func openSample(t *testing.T) (*Index, map[string][]posting) {
	data, lists := sample()
	return open(t, data), lists
}

func together(n int, work func(i int)) {
	var group sync.WaitGroup
	for i := range n {
		group.Add(1)
		go func() {
			defer group.Done()
			work(i)
		}()
	}
	group.Wait()
}

// eventually collects garbage until the condition holds.
func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for range 5000 {
		if runtime.GC(); condition() {
			return
		}
		time.Sleep(time.Millisecond)
	}
	t.Fatal("never came to pass:", what)
}
