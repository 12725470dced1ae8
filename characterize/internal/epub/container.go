package epub

import (
	"archive/zip"
	"encoding/xml"
	"io"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/internal/xmlread"
)

const (
	mimetype      = "application/epub+zip"
	packageType   = "application/oebps-package+xml"
	containerPath = "META-INF/container.xml"
)

// checkMimetype checks the entry by which an EPUB is recognized (EPUB 3.3, 4.3.3).
func (r *reader) checkMimetype() {
	e := r.find("mimetype")
	if e == nil {
		r.Invalid("epub-mimetype-wrong", 0, "there is no mimetype entry")
		return
	}
	var declared []byte
	intact, _ := r.consume(e, r.Content, func(data io.Reader) (err error) {
		declared, err = io.ReadAll(io.LimitReader(data, int64(2*len(mimetype))))
		return err
	})
	const nameOffset = 30 // in a ZIP entry's own header
	first := make([]byte, len(e.Name))
	_, _ = r.ReadAt(first, nameOffset) // the budget remembers a failed read
	switch offset, _ := e.DataOffset(); {
	case !intact:
	case string(declared) != mimetype:
		r.Invalid("epub-mimetype-wrong", offset, "the mimetype entry says %q", declared)
	case string(first) != e.Name:
		r.Invalid("epub-mimetype-wrong", offset, "the mimetype entry is not the first")
	case e.Method != zip.Store || offset != int64(nameOffset+len(first)):
		r.Warn("epub-mimetype-obscured", offset, "the mimetype entry is compressed or has an extra field")
	}
}

// readContainer returns the package documents, the default rendition's first.
func (r *reader) readContainer() (packages []*entry) {
	container := r.find(containerPath)
	if container == nil {
		r.Malformed("epub-container-broken", probe.NoOffset, "there is no %s", containerPath)
		return nil
	}
	declared := false
	complete := r.parseXML(container, "epub-container-broken", func(token xml.Token) {
		element, ok := token.(xml.StartElement)
		if !ok || element.Name.Local != "rootfile" || xmlread.Attr(element, "media-type") != packageType {
			return
		}
		declared = true
		path := xmlread.Attr(element, "full-path")
		if e, _ := r.locate("", path); e == nil {
			r.Malformed("epub-container-broken", probe.NoOffset, "the package document %q is not in the container", path)
		} else if e.mediaType == "" {
			e.mediaType = packageType
			packages = append(packages, e)
		}
	})
	if complete && !declared {
		r.Malformed("epub-container-broken", probe.NoOffset, "%s names no package document", containerPath)
	}
	return packages
}

// zipDate says when the newest entry was written. ZIP keeps local time with no zone, and
// writers with no clock put 1980 or less.
func (r *reader) zipDate() (newest string) {
	for _, e := range r.entries {
		if e.Modified.Year() > 1980 {
			newest = max(newest, e.Modified.Format("2006-01-02T15:04:05"))
		}
	}
	return newest
}
