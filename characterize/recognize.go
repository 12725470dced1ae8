package characterize

import (
	"bytes"
	"io"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/xmlread"
	"github.com/rollcall-archive/rollcall/premis"
)

// Recognition is the format that a parser takes a file to be in.
type Recognition struct {
	// Kind is as in Result.
	Kind string
	// Format has no PUID if no parser knows the file, or PRONOM has no key for its version.
	Format premis.PronomFormat
	// OtherName is set if the extension is not one of that kind's.
	OtherName bool
}

// versionReach is how far into a file its version is looked for. It holds a JPEG's Exif segment.
const versionReach = 64 << 10

// Recognize gives the parser's answer for a file that matches no signature, as one that is
// padded or cut short may not. It does not say that the file is sound.
func Recognize(name string, r io.ReaderAt, size int64) (Recognition, error) {
	h, err := readHead(name, r, min(size, versionReach))
	if err != nil || len(h) == 0 {
		return Recognition{}, err
	}
	kind := choose(h[:min(len(h), headSize)], name).kind
	return Recognition{Kind: kind, Format: h.pronomFormat(kind), OtherName: promiseOf(extension(name)).kind != kind}, nil
}

// variant is one of PRONOM's formats, and the bytes that tell it from the others of its kind.
type variant struct{ puid, version, mark string }

// firstOf returns the first variant that a test of its mark accepts.
func firstOf(name, mime string, has func(mark string) bool, variants ...variant) premis.PronomFormat {
	if i := slices.IndexFunc(variants, func(v variant) bool { return has(v.mark) }); i >= 0 {
		return premis.PronomFormat{PUID: variants[i].puid, Name: name, Version: variants[i].version, MIME: mime}
	}
	return premis.PronomFormat{}
}

func (h head) from(offset int) func(string) bool {
	return func(mark string) bool { return h.at(offset, mark) }
}

func (h head) holds(mark string) bool { return bytes.Contains(h, []byte(mark)) }

func (h head) pronomFormat(kind string) premis.PronomFormat {
	only := func(puid, name, mime string) premis.PronomFormat {
		return premis.PronomFormat{PUID: puid, Name: name, MIME: mime}
	}
	switch {
	case kind == "TIFF" && (h.at(2, "+") || h.at(3, "+")):
		return only("fmt/1917", "BigTIFF", "")
	case kind == "TIFF":
		return only("fmt/353", "Tagged Image File Format", "image/tiff")
	case kind == "JPEG 2000" && h.at(0, "\xFF"):
		return only("fmt/1794", "JPEG 2000 Codestream", "image/jp2")
	case kind == "JPEG 2000" && h.at(20, "jpx "):
		return only("fmt/151", "JPX (JPEG 2000 part 2)", "image/jpx")
	case kind == "JPEG 2000" && h.at(20, "jp2 "):
		return only("x-fmt/392", "JP2 (JPEG 2000 part 1)", "image/jp2")
	case kind == "JPEG":
		if format := h.jpegVariant(); format.PUID != "" {
			return format
		}
		return only("fmt/41", "Raw JPEG Stream", "image/jpeg")
	case kind == "PNG":
		return firstOf("Portable Network Graphics", "image/png", h.holds, variant{"fmt/13", "1.2", "iTXt"},
			variant{"fmt/12", "1.1", "iCCP"}, variant{"fmt/12", "1.1", "sRGB"}, variant{"fmt/12", "1.1", "sPLT"}, variant{"fmt/11", "1.0", "IHDR"})
	case kind == "GIF":
		return firstOf("Graphics Interchange Format", "image/gif", h.from(3), variant{"fmt/3", "87a", "87a"}, variant{"fmt/4", "89a", "89a"})
	case kind == "WebP":
		return firstOf("WebP", "image/webp", h.from(12),
			variant{"fmt/566", "Lossy", "VP8 "}, variant{"fmt/567", "Lossless", "VP8L"}, variant{"fmt/568", "Extended", "VP8X"})
	case kind == "PDF":
		return h.pdfVariant()
	case kind == "XML":
		return h.xmlVariant()
	case kind == "EPUB" && h.at(30, epubMimetype):
		return only("fmt/483", "ePub Format", "application/epub+zip")
	case (kind == "ZIP" || kind == "EPUB") && h.at(0, "PK"):
		return only("x-fmt/263", "ZIP Format", "application/zip")
	case kind == "gzip":
		return only("x-fmt/266", "GZIP Format", "application/gzip")
	case kind == "tar":
		return only("x-fmt/265", "Tape Archive Format", "application/x-tar")
	case kind == "WAV" && h.at(0, "RIFF"):
		return only("fmt/6", "Waveform Audio", "audio/x-wav")
	case kind == "WAV" && h.at(0, "RF64"):
		return only("fmt/712", "RF64", "")
	case kind == "AVI":
		return only("fmt/5", "Audio/Video Interleaved Format", "video/x-msvideo")
	}
	return premis.PronomFormat{}
}

func (h head) jpegVariant() premis.PronomFormat {
	if h.at(6, "JFIF\x00") {
		return firstOf("JPEG File Interchange Format", "image/jpeg", h.from(11),
			variant{"fmt/42", "1.00", "\x01\x00"}, variant{"fmt/43", "1.01", "\x01\x01"}, variant{"fmt/44", "1.02", "\x01\x02"})
	}
	// These are the tag, type and count of the entry ExifVersion, in both byte orders.
	const little, big = "\x00\x90\x07\x00\x04\x00\x00\x00", "\x90\x00\x00\x07\x00\x00\x00\x04"
	isVersion := func(digits string) bool { return h.at(6, "Exif") && (h.holds(little+digits) || h.holds(big+digits)) }
	return firstOf("Exchangeable Image File Format (Compressed)", "image/jpeg", isVersion, variant{"x-fmt/398", "2.0", "0200"},
		variant{"x-fmt/390", "2.1", "0210"}, variant{"x-fmt/391", "2.2", "0220"}, variant{"fmt/645", "2.21", "0221"}, variant{"fmt/1507", "2.3.x", "023"})
}

// pdfVariant goes by the header, as PRONOM does, although the catalog may raise the version.
func (h head) pdfVariant() premis.PronomFormat {
	const header = "%PDF-"
	keys := map[string]string{"1.0": "fmt/14", "1.1": "fmt/15", "1.2": "fmt/16", "1.3": "fmt/17", "1.4": "fmt/18",
		"1.5": "fmt/19", "1.6": "fmt/20", "1.7": "fmt/276", "2.0": "fmt/1129"}
	_, rest, _ := bytes.Cut(h, []byte(header))
	version := string(rest[:min(len(rest), len("1.7"))])
	if keys[version] == "" {
		return premis.PronomFormat{}
	}
	name := "PDF " + version + " - Portable Document Format"
	if version < "2" {
		name = "Acrobat " + name
	}
	return premis.PronomFormat{PUID: keys[version], Name: name, Version: version, MIME: "application/pdf"}
}

// xmlVariant has no answer for a file that only its name makes XML.
func (h head) xmlVariant() premis.PronomFormat {
	start := xmlread.ReadStart(h)
	declared, _ := start.Declared()
	fits := func(version string) bool {
		return declared == version || declared == "" && bytes.HasPrefix(bytes.TrimSpace(start.Text), []byte("<"))
	}
	return firstOf("Extensible Markup Language", "application/xml", fits, variant{"fmt/101", "1.0", "1.0"}, variant{"fmt/1776", "1.1", "1.1"})
}
