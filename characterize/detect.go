package characterize

import (
	"bytes"
	"context"
	"path"
	"regexp"
	"strings"
	"sync"

	"github.com/rollcall-archive/rollcall/characterize/internal/epub"
	"github.com/rollcall-archive/rollcall/characterize/internal/gif"
	"github.com/rollcall-archive/rollcall/characterize/internal/gzip"
	"github.com/rollcall-archive/rollcall/characterize/internal/jp2"
	"github.com/rollcall-archive/rollcall/characterize/internal/jpeg"
	"github.com/rollcall-archive/rollcall/characterize/internal/pdf"
	"github.com/rollcall-archive/rollcall/characterize/internal/png"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/riff"
	"github.com/rollcall-archive/rollcall/characterize/internal/tar"
	"github.com/rollcall-archive/rollcall/characterize/internal/tiff"
	"github.com/rollcall-archive/rollcall/characterize/internal/xml"
	"github.com/rollcall-archive/rollcall/characterize/internal/zip"
	"github.com/rollcall-archive/rollcall/premis"
)

// format is a parser. The zero value stands for a file that we do not read.
type format struct {
	kind string
	read func(context.Context, probe.Source, *probe.Report) error
	// document is set for all but the images that are read inside a document.
	document bool
}

// headSize is how far into a file PDF readers look for the header.
const headSize = 1024

var heads = sync.Pool{New: func() any { return new([headSize]byte) }}

func detect(name string, src probe.Source) (format, error) {
	if src.Size <= 0 {
		return format{}, nil
	}
	buffer := heads.Get().(*[headSize]byte)
	defer heads.Put(buffer)
	first := buffer[:min(src.Size, headSize)]
	if err := probe.ReadFull(src, first, 0); err != nil {
		return format{}, err
	}
	return choose(first, name), nil
}

// head is the first bytes of a file.
type head []byte

func (h head) at(offset int, magic string) bool {
	return len(h) >= offset+len(magic) && string(h[offset:offset+len(magic)]) == magic
}

func choose(h head, name string) format {
	at, ext := h.at, extension(name)
	switch {
	// An archive begins with the name of its first member, which may look like any signature.
	case tar.IsHeader(h):
		return companion(name, format{kind: "tar", read: tar.Examine(examineMember).Read})
	case at(0, "II*\x00"), at(0, "MM\x00*"), at(0, "II+\x00"), at(0, "MM\x00+"):
		if !borrowsTIFF(ext) && !at(8, canonRaw) {
			return format{kind: "TIFF", read: tiff.Read}
		}
	case at(0, "\xFF\xD8\xFF"):
		return format{kind: "JPEG", read: jpeg.Read}
	case at(0, "\x89PNG"):
		return format{kind: "PNG", read: png.Read}
	case at(0, "GIF87a"), at(0, "GIF89a"):
		return format{kind: "GIF", read: gif.Read}
	case at(0, "\x00\x00\x00\x0CjP  "), at(0, "\xFF\x4F\xFF\x51"):
		if ext == ".jp2" {
			return format{kind: "JPEG 2000", read: jp2.ReadJP2}
		}
		// Films and compound documents share the signature, but not the structure.
		if !at(20, "mjp2") && !at(20, "mj2s") && !at(20, "jpm ") {
			return format{kind: "JPEG 2000", read: jp2.Read}
		}
	case at(0, "PK") && (ext == ".epub" || at(30, epubMimetype)):
		return format{kind: "EPUB", read: epub.Read, document: true}
	case len(h) >= zip.MinSize && (at(0, "PK\x03\x04") || at(0, "PK\x05\x06")):
		return companion(name, format{kind: "ZIP", read: zip.Read})
	case at(0, gzip.Magic):
		return companion(name, format{kind: "gzip", read: gzip.Reader{Examine: examineMember}.Read})
	case riffKinds[riff.Form(h)] != "":
		return companion(name, format{kind: riffKinds[riff.Form(h)], read: riff.Read})
	// Readers allow bytes before the header, but so much else can hold or quote a PDF that the name must agree.
	case at(0, "%PDF-"), ext == ".pdf" && bytes.Contains(h, []byte("%PDF-")):
		return format{kind: "PDF", read: pdf.Read, document: true}
	// A program that unpacks the archive may come first.
	case ext == ".zip" && len(h) >= zip.MinSize && h.unread() == "":
		return companion(name, format{kind: "ZIP", read: zip.Read})
	case namesText(ext) && h.isXML(ext):
		return companion(name, format{kind: "XML", read: xml.ReadText})
	case h.isXML(ext):
		return companion(name, format{kind: "XML", read: xml.Read})
	}
	return format{}
}

const (
	// canonRaw follows the TIFF header in a CR2 file.
	canonRaw = "CR\x02\x00"
	// epubMimetype is the name and the content of an EPUB's first entry.
	epubMimetype = "mimetypeapplication/epub+zip"
)

var riffKinds = map[string]string{riff.WAVE: "WAV", riff.AVI: "AVI", riff.WebP: "WebP"}

// piece matches what split and 7-Zip call the parts of an archive. The first begins like a whole one.
var piece = regexp.MustCompile(`(?i)\.(zip|tar|tgz|gz)[._-](part[._-]?)?(\d+|a+[a-z])$`)

// companion returns the parser for a file that comes with the scans, unless nobody expects the file to be whole.
func companion(name string, f format) format {
	if isBookkeeping(name) || piece.MatchString(name) {
		return format{}
	}
	f.document = true
	return f
}

// examineMember judges a file in a tar archive by its content and its name. It opens no file in a further tar archive.
func examineMember(ctx context.Context, name string, src probe.Source) (*probe.Report, error) {
	if f, err := detect(name, src); err != nil || f.kind == "tar" {
		return &probe.Report{}, err
	} else if f.kind == "gzip" {
		f.read = gzip.Reader{}.Read
		return f.run(ctx, src)
	}
	kind, report, err := examine(ctx, name, src)
	if err != nil || kind != "" {
		return report, err
	}
	if finding, broken, err := Misnamed(name, kind, src, src.Size); broken && finding.Severity == premis.SeverityError {
		return &probe.Report{Validity: premis.Malformed, Findings: []premis.Finding{finding}}, nil
	} else if err != nil {
		return nil, err
	}
	return report, nil
}

// borrowsTIFF reports whether an extension is that of a format that begins like a TIFF but
// keeps other rules, as the raw files of cameras do. By TIFF's rules they would be damaged.
func borrowsTIFF(ext string) bool {
	switch ext {
	case ".3fr", ".arw", ".cr2", ".dcr", ".erf", ".fff", ".iiq", ".k25", ".kdc", ".mef", ".mos", ".nef",
		".nrw", ".pef", ".raw", ".sr2", ".srf", ".srw", ".exif", ".lsm", ".ndpi", ".stk":
		return true
	}
	return false
}

func extension(name string) string { return strings.ToLower(path.Ext(name)) }
