package epub

import (
	"archive/zip"
	"bytes"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/rollcall-archive/rollcall/characterize/internal/docscan/doctest"
)

var read = doctest.Reader(Read)

// book holds the entries of an EPUB, by name.
type book map[string]string

const (
	opf     = "OPS/book.opf"
	chapter = "OPS/text/one.xhtml"
	styles  = "OPS/a.css"
	cover   = "OPS/obálka 1.jpg"
	font    = "OPS/serif.otf"
	song    = "OPS/song.mp3"
)

func soundBook() book {
	return book{
		"mimetype": mimetype,
		containerPath: `<container xmlns="urn:oasis:names:tc:opendocument:xmlns:container"><rootfiles>` +
			`<rootfile full-path="OPS/book.opf" media-type="application/oebps-package+xml"/></rootfiles></container>`,
		opf: `<package xmlns="http://www.idpf.org/2007/opf" version="3.0"><metadata xmlns:dc="http://purl.org/dc/elements/1.1/">
			<dc:identifier>1</dc:identifier><dc:title> Deník </dc:title><dc:language>cs</dc:language><dc:language>de</dc:language>
			<dc:date>1917</dc:date><meta property="dcterms:modified">2020-01-02T03:04:05Z</meta>
			<meta name="generator" content="Binder 1.2"/><meta property="rendition:layout">pre-paginated</meta></metadata><manifest>
			<item id="one" href="text/one.xhtml" media-type="application/xhtml+xml" properties="nav"/>
			<item id="css" href="a.css" media-type="text/css"/>
			<item id="cover" href="ob%C3%A1lka%201.jpg" media-type="image/jpeg"/>
			<item id="serif" href="serif.otf" media-type="font/otf"/>
			<item id="spare" href="spare.ttf" media-type="application/x-font-ttf"/>
			<item id="song" href="song.mp3" media-type="audio/mpeg"/>
			<item id="film" href="https://example.org/film.mp4" media-type="video/mp4"/>
			</manifest><spine><itemref idref="one"/></spine></package>`,
		chapter: page(`<table/><form/><script/><img src="../obálka 1.jpg"/><a href="#top">Čtěte&nbsp;😀</a>` +
			`<a href="https://example.org/?a&amp;b"/><a href="mailto:a@example.org"/>`),
		styles: `@namespace epub url(http://www.idpf.org/2007/ops); /* url(gone.png) */ p::after { content: "url(gone.png); }" }
			@font-face { font-family: "Old Serif"; font-weight: bold; src: URL( 'serif.otf?#x' ) format("opentype") }
			@font-face { font-family: Web; src: local(Web), url(https://example.org/web.woff); }`,
		cover:           doctest.JPEG(24, 16),
		font:            "OTTO",
		"OPS/spare.ttf": "true",
		song:            "ID3 tune",
	}
}

func page(body string) string {
	return `<html xmlns="http://www.w3.org/1999/xhtml"><body>` + body + `</body></html>`
}

func (b book) with(name, content string) book {
	b[name] = content
	return b
}

func (b book) without(name string) book {
	delete(b, name)
	return b
}

func (b book) editPackage(old, with string) book {
	if !strings.Contains(b[opf], old) {
		panic("the fixture does not hold " + old)
	}
	return b.with(opf, strings.Replace(b[opf], old, with, 1))
}

// encrypting declares entries to be encrypted, in the layout of XML Encryption.
func (b book) encrypting(algorithm string, uris ...string) book {
	var list strings.Builder
	for _, uri := range uris {
		list.WriteString(`<EncryptedData><EncryptionMethod Algorithm="` + algorithm + `"/>` +
			`<KeyInfo><EncryptedKey><EncryptionMethod Algorithm="rsa"/></EncryptedKey></KeyInfo>` +
			`<CipherData><CipherReference URI="` + uri + `"/></CipherData></EncryptedData>`)
	}
	return b.with("META-INF/encryption.xml", "<encryption>"+list.String()+"</encryption>")
}

func (b book) names() []string {
	names := slices.Sorted(maps.Keys(b))
	if i := slices.Index(names, "mimetype"); i >= 0 {
		names = slices.Insert(slices.Delete(names, i, i+1), 0, "mimetype")
	}
	return names
}

func (b book) file() []byte { return b.zip(b.names(), func(*zip.FileHeader) {}) }

// stored leaves the entries uncompressed, so that a test can find their bytes.
func (b book) stored() []byte {
	return b.zip(b.names(), func(h *zip.FileHeader) { h.Method = zip.Store })
}

func (b book) zip(names []string, adjust func(*zip.FileHeader)) []byte {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, name := range names {
		header := &zip.FileHeader{Name: name, Method: zip.Store}
		if name != "mimetype" {
			header.Method, header.Modified = zip.Deflate, time.Date(2021, 3, 4, 5, 6, 8, 0, time.UTC)
		}
		adjust(header)
		w, err := archive.CreateHeader(header)
		if err != nil {
			panic(err)
		}
		_, _ = io.WriteString(w, b[name])
	}
	_ = archive.Close()
	return out.Bytes()
}
