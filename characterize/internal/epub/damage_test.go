package epub

import (
	"archive/zip"
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/internal/docscan/doctest"
	"github.com/rollcall-archive/rollcall/premis"
)

// rot changes one byte of an entry after its checksum was taken.
func rot(text string) []byte {
	file := soundBook().stored()
	file[bytes.Index(file, []byte(text))] ^= 1
	return file
}

func TestFindings(t *testing.T) {
	b, jpeg, asIs := soundBook, doctest.JPEG(24, 16), func(*zip.FileHeader) {}
	for _, c := range []struct {
		code, name string
		validity   premis.Validity
		file       []byte
	}{
		{"epub-zip-broken", "no ZIP", premis.Malformed, []byte("PK\x03\x04")},
		{"epub-entry-damaged", "markup", premis.Malformed, rot("<table")},
		{"epub-entry-damaged", "font", premis.Malformed, rot("OTTO")},
		{"epub-entry-damaged", "image", premis.Malformed, rot("\xFF\xD8\xFF")},
		{"epub-entry-repeated", "font", premis.Invalid, b().zip(append(b().names(), font), asIs)},
		{"epub-mimetype-wrong", "absent", premis.Invalid, b().without("mimetype").file()},
		{"epub-mimetype-wrong", "line end", premis.Invalid, b().with("mimetype", mimetype+"\n").file()},
		{"epub-mimetype-wrong", "last", premis.Invalid, b().zip(slices.Sorted(slices.Values(b().names())), asIs)},
		{"epub-mimetype-obscured", "deflated", premis.Valid, b().zip(b().names(), func(h *zip.FileHeader) { h.Method = zip.Deflate })},
		{"epub-container-broken", "absent", premis.Malformed, b().without(containerPath).file()},
		{"epub-container-broken", "empty", premis.Malformed, b().with(containerPath, "<container/>").file()},
		{"epub-container-broken", "no package", premis.Malformed, b().without(opf).file()},
		{"epub-container-broken", "encryption", premis.Malformed, b().with("META-INF/encryption.xml", "<a>").file()},
		{"epub-package-malformed", "cut", premis.Malformed, b().editPackage("</package>", "").file()},
		{"epub-package-incomplete", "no title", premis.Invalid, b().editPackage("Deník", "").file()},
		{"epub-package-incomplete", "spine", premis.Invalid, b().editPackage(`idref="one"`, `idref="two"`).file()},
		{"epub-resource-missing", "manifest", premis.Invalid, b().without("OPS/song.mp3").file()},
		{"epub-resource-missing", "link", premis.Invalid, b().with(chapter, page(`<a href="two.xhtml"/>`)).file()},
		{"epub-resource-missing", "style", premis.Invalid, b().with(chapter, page(`<style>@import "b.css";</style>`)).file()},
		{"epub-content-malformed", "tags", premis.Malformed, b().with(chapter, page("<p>")).file()},
		{"epub-content-malformed", "empty", premis.Malformed, b().with(chapter, "").file()},
		{"epub-content-malformed", "two roots", premis.Malformed, b().with(chapter, page("")+page("")).file()},
		{"epub-image-damaged", "cut", premis.Invalid, b().with(cover, jpeg[:len(jpeg)-40]).file()},
		{"epub-image-damaged", "empty", premis.Invalid, b().with(cover, "").file()},
		{"epub-media-type-wrong", "PNG", premis.Valid, b().with(cover, doctest.PNG(2, 2)).file()},
		{"document-image-unchecked", "BMP", premis.Unchecked, b().editPackage("image/jpeg", "image/bmp").with(cover, "BM").file()},
		{"document-limit", "entity of a DTD", premis.Unchecked, b().with(chapter, `<!DOCTYPE html SYSTEM "a.dtd">`+page("&own;")).file()},
		{"document-limit", "XML 1.1", premis.Unchecked, b().with(chapter, `<?xml version="1.1"?>`+page("")).file()},
	} {
		t.Run(c.code+"/"+c.name, func(t *testing.T) { doctest.Expect(t, read.Bytes(t, c.file, false), c.validity, c.code) })
	}
}

func TestRecordingsAreReadOnlyWhenDeep(t *testing.T) {
	doctest.Expect(t, read.Bytes(t, rot("ID3 tune"), false), premis.Valid)
	doctest.Expect(t, read.Bytes(t, rot("ID3 tune"), true), premis.Malformed, "epub-entry-damaged")
}

