package qsi

// #include "bridge.h"
import "C"

// An Analyser cuts text into terms. An index records its analyser, and applies it to the words of query text.
type Analyser uint32

// The analysers.
const (
	Verbatim Analyser = C.QS_ANALYSER_VERBATIM  // for the host's own tokens: query words are taken as they are
	Words    Analyser = C.QS_ANALYSER_WORDS     // runs of letters and digits, normalised and in lower case
	Stemmed  Analyser = C.QS_ANALYSER_STEMMED   // words, then their English stems
	Unicode  Analyser = C.QS_ANALYSER_UNICODE   // the default, for text as people write it: folds case, forms and accents
	Unicode1 Analyser = C.QS_ANALYSER_UNICODE_1 // Unicode as release 1.1 had it, with the same settings
)

// The settings of Unicode, which are or-ed into it, as in Unicode | KeepAccents | StemFrench. Give at most one
// language: two may make the number of a third.
const (
	KeepAccents Analyser = C.QS_KEEP_ACCENTS // letters keep their accents and vowel marks
	StemMask    Analyser = C.QS_STEM_MASK    // the bits of the language, for reading it back

	StemArabic     Analyser = C.QS_STEM_ARABIC
	StemDanish     Analyser = C.QS_STEM_DANISH
	StemDutch      Analyser = C.QS_STEM_DUTCH
	StemEnglish    Analyser = C.QS_STEM_ENGLISH
	StemFinnish    Analyser = C.QS_STEM_FINNISH
	StemFrench     Analyser = C.QS_STEM_FRENCH
	StemGerman     Analyser = C.QS_STEM_GERMAN
	StemGreek      Analyser = C.QS_STEM_GREEK
	StemHungarian  Analyser = C.QS_STEM_HUNGARIAN
	StemItalian    Analyser = C.QS_STEM_ITALIAN
	StemNorwegian  Analyser = C.QS_STEM_NORWEGIAN
	StemPortuguese Analyser = C.QS_STEM_PORTUGUESE
	StemRomanian   Analyser = C.QS_STEM_ROMANIAN
	StemRussian    Analyser = C.QS_STEM_RUSSIAN
	StemSpanish    Analyser = C.QS_STEM_SPANISH
	StemSwedish    Analyser = C.QS_STEM_SWEDISH
	StemTamil      Analyser = C.QS_STEM_TAMIL
	StemTurkish    Analyser = C.QS_STEM_TURKISH
)

// A Word is a term and the bytes text[Start:End] that it came from.
type Word struct {
	Term  string
	Start int
	End   int
}

// Split returns the terms of a text. A term's place in the result is its position.
func (a Analyser) Split(text string) ([]Word, error) {
	var terms []byte
	var length C.size_t
	tokens, err := sized(func(buffer []C.qs_token, needed *C.size_t, failure **C.qs_error) C.qs_status {
		if buffer != nil {
			terms = make([]byte, length)
		}
		return C.qs_analyser_tokens(C.qs_analyser(a), chars(text), C.size_t(len(text)), view[C.char](terms),
			size(terms), &length, view[C.qs_token](buffer), size(buffer), needed, failure)
	})
	var words []Word
	rest := string(terms)
	for _, token := range tokens {
		words = append(words, Word{rest[:token.length], int(token.start), int(token.end)})
		rest = rest[token.length:]
	}
	return words, err
}
