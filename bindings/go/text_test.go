package qsi

import (
	"bytes"
	"testing"
)

func TestUnicodeSettings(t *testing.T) {
	for analyser, want := range map[Analyser]string{
		Unicode: "cafes", Unicode | KeepAccents: "cafés", Unicode | StemEnglish: "cafe",
	} {
		equal(t, must(analyser.Split("CAFÉS東")), []Word{{want, 0, 6}, {"東", 6, 9}})
	}
	is(t, errorOf((Words | KeepAccents).Split("a")), ErrArgument)

	index := open(t, encode(&BuildOptions{Analyser: Unicode | KeepAccents | StemFrench}, "un cheval", "thé", "the"))
	recorded := must(index.Stats()).Analyser
	equal(t, []Analyser{recorded & StemMask, recorded &^ StemMask}, []Analyser{StemFrench, Unicode | KeepAccents})
	equal(t, matching(must(index.Parse("CHEVAUX THÉ")), nil), []uint32{0, 1})
}

func TestNoPhraseOrWindowSpansTwoValues(t *testing.T) {
	var buffer bytes.Buffer
	writer := must(NewWriter(background, ToWriter(&buffer), nil))
	equal(t, must(writer.AddValues(nil, "")), 0)
	equal(t, must(writer.AddValues([]string{"old north", "", "pier"}, "two")), 1)
	is(t, errorOf(writer.AddValues([]string{"caf\xc3", "\xa9"}, "")), ErrArgument)
	equal(t, must(writer.AddValues([]string{"north pier"}, "")), 2)
	is(t, writer.Finish(), nil)
	is(t, errorOf(writer.AddValues(nil, "")), ErrClosed)

	index := open(t, buffer.Bytes())
	pier := must(index.Postings("pier"))
	pier.Next()
	equal(t, pier.Positions(), []uint32{2 + ValueGap})
	equal(t, must(index.Length(1)), 3)
	equal(t, must(index.Name(1)), "two")
	for _, text := range []string{`"north pier"`, "WITHIN/1000(north pier)"} {
		equal(t, matching(must(index.Parse(text)), nil), []uint32{2})
	}
}

func TestSyntaxes(t *testing.T) {
	set, text := segmentOf(nil, Field{Index: indexOf(t, "ferry", "pier", "ferry pier")}), "(ferry -pier \xff"
	for options, want := range map[*QueryOptions][]uint32{
		{Syntax: LenientSyntax}:               {0},
		{Syntax: WordsSyntax}:                 {0, 1, 2},
		{Syntax: WordsSyntax, AllWords: true}: {2},
	} {
		equal(t, matching(must(set.Parse(background, text, options)), nil), want)
	}
	is(t, errorOf(set.Parse(background, text, &QueryOptions{Syntax: StrictSyntax})), ErrSyntax)
	is(t, errorOf(set.Parse(background, text, &QueryOptions{Syntax: 9})), ErrArgument)
}

func TestLeafFields(t *testing.T) {
	body := indexOf(t, "a")
	set := must(JoinSegments(segmentOf(nil, Field{"body", body}), segmentOf(nil, Field{"title", indexOf(t, "a")})))
	body.Close()
	query := must(set.Parse(background, "title:a body:a title:b*", nil))
	equal(t, must(set.LeafFields(query)), []string{"title", "body"})
	equal(t, must(set.LeafFields(must(indexOf(t, "a").TermQuery("a")))), []string{""})

	is(t, errorOf(set.LeafFields(nil)), ErrArgument)
	set.Close()
	is(t, errorOf(set.LeafFields(query)), ErrClosed)
}
