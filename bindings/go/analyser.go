package qsi

// #include "bridge.h"
import "C"

// An Analyser cuts text into terms. An index records its analyser, and applies it to the words of query text.
type Analyser uint32

// The analysers.
const (
	Verbatim Analyser = C.QS_ANALYSER_VERBATIM // for the host's own tokens: query words are taken as they are
	Words    Analyser = C.QS_ANALYSER_WORDS    // runs of letters and digits, normalised and in lower case
	Stemmed  Analyser = C.QS_ANALYSER_STEMMED  // words, then their English stems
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
