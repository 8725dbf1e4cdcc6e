package qsi

// #include "bridge.h"
import "C"

import "context"

// A Writer builds an index from documents. They get ids from 0 in the order of their adding. A document that is
// refused leaves the writer as it was.
type Writer struct {
	builder
	native *C.qs_writer
	packedTokens
}

// ValueGap is the number of positions that are left empty between two values of a document.
const ValueGap uint32 = C.QS_VALUE_GAP

// A Token is a term at a position.
type Token struct {
	Term     string
	Position uint32
}

// packedTokens are tokens as the library takes them.
type packedTokens struct {
	terms     []byte
	lengths   []uint32
	positions []uint32
}

func (p *packedTokens) pack(tokens []Token) {
	p.terms, p.lengths, p.positions = p.terms[:0], p.lengths[:0], p.positions[:0]
	for _, token := range tokens {
		p.terms = append(p.terms, token.Term...)
		p.lengths = append(p.lengths, uint32(len(token.Term)))
		p.positions = append(p.positions, token.Position)
	}
}

// NewWriter begins an index. If the context ends before Finish has returned, the build is abandoned.
func NewWriter(ctx context.Context, output Output, options *BuildOptions) (*Writer, error) {
	w := new(Writer)
	var native *C.qs_writer
	if err := w.start(ctx, output, options, func(b *build, failure **C.qs_error) C.qs_status {
		return C.qs_writer_new(b.path, &b.options, &native, failure)
	}, func() { C.qs_writer_free(native) }); err != nil {
		return nil, err
	}
	w.native = native
	return w, nil
}

// AddText adds a document through the analyser, and returns its id. The name may be "" for none.
func (w *Writer) AddText(text, name string) (uint32, error) {
	doc := C.uint32_t(End)
	err := w.call(func(failure **C.qs_error) C.qs_status {
		return C.qs_writer_add_text(w.native, chars(text), C.size_t(len(text)), chars(name),
			C.size_t(len(name)), &doc, failure)
	})
	return uint32(doc), err
}

// AddValues is like AddText, for one document of several texts, which no phrase or window spans.
func (w *Writer) AddValues(values []string, name string) (uint32, error) {
	doc := C.uint32_t(End)
	err := w.call(func(failure **C.qs_error) C.qs_status {
		w.terms, w.lengths = w.terms[:0], w.lengths[:0]
		for _, value := range values {
			w.terms, w.lengths = append(w.terms, value...), append(w.lengths, uint32(len(value)))
		}
		return C.qs_writer_add_values(w.native, view[C.char](w.terms), size(w.terms), view[C.uint32_t](w.lengths),
			size(values), chars(name), C.size_t(len(name)), &doc, failure)
	})
	return uint32(doc), err
}

// AddTokens adds a document whose terms are taken as they are, and returns its id. Positions must not fall.
func (w *Writer) AddTokens(tokens []Token, name string) (uint32, error) {
	doc := C.uint32_t(End)
	err := w.call(func(failure **C.qs_error) C.qs_status {
		w.pack(tokens)
		return C.qs_writer_add_tokens(w.native, view[C.char](w.terms), size(w.terms), view[C.uint32_t](w.lengths),
			view[C.uint32_t](w.positions), size(tokens), chars(name), C.size_t(len(name)), &doc, failure)
	})
	return uint32(doc), err
}

// Finish writes the index and closes the writer.
func (w *Writer) Finish() error {
	return w.finish(func(failure **C.qs_error) C.qs_status { return C.qs_writer_finish(w.native, failure) })
}

// A TermWriter builds an index from lists that are already inverted, one term after another.
type TermWriter struct {
	builder
	native *C.qs_term_writer
}

// NewTermWriter begins an index of the given number of documents. The context is as for [NewWriter].
func NewTermWriter(ctx context.Context, output Output, documents uint32, options *BuildOptions) (*TermWriter, error) {
	w := new(TermWriter)
	var native *C.qs_term_writer
	if err := w.start(ctx, output, options, func(b *build, failure **C.qs_error) C.qs_status {
		return C.qs_term_writer_new(b.path, C.uint32_t(documents), &b.options, &native, failure)
	}, func() { C.qs_term_writer_free(native) }); err != nil {
		return nil, err
	}
	w.native = native
	return w, nil
}

// SetLengths gives the lengths of the documents from firstDoc on. Without it a length is the sum of the counts.
func (w *TermWriter) SetLengths(firstDoc uint32, lengths []uint32) error {
	return w.call(func(failure **C.qs_error) C.qs_status {
		return C.qs_term_writer_set_lengths(w.native, C.uint32_t(firstDoc), view[C.uint32_t](lengths), size(lengths),
			failure)
	})
}

// AddName names the next document.
func (w *TermWriter) AddName(name string) error {
	return w.call(func(failure **C.qs_error) C.qs_status {
		return C.qs_term_writer_add_name(w.native, chars(name), C.size_t(len(name)), failure)
	})
}

// BeginTerm starts the list of a term. Each term comes once.
func (w *TermWriter) BeginTerm(term string) error {
	return w.call(func(failure **C.qs_error) C.qs_status {
		return C.qs_term_writer_begin_term(w.native, chars(term), C.size_t(len(term)), failure)
	})
}

// AddPostings extends the current list with rising documents, their counts, and their positions end to end. What
// the detail does not need may be nil.
func (w *TermWriter) AddPostings(docs, counts, positions []uint32) error {
	besideDocs, err := beside(docs, counts, "counts")
	if err != nil {
		return err
	}
	return w.call(func(failure **C.qs_error) C.qs_status {
		return C.qs_term_writer_add_postings(w.native, view[C.uint32_t](docs), besideDocs, size(docs),
			view[C.uint32_t](positions), size(positions), failure)
	})
}

// beside returns an optional array that has an element for each document.
func beside(docs, values []uint32, what string) (*C.uint32_t, error) {
	if len(values) == 0 {
		return nil, nil
	}
	if len(values) != len(docs) {
		return nil, invalid("there are %d documents but %d %s", len(docs), len(values), what)
	}
	return view[C.uint32_t](values), nil
}

// Finish writes the index and closes the writer.
func (w *TermWriter) Finish() error {
	return w.finish(func(failure **C.qs_error) C.qs_status { return C.qs_term_writer_finish(w.native, failure) })
}
