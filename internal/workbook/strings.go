package workbook

import (
	"encoding/xml"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// sharedStrings is the table that cells of text point into, packed end to end.
type sharedStrings struct {
	text strings.Builder
	ends []uint32
}

func (b *book) readStrings(name string) error {
	s := &b.strings
	return b.eachElement(name, func(p *part, e xml.StartElement) error {
		if e.Name.Local != "si" {
			return nil
		}
		text, err := p.richText()
		s.text.WriteString(text)
		s.ends = append(s.ends, uint32(s.text.Len()))
		if s.text.Len()+4*len(s.ends) > maxStrings {
			return fmt.Errorf("it holds more than %d MiB of text", maxStrings>>20)
		}
		return err
	})
}

func (s *sharedStrings) at(index string) (string, error) {
	i, err := strconv.Atoi(index)
	if err != nil || i < 0 || i >= len(s.ends) {
		return "", fmt.Errorf("a cell points to the shared string %.20q, which is not there", index)
	}
	start := uint32(0)
	if i > 0 {
		start = s.ends[i-1]
	}
	return s.text.String()[start:s.ends[i]], nil
}

// richText joins the runs of the string that has just begun.
func (p *part) richText() (string, error) {
	var text []byte
	err := p.eachChild(func(e xml.StartElement) (err error) {
		switch e.Name.Local {
		case "t":
			text, err = p.appendText(text)
		case "rPh": // a guide to pronunciation, which is not shown in the cell
			_, err = p.appendText(nil)
		}
		return err
	})
	return unescape(string(text)), err
}

var escape = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// unescape undoes the _x000D_ that stands for a character which XML cannot hold.
func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escape.ReplaceAllStringFunc(text, func(code string) string {
		r, _ := strconv.ParseUint(code[2:6], 16, 16) // the pattern has checked it
		// Programs that do not escape write a name such as scan_x0100_y0200.tif as it is.
		if r >= ' ' && r != '_' {
			return code
		}
		return string(rune(r))
	})
}
