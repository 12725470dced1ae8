package characterize

import (
	"archive/zip"
	"bytes"
	"testing"
	"testing/fstest"

	"github.com/rollcall-archive/rollcall/characterize/internal/fixture"
	"github.com/rollcall-archive/rollcall/premis"
)

const (
	errorPage = "<!DOCTYPE html>\n<html><head><title>404</title></head><body>Not found</body></html>"
	tinyWebP  = "RIFF\x1A\x00\x00\x00WEBPVP8L\x0D\x00\x00\x00\x2F\x00\x00\x00\x10\x07\x10\x11\x11\x88\x88\xFE\x07\x00"
	heif      = "\x00\x00\x00\x18ftypheic\x00\x00\x00\x00mif1heic"
)

func TestAMasterThatHoldsSomethingElseIsDamage(t *testing.T) {
	contents := samples(t)
	for kind, text := range map[string]string{"HTML": errorPage, "text": "Not found", "XML": "<?xml version='1.0'?><Error/>", "WebP": tinyWebP, "HEIF": heif} {
		contents[kind] = []byte(text)
	}
	contents["ZIP"] = zipOf(t, zip.Store, []byte("%PDF-1.4"))
	contents["tar"] = tarOf(t, fstest.MapFS{"a.pdf": {Data: []byte("%PDF-1.4")}})
	for kind, data := range contents {
		for _, name := range []string{"roll/0001.TIF", "1.jp2", "1.pdf", "1.epub", "1.xml"} {
			if got := asIngested(t, name, data, false); got.Validity.Damaged() != (kind != promiseIn(name).kind) {
				t.Errorf("%s as %s is %s with %+v", kind, name, got.Validity, got.Findings)
			}
		}
	}
}

func TestEmptyAndZeroedFilesAreDamage(t *testing.T) {
	for _, ext := range []string{"tif", "jpg", "webp", "xml", "xsd", "zip", "docx", "gz", "tgz", "tar", "wav"} {
		checkIngested(t, false, fixture.Is("a."+ext, nil, premis.Malformed, "file-empty"))
		for _, size := range []int{1, 22, 10240} {
			if got := asIngested(t, "a."+ext, make([]byte, size), false); got.Validity != premis.Malformed {
				t.Errorf("%d zeros named .%s are %s", size, ext, got.Validity)
			}
		}
	}
}

func TestNamesThatMislead(t *testing.T) {
	const xhtml = `<html xmlns="http://www.w3.org/1999/xhtml"><head><title>`
	checkIngested(t, false,
		fixture.Is("page.jpg", []byte(errorPage), premis.Malformed, "content-misnamed"),
		fixture.Is("raw.tif", []byte("II*\x00\x10\x00\x00\x00CR\x02\x00"), premis.Malformed, "content-misnamed"),
		fixture.Is("quotes a page.xml", []byte("<?p?><log><html><title>Not found</title></html></log>"), premis.Valid),
		fixture.Is("page.zip", []byte(errorPage), premis.Malformed, "content-misnamed"),
		fixture.Is("page.xml", []byte(errorPage), premis.Malformed, "content-misnamed"),
		fixture.Is("xhtml page.xml", []byte(xhtml+"404 - File or directory not found.</title></head></html>"), premis.Malformed, "content-misnamed"),
		fixture.Is("hocr.xml", []byte(xhtml+"Page 404</title></head></html>"), premis.Valid),
		fixture.Is("png.jpg", samples(t)["PNG"], premis.Valid, "content-misnamed"),
		fixture.Is("webp.png", []byte(tinyWebP), premis.Valid, "content-misnamed"),
		fixture.Is("heif.jpg", []byte(heif), premis.Unchecked, "content-misnamed"),
		fixture.Is("unpacked.tar.gz", tarOf(t, packageContent()), premis.Valid, "content-misnamed"),
		fixture.Is("mp3.wav", []byte("ID3\x04"), premis.Unchecked, "content-misnamed"),
	)
}

func TestNamesThatAreNoCauseForAlarm(t *testing.T) {
	const appleDouble, raw = "\x00\x05\x16\x07\x00\x02\x00\x00Mac OS X        ", "II*\x00\x10\x00\x00\x00CR\x02\x00"
	for name, data := range map[string]string{
		"roll/._1.tif": appleDouble, "._1.xml": appleDouble, "._1.zip": appleDouble, `roll\~$notes.docx`: "\x05owner", "~$alto.xml": "",
		"$RECYCLE.BIN/S-1/$I1.tif": "\x02", "raw.cr2": raw, "raw.nef": "MM\x00*", "locked.docx": "\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1",
		"page.html": "<html><p>a<br>", "text.sgml": "<!DOCTYPE a><a><p>", "notes.txt": "<a>", "part.dtd": "<?xml encoding='UTF-8'?><!ELEMENT a ANY>",
	} {
		checkIngested(t, false, fixture.Is(name, []byte(data), premis.Unchecked))
	}
	checkIngested(t, false, fixture.Is("a.webp", []byte(tinyWebP), premis.Valid), fixture.Is("no extension", samples(t)["TIFF"], premis.Valid),
		fixture.Is("declared.dat", []byte("<?xml version='1.0'?><a>"), premis.Malformed, "xml-truncated"))
}

func TestATextThatOnlyBeginsLikeXMLIsNoDamage(t *testing.T) {
	const declaration = "<?xml version='1.0'?>"
	checkIngested(t, false,
		fixture.Is("page.HTML", []byte(declaration+"<!DOCTYPE html><html><body>a<br></body></html>"), premis.Unchecked, "xml-only-declared"),
		fixture.Is("note.txt", []byte(declaration+" is how each file begins."), premis.Unchecked, "xml-only-declared"),
		fixture.Is("run.log", []byte(declaration+"<a/>"+declaration+"<a/>"), premis.Unchecked, "xml-only-declared"),
		fixture.Is("label.txt", []byte("<?xml version='1.0' encoding='UTF-16'?><a/>"), premis.Unchecked, "xml-only-declared"),
		fixture.Is("sound.html", []byte(declaration+"<html/>"), premis.Valid),
		fixture.Is("page.xhtml", []byte(declaration+"<html><br></html>"), premis.Malformed, "xml-malformed"),
	)
}

func TestCompanionsInsideDocumentsAreNotRead(t *testing.T) {
	for _, data := range [][]byte{[]byte("<?xml version='1.0'?><svg"), []byte(tinyWebP), gzipOf(nil)} {
		if f := choose(data, ""); f.read == nil || !f.document {
			t.Errorf("%q would be read as an image", data)
		}
	}
}

func TestNoCorpusFileIsOfAnotherKindThanItsName(t *testing.T) {
	var misnamed []string
	for _, file := range corpusFiles(t, "tiff", "jp2", "jpeg", "png", "gif", "pdf", "epub", "ndk") {
		result := mustRead(t, file.name, file.data, false)
		if _, found, _ := Misnamed(file.name, result.Kind, bytes.NewReader(file.data), int64(len(file.data))); found && result.Kind != "" {
			misnamed = append(misnamed, file.name)
		}
	}
	if misnamed != nil {
		t.Errorf("misnamed: %v", misnamed)
	}
}
