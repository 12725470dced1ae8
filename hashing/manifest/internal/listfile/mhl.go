package listfile

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/textfile"
	"github.com/rollcall-archive/rollcall/internal/xmlread"
)

// mhlHash is a file's element in a Media Hash List. Version 1 has file and size, and
// version 2 has path.
type mhlHash struct {
	Path struct {
		Name string `xml:",chardata"`
		Size string `xml:"size,attr"`
	} `xml:"path"`
	Previous string `xml:"previousPath"`
	File     string `xml:"file"`
	Size     string `xml:"size"`
	Others   []struct {
		XMLName xml.Name
		Action  string `xml:"action,attr"`
		Value   string `xml:",chardata"`
	} `xml:",any"`
}

func isXML(firstLine string) bool {
	firstLine = strings.TrimSpace(firstLine)
	return strings.HasPrefix(firstLine, "<?xml") || strings.HasPrefix(firstLine, "<hashlist")
}

func (p *parser) parseMHL() error {
	// The scanner has decoded the text already.
	decoder := xmlread.NewDecoder(&lineReader{lines: p.lines, rest: p.lines.Text() + "\n"}, true)
	for inList := false; ; {
		token, err := decoder.Token()
		line, _ := decoder.InputPos()
		if element, ok := token.(xml.StartElement); ok {
			if inList = inList || element.Name.Local == "hashlist"; !inList {
				return fmt.Errorf("%w: it is XML, but not a Media Hash List", ErrNotAList)
			}
			if isFolder := element.Name.Local == "directoryhash"; isFolder || element.Name.Local == "hash" {
				var hash mhlHash
				if err = decoder.DecodeElement(&hash, &element); err == nil {
					p.mhlRecord(line, hash, isFolder)
				}
			}
		}
		if err != nil {
			if !errors.Is(err, io.EOF) {
				p.Fault(Fault{Line: line, Kind: Truncated, Message: "nothing from here on was read: " + err.Error()})
			}
			return p.lines.Err()
		}
	}
}

func (p *parser) mhlRecord(line int, hash mhlHash, isFolder bool) {
	if hash.Previous != "" && hash.Path.Name != "" {
		p.Rename(hash.Previous, hash.Path.Name)
	}
	if isFolder {
		return
	}
	record := Record{Line: line, Name: cmp.Or(hash.Path.Name, hash.File), Size: -1}
	if size, err := strconv.ParseUint(cmp.Or(hash.Path.Size, hash.Size), 10, 63); err == nil {
		record.Size = int64(size)
	}
	for _, element := range hash.Others {
		label := element.XMLName.Local
		method, known := Named(label)
		if !known && label != "c4" {
			continue
		}
		digest, err := NewDigest(method, strings.TrimSpace(element.Value))
		if element.Action == "failed" {
			err = fmt.Errorf("the list records that %s had already failed its check", excerpt(record.Name))
		}
		if err != nil {
			p.unparsed(line, err)
			return
		}
		record.Digests = append(record.Digests, digest)
	}
	if record.Name == "" || len(record.Digests) == 0 {
		p.unparsed(line, errors.New("the hash element lacks a path or a digest"))
		return
	}
	p.emitRecord("ASC MHL", record)
}

// lineReader joins a scanner's lines again.
type lineReader struct {
	lines *textfile.Scanner
	rest  string
}

func (r *lineReader) Read(b []byte) (int, error) {
	if r.rest == "" {
		if !r.lines.Scan() {
			return 0, io.EOF
		}
		r.rest = r.lines.Text() + "\n"
	}
	n := copy(b, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}
