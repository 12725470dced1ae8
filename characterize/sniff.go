package characterize

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/xmlread"
)

// Kinds of content that no parser reads, and that rules refer to.
const (
	webPage   = "a web page"
	cameraRaw = "a camera's raw file"
	// officeFile is the container of the older Office formats, and of the newer ones when they have a password.
	officeFile = "OLE2"
)

// unread names content that has no parser here, or is empty. It keeps the verdict on a file's
// name from depending on the signatures in use.
func (h head) unread() string {
	at := func(offset int, magics ...string) bool {
		return slices.ContainsFunc(magics, func(magic string) bool { return h.at(offset, magic) })
	}
	switch {
	case at(0, "II*\x00") && at(8, canonRaw):
		return cameraRaw
	case at(0, "BM") && at(15, "\x00\x00\x00"):
		return "BMP"
	case at(4, "ftyphei", "ftyphev", "ftypmif1", "ftypmsf1", "ftypavi"):
		return "HEIF"
	case at(0, "\xFF\x0A", "\x00\x00\x00\x0CJXL "):
		return "JPEG XL"
	case at(0, "P1\n", "P2\n", "P3\n", "P4\n", "P5\n", "P6\n"):
		return "Netpbm"
	case at(0, "8BPS"):
		return "Photoshop"
	case at(0, "\x00\x00\x01\x00") && len(h) > 22 && h[4] > 0 && h[5] == 0:
		return "ICO"
	case at(0, "\xD0\xCF\x11\xE0"):
		return officeFile
	case at(0, "7z\xBC\xAF", "Rar!", "BZh", "\xFD7zXZ", "\x28\xB5\x2F\xFD", "\x1F\x9D"):
		return otherArchive
	case at(0, "ID3", "fLaC", "OggS", "FORM", "riff", ".snd", "caff", "NIST_1A", "\xFF\xFB", "\xFF\xFA", "\xFF\xF3", "\xFF\xF1",
		"\x1A\x45\xDF\xA3", "\x30\x26\xB2\x75", "\x00\x00\x01\xBA", "FLV\x01"), at(4, "ftyp", "moov", "mdat"):
		return otherRecording
	}
	if text := xmlread.ReadStart(h).Text; htmlStart.Match(text) {
		return webPage
	}
	return ""
}

var (
	htmlStart = regexp.MustCompile(`(?i)^(\s|<\?[^>]*>|<!--(?:-?[^-])*-->)*<(!doctype\s+html|html)[\s>]`)
	// errorTitle has the reasons that web servers give.
	errorTitle = regexp.MustCompile(`(?i)<title>[^<]*(not found|forbidden|denied|unauthori[sz]ed|server error|unavailable|bad (request|gateway)|error [45]\d\d)`)
)

// isXML reports whether a file is named or declared as XML. A web page is not, unless it is XHTML and no error page.
func (h head) isXML(ext string) bool {
	text := xmlread.ReadStart(h).Text
	if promiseOf(ext).kind != "XML" {
		// Parts of a DTD may have a declaration too, but are not documents.
		return isDeclared(text) && ext != ".dtd" && ext != ".ent" && ext != ".mod"
	}
	if ext == ".xhtml" || !htmlStart.Match(text) {
		return true
	}
	return (isDeclared(text) || bytes.Contains(text, []byte("xmlns"))) && !errorTitle.Match(text)
}

func isDeclared(text []byte) bool {
	const start = "<?xml"
	return len(text) > len(start) && bytes.HasPrefix(text, []byte(start)) && bytes.ContainsAny(text[len(start):][:1], " \t\r\n")
}
