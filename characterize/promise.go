package characterize

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/internal/litter"
	"github.com/rollcall-archive/rollcall/premis"
)

// promise is what an extension says that a file holds. The zero value says nothing.
type promise struct {
	kind string
	// label is for messages, where the kind would not say enough.
	label string
	// akin are the kinds that get this name by a slip, and that programs open all the same.
	akin []string
	// also is a kind that has every right to the name.
	also string
}

const otherArchive, otherRecording = "an archive of another kind", "a recording of another kind"

var (
	pictures   = []string{"TIFF", "JPEG 2000", "JPEG", "PNG", "GIF", "WebP", "BMP", "HEIF", "JPEG XL", "Netpbm", "Photoshop", "ICO", cameraRaw}
	archives   = []string{"ZIP", "EPUB", "gzip", "tar", otherArchive}
	recordings = []string{"WAV", "AVI", otherRecording}
)

func promiseOf(ext string) promise {
	switch ext {
	case ".tif", ".tiff", ".btf", ".tf8", ".dng":
		return promise{kind: "TIFF"}
	case ".jp2", ".jpf", ".jpx", ".j2k", ".j2c":
		return promise{kind: "JPEG 2000"}
	case ".pdf", ".epub":
		return promise{kind: strings.ToUpper(ext[1:])}
	case ".jpg", ".jpeg", ".jpe", ".jfif":
		return promise{kind: "JPEG", akin: pictures}
	case ".png", ".gif":
		return promise{kind: strings.ToUpper(ext[1:]), akin: pictures}
	case ".webp":
		return promise{kind: "WebP", akin: pictures}
	case ".xml", ".xsd", ".xsl", ".xslt", ".xhtml", ".xmp", ".svg", ".rdf", ".mets", ".alto", ".mhl", ".opf", ".ncx":
		return promise{kind: "XML"}
	case ".docx", ".xlsx", ".pptx", ".odt", ".ods", ".odp":
		return promise{kind: "ZIP", label: strings.ToUpper(ext[1:]), also: officeFile}
	case ".zip":
		return promise{kind: "ZIP", akin: archives, also: "EPUB"}
	case ".gz", ".tgz":
		return promise{kind: "gzip", akin: archives}
	case ".tar":
		return promise{kind: "tar", akin: archives}
	case ".wav", ".bwf", ".rf64":
		return promise{kind: "WAV", akin: recordings}
	case ".avi":
		return promise{kind: "AVI", akin: recordings}
	}
	return promise{}
}

// namesText reports whether an extension is that of a text or a web page, which may hold anything.
func namesText(ext string) bool {
	switch ext {
	case ".txt", ".text", ".log", ".out", ".err", ".md", ".rst", ".nfo", ".csv", ".tsv",
		".html", ".htm", ".shtml", ".hocr", ".php", ".asp", ".aspx", ".jsp":
		return true
	}
	return false
}

// promiseIn is promiseOf for a whole name.
func promiseIn(name string) promise {
	p := promiseOf(extension(name))
	if p.kind == "" || isBookkeeping(name) {
		return promise{}
	}
	return p
}

// isBookkeeping reports whether a system or Office made a file. They name theirs after the file that it is about.
func isBookkeeping(name string) bool {
	name = strings.ReplaceAll(name, `\`, "/")
	return litter.InPath(name) || strings.HasPrefix(name[strings.LastIndex(name, "/")+1:], "~$")
}

// Misnamed holds a file to its extension, given the Kind that File found. If the file is not what
// its name says, it returns a finding and true. An error finding makes the file malformed.
// It reads r only where the kind is another than the name's.
func Misnamed(name, kind string, r io.ReaderAt, size int64) (premis.Finding, bool, error) {
	p := promiseIn(name)
	if p.kind == "" || p.kind == kind {
		return premis.Finding{}, false, nil
	}
	if kind == "" {
		h, err := readHead(name, r, min(size, headSize))
		if err != nil {
			return premis.Finding{}, false, err
		}
		if kind = h.unread(); kind == "" {
			finding, broken := Unmatched(name, size)
			return finding, broken, nil
		}
	}
	if kind == p.also {
		return premis.Finding{}, false, nil
	}
	finding := premis.Finding{Code: "content-misnamed", Severity: premis.SeverityError,
		Message: fmt.Sprintf("the name says %s, but the file is %s", cmp.Or(p.label, p.kind), kind)}
	if slices.Contains(p.akin, kind) {
		finding.Severity = premis.SeverityWarning
	}
	return finding, true, nil
}

// Unmatched judges a file that File did not recognize and that matched no signature. When
// its extension promises a format that always has one, the file is malformed: Unmatched
// then returns the finding and true. Misnamed judges any file.
func Unmatched(name string, size int64) (premis.Finding, bool) {
	p := promiseIn(name)
	if p.kind == "" {
		return premis.Finding{}, false
	}
	if size == 0 {
		return premis.Finding{
			Code:     "file-empty",
			Severity: premis.SeverityError,
			Message:  fmt.Sprintf("the name says %s, but the file is empty", cmp.Or(p.label, p.kind)),
		}, true
	}
	return premis.Finding{
		Code:     "signature-missing",
		Severity: premis.SeverityError,
		Message:  fmt.Sprintf("the name says %s, but the file does not begin with that format's signature", cmp.Or(p.label, p.kind)),
		Offset:   new(int64),
	}, true
}

func readHead(name string, r io.ReaderAt, n int64) (head, error) {
	if n <= 0 {
		return nil, nil
	}
	h := make(head, n)
	if err := probe.ReadFull(r, h, 0); err != nil {
		return nil, fmt.Errorf("reading %s: %w", name, err)
	}
	return h, nil
}
