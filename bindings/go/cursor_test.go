package qsi

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// A model is a cursor on a slice.
type model struct {
	docs []uint32
	at   int
}

func (m *model) on() bool { return m.at >= 0 && m.at < len(m.docs) }

func (m *model) doc() uint32 {
	if m.on() {
		return m.docs[m.at]
	}
	return End
}

// wander moves a cursor at random beside a model, and calls ask at a rate that varies from walk to walk.
func wander(t *testing.T, random *rand.Rand, c *cursor, docs []uint32, read func(docs []uint32, first int) int,
	ask func(*model)) {
	m := &model{docs, -1}
	skips, reads, asks := random.Float64()*random.Float64(), random.Float64()/20, random.Float64()*random.Float64()
	reach := uint32(1) << random.IntN(9)
	for afterEnd := 0; afterEnd < 4; {
		for random.Float64() < asks {
			ask(m)
		}
		switch choice := random.Float64(); {
		case choice < reads:
			buffer := make([]uint32, 1+random.IntN(40))
			n := read(buffer, m.at+1)
			equal(t, n == 0, m.at+1 >= len(docs))
			if n > 0 {
				equal(t, buffer[:n], docs[m.at+1:][:n])
			}
			m.at += max(n, 1)
		case choice < reads+skips:
			target := max(m.doc()+random.Uint32N(reach+2), 1) - 1
			for m.at < 0 || m.on() && m.doc() < target {
				m.at++
			}
			equal(t, c.SkipTo(target), m.on())
		default:
			m.at++
			equal(t, c.Next(), m.on())
		}
		equal(t, c.Doc(), m.doc())
		if !m.on() {
			afterEnd++
		}
	}
	is(t, c.Err(), nil)
}

func docsOf(list []posting) (docs []uint32) {
	for _, posting := range list {
		docs = append(docs, posting.doc)
	}
	return docs
}

func TestPostingsFollowAModel(t *testing.T) {
	index, lists := openSample(t)
	random := rand.New(rand.NewPCG(3, 4))
	p := must(index.Postings(""))
	for round := range 200 {
		term := []string{"a", "b", "c", "absent"}[round/2%4]
		list := lists[term]
		switch {
		case round%2 == 1:
			p.Rewind()
		case round%3 == 0:
			is(t, p.Aim(index, term), nil)
		default:
			p.Close()
			p = must(index.Postings(term))
		}
		read := func(docs []uint32, first int) int {
			if random.IntN(2) == 0 {
				return p.Read(docs, nil)
			}
			counts := make([]uint32, 1+random.IntN(40))
			n := p.Read(docs, counts)
			for i, count := range counts[:n] {
				equal(t, int(count), len(list[first+i].positions))
			}
			return n
		}
		wander(t, random, &p.cursor, docsOf(list), read, func(m *model) {
			rank, positions := End, []uint32(nil)
			if m.on() {
				rank, positions = uint32(m.at), list[m.at].positions
			}
			equal(t, p.Rank(), rank)
			if random.IntN(2) == 0 {
				equal(t, int(p.Count()), len(positions))
			} else if got := p.Positions(); !slices.Equal(got, positions) {
				t.Fatalf("document %d has positions %v, want %v", m.doc(), got, positions)
			}
		})
		equal(t, int(p.Frequency()), len(list))
	}
}

func TestMatchesFollowAModel(t *testing.T) {
	index, lists := openSample(t)
	query := must(index.Parse("b"))
	list, scores := lists["b"], map[uint32]float32{}
	for _, hit := range must(query.Top(background, 1<<30, nil)) {
		scores[hit.Doc] = hit.Score
	}
	random := rand.New(rand.NewPCG(5, 6))
	for range 60 {
		matches := must(query.Matches(background, nil))
		detailFrom := random.IntN(2 * len(list))
		read := func(docs []uint32, _ int) int {
			switch random.IntN(3) {
			case 0:
				return matches.Read(docs, nil)
			case 1:
				counts := make([]uint32, len(docs))
				n := matches.ReadCounts(docs, counts, nil)
				for i, doc := range docs[:n] {
					equal(t, int(counts[i]), len(list[slices.Index(docsOf(list), doc)].positions))
				}
				return n
			}
			got := make([]float32, len(docs))
			n := matches.Read(docs, got)
			for i, doc := range docs[:n] {
				equal(t, got[i], scores[doc])
			}
			return n
		}
		wander(t, random, &matches.cursor, docsOf(list), read, func(m *model) {
			var counts [1]uint32
			switch {
			case m.at < detailFrom || random.IntN(2) == 0:
				equal(t, matches.Score(), scores[m.doc()])
			case m.on():
				positions := list[m.at].positions
				is(t, matches.TermCounts(counts[:]), nil)
				equal(t, int(counts[0]), len(positions))
				equal(t, must(matches.Intervals())[0], Interval{positions[0], positions[0], Field{"", index}})
			default:
				is(t, matches.TermCounts(counts[:]), ErrArgument)
			}
		})
		matches.Close()
	}
}

