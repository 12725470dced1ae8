package pdf

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/internal/docscan/doctest"
	"github.com/rollcall-archive/rollcall/premis"
)

const grey = "/Width 24/Height 16/BitsPerComponent 8/ColorSpace/DeviceGray"

func TestFindings(t *testing.T) {
	sound, jpeg := onePage("/Contents 4 0 R", objects{4: stream("", "q Q")}).file(), doctest.JPEG(24, 16)
	with := func(more objects) []byte { return onePage("", more).file() }
	for _, c := range []struct {
		code, name string
		validity   premis.Validity
		file       []byte
	}{
		{"pdf-header-missing", "overwritten", premis.Malformed, replace(sound, "%PDF-", "%XYZ-")},
		{"pdf-version-unknown", "1.8", premis.Invalid, replace(sound, "1.4", "1.8")},
		{"pdf-version-newer", "2.1", premis.Unchecked, replace(sound, "1.4", "2.1")},
		{"pdf-leading-data", "not counted in offsets", premis.Valid, append([]byte("junk\n"), sound...)},
		{"pdf-leading-data", "counted in offsets", premis.Valid, onePage("", nil).appendTo([]byte("junk\n%PDF-1.4\n"), "")},
		{"pdf-trailing-data", "text", premis.Valid, replace(sound, "%%EOF\n", "%%EOF\n<html>")},
		{"pdf-trailing-data", "padded to a block", premis.Valid, append(bytes.Clone(sound), sector...)},
		{"pdf-trailing-data", "zeros", premis.Valid, append(bytes.Clone(sound), make([]byte, 9000)...)},
		{"pdf-xref-broken", "byte lost", premis.Malformed, replace(sound, "/Catalog", "/Catalo")},
		{"pdf-xref-broken", "object renumbered", premis.Malformed, replace(sound, "4 0 obj", "5 0 obj")},
		{"pdf-xref-broken", "entry unreadable", premis.Malformed, replace(sound, "00000 n", "00000 x")},
		{"pdf-xref-broken", "loop", premis.Malformed, replace(sound, "/Root", fmt.Sprintf("/Prev %d/Root", bytes.Index(sound, []byte("xref"))))},
		{"pdf-xref-broken", "earlier section lost", premis.Malformed, replace(sound, "/Root", "/Prev 99999/Root")},
		{"pdf-xref-broken", "stream too short", premis.Malformed, replace(onePage("", nil).packed(), "/Size 5", "/Size 6")},
		{"pdf-xref-broken", "zeros for a subsection", premis.Malformed, replace(sound, "trailer", sector+"trailer")},
		{"pdf-size-wrong", "too small", premis.Valid, replace(sound, "/Size 5", "/Size 3")},
		{"pdf-size-missing", "no key", premis.Invalid, replace(sound, "/Size 5", "")},
		{"pdf-size-missing", "not whole", premis.Invalid, replace(sound, "/Size 5", "/Size 5.0")},
		{"pdf-size-wrong", "counts only its update", premis.Valid, objects{1: "<</Pages 2 0 R>>"}.updateSized(sound, 2)},
		{"pdf-size-wrong", "stream", premis.Valid, replace(onePage("", nil).packed(), "/Size 5", "/Size 2/Index[0 5]")},
		{"pdf-size-wrong", "one short", premis.Valid, replace(sound, "/Size 5", "/Size 4")},
		{"pdf-size-wrong", "too large", premis.Valid, replace(sound, "/Size 5", "/Size 6")},
		{"pdf-xref-row-width", "19", premis.Valid, withRowEnd(sound, "\n")},
		{"pdf-xref-row-width", "21", premis.Valid, withRowEnd(sound, " \r\n")},
		{"pdf-xref-row-width", "earlier revision", premis.Valid, objects{4: stream("", "")}.update(withRowEnd(sound, "\n"))},
		{"pdf-page-type-missing", "root", premis.Valid, with(objects{2: "<</Kids[3 0 R]/Count 1>>"})},
		{"pdf-page-type-missing", "page", premis.Valid, with(objects{3: "<</Parent 2 0 R>>"})},
		{"pdf-page-type-wrong", "other name", premis.Invalid, replace(sound, "/Type/Pages", "/Type/Pagez")},
		{"pdf-page-type-wrong", "string", premis.Invalid, with(objects{2: "<</Type(Pages)/Kids[3 0 R]/Count 1>>"})},
		{"pdf-page-type-wrong", "node called a page", premis.Invalid, replace(sound, "/Type/Pages", "/Type/Page ")},
		{"pdf-catalog-missing", "no root", premis.Malformed, replace(sound, "/Root", "/Boot")},
		{"pdf-encryption-broken", "no dictionary", premis.Malformed, replace(sound, "/Root", "/Encrypt 8 0 R/Root")},
		{"pdf-object-malformed", "unused", premis.Malformed, with(objects{7: "<</A [1 2>>"})},
		{"pdf-object-malformed", "stray bytes", premis.Malformed, with(objects{7: "<<>> \x93\x94"})},
		{"pdf-object-malformed", "object stream", premis.Malformed, replace(onePage("", nil).packed(), "/N 3", "/N 4")},
		{"pdf-stream-length-wrong", "short", premis.Malformed, replace(sound, "/Length 3", "/Length 1")},
		{"pdf-stream-length-wrong", "huge", premis.Malformed, with(objects{7: "<</Length 9223372036854775807>>stream\nendstream"})},
		{"pdf-stream-length-wrong", "its own", premis.Malformed, with(objects{7: "<</Length 7 0 R>>stream\nendstream"})},
		{"pdf-stream-external", "file", premis.Unchecked, with(objects{7: stream("/F(elsewhere)", "")})},
		{"pdf-page-tree-broken", "page lost", premis.Malformed, with(objects{2: "<</Type/Pages/Kids[3 0 R 8 0 R]/Count 2>>"})},
		{"pdf-page-tree-broken", "not a page", premis.Malformed, with(objects{3: "(text)"})},
		{"pdf-page-tree-broken", "loop", premis.Invalid, with(objects{2: "<</Type/Pages/Kids[3 0 R 2 0 R]/Count 1>>"})},
		{"pdf-page-tree-broken", "empty", premis.Invalid, with(objects{2: "<</Type/Pages/Kids[]/Count 0>>"})},
		{"pdf-page-count-wrong", "huge", premis.Invalid, with(objects{2: "<</Type/Pages/Kids[3 0 R]/Count 4000000000>>"})},
		{"pdf-page-incomplete", "content", premis.Invalid, objects{4: ""}.update(sound)},
		{"pdf-page-incomplete", "image", premis.Invalid, objects{5: ""}.update(withImage(grey, "").file())},
		{"pdf-resource-missing", "not shown", premis.Valid, onePage("/Resources<</XObject<</Im 5 0 R>>>>", nil).file()},
		{"pdf-image-damaged", "JPEG cut", premis.Malformed, withImage(grey+"/Filter/DCTDecode", jpeg[:len(jpeg)-40]).file()},
		{"pdf-image-damaged", "not a JPEG", premis.Malformed, withImage(grey+"/Filter/DCTDecode", "zeros").file()},
		{"pdf-image-damaged", "samples missing", premis.Malformed, withImage(grey, strings.Repeat("x", 24*16-1)).file()},
		{"pdf-image-damaged", "no size", premis.Invalid, withImage("", "").file()},
		{"pdf-attachment-damaged", "JPEG cut", premis.Valid, onePage("/AF[<</EF<</F 7 0 R>>>>]", objects{7: stream("", jpeg[:len(jpeg)-40])}).file()},
		{"pdf-icc-unreadable", "text", premis.Valid, onePage("/Group<</CS[/ICCBased 7 0 R]>>", objects{7: stream("/N 3", "text")}).file()},
		{"pdf-xmp-unreadable", "not XML", premis.Valid, with(objects{1: "<</Pages 2 0 R/Metadata 8 0 R>>", 8: stream("", "<a><b>")})},
		{"pdf-date-unreadable", "words", premis.Valid, with(objects{9: "<</CreationDate(today)>>"})},
	} {
		t.Run(c.code+"/"+c.name, func(t *testing.T) { doctest.Expect(t, read.Bytes(t, c.file, false), c.validity, c.code) })
	}
}

