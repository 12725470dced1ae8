package pronom

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/rollcall-archive/rollcall/identify"
	"github.com/rollcall-archive/rollcall/identify/pronom/internal/signature"
)

const (
	plainTextPUID = "x-fmt/111"
	// textSample is how much of a file decides whether it is text.
	textSample = 4096
)

func extensionOf(name string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(name), "."))
}

func indexExtensions(formats []signature.Format) map[string][]int {
	index := map[string][]int{}
	for i, f := range formats {
		for _, extension := range f.Extensions {
			if !slices.Contains(index[extension], i) {
				index[extension] = append(index[extension], i)
			}
		}
	}
	return index
}

// guess names a file that no signature matched, by siegfried's rules. Text is plain text unless
// its extension belongs to other formats. An extension counts only if exactly one format without
// a signature has it: a format with one has just been shown not to match.
func (e *Engine) guess(extension string, head []byte) []evidence {
	claimants := e.byExtension()[extension]
	plainText := slices.IndexFunc(e.formats, func(f signature.Format) bool { return f.PUID == plainTextPUID })
	if plainText >= 0 && (len(claimants) == 0 || slices.Contains(claimants, plainText)) {
		if encoding := textEncoding(head); encoding != "" {
			return []evidence{{format: plainText, method: identify.ByText, basis: "text match " + encoding}}
		}
	}
	var found []evidence
	for _, format := range claimants {
		if !e.signed[format] && format != plainText {
			found = append(found, evidence{format: format, method: identify.ByExtension, basis: "extension match " + extension})
		}
	}
	if len(found) != 1 {
		return nil
	}
	return found
}

// textEncoding names the encoding that a file starts in, or returns "" if it is not text.
func textEncoding(head []byte) string {
	sample := head[:min(len(head), textSample)]
	for low, mark := range []string{"\xFF\xFE", "\xFE\xFF"} {
		if bytes.HasPrefix(sample, []byte(mark)) && isUTF16(sample[2:], low) {
			return [...]string{"little-endian UTF-16", "big-endian UTF-16"}[low]
		}
	}
	// The sample may end inside a character.
	whole := sample
	for len(whole) < len(head) && len(sample)-len(whole) < utf8.UTFMax && !utf8.RuneStart(head[len(whole)]) {
		whole = whole[:len(whole)-1]
	}
	switch {
	case slices.ContainsFunc(sample, isBinary):
		return ""
	case !slices.ContainsFunc(sample, func(b byte) bool { return b >= utf8.RuneSelf }):
		return "ASCII"
	case utf8.Valid(whole):
		return "UTF-8"
	}
	return "8-bit encoding"
}

// isUTF16 takes the index of the low byte in each unit.
func isUTF16(p []byte, low int) bool {
	for ; len(p) >= 2; p = p[2:] {
		if p[1-low] == 0 && isBinary(p[low]) || p[1-low] == 0xFF && p[low] >= 0xFE {
			return false
		}
	}
	return true
}

// isBinary reports whether b is a control character that text does not use.
func isBinary(b byte) bool {
	const escape, del = 0x1B, 0x7F
	return b < '\a' || b > '\r' && b < ' ' && b != escape || b == del
}
