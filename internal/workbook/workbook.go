// Package workbook reads the worksheets of an .xlsx file (ECMA-376) as tab-separated text, so
// that whatever reads a CSV can read them. It streams, and holds only the shared strings.
//
// It is no wrapper of excelize, which takes a worksheet with broken XML for a shorter one: for
// a list, that would lose files in silence.
package workbook

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/xmlread"
)

// Sheet is one worksheet.
type Sheet struct {
	Name   string
	Hidden bool

	book *book
	part string
}

// book is what the worksheets of one file share.
type book struct {
	parts map[string]*zip.File // by name in lower case
	// unpacked and written count the bytes of XML and of text, against the limits.
	unpacked, written uint64

	strings  sharedStrings
	formats  []numberFormat // by cell style
	from1904 bool
}

// IsZIP reports whether a file starts as every workbook does.
func IsZIP(r io.ReaderAt) bool {
	var magic [4]byte
	n, _ := r.ReadAt(magic[:], 0) // whoever reads on meets the error again
	return string(magic[:n]) == "PK\x03\x04"
}

// Open returns a workbook's worksheets, in the order of their tabs.
func Open(f *os.File) ([]Sheet, error) {
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	return open(f, info.Size())
}

func open(r io.ReaderAt, size int64) ([]Sheet, error) {
	if size > maxFile {
		return nil, fmt.Errorf("the file is a ZIP file or a workbook of more than %d MiB: unpack it, or save it as CSV", maxFile>>20)
	}
	archive, err := zip.NewReader(r, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, fmt.Errorf("the file is a workbook or a ZIP file that is damaged or cut short: ask for it again (%w)", err)
	}
	b := &book{parts: map[string]*zip.File{}}
	for _, f := range archive.File {
		b.parts[partKey(f.Name)] = f
	}
	main, err := b.findMainPart()
	if err != nil {
		return nil, err
	}
	links, err := b.readLinks(main)
	if err != nil {
		return nil, err
	}
	for _, l := range links {
		switch l.kind {
		case "sharedStrings":
			err = b.readStrings(l.part)
		case "styles":
			err = b.readFormats(l.part)
		}
		if err != nil {
			return nil, err
		}
	}
	return b.readSheets(main, links)
}

func (b *book) findMainPart() (string, error) {
	if b.parts["content.xml"] != nil {
		return "", errors.New("the file is in OpenDocument format (.ods): save it as .xlsx, or as CSV")
	}
	if b.parts["_rels/.rels"] != nil {
		links, err := b.readLinks("")
		if err != nil {
			return "", err
		}
		for _, l := range links {
			if l.kind == "officeDocument" && path.Ext(l.part) == ".bin" {
				return "", errors.New("the file is a binary workbook (.xlsb): save it as .xlsx, or as CSV")
			} else if l.kind == "officeDocument" && !strings.HasPrefix(l.part, "word/") {
				return l.part, nil
			}
		}
	}
	return "", errors.New("the file is a ZIP file or a document, not text or a workbook: unpack it, or save it as CSV")
}

// link is a relationship from one part to another.
type link struct{ id, kind, part string }

func (b *book) readLinks(from string) ([]link, error) {
	dir, name := path.Split(from)
	var links []link
	err := b.eachElement(dir+"_rels/"+name+".rels", func(_ *part, e xml.StartElement) error {
		if target := xmlread.Attr(e, "Target"); e.Name.Local == "Relationship" {
			if !strings.HasPrefix(target, "/") {
				target = dir + target
			}
			links = append(links, link{id: xmlread.Attr(e, "Id"), kind: path.Base(xmlread.Attr(e, "Type")), part: partKey(target)})
		}
		if len(links) > maxLinks {
			return fmt.Errorf("it has more than %d worksheets and other parts", maxLinks)
		}
		return nil
	})
	return links, err
}

func (b *book) readSheets(main string, links []link) ([]Sheet, error) {
	unused := map[string]link{}
	for _, l := range links {
		unused[l.id] = l
	}
	var sheets []Sheet
	err := b.eachElement(main, func(_ *part, e xml.StartElement) error {
		switch e.Name.Local {
		case "workbookPr":
			b.from1904 = b.from1904 || xmlread.Attr(e, "date1904") == "1" || xmlread.Attr(e, "date1904") == "true"
		case "sheet":
			name, state := xmlread.Attr(e, "name"), xmlread.Attr(e, "state")
			l, ok := unused[xmlread.Attr(e, "id")]
			if !ok {
				return fmt.Errorf("the worksheet %q has no part", name)
			}
			delete(unused, l.id)
			if l.kind == "worksheet" { // and not a chart
				sheets = append(sheets, Sheet{Name: name, Hidden: state != "" && state != "visible", book: b, part: l.part})
			}
		}
		return nil
	})
	if err == nil && len(sheets) == 0 {
		err = errors.New("the file has no worksheet")
	}
	return sheets, err
}
