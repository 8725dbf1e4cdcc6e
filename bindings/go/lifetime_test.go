package qsi

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
)

func TestCursorsAndQueriesOutliveTheIndex(t *testing.T) {
	path := filepath.Join(t.TempDir(), "index")
	is(t, fill(must(NewWriter(background, ToFile(path), nil)), "a b", "b", "a b"), nil)
	index := must(Open(path, nil))
	postings, query := must(index.Postings("a")), must(index.Parse(`"a b"`))
	statistics := must(NewStatistics(Collection{Index: index, DocumentsWithTokens: 9, TotalLength: 99}))
	options := &SearchOptions{Statistics: statistics, Filter: []byte{0b101}}
	matches, best := must(query.Matches(background, options)), must(query.Top(background, 1, options))
	index.Close()
	equal(t, must(query.Count(background, nil)), 2)
	query.Close()
	statistics.Close()
	runtime.GC()
	equal(t, slices.Collect(postings.Docs()), []uint32{0, 2})
	equal(t, matches.Next() && matches.Next(), true)
	equal(t, matches.Score(), best[0].Score)
	equal(t, must(matches.Intervals()), []Interval{{0, 1, Field{"", index}}})
}

func TestUseAfterClose(t *testing.T) {
	index := indexOf(t, "a", "a", "a")
	other := indexOf(t, "a")
	query, postings := must(index.Parse("a")), must(index.Postings("a"))
	matches, statistics := must(query.Matches(background, nil)), must(NewStatistics())
	sequence := must(OpenSequence(must(EncodeSequence([]uint64{1}))))
	writer := must(NewWriter(background, ToWriter(io.Discard), nil))
	termWriter := must(NewTermWriter(background, ToWriter(io.Discard), 1, nil))
	postings.Next()
	matches.Next()
	for _, closer := range []io.Closer{index, query, postings, matches, statistics, sequence, writer, termWriter} {
		is(t, closer.Close(), nil)
		is(t, closer.Close(), nil)
	}
	equal(t, postings.Next() || postings.SkipTo(0) || matches.Next() || matches.SkipTo(0), false)
	equal(t, postings.Read(make([]uint32, 4), nil)+matches.Read(make([]uint32, 4), nil), 0)
	equal(t, postings.Count()+postings.Frequency()+uint32(len(postings.Positions())), 0)
	equal(t, matches.Score()+matches.MaxScore(), 0)
	equal(t, query.String(), ErrClosed.Error())
	postings.Rewind()
	matches.SetMinScore(1)
	failures := []error{
		index.Verify(), errorOf(index.Stats()), errorOf(index.Name(0)), errorOf(index.Length(0)),
		errorOf(index.ListSizes(0)), errorOf(index.Postings("a")), errorOf(index.PostingsAt(0)),
		errorOf(index.Parse("a")), errorOf(index.AllQuery()), errorOf(index.Count(background, "a", nil)),
		errorOf(index.Top(background, "a", 1, nil)), errorOf(NewStatistics(Collection{Index: index})),
		errorOf(Merge(background, []MergeInput{{Index: other}, {Index: index}}, ToWriter(io.Discard), nil)),
		errorOf(query.Count(background, nil)), errorOf(query.Top(background, 1, nil)), errorOf(query.Leaves()),
		errorOf(query.Matches(background, nil)), errorOf(Within([]*Query{must(other.Parse("a")), query}, 2)),
		errorOf(other.Count(background, "a", &SearchOptions{Statistics: statistics})),
		postings.Err(), postings.Aim(other, "a"), errorOf(postings.ListBound()),
		must(other.Postings("a")).Aim(index, "a"), matches.Err(), errorOf(matches.Intervals()),
		errorOf(sequence.Get(0)), errorOf(sequence.Read(0, nil)), errorOf(writer.AddText("a", "")), writer.Finish(),
		termWriter.BeginTerm("a"), termWriter.Finish(), new(Index).Verify(), new(Writer).Finish(),
	}
	for _, err := range index.Terms("") {
		failures = append(failures, err)
	}
	for i, err := range failures {
		if !errors.Is(err, ErrClosed) {
			t.Errorf("call %d gave %v", i, err)
		}
	}
}

