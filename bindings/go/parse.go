package qsi

// #include "bridge.h"
import "C"

import (
	"context"
	"runtime"
	"unsafe"
)

// A Tokeniser turns a word or a phrase of query text, without its escapes, into the tokens that it has in a field.
// Positions may leave gaps but not fall, and tokens at one position are synonyms. If the text is partial, it is a
// prefix, a piece of a wildcard or an end of a range: normalise it, but do not stem or drop it.
//
// It runs inside [Segments.Parse] or [Index.ParseWith], and must not use that set or index. Its error ends the parse
// with [ErrArgument], which wraps it. Its panic goes on from that call.
type Tokeniser func(field, text string, partial bool) ([]Token, error)

// A Syntax is a way to read query text.
type Syntax uint32

// The syntaxes. All but the first accept any bytes.
const (
	StrictSyntax  Syntax = C.QS_SYNTAX_STRICT  // all the operators; anything malformed is ErrSyntax
	LenientSyntax Syntax = C.QS_SYNTAX_LENIENT // the operators that are well formed, and the rest as words
	WordsSyntax   Syntax = C.QS_SYNTAX_WORDS   // words alone; only typographic quotes make a phrase
)

// QueryOptions says how to read query text.
type QueryOptions struct {
	Fields  []string  // where a word that names no field is searched; all by default
	Weights []float32 // one for each of Fields, as in [Combine]; nil for all 1

	// Combination makes one score of several fields: DisMax by default. BM25F applies to words of one term, and the
	// best field counts for the rest.
	Combination Combination
	TieBreaker  float32   // as in [Combine]
	Tokeniser   Tokeniser // unless nil, replaces the analysers of the fields

	Syntax   Syntax // StrictSyntax by default
	AllWords bool   // a space between two words means AND, not OR
}

// Parse reads query text, which may name fields, as in title:a or title:(a b).
func (s *Segments) Parse(ctx context.Context, text string, options *QueryOptions) (*Query, error) {
	if err := s.share(); err != nil {
		return nil, err
	}
	defer s.handle.release()
	return s.parse(ctx, text, options)
}

// ParseWith is [Segments.Parse] for the set of this one index, whose field has the name "".
func (ix *Index) ParseWith(ctx context.Context, text string, options *QueryOptions) (*Query, error) {
	if err := ix.share(); err != nil {
		return nil, err
	}
	defer ix.handle.release()
	return ix.parse(ctx, text, options)
}

func (s querySource) parse(ctx context.Context, text string, options *QueryOptions) (*Query, error) {
	if options == nil {
		options = &QueryOptions{}
	}
	if options.Weights != nil && len(options.Weights) != len(options.Fields) {
		return nil, invalid("%d default fields have %d weights", len(options.Fields), len(options.Weights))
	}
	var pinner runtime.Pinner
	defer pinner.Unpin()
	fields := make([]C.qs_default_field, len(options.Fields))
	for i, name := range options.Fields {
		fields[i] = C.qs_default_field{name: pin(&pinner, chars(name)), name_length: C.size_t(len(name)), weight: 1}
		if options.Weights != nil {
			fields[i].weight = C.float(options.Weights[i])
		}
	}
	native := C.qs_query_options{
		flags:       flag(options.AllWords, C.QS_QUERY_ALL_WORDS),
		syntax:      C.qs_syntax(options.Syntax),
		combination: C.qs_combination(options.Combination),
		tie_breaker: C.float(options.TieBreaker),
		fields:      pin(&pinner, view[C.qs_default_field](fields)),
		field_count: size(fields),
	}
	host := &tokenising{tokeniser: options.Tokeniser}
	if host.tokeniser != nil {
		native.tokenise, native.tokenise_context = C.qs_tokenise_fn(C.qsgoTokenise), newContext(host)
		defer freeContext(native.tokenise_context)
		defer host.pinner.Unpin()
	}
	query, err := s.makeQuery(ctx, &native, func() (out *C.qs_query, status C.qs_status, failure *C.qs_error) {
		status = C.qs_segments_parse(s.set, chars(text), C.size_t(len(text)), &native, &out, &failure)
		return
	})
	if host.panicked != nil {
		panic(host.panicked)
	}
	return query, blame(err, ErrArgument, host.err)
}

// A tokenising is a tokeniser during one parse.
type tokenising struct {
	tokeniser Tokeniser
	tokens    packedTokens
	pinner    runtime.Pinner // of tokens, which the library reads after the callback has returned
	err       error
	panicked  any
}

//export qsgoTokenise
func qsgoTokenise(context unsafe.Pointer, field *C.char, fieldLength C.size_t, text *C.char, length C.size_t,
	partial C.bool, out *C.qs_tokens) (failed C.int) {
	t := contextValue(context).(*tokenising)
	// A panic must not unwind through the library, so it fails the parse.
	defer func() { t.panicked = recover() }()
	failed = 1
	var tokens []Token
	if tokens, t.err = t.tokeniser(goString(field, fieldLength), goString(text, length), bool(partial)); t.err != nil {
		return failed
	}
	t.pinner.Unpin()
	t.tokens.pack(tokens)
	out.terms, out.terms_length = pin(&t.pinner, view[C.char](t.tokens.terms)), size(t.tokens.terms)
	out.lengths = pin(&t.pinner, view[C.uint32_t](t.tokens.lengths))
	out.positions, out.count = pin(&t.pinner, view[C.uint32_t](t.tokens.positions)), size(tokens)
	return 0
}
