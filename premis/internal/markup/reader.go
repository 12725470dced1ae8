package markup

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"iter"

	"github.com/rollcall-archive/rollcall/internal/textfile"
	"github.com/rollcall-archive/rollcall/internal/xmlread"
)

// The limits on a document. Folders nest no deeper, and an embedded profile is far smaller.
const (
	maxDepth = 2000
	maxToken = 16 << 20
)

// Element is a start tag.
type Element struct {
	// Space is the namespace, and Name the local name.
	Space, Name string
	tag         xml.StartElement
	depth       int
	// bound is how many namespace bindings there were before this element's own.
	bound int
}

// Attribute returns the value of the attribute with a local name, or "".
func (e Element) Attribute(name string) string { return xmlread.Attr(e.tag, name) }

// Attributes yields local names and values, without the namespace declarations.
func (e Element) Attributes() iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for _, a := range e.tag.Attr {
			if _, declares := declared(a); !declares && !yield(a.Name.Local, a.Value) {
				return
			}
		}
	}
}

func declared(a xml.Attr) (prefix string, declares bool) {
	if a.Name.Space == "xmlns" {
		return a.Name.Local, true
	}
	return "", a.Name.Space == "" && a.Name.Local == "xmlns"
}

type binding struct{ prefix, space string }

// Reader reads a document element by element. The first error sticks, and ends every loop.
// It resolves no entity, so a document cannot make it read anything else.
type Reader struct {
	decoder  *xml.Decoder
	input    *textfile.Limiter
	open     []Element
	bindings []binding
	err      error
}

// NewReader reads a document that is in the encoding that it declares, unless it is known to be UTF-8.
func NewReader(input io.Reader, isUTF8 bool) *Reader {
	r := &Reader{input: &textfile.Limiter{Reader: input, What: "a text or tag", Max: maxToken}}
	r.decoder = xmlread.NewDecoder(bufio.NewReaderSize(r.input, 64<<10), isUTF8)
	return r
}

// Err returns the first error, with its line.
func (r *Reader) Err() error { return r.err }

// Offset returns the number of bytes read.
func (r *Reader) Offset() int64 { return r.decoder.InputOffset() }

// Fail ends the reading, unless err is nil.
func (r *Reader) Fail(err error) {
	if err == nil || r.err != nil {
		return
	}
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		err = errors.New("the XML is malformed: " + syntax.Msg)
	}
	line, _ := r.decoder.InputPos()
	r.err = fmt.Errorf("line %d: %w", line, err)
}

// next returns nil at the end of the document or after an error.
func (r *Reader) next() xml.Token {
	if r.err != nil {
		return nil
	}
	r.input.Used = 0
	token, err := r.decoder.RawToken()
	switch t := token.(type) {
	case xml.StartElement:
		r.enter(t)
	case xml.EndElement:
		r.leave(t)
	}
	if !errors.Is(err, io.EOF) {
		r.Fail(err)
	} else if len(r.open) > 0 {
		r.Fail(fmt.Errorf("the document is cut off inside <%s>", r.open[len(r.open)-1].Name))
	}
	if r.err != nil {
		return nil
	}
	return token
}

func (r *Reader) enter(tag xml.StartElement) {
	e := Element{Name: tag.Name.Local, tag: tag, depth: len(r.open) + 1, bound: len(r.bindings)}
	for _, a := range tag.Attr {
		if prefix, declares := declared(a); declares {
			r.bindings = append(r.bindings, binding{prefix, a.Value})
		}
	}
	if i := r.binding(tag.Name.Space); i >= 0 {
		e.Space = r.bindings[i].space
	} else if tag.Name.Space != "" {
		r.Fail(fmt.Errorf("the prefix of <%s> is not declared", qualified(tag.Name)))
	}
	if r.open = append(r.open, e); e.depth > maxDepth || len(r.bindings) > maxDepth {
		r.Fail(fmt.Errorf("elements or namespaces nest more than %d deep", maxDepth))
	}
}

func (r *Reader) leave(tag xml.EndElement) {
	last := len(r.open) - 1
	if last < 0 || r.open[last].tag.Name != tag.Name {
		r.Fail(fmt.Errorf("the XML is malformed: </%s> closes nothing", qualified(tag.Name)))
		return
	}
	r.bindings, r.open = r.bindings[:r.open[last].bound], r.open[:last]
}

func (r *Reader) binding(prefix string) int {
	i := len(r.bindings) - 1
	for i >= 0 && r.bindings[i].prefix != prefix {
		i--
	}
	return i
}

func qualified(name xml.Name) string {
	if name.Space == "" {
		return name.Local
	}
	return name.Space + ":" + name.Local
}
