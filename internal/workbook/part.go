package workbook

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/textfile"
	"github.com/rollcall-archive/rollcall/internal/xmlread"
)

// The limits, which docs/checksum-lists.md states. A million rows of ten columns are about
// 500 MiB of XML, and real worksheets pack to no less than a fortieth.
const (
	maxFile     = 256 << 20
	maxUnpacked = 1 << 30
	maxStrings  = 256 << 20
	maxText     = 512 << 20
	// A part larger than smallPart may be at most maxRatio times its packed size.
	smallPart = 16 << 20
	maxRatio  = 200

	maxToken = 1 << 20
	maxDepth = 64
	maxLinks = 10_000
	// maxRows and maxColumns are Excel's own.
	maxRows    = 1 << 20
	maxColumns = 1 << 14
)

// part is one XML file of the package, being read. It holds nothing that needs closing.
type part struct {
	name    string
	input   *textfile.Limiter
	decoder *xml.Decoder
	depth   int
	begun   bool
}

func partKey(name string) string {
	return strings.ToLower(path.Clean("/" + strings.ReplaceAll(name, `\`, "/"))[1:])
}

// open goes by the size that a part declares, which package zip holds it to.
func (b *book) open(name string) (*part, error) {
	f := b.parts[name]
	if f == nil {
		return nil, fmt.Errorf("the workbook lacks its part %s: ask for it again", name)
	}
	size := f.UncompressedSize64
	if size > maxUnpacked-b.unpacked || size > smallPart && size/maxRatio > f.CompressedSize64 {
		return nil, fmt.Errorf("the workbook unpacks to more than %d MiB, or to over %d times its size: save it as CSV", maxUnpacked>>20, maxRatio)
	}
	b.unpacked += size
	p := &part{name: name}
	r, err := f.Open()
	if err != nil {
		return nil, p.fault(err)
	}
	p.input = &textfile.Limiter{Reader: r, What: "a text or tag", Max: maxToken}
	p.decoder = xmlread.NewDecoder(p.input, false)
	return p, nil
}

func (p *part) fault(err error) error {
	return fmt.Errorf("the workbook's part %s cannot be read: %w", p.name, err)
}

func (p *part) token() (xml.Token, error) {
	p.input.Used = 0
	token, err := p.decoder.Token()
	switch token.(type) {
	case xml.StartElement:
		p.begun = true
		if p.depth++; p.depth > maxDepth {
			return nil, fmt.Errorf("its elements nest more than %d deep", maxDepth)
		}
	case xml.EndElement:
		p.depth--
	}
	if errors.Is(err, io.EOF) && !p.begun {
		err = errors.New("it is empty")
	}
	return token, err
}

// next returns the next element that lies deeper than depth, or io.EOF. With a depth of -1 it
// reads to the end of the part, where the CRC is checked.
func (p *part) next(depth int) (xml.StartElement, error) {
	for p.depth > depth {
		token, err := p.token()
		if e, ok := token.(xml.StartElement); ok || err != nil {
			return e, err
		}
	}
	return xml.StartElement{}, io.EOF
}

// each visits the elements that lie deeper than depth.
func (p *part) each(depth int, visit func(xml.StartElement) error) error {
	for {
		e, err := p.next(depth)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = visit(e)
		}
		if err != nil {
			return err
		}
	}
}

// eachChild visits the elements within the one that has just begun.
func (p *part) eachChild(visit func(xml.StartElement) error) error { return p.each(p.depth-1, visit) }

func (b *book) eachElement(name string, visit func(*part, xml.StartElement) error) error {
	p, err := b.open(name)
	if err != nil {
		return err
	}
	if err := p.each(-1, func(e xml.StartElement) error { return visit(p, e) }); err != nil {
		return p.fault(err)
	}
	return nil
}

// appendText adds the text of the element that has just begun.
func (p *part) appendText(text []byte) ([]byte, error) {
	for depth := p.depth; p.depth >= depth; {
		token, err := p.token()
		if err != nil {
			return nil, err
		}
		if data, ok := token.(xml.CharData); ok {
			text = append(text, data...)
		}
		if len(text) > textfile.MaxLine {
			return nil, fmt.Errorf("a cell is longer than %d KiB", textfile.MaxLine>>10)
		}
	}
	return text, nil
}