func TestCloseDuringCalls(t *testing.T) {
	data, lists := sample()
	path := filepath.Join(t.TempDir(), "index")
	is(t, os.WriteFile(path, data, 0o600), nil)
	want := docsOf(lists["b"])
	for range 40 {
		index := must(Open(path, nil))
		query, postings := must(index.Parse("+b b")), must(index.Postings("b"))
		matches := must(query.Matches(background, nil))
		walk := func(c *cursor, ask func()) (uint64, error) {
			n := 0
			for doc := range c.Docs() {
				if ask(); doc != want[n] {
					return 0, fmt.Errorf("document %d is %d, want %d", n, doc, want[n])
				}
				n++
			}
			return uint64(n), c.Err()
		}
		calls := []func() (uint64, error){
			func() (uint64, error) { return index.Count(background, "+b b", nil) },
			func() (uint64, error) { return query.Count(background, nil) },
			func() (uint64, error) {
				postings.Rewind()
				return walk(&postings.cursor, func() { postings.Positions() })
			},
			func() (uint64, error) {
				n, err := walk(&matches.cursor, func() { matches.Score() })
				if n == 0 && err == nil {
					n = uint64(len(want))
				}
				return n, err
			},
		}
		var begun atomic.Int32
		together(len(calls)+2, func(i int) {
			if i >= len(calls) {
				for begun.Load() < int32(len(calls)) {
					runtime.Gosched()
				}
				for _, closer := range []io.Closer{index, query, postings, matches} {
					closer.Close()
				}
				return
			}
			for begun.Add(1); ; runtime.Gosched() {
				if n, err := calls[i](); errors.Is(err, ErrClosed) {
					return
				} else if err != nil || int(n) != len(want) {
					t.Errorf("call %d gave %d, %v", i, n, err)
					return
				}
			}
		})
	}
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(data []byte) (int, error) { return f(data) }

func TestWriterInTheMiddleOfACall(t *testing.T) {
	var writer *Writer
	var data []byte
	var second error
	writer = must(NewWriter(background, ToWriter(writerFunc(func(part []byte) (int, error) {
		if data == nil {
			together(1, func(int) {
				_, second = writer.AddText("b", "")
				writer.Close()
			})
		}
		data = append(data, part...)
		return len(part), nil
	})), nil))
	is(t, fill(writer, "a"), nil)
	is(t, second, ErrArgument)
	equal(t, data, encode(nil, "a"))
}

func TestEachGoroutineGetsItsOwnMessage(t *testing.T) {
	index, folder := indexOf(t, "a"), t.TempDir()
	together(64, func(i int) {
		for range 20 {
			path := filepath.Join(folder, fmt.Sprintf("missing-%d-file", i))
			_, unopened := Open(path, nil)
			_, unparsed := index.Count(background, strings.Repeat("a ", i+1)+")", nil)
			runtime.Gosched()
			var syntax *Error
			if !errors.Is(unopened, ErrIO) || !strings.Contains(unopened.Error(), path) {
				t.Errorf("opening %s gave %v", path, unopened)
			}
			if !errors.As(unparsed, &syntax) || syntax.Status != ErrSyntax || syntax.Offset != 2*(i+1) {
				t.Errorf("query %d gave %#v", i, unparsed)
			}
		}
	})
}

func TestRebuildingKeepsOldReadersAndAFailureKeepsTheOldIndex(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "index")
	is(t, fill(must(NewWriter(background, ToFile(path), nil)), "old"), nil)
	old := must(Open(path, nil))
	is(t, fill(must(NewWriter(background, ToFile(path), nil)), "new", "new"), nil)
	equal(t, must(old.Count(background, "old", nil)), 1)

	abandoned := must(NewWriter(background, ToFile(path), nil))
	must(abandoned.AddText("newer", ""))
	abandoned.Close()
	equal(t, must(must(Open(path, nil)).Count(background, "new", nil)), 2)
	equal(t, len(must(os.ReadDir(folder))), 1)

	writer, err := NewWriter(background, ToFile(filepath.Join(folder, "missing", "index")), nil)
	if err == nil {
		err = writer.Finish()
	}
	is(t, err, ErrIO)
}

func TestBytesAreHeldUntilTheirLastUserGoes(t *testing.T) {
	for name, drop := range map[string]func(*Matches){"closed": func(m *Matches) { m.Close() }, "forgotten": nil} {
		var collected atomic.Bool
		matches := func() *Matches {
			// Bytes inside an object that also holds pointers.
			holder := &struct {
				pointer *int
				data    [4096]byte
			}{pointer: new(int)}
			runtime.AddCleanup(holder, func(flag *atomic.Bool) { flag.Store(true) }, &collected)
			index := must(OpenBytes(holder.data[:copy(holder.data[:], encode(nil, "a", "a"))], nil))
			return must(must(index.Parse("a")).Matches(t.Context(), &SearchOptions{Filter: []byte{2}}))
		}()
		for range 3 {
			runtime.GC()
		}
		equal(t, collected.Load(), false)
		equal(t, slices.Collect(matches.Docs()), []uint32{1})
		if drop != nil {
			drop(matches)
		}
		eventually(t, "the bytes of a cursor that was "+name+" are collected", collected.Load)
	}
}