func TestDeepFindings(t *testing.T) {
	const fax = "/Width 8/Height 16/ImageMask true/Filter/CCITTFaxDecode/DecodeParms<</K -1/Columns 8"
	samples := deflate(strings.Repeat("x", 24*16))
	for name, c := range map[string]struct {
		entries, data string
		validity      premis.Validity
		codes         []string
	}{
		"sound":      {grey + "/Filter/FlateDecode", samples, premis.Valid, nil},
		"checksum":   {grey + "/Filter/FlateDecode", samples[:len(samples)-4] + "junk", premis.Malformed, []string{"pdf-stream-undecodable"}},
		"short":      {grey + "/Filter/FlateDecode", deflate("x"), premis.Malformed, []string{"pdf-image-damaged"}},
		"new filter": {grey + "/Filter/BrotliDecode", "x", premis.Unchecked, []string{"document-limit"}},
		"JBIG2":      {grey + "/Filter/JBIG2Decode", "x", premis.Unchecked, []string{"document-image-unchecked"}},
		// In T.6 a white row under a white row is the single bit 1.
		"fax":         {fax + ">>", "\xFF\xFF\x00\x10\x01", premis.Valid, nil},
		"fax short":   {fax + ">>", "\xFF", premis.Malformed, []string{"pdf-image-damaged"}},
		"fax aligned": {fax + "/EncodedByteAlign true>>", "\x80", premis.Unchecked, []string{"document-image-unchecked"}},
	} {
		t.Run(name, func(t *testing.T) {
			file := withImage(c.entries, c.data).file()
			doctest.Expect(t, read.Bytes(t, file, false), premis.Valid)
			doctest.Expect(t, read.Bytes(t, file, true), c.validity, c.codes...)
		})
	}
}