func TestEveryCutShows(t *testing.T) {
	file := soundBook().file()
	for size := range len(file) {
		doctest.Expect(t, read.Bytes(t, file[:size], false), premis.Malformed, "epub-zip-broken")
	}
}

func TestReadErrorsAreNotVerdicts(t *testing.T) { read.ExpectErrorsPassedOn(t, soundBook().file()) }

// declaring returns a book with an entry that claims to expand to size bytes.
func declaring(name string, size uint64) []byte {
	var out bytes.Buffer
	file := soundBook().file()
	from, _ := zip.NewReader(bytes.NewReader(file), int64(len(file)))
	to := zip.NewWriter(&out)
	for _, entry := range from.File {
		if entry.Name == name {
			entry.UncompressedSize64 = size
		}
		_ = to.Copy(entry)
	}
	_ = to.Close()
	return out.Bytes()
}

func hostileFiles() map[string]func() []byte {
	text := func(content string) []byte { return soundBook().with(chapter, content).file() }
	return map[string]func() []byte{
		"ZIP bomb":        func() []byte { return declaring(font, 1<<40) },
		"markup bomb":     func() []byte { return declaring(chapter, 500<<20) },
		"size overflows":  func() []byte { return declaring(cover, 1<<63) },
		"deep nesting":    func() []byte { return text(strings.Repeat("<p>", 1e6)) },
		"long text":       func() []byte { return text(page(strings.Repeat("x", 20<<20))) },
		"many attributes": func() []byte { return text("<p " + strings.Repeat(`a="" `, 1e6) + "/>") },
		"many elements":   func() []byte { return text(page(strings.Repeat("<b/>", 3e6))) },
		"entity expansion": func() []byte {
			return text(`<!DOCTYPE p [<!ENTITY a "` + strings.Repeat("x", 2000) + `">]><p>` + strings.Repeat("&a;", 1e6) + "</p>")
		},
		"many entries": func() []byte {
			names := make([]string, 120_000)
			for i := range names {
				names[i] = fmt.Sprint(i)
			}
			return book{}.zip(names, func(h *zip.FileHeader) { h.Method = zip.Store })
		},
	}
}

func TestHostileFilesAreRefused(t *testing.T) {
	for name, file := range hostileFiles() {
		t.Run(name, func(t *testing.T) { doctest.Expect(t, read.Bytes(t, file(), true), premis.Unchecked, "document-limit") })
	}
}

func TestEntryLargerThanDeclaredIsDamage(t *testing.T) {
	doctest.Expect(t, read.Bytes(t, declaring(font, 1), false), premis.Malformed, "epub-entry-damaged")
}

func TestFortyReadersStayWithinMemory(t *testing.T) {
	read.ExpectBoundedMemory(t, hostileFiles()["many entries"]())
}

func FuzzRead(f *testing.F) {
	read.FuzzZeroed(f, soundBook().file(), soundBook().encrypting("aes", chapter).stored(),
		soundBook().with(song, strings.Repeat("\x00", 600)).stored())
}

// FuzzEntries gets past the checksums, to the readers of packages, content and style sheets.
func FuzzEntries(f *testing.F) {
	seed := soundBook().encrypting(idpfObfuscation, font)
	names := []string{containerPath, "META-INF/encryption.xml", opf, chapter, styles}
	for i, name := range names {
		f.Add(uint8(i), seed[name])
	}
	f.Fuzz(func(t *testing.T, which uint8, content string) {
		read.ExpectCoherent(t, soundBook().with(names[int(which)%len(names)], content).stored())
	})
}

func TestEveryKindOfLinkIsFollowed(t *testing.T) {
	for _, markup := range []string{
		`<audio src="gone"/>`, `<video poster="gone"/>`, `<source src="gone"/>`, `<object data="gone"/>`, `<script src="gone"/>`,
		`<image xmlns="` + nsSVG + `" xmlns:l="http://www.w3.org/1999/xlink" l:href="gone"/>`, `<content xmlns="` + nsNCX + `" src="gone"/>`,
	} {
		doctest.Expect(t, read.Bytes(t, soundBook().with(chapter, page(markup)).file(), false), premis.Invalid, "epub-resource-missing")
	}
}
