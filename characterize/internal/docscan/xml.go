package docscan

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"maps"
	"strings"

	"github.com/rollcall-archive/rollcall/characterize/internal/budget"
	"github.com/rollcall-archive/rollcall/internal/xmlread"
)

const (
	maxXMLDepth = 1000
	maxEntities = 1000
	// attributeCost is about what encoding/xml allocates for one attribute.
	attributeCost = 160
	// tokenWork is what a token costs, in bytes of plain reading.
	tokenWork = 16
)

// XML passes each token of a document to visit, and checks that it is well-formed.
// It fetches no DTD and expands no entity within an entity.
func (s *Scan) XML(r io.Reader, visit func(xml.Token)) error {
	text, isUTF8 := xmlread.ToUTF8(r) // here, so that the budget counts the converted text
	p := &xmlParser{budget: s.Budget, src: text}
	defer func() { s.Release(p.held) }()
	p.decoder = xmlread.NewDecoder(p, isUTF8)
	p.decoder.Entity = xml.HTMLEntity
	for {
		token, err := p.decoder.Token()
		if err != nil {
			return p.explain(err)
		}
		if err := p.track(token); err != nil {
			return err
		}
		visit(token)
	}
}

type xmlParser struct {
	budget  *budget.Budget
	src     io.Reader
	decoder *xml.Decoder

	pending       int64   // memory for the token being read
	open          []int64 // memory for each open element
	held          int64   // the sum of open
	longestEntity int
	roots         int
	hasDTD        bool
}

// Read accounts for a token before the decoder builds it: the decoder has no limits of its own.
func (p *xmlParser) Read(buf []byte) (int, error) {
	n, err := p.src.Read(buf)
	expansion := p.longestEntity * bytes.Count(buf[:n], []byte("&"))
	p.pending += int64(3*(n+expansion) + attributeCost*bytes.Count(buf[:n], []byte("=")))
	if err := errors.Join(p.budget.Structure.Spend(int64(expansion)), p.budget.Need(p.pending)); err != nil {
		return 0, err
	}
	return n, err
}

func (p *xmlParser) track(token xml.Token) error {
	p.pending = 0
	if err := p.budget.Structure.Spend(tokenWork); err != nil {
		return err
	}
	switch token := token.(type) {
	case xml.StartElement:
		return p.enter(token)
	case xml.EndElement:
		cost := p.open[len(p.open)-1]
		p.open, p.held = p.open[:len(p.open)-1], p.held-cost
		p.budget.Release(cost)
	case xml.Directive:
		if !p.hasDTD {
			p.hasDTD = true
			p.declareEntities(string(token))
		}
	}
	return nil
}

func (p *xmlParser) enter(element xml.StartElement) error {
	if len(p.open) == 0 {
		if p.roots++; p.roots > 1 {
			return errors.New("there is more than one root element")
		}
	}
	if len(p.open) == maxXMLDepth {
		return budget.Exceeded("elements nest more than %d deep", maxXMLDepth)
	}
	// The decoder keeps an open element's name and namespace declarations.
	cost := int64(len(element.Name.Local))
	for _, attr := range element.Attr {
		if attr.Name.Space == "xmlns" || attr.Name.Local == "xmlns" {
			cost += int64(attributeCost + len(attr.Name.Local) + len(attr.Value))
		}
	}
	if err := p.budget.Keep(cost); err != nil {
		return err
	}
	p.open, p.held = append(p.open, cost), p.held+cost
	return nil
}

// declareEntities learns a DOCTYPE's own entities, in which drawing programs keep namespaces.
func (p *xmlParser) declareEntities(doctype string) {
	for i := range maxEntities {
		_, rest, found := strings.Cut(doctype, "<!ENTITY")
		quote := strings.IndexAny(rest, `"'`)
		if !found || quote < 0 {
			return
		}
		if i == 0 {
			p.decoder.Entity = maps.Clone(xml.HTMLEntity)
		}
		var value string
		value, doctype, _ = strings.Cut(rest[quote+1:], rest[quote:quote+1])
		if name := strings.TrimSpace(rest[:quote]); len(name)+len(value) <= MaxText {
			p.decoder.Entity[strings.Clone(name)] = strings.Clone(value)
			p.longestEntity = max(p.longestEntity, len(value))
		}
	}
}

// explain keeps what encoding/xml cannot read apart from what is not XML.
func (p *xmlParser) explain(err error) error {
	switch {
	case errors.Is(err, io.EOF) && p.roots == 0:
		return errors.New("there is no root element")
	case errors.Is(err, io.EOF):
		return nil
	case errors.Is(err, xmlread.ErrUnknownEncoding):
		return budget.Exceeded("%v", err)
	case strings.Contains(err.Error(), `unsupported version "1.1"`):
		return budget.Exceeded("rollcall does not read XML 1.1")
	case p.hasDTD && strings.Contains(err.Error(), "invalid character entity") &&
		strings.HasSuffix(err.Error(), ";") && !strings.Contains(err.Error(), "&#"):
		return budget.Exceeded("rollcall does not read its DTD, which may declare this entity (%v)", err)
	}
	return err
}
