package docscan

import (
	"bytes"
	"encoding/xml"
	"io"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/internal/seeded"
)

func TestReplayReadsLikeMemory(t *testing.T) {
	data := seeded.Bytes(1, 5*replayWindow+1)
	seeded.Check(t, func(t *rapid.T) {
		size := rapid.SampledFrom([]int{0, 1, replayWindow, 2 * replayWindow, 2*replayWindow + 1, len(data)}).Draw(t, "size")
		replayed := Replay(func() (io.Reader, error) { return bytes.NewReader(data[:size]), nil }, int64(size))
		for range 5 {
			offset, length := rapid.IntRange(0, size+1).Draw(t, "offset"), rapid.IntRange(1, 3*replayWindow).Draw(t, "length")
			got := make([]byte, length)
			n, err := replayed.ReadAt(got, int64(offset))
			if want := data[min(offset, size):min(offset+length, size)]; !bytes.Equal(got[:n], want) || (err == nil) != (n == length) {
				t.Fatalf("got %d bytes and %v, want %d", n, err, len(want))
			}
		}
	})
}

func TestClean(t *testing.T) {
	for text, want := range map[string]string{
		" a\nb\x00\x1B[0m ":            "a b[0m",
		"caf\xE9":                      "café",
		"\uFFFEč":                      "č",
		strings.Repeat("x", MaxText+9): strings.Repeat("x", MaxText),
	} {
		if got := Clean(text); got != want {
			t.Errorf("%.20q: got %.20q", text, got)
		}
	}
}

func TestApplication(t *testing.T) {
	for producer, want := range map[string][2]string{
		"LuraDocument PDF v2.28":            {"LuraDocument PDF", "v2.28"}, // the NDK's example
		"Acrobat Distiller 9.5.2 (Windows)": {"Acrobat Distiller", "9.5.2"},
		"LibreOffice/6.2.0.3$Linux":         {"LibreOffice", "6.2.0.3"},
		"pdfTeX-1.40.21":                    {"pdfTeX", "1.40.21"},
		"Microsoft® Word 2016":              {"Microsoft® Word 2016", ""},
		"Scanner 3. Floor":                  {"Scanner 3. Floor", ""},
	} {
		if got := application(producer, ""); [2]string{got.Name, got.Version} != want {
			t.Errorf("%s: got %+v", producer, got)
		}
	}
}

func FuzzXML(f *testing.F) {
	f.Add(`<?xml version="1.0" encoding="latin2"?><!DOCTYPE a [<!ENTITY e 'v'>]><a xmlns:b="c" d="&e;"><b:f/>&nbsp;<![CDATA[x]]></a>`)
	f.Add("\xFF\xFE<\x00a\x00/\x00>\x00")
	f.Fuzz(func(t *testing.T, document string) {
		depth, failed := 0, false
		err := Run(t.Context(), probe.Source{}, &probe.Report{}, func(s *Scan) {
			failed = s.XML(strings.NewReader(document), func(token xml.Token) {
				switch token.(type) {
				case xml.StartElement:
					depth++
				case xml.EndElement:
					depth--
				}
			}) != nil
		})
		if err != nil || depth < 0 || depth > 0 && !failed {
			t.Errorf("it ended at depth %d with %v", depth, err)
		}
	})
}

func TestImageFormat(t *testing.T) {
	const box = "\x00\x00\x00\x0CjP  \r\n\x87\n\x00\x00\x00\x14ftyp"
	for head, want := range map[string]string{
		"\xFF\xD8\xFF\xE0\x00\x10JFIF\x00\x01\x02": "image/jpeg 1.02",
		"GIF89a":                   "image/gif 89a",
		box + "jp2 ":               "image/jp2 ",
		box + "jpx ":               "image/jpx ",
		"\xFF\x4F\xFF\x51":         "image/j2c ",
		"MM\x00*":                  "image/tiff ",
		"RIFF\x00\x00\x00\x00WEBP": "image/webp ",
		"RIFF":                     " ",
	} {
		if got, ok := ImageFormat([]byte(head)); got.Name+" "+got.Version != want || ok != (want != " ") {
			t.Errorf("%q: got %+v", head, got)
		}
	}
}
