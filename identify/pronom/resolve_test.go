package pronom_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/identify"
)

func TestPriorities(t *testing.T) {
	has := func(puid, outranks string) testFormat {
		return testFormat{puid: puid, sequences: starting("* '" + puid + "'"), outranks: outranks}
	}
	engine := load(t, signatureFile(1, has("a", "b"), has("b", "c"), has("c", ""), has("d", "d gone"), has("x", "y"), has("y", "x c")))
	for content, want := range map[string]string{
		"bc": "b", "abc": "a",
		"ac":  "a",   // through b, which is not there
		"cd":  "c d", // unrelated, and d does not outrank itself
		"xyc": "x y", // a circle removes neither
	} {
		if got := puids(examine(t, engine, "file", content)); got != want {
			t.Errorf("%s: got %q, want %q", content, got, want)
		}
	}
}

func TestTheExtensionChoosesOnlyBetweenFormatsThatMatchedTheSameBytes(t *testing.T) {
	engine := load(t, signatureFile(1,
		testFormat{puid: "a", sequences: starting("'same'"), extensions: "a"},
		testFormat{puid: "b", sequences: starting("'same'"), extensions: "b"},
		testFormat{puid: "c", sequences: starting("* 'other'"), extensions: "c"}))
	for name, want := range map[string]string{"f.a": "a c", "f.b": "b c", "f.c": "a b c"} {
		if got := puids(examine(t, engine, name, "same other")); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestAResultDescribesItsFormatAndBasis(t *testing.T) {
	engine := load(t, signatureFile(1, testFormat{puid: "a", sequences: starting("{1} 'one' * 'three'"), extensions: "TIF"}))
	for name, mismatch := range map[string]bool{"f.tif": false, "F.Tif": false, "f.jpg": true, "f": true, "dir.tif/f": true} {
		want := identify.Result{Formats: []identify.Format{{
			PUID: "a", Name: "Format a", MIME: "a/b", Method: identify.BySignature,
			Basis: "byte match at [[1 3] [9 5]]", ExtensionMismatch: mismatch,
		}}}
		if got := examine(t, engine, name, ".one two three"); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestGuessesAreMarkedAsSuch(t *testing.T) {
	engine := load(t, signatureFile(1,
		testFormat{puid: "x-fmt/111", extensions: "txt"},
		testFormat{puid: "csv", extensions: "csv"},
		testFormat{puid: "tiff", extensions: "tif", sequences: starting("'II*' 00")},
		testFormat{puid: "one", extensions: "dat"}, testFormat{puid: "two", extensions: "dat"}))
	const text, byExtension = "x-fmt/111 text match ", "csv extension match csv"
	for _, c := range []struct{ name, content, want string }{
		{"f.txt", "words\r\n\t", text + "ASCII"},
		{"README", "words", text + "ASCII"},
		{"f.txt", "příliš", text + "UTF-8"},
		{"f.txt", "." + strings.Repeat("ř", 3000), text + "UTF-8"},
		{"f.txt", "caf\xE9", text + "8-bit encoding"},
		{"f.txt", "\xFF\xFEh\x00i\x00", text + "little-endian UTF-16"},
		{"f.txt", "\xFE\xFF\x00h\x00i", text + "big-endian UTF-16"},
		{"f.txt", "\xFF\xFE\x00\x00", ""},
		{"f.txt", "a\x00b", ""},
		{"f.csv", "a,b", byExtension},
		{"f.csv", "\x00\x01", byExtension},
		{"f.csv", "", ""},
		{"f.tif", "not an image", ""},
		{"f.dat", "two formats have this extension", ""},
	} {
		var got string
		for _, f := range examine(t, engine, c.name, c.content).Formats {
			got += f.PUID + " " + f.Basis
			if !strings.HasPrefix(f.Basis, string(f.Method)) {
				t.Errorf("%s: the method is %s for %s", c.name, f.Method, f.Basis)
			}
		}
		if got != c.want {
			t.Errorf("%s with %.20q: got %q, want %q", c.name, c.content, got, c.want)
		}
	}
}

func TestTheBetterSupportedFormatComesFirst(t *testing.T) {
	engine := load(t, signatureFile(1,
		testFormat{puid: "inside", sequences: starting("* 'chance'"), extensions: "in"},
		testFormat{puid: "header", sequences: starting("'HEAD'"), extensions: "hd"}))
	for name, want := range map[string]string{"f.hd": "header", "f": "header", "f.other": "header", "f.in": "inside"} {
		if got := examine(t, engine, name, "HEAD by chance").Formats; len(got) != 2 || got[0].PUID != want {
			t.Errorf("%s: got %+v, want %s first", name, got, want)
		}
	}
}
