package markup

import (
	"encoding/xml"
	"fmt"
	"iter"
	"slices"
	"strings"
)

// Children yields the elements directly in the one just read, and passes over whatever the loop
// leaves unread. The zero Element stands for the document. Text between them goes to onText.
func (r *Reader) Children(parent Element, onText func(text string)) iter.Seq[Element] {
	return func(yield func(Element) bool) {
		for len(r.open) >= parent.depth {
			switch t := r.next().(type) {
			case nil:
				return
			case xml.StartElement:
				if len(r.open) == parent.depth+1 && !yield(r.open[parent.depth]) {
					return
				}
			case xml.CharData:
				if len(r.open) == parent.depth && slices.ContainsFunc(t, func(b byte) bool { return b > ' ' }) {
					onText(trim(string(t)))
				}
			}
		}
	}
}

// Text returns all the text in the element just read, without the white space around it.
func (r *Reader) Text(e Element) string {
	text, exact := r.text(e)
	if exact {
		return text
	}
	return trim(text)
}

// Name is Text for a file's name, which may start or end with a space. Only the layout of the
// document is taken off.
func (r *Reader) Name(e Element) string {
	text, exact := r.text(e)
	if exact || !strings.Contains(text, "\n") {
		return text
	}
	return trim(text)
}

func (r *Reader) text(e Element) (text string, isExact bool) {
	var all, instruction []byte
	for len(r.open) >= e.depth && r.err == nil {
		switch t := r.next().(type) {
		case xml.CharData:
			all = append(all, t...)
			r.bound(e, len(all))
		case xml.ProcInst:
			if t.Target == exactTarget {
				instruction = slices.Clone(t.Inst)
			}
		}
	}
	if instruction != nil {
		if text, isExact = exact(string(all), instruction); isExact {
			return text, true
		}
	}
	return string(all), false
}

func (r *Reader) bound(e Element, size int) {
	if size > maxToken {
		r.Fail(fmt.Errorf("<%s> is longer than %d MiB", e.Name, maxToken>>20))
	}
}

// Capture returns the element just read as XML that stands alone: it declares the namespaces
// that it takes from the document around it. Capturing that again gives the same.
func (r *Reader) Capture(e Element) string {
	var body strings.Builder
	var inherited []binding
	start := func(tag xml.StartElement) {
		for _, prefix := range prefixes(tag) {
			if i := r.binding(prefix); i >= 0 && i < e.bound && !slices.Contains(inherited, r.bindings[i]) {
				inherited = append(inherited, r.bindings[i])
			}
		}
		body.WriteString("<" + qualified(tag.Name))
		for _, a := range tag.Attr {
			body.WriteString(" " + qualified(a.Name) + `="` + escape(a.Value, true) + `"`)
		}
		body.WriteString(">")
	}
	start(e.tag)
	firstTagEnd := body.Len() - 1
	for len(r.open) >= e.depth && r.err == nil {
		switch t := r.next().(type) {
		case xml.StartElement:
			start(t)
		case xml.EndElement:
			body.WriteString("</" + qualified(t.Name) + ">")
		case xml.CharData:
			body.WriteString(escape(string(t), false))
		}
		r.bound(e, body.Len())
	}
	var declarations strings.Builder
	for _, b := range inherited {
		declarations.WriteString(" " + strings.TrimSuffix("xmlns:"+b.prefix, ":") + `="` + escape(b.space, true) + `"`)
	}
	return body.String()[:firstTagEnd] + declarations.String() + body.String()[firstTagEnd:]
}

// prefixes returns those that a tag uses, also in the value of xsi:type.
func prefixes(tag xml.StartElement) []string {
	used := []string{tag.Name.Space}
	for _, a := range tag.Attr {
		if _, declares := declared(a); declares || a.Name.Space == "" {
			continue
		}
		used = append(used, a.Name.Space)
		if a.Name.Local == "type" {
			used = append(used, a.Value[:max(0, strings.IndexByte(a.Value, ':'))])
		}
	}
	return used
}