func TestHabitsOfWritersAreNotDamage(t *testing.T) {
	sound := onePage("/Contents 4 0 R", objects{4: stream("", "q Q"), 7: "12", 8: "12"}).file()
	for name, file := range map[string][]byte{
		"carriage returns":       bytes.ReplaceAll(sound, []byte("\n"), []byte("\r")),
		"rows end in CR LF":      withRowEnd(sound, "\r\n"),
		"blank line after rows":  replace(sound, "trailer", "\ntrailer"),
		"highest number is free": objects{8: ""}.update(sound),
		"no last line end":       sound[:len(sound)-1],
		"padded with spaces":     append(bytes.Clone(sound), strings.Repeat(" ", 512)...),
		"endobj left out":        replace(sound, "12\nendobj", "12\n      "),
		"endobj run in":          replace(sound, "12\nendobj", " 12endobj"),
		"Length with line end":   replace(sound, "/Length 3", "/Length 4"),
		"unused number in use":   replace(sound, "trailer", "6 1\n0000000000 00000 n \ntrailer"),
		"no earlier section":     replace(sound, "/Root", "/Prev 0/Root"),
		"reference to nothing":   onePage("/Group 70 0 R", nil).file(),
		"references in a ring":   onePage("/Resources 7 0 R", objects{7: "8 0 R", 8: "7 0 R"}).file(),
		"bytes before a JPEG":    withImage(grey+"/Filter/DCTDecode", "\r\n"+doctest.JPEG(24, 16)).file(),
		"empty filtered stream":  onePage("", objects{7: stream("/Filter/FlateDecode", "")}).file(),
	} {
		t.Run(name, func(t *testing.T) { doctest.Expect(t, read.Bytes(t, file, true), premis.Valid) })
	}
}

// A cut between two revisions leaves the first one whole, and nothing can tell.
func TestEveryCutShows(t *testing.T) {
	first := everything().file()
	for _, file := range [][]byte{everything().packed(), objects{9: "<</Title(Second)>>"}.update(first)} {
		for size := range len(file) - 1 {
			if bytes.Equal(bytes.TrimSpace(file[:size]), bytes.TrimSpace(first)) {
				continue
			}
			if report := read.Bytes(t, file[:size], false); report.Validity != premis.Malformed {
				t.Fatalf("cut to %d of %d bytes, the file is %s", size, len(file), report.Validity)
			}
		}
	}
}

func TestDamagedFileIsStillDescribed(t *testing.T) {
	for _, file := range [][]byte{everything().file(), everything().packed()} {
		report := read.Bytes(t, file[:bytes.LastIndex(file, []byte("/Root"))], false)
		doctest.Expect(t, report, premis.Malformed, "pdf-truncated")
		if doc := report.Document; doc.PageCount != 1 || doc.ImageCount != 2 || doc.PDFA != "2u" {
			t.Errorf("got %s", doctest.JSON(doc))
		}
	}
}

func TestReadErrorsAreNotVerdicts(t *testing.T) { read.ExpectErrorsPassedOn(t, everything().packed()) }
