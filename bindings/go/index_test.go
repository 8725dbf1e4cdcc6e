package qsi

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
)

type flakyStore struct {
	*bytes.Reader
	isDown atomic.Bool
}

func (s *flakyStore) ReadAt(into []byte, offset int64) (int, error) {
	if s.isDown.Load() {
		return 0, fmt.Errorf("down: %w", syscall.ECONNRESET)
	}
	return s.Reader.ReadAt(into, offset)
}

func TestAFailedReadFailsOneCall(t *testing.T) {
	texts := make([]string, 20000)
	for doc := range texts {
		texts[doc] = fmt.Sprintf("all w%d", doc%5000)
	}
	store := &flakyStore{Reader: bytes.NewReader(encode(nil, texts...))}
	is(t, errorOf(OpenReader(store, store.Size(), &OpenOptions{ReadSize: 5})), ErrArgument)
	index := must(OpenReader(store, store.Size(), &OpenOptions{ReadSize: 4096}))
	defer index.Close()
	store.isDown.Store(true)
	err := errorOf(index.Count(background, "all", nil))
	is(t, err, ErrIO)
	equal(t, strings.Contains(err.Error(), "reset by peer"), true)
	store.isDown.Store(false)
	together(8, func(i int) {
		equal(t, must(index.Count(background, fmt.Sprintf(`"all w%d"`, 600*i), nil)), 4)
	})
}

func TestWaysToOpen(t *testing.T) {
	data := encode(nil, "a b", "b")
	plain, inner := filepath.Join(t.TempDir(), "plain"), filepath.Join(t.TempDir(), "inner")
	is(t, os.WriteFile(plain, data, 0o600), nil)
	padded := slices.Concat([]byte("odd"), data, []byte("tail"))
	is(t, os.WriteFile(inner, padded, 0o600), nil)
	file := must(os.Open(inner))
	mapped := must(Open(plain, &OpenOptions{Preload: true, Access: RandomAccess, InstructionSet: Portable}))
	loaded := must(Open(plain, &OpenOptions{Load: true, Verify: true}))
	indices := []*Index{mapped, loaded, must(OpenRange(file, 3, int64(len(data)), nil)), open(t, padded[3:][:len(data)])}
	is(t, errorOf(OpenRange(file, -1, 9, nil)), ErrArgument)
	file.Close()
	for _, index := range indices {
		is(t, index.Verify(), nil)
		equal(t, index.Documents(), 2)
		equal(t, must(index.Count(background, "b", nil)), 2)
	}
	equal(t, must(mapped.Stats()).MappedBytes > 0, true)
	equal(t, must(loaded.Stats()).MappedBytes, 0)

	equal(t, errorOf(OpenRange(file, 3, 9, nil)) != nil, true)
	is(t, errorOf(Open(plain+"\x00", nil)), ErrArgument)
	is(t, errorOf(OpenBytes(nil, nil)), ErrNotAnIndex)
	is(t, errorOf(OpenBytes(bytes.Repeat([]byte("text "), 200), nil)), ErrNotAnIndex)
	data[len(data)/2] ^= 1
	is(t, errorOf(OpenBytes(data, &OpenOptions{Verify: true})), ErrDamaged)
}

func TestDictionary(t *testing.T) {
	want := []string{""}
	for i := range 1500 {
		want = append(want, fmt.Sprintf("t%04d", i))
	}
	want[700] += strings.Repeat("x", MaxTermLength-len(want[700]))
	var buffer bytes.Buffer
	writer := must(NewWriter(background, ToWriter(&buffer), nil))
	for _, term := range want {
		must(writer.AddTokens([]Token{{term, 0}, {term, 1}}, ""))
	}
	is(t, writer.Finish(), nil)
	index := open(t, buffer.Bytes())

	next := 0
	for term, err := range index.Terms("") {
		equal(t, must(term, err), Term{want[next], uint64(next), 1, 2})
		next++
	}
	equal(t, next, len(want))
	next = 40
	for term, err := range index.TermsAt(40) {
		equal(t, must(term, err).Text, want[next])
		if next++; next == 43 {
			break
		}
	}
	equal(t, next, 43)
	for term := range index.Terms("u") {
		t.Errorf("%v is past the end", term)
	}
	for term, want := range map[string]string{"t0002": "3 true <nil>", "": "0 true <nil>", "t\x00": "0 false <nil>"} {
		equal(t, fmt.Sprint(index.Ordinal(term)), want)
	}
}

func TestSequenceInBatches(t *testing.T) {
	var want, got []uint64
	for i := range uint64(2000) {
		want = append(want, i*i<<30)
	}
	sequence := must(OpenSequence(must(EncodeSequence(want))))
	for value, err := range sequence.Values(5) {
		got = append(got, must(value, err))
	}
	equal(t, got, want[5:])
	is(t, errorOf(sequence.Get(2000)), ErrArgument)
	equal(t, must(OpenSequence(must(EncodeSequence(nil)))).Len(), 0)
	equal(t, errorOf(OpenSequence(nil)) != nil, true)
}

func TestListOptionsAndLengths(t *testing.T) {
	list := List{Docs: []uint32{3, 9}, Counts: []uint32{5, 5}, Lengths: []uint32{20, 20}}
	options := &ListOptions{Detail: DetailCounts, Quantum: 2, Compact: true}
	postings := must(OpenList(must(EncodeList(10, list, options))))
	equal(t, postings.SkipTo(4), true)
	equal(t, []uint32{postings.Doc(), postings.Count()}, []uint32{9, 5})
	is(t, errorOf(EncodeList(10, list, nil)), ErrArgument)
	list.Lengths = list.Lengths[:1]
	is(t, errorOf(EncodeList(10, list, options)), ErrArgument)
}

func TestLibrary(t *testing.T) {
	equal(t, strings.Count(Version(), "."), 2)
	equal(t, fmt.Sprint(ErrDamaged, ", ", Status(99)), "qsi: damaged data, qsi: status 99")
	equal(t, InstructionSetInUse().Available(), true)
	equal(t, fmt.Sprint(Portable, AVX2, AVX512, NEON), "portable avx2 avx512 neon")
	equal(t, len(must(Words.Split(" , "))), 0)
	is(t, errorOf(Analyser(9).Split("a")), ErrArgument)
}
