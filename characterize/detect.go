package characterize

import (
	"bytes"
	"context"
	"fmt"
	"path"
	"strings"
	"sync"

	"github.com/rollcall-archive/rollcall/characterize/internal/epub"
	"github.com/rollcall-archive/rollcall/characterize/internal/gif"
	"github.com/rollcall-archive/rollcall/characterize/internal/jp2"
	"github.com/rollcall-archive/rollcall/characterize/internal/jpeg"
	"github.com/rollcall-archive/rollcall/characterize/internal/pdf"
	"github.com/rollcall-archive/rollcall/characterize/internal/png"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/tiff"
	"github.com/rollcall-archive/rollcall/premis"
)

// format is a parser. The zero value stands for a file that we do not read.
type format struct {
	kind     string
	read     func(context.Context, probe.Source, *probe.Report) error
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
	head := buffer[:min(src.Size, headSize)]
	if err := probe.ReadFull(src, head, 0); err != nil {
		return format{}, err
	}
	return choose(head, extension(name)), nil
}

func choose(head []byte, ext string) format {
	at := func(offset int, magic string) bool {
		return len(head) >= offset+len(magic) && string(head[offset:offset+len(magic)]) == magic
	}
	switch {
	case at(0, "II*\x00"), at(0, "MM\x00*"), at(0, "II+\x00"), at(0, "MM\x00+"):
		if !borrowsTIFF(ext) && !at(8, "CR\x02\x00") {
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
	case at(0, "PK") && (ext == ".epub" || at(30, "mimetypeapplication/epub+zip")):
		return format{kind: "EPUB", read: epub.Read, document: true}
	// Readers allow bytes before the header, but so much else can hold or quote a PDF that the name must agree.
	case at(0, "%PDF-"), ext == ".pdf" && bytes.Contains(head, []byte("%PDF-")):
		return format{kind: "PDF", read: pdf.Read, document: true}
	}
	return format{}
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

// Unmatched judges a file that File did not recognize and that matched no signature. When
// its extension promises a format that always has one, the file is malformed: Unmatched
// then returns the finding and true.
func Unmatched(name string, size int64) (premis.Finding, bool) {
	base := name[strings.LastIndexAny(name, `/\`)+1:]
	promised := signedFormat(extension(base))
	// macOS and Office name their own bookkeeping files after the file that they belong to.
	if promised == "" || strings.HasPrefix(base, "._") || strings.HasPrefix(base, "~$") {
		return premis.Finding{}, false
	}
	if size == 0 {
		return premis.Finding{
			Code:     "file-empty",
			Severity: premis.SeverityError,
			Message:  fmt.Sprintf("the name says %s, but the file is empty", promised),
		}, true
	}
	return premis.Finding{
		Code:     "signature-missing",
		Severity: premis.SeverityError,
		Message:  fmt.Sprintf("the name says %s, but the file has the signature of no known format", promised),
		Offset:   new(int64),
	}, true
}

func signedFormat(ext string) string {
	switch ext {
	case ".tif", ".tiff", ".btf", ".tf8", ".dng":
		return "TIFF"
	case ".jp2", ".jpf", ".jpx", ".j2k", ".j2c":
		return "JPEG 2000"
	case ".jpg", ".jpeg", ".jpe", ".jfif":
		return "JPEG"
	case ".png", ".gif", ".pdf", ".epub", ".webp", ".docx", ".xlsx", ".pptx", ".odt", ".ods", ".odp":
		return strings.ToUpper(ext[1:])
	}
	return ""
}