// A meter counts what passes between a cursor and the library.
type meter struct {
	source
	cursor          *cursor
	crossings, docs int
}

func (m *meter) fill(how move, target uint32) error {
	err := m.source.fill(how, target)
	m.crossings++
	m.docs += len(m.cursor.docs)
	return err
}

func TestBatchesFitTheWalk(t *testing.T) {
	index, lists := openSample(t)
	metered := func() (*Postings, *meter) {
		p := must(index.Postings("a"))
		m := &meter{source: p, cursor: &p.cursor}
		p.source = m
		return p, m
	}
	n := len(lists["a"])

	p, m := metered()
	occurrences := uint64(0)
	for range p.Docs() {
		occurrences += uint64(p.Count()) + uint64(len(p.Positions()))
	}
	equal(t, occurrences, 2*p.Occurrency())
	if m.crossings > n/100 {
		t.Errorf("%d steps took %d crossings", n, m.crossings)
	}

	p, m = metered()
	for target := uint32(0); p.SkipTo(target); target = p.Doc() + 3 {
		p.Count()
	}
	if m.crossings > n/100 {
		t.Errorf("short skips over %d documents took %d crossings", n, m.crossings)
	}

	// The sample is too short for many long skips.
	index = indexOf(t, slices.Repeat([]string{"a"}, 500*longSkip)...)
	p, m = metered()
	for range 1000 {
		p.Next()
	}
	skips := 0
	for ; p.SkipTo(p.Doc() + 12*longSkip); skips++ {
		if p.Positions(); skips == 10 {
			m.crossings, m.docs = 0, 0
		}
	}
	if skips < 30 || m.crossings > skips-10 || m.docs > 2*(skips-10) {
		t.Errorf("%d long skips took %d crossings and decoded %d documents", skips-10, m.crossings, m.docs)
	}
}

func TestLesserDetail(t *testing.T) {
	for detail, count := range map[Detail]uint32{DetailDocuments: 1, DetailCounts: 2} {
		index := open(t, encode(&BuildOptions{Detail: detail}, "a b a", "a"))
		p := must(index.Postings("a"))
		equal(t, p.Next(), true)
		equal(t, p.Count(), count)
		equal(t, p.Positions(), nil)
		equal(t, p.Next(), false)
		is(t, p.Err(), ErrMissingDetail)
		is(t, p.Aim(index, "b"), nil)
		equal(t, slices.Collect(p.Docs()), []uint32{0})
		is(t, p.Err(), nil)
		is(t, errorOf(index.Count(background, `"a b"`, nil)), ErrMissingDetail)
	}
}

func TestDamagedListsEndWithoutAPanic(t *testing.T) {
	list := List{}
	for doc := range uint32(100) {
		list.Docs, list.Counts = append(list.Docs, 50*doc), append(list.Counts, 2)
		list.Positions = append(list.Positions, doc, 3*doc+1)
	}
	sound, refused := must(EncodeList(5000, list, nil)), 0
	for at := range sound {
		for _, value := range []byte{0, 0xff, sound[at] ^ 4} {
			data := slices.Clone(sound)
			data[at] = value
			p, err := OpenList(data)
			if err == nil {
				for doc := range p.Docs() {
					if p.Positions(); doc%7 == 0 {
						p.SkipTo(doc + 120)
					}
				}
				err = p.Err()
				p.Close()
			}
			if err != nil {
				refused++
			}
		}
	}
	if refused == 0 {
		t.Error("no damage was reported")
	}
}

func TestBounds(t *testing.T) {
	index, lists := openSample(t)
	p := must(index.PostingsAt(0))
	whole := must(p.ListBound())
	for _, posting := range lists["a"][:600] {
		count, length := uint32(len(posting.positions)), must(index.Length(posting.doc))
		for _, bound := range []Bound{whole, must(p.BlockBound(posting.doc))} {
			covers := func(impact Impact) bool { return count <= impact.Count && length >= impact.Length }
			if bound.LastDoc < posting.doc || !slices.ContainsFunc(bound.Impacts, covers) {
				t.Fatalf("%v does not cover document %d", bound, posting.doc)
			}
		}
	}
	is(t, p.AimAt(index, 2), nil)
	equal(t, slices.Collect(p.Docs()), docsOf(lists["c"]))
	is(t, p.AimAt(index, 99), ErrArgument)
}
