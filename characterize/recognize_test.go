package characterize

import (
	"archive/zip"
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/corpus"
	"github.com/rollcall-archive/rollcall/premis"
)

func recognize(t *testing.T, name string, data []byte) Recognition {
	t.Helper()
	answer, err := Recognize(name, bytes.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	return answer
}

// starts are the beginnings of files, by the keys that PRONOM has for them.
func starts(t *testing.T) map[string]string {
	const jp2, exif = "\x00\x00\x00\x0CjP  \r\n\x87\n\x00\x00\x00\x14ftyp", "\xFF\xD8\xFF\xE1..Exif\x00\x00MM\x00*\x90\x00\x00\x07\x00\x00\x00\x04"
	return map[string]string{
		"fmt/14": "%PDF-1.0", "fmt/18": "%PDF-1.4", "fmt/276": "%PDF-1.7", "fmt/1129": "%PDF-2.0", "fmt/353": "II*\x00", "fmt/1917": "MM\x00+",
		"x-fmt/392": jp2 + "jp2 ", "fmt/151": jp2 + "jpx ", "fmt/1794": "\xFF\x4F\xFF\x51", "fmt/41": "\xFF\xD8\xFF\xDB",
		"fmt/43": "\xFF\xD8\xFF\xE0..JFIF\x00\x01\x01", "x-fmt/391": exif + "0220", "fmt/1507": exif + "0232",
		"fmt/11": string(samples(t)["PNG"]), "fmt/12": "\x89PNG IHDR sRGB", "fmt/3": "GIF87a", "fmt/4": "GIF89a", "fmt/567": tinyWebP,
		"fmt/101": "<?xml version='1.0'?>", "fmt/1776": "<?xml version = '1.1'?>", "x-fmt/263": string(zipOf(t, zip.Store)),
		"fmt/483": "PK\x03\x04" + strings.Repeat("\x00", 26) + epubMimetype, "x-fmt/266": "\x1F\x8B\x08", "x-fmt/265": string(tarOf(t, packageContent())),
		"fmt/6": "RIFF....WAVE", "fmt/712": "RF64....WAVE", "fmt/5": "RIFF....AVI ",
	}
}

func TestTheParsersAnswerHasTheVersion(t *testing.T) {
	for puid, start := range starts(t) {
		if got := recognize(t, "file", slices.Concat([]byte(start), make([]byte, 100_000))); got.Format.PUID != puid || !got.OtherName {
			t.Errorf("got %+v, want %s", got, puid)
		}
	}
	if got := recognize(t, "mail.PDF", []byte("Subject: a\n\n%PDF-1.5")); got.Format.PUID != "fmt/19" || got.OtherName {
		t.Errorf("got %+v", got)
	}
}

func TestANameAloneIsNoAnswer(t *testing.T) {
	for name, data := range map[string]string{"a.xml": "Not found", "b.xml": errorPage, "a.zip": strings.Repeat("x", 99), "a.pdf": "%PDF-1.9", "a.tif": ""} {
		if got := recognize(t, name, []byte(data)); got.Format != (premis.PronomFormat{}) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestTheParsersAnswersAreInPRONOMsWords(t *testing.T) {
	registry := readFile(t, corpus.Path(t, "pronom", "DROID_SignatureFile_V122.xml"))
	for puid, start := range starts(t) {
		at := bytes.Index(registry, []byte(`PUID="`+puid+`"`))
		entry := string(registry[bytes.LastIndexByte(registry[:at], '<') : at+bytes.IndexByte(registry[at:], '>')])
		got := recognize(t, "file", []byte(start)).Format
		for attribute, value := range map[string]string{" Name": got.Name, " Version": got.Version, " MIMEType": got.MIME} {
			_, listed, _ := strings.Cut(entry, attribute+`="`)
			listed, _, _ = strings.Cut(listed, `"`)
			if first, _, _ := strings.Cut(listed, ","); first != value {
				t.Errorf("%s:%s is %q, but PRONOM has %q", puid, attribute, value, listed)
			}
		}
	}
}
