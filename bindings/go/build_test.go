package qsi

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestBuildOptionsAndNames(t *testing.T) {
	var buffer bytes.Buffer
	var reports []Progress
	writer := must(NewWriter(background, ToWriter(&buffer), &BuildOptions{
		Analyser: Stemmed, Quantum: 64, Compact: true, Memory: 16 << 20, TempDir: t.TempDir(), HostData: []byte{0, 7},
		Progress: func(progress Progress) { reports = append(reports, progress) },
	}))
	equal(t, must(writer.AddText("Running dogs", "first")), 0)
	is(t, errorOf(writer.AddTokens([]Token{{strings.Repeat("x", MaxTermLength+1), 0}}, "")), ErrLimit)
	equal(t, must(writer.AddTokens([]Token{{"run", 4}, {"\x00\xff", 4}}, "second \U0001F600")), 1)
	is(t, writer.Finish(), nil)
	is(t, writer.Finish(), ErrClosed)
	equal(t, reports[len(reports)-1].Phase, Writing)

	index := open(t, buffer.Bytes())
	stats := must(index.Stats())
	equal(t, []any{stats.Analyser, stats.Detail, stats.Quantum, stats.BitmapDensity, stats.HasNames, stats.HostData},
		[]any{Stemmed, DetailPositions, uint32(64), uint32(0), true, []byte{0, 7}})
	equal(t, slices.ContainsFunc(stats.Sections, func(s Section) bool { return s.Name != "" && s.Bytes > 0 }), true)
	equal(t, must(index.Name(1)), "second \U0001F600")
	equal(t, must(index.Count(background, "runs", nil)), 2)
	equal(t, slices.Collect(must(index.Postings("\x00\xff")).Docs()), []uint32{1})
	equal(t, must(index.ListSizes(2)).PositionBits > 0, true)
	is(t, errorOf(index.Name(2)), ErrArgument)
	is(t, index.Lengths([]uint32{0, 1}, make([]uint32, 1)), ErrArgument)
}

func TestBadOutputsAndOptions(t *testing.T) {
	for _, output := range []Output{{}, ToFile("a\x00b"), ToWriter(nil)} {
		is(t, errorOf(NewWriter(background, output, nil)), ErrArgument)
	}
	for _, options := range []*BuildOptions{{Quantum: 3}, {Detail: 9}, {TempDir: "\x00"}} {
		is(t, errorOf(NewTermWriter(background, ToWriter(io.Discard), 1, options)), ErrArgument)
	}
	is(t, errorOf(Merge(background, []MergeInput{{}}, ToWriter(io.Discard), nil)), ErrArgument)
}

func TestTheErrorOfAnOutputComesBack(t *testing.T) {
	full := errors.New("the disk is full")
	for want, write := range map[error]writerFunc{
		full:             func([]byte) (int, error) { return 0, full },
		io.ErrShortWrite: func(data []byte) (int, error) { return len(data) - 1, nil },
	} {
		is(t, fill(must(NewWriter(background, ToWriter(write), nil)), "a"), ErrIO, want)
	}
}

func TestAPanicInACallbackReachesTheCaller(t *testing.T) {
	folder := t.TempDir()
	for output, options := range map[*Output]*BuildOptions{
		{writer: writerFunc(func([]byte) (int, error) { panic("mine") })}: nil,
		{path: filepath.Join(folder, "index")}:                            {Progress: func(Progress) { panic("mine") }},
	} {
		func() {
			defer func() { equal(t, recover(), "mine") }()
			fill(must(NewWriter(background, *output, options)), "a")
		}()
	}
	equal(t, len(must(os.ReadDir(folder))), 0)
}

func TestContextsEndBuilds(t *testing.T) {
	folder := t.TempDir()
	output := ToFile(filepath.Join(folder, "index"))
	ctx, cancel := context.WithCancel(background)
	writer := must(NewWriter(ctx, output, nil))
	must(writer.AddText("a", ""))
	cancel()
	is(t, writer.Finish(), ErrCancelled, context.Canceled)
	is(t, errorOf(NewWriter(ctx, output, nil)), ErrCancelled, context.Canceled)

	ctx, cancel = context.WithCancel(background)
	defer cancel()
	options := &BuildOptions{Progress: func(Progress) { cancel() }}
	is(t, errorOf(Merge(ctx, []MergeInput{{Index: indexOf(t, "a")}}, output, options)), ErrCancelled, context.Canceled)
	equal(t, len(must(os.ReadDir(folder))), 0)
}

func TestTermWriter(t *testing.T) {
	var buffer bytes.Buffer
	writer := must(NewTermWriter(background, ToWriter(&buffer), 2, &BuildOptions{Detail: DetailCounts}))
	is(t, errors.Join(writer.SetLengths(0, []uint32{30, 40}), writer.AddName("x"), writer.AddName("y")), nil)
	is(t, writer.BeginTerm("a"), nil)
	is(t, writer.AddPostings([]uint32{0, 1}, []uint32{1}, nil), ErrArgument)
	is(t, writer.AddPostings([]uint32{0}, []uint32{3}, nil), nil)
	is(t, writer.AddPostings([]uint32{1}, []uint32{4}, nil), nil)
	is(t, writer.Finish(), nil)
	index := open(t, buffer.Bytes())
	equal(t, must(index.Length(1)), 40)
	equal(t, must(index.Name(1)), "y")
	equal(t, must(index.Postings("a")).Occurrency(), 7)
}

func TestMergeEqualsBuildingTheLiveDocuments(t *testing.T) {
	var buffer bytes.Buffer
	inputs := []MergeInput{{indexOf(t, "a", "b"), nil}, {indexOf(t, "c"), []byte{}}, {indexOf(t, "d", "a e"), []byte{2}}}
	merged := must(Merge(background, inputs, ToWriter(&buffer), nil))
	equal(t, merged, Merged{3, [][]uint32{{0, 1}, {End}, {End, 2}}})
	equal(t, buffer.Bytes(), encode(nil, "a", "b", "a e"))
}
