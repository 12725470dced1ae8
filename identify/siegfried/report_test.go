package siegfried

import (
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/identify"
	"github.com/rollcall-archive/rollcall/internal/corpus"
)

func TestMethodIsTheStrongestEvidence(t *testing.T) {
	for basis, want := range map[string]identify.Method{
		"extension match tif; byte match at 0, 4 (signature 1/2)":                identify.BySignature,
		"extension match epub; container name mimetype with byte match at 0, 20": identify.ByContainer,
		"container match with trigger and default extension":                     identify.BySignature,
		"extension match txt; text match ASCII":                                  identify.ByText,
		"extension match container":                                              identify.ByExtension,
	} {
		if got := method(basis); got != want {
			t.Errorf("%s: got %s, want %s", basis, got, want)
		}
	}
}

func TestAnEmptyFileHasNoFormat(t *testing.T) {
	r := report{Identifiers: []identifier{{Name: "pronom"}}}
	got := r.outcome(record{Errors: "empty source", Matches: []match{{Namespace: "pronom", ID: "x-fmt/18"}}}, "f.csv")
	if !reflect.DeepEqual(got, Outcome{}) {
		t.Errorf("got %+v", got)
	}
}

// The fields and details are those of each kind of identifier in siegfried's source.
func TestOnlyPRONOMKeysAreRecorded(t *testing.T) {
	const droid = "DROID_SignatureFile_V118.xml"
	type answer struct{ name, details, fields string }
	pronom := func(name, details, key string) answer {
		return answer{name, details, `"id":"` + key + `","format":"","version":"","mime":""`}
	}
	loc := answer{"loc", "fddXML.zip (2016-03-10, " + droid + ")", `"id":"fdd000022","format":"","full":"","mime":""`}
	wikidata := answer{"wikidata", "wikidata-definitions-3.0.0 (" + droid + ")", `"id":"Q215106","format":"","URI":"","permalink":"","mime":""`}
	tika := answer{"tika", "tika-mimetypes.xml", `"id":"image/tiff","format":"","mime":"image/tiff"`}
	for _, c := range []struct {
		answers       []answer
		release, want string
	}{
		{[]answer{loc}, "", "error"},
		{[]answer{wikidata}, "", "error"},
		{[]answer{{"pronom", tika.details, tika.fields}}, "", "error"},
		{[]answer{{"pronom", droid, `"id":"UNKNOWN","format":"","full":"","mime":""`}}, "", "error"},
		{[]answer{loc, wikidata, tika, pronom("pronom", droid, "fmt/353")}, droid, "fmt/353"},
		{[]answer{loc, pronom("ours", "our build", "x-fmt/387")}, "our build", "x-fmt/387"},
		{[]answer{loc, pronom("ours", "our build", "UNKNOWN")}, "our build", ""},
		{[]answer{pronom("archivematica", droid, "archivematica-fmt/2")}, droid, "error"},
	} {
		var identifiers, matches []string
		for _, a := range c.answers {
			identifiers = append(identifiers, fmt.Sprintf(`{"name":%q,"details":%q}`, a.name, a.details))
			matches = append(matches, fmt.Sprintf(`{"ns":%q,%s,"basis":"","warning":""}`, a.name, a.fields))
		}
		r, err := parseReport(fmt.Appendf(nil, `{"identifiers":[%s],"files":[{"matches":[%s]}]}`, strings.Join(identifiers, ","), strings.Join(matches, ",")))
		if err != nil {
			t.Fatal(err)
		}
		outcome, got := r.outcome(r.Files[0], "f"), ""
		if outcome.Err != nil {
			got = "error"
		}
		for _, f := range outcome.Result.Formats {
			got += f.PUID
		}
		if engine, ok := r.engine(); got != c.want || engine.Release != c.release || ok != (c.release != "") {
			t.Errorf("%v: got %q from %+v", c.answers, got, engine)
		}
	}
}

func recorded(t *testing.T, name string) report {
	t.Helper()
	data, err := os.ReadFile(corpus.Path(t, "tool-output", "siegfried", name))
	if err != nil {
		t.Fatal(err)
	}
	r, err := parseReport(data)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestRecordedOutput(t *testing.T) {
	r := recorded(t, "formats.json")
	want := identify.Engine{Name: "siegfried", Version: "1.11.1", Release: "DROID_SignatureFile_V118.xml; container-signature-20240501.xml"}
	if got, ok := r.engine(); !ok || got != want {
		t.Errorf("got %+v", got)
	}
	for name, want := range map[string]identify.Result{
		"epub/epubcheck_minimal.epub": {Formats: []identify.Format{{
			PUID: "fmt/483", Name: "ePub format", MIME: "application/epub+zip", Method: identify.ByContainer,
			Basis: "extension match epub; container name mimetype with byte match at 0, 20",
		}}},
		"epub/epubcheck_ocf-zip-unreadable-no-end-header-fatal.epub": {Warnings: []string{"siegfried: zip: not a valid zip file"}},
	} {
		i := slices.IndexFunc(r.Files, func(f record) bool { return f.describes(name) })
		if got := r.outcome(r.Files[i], name); !reflect.DeepEqual(got, Outcome{Result: want}) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

// sf says in a separate warning when a match is only a guess, which checks our reading of the basis.
func TestRecordedGuessesAreMarked(t *testing.T) {
	r := recorded(t, "skeleton.json")
	if len(r.Files) != 1632 {
		t.Fatalf("%d records", len(r.Files))
	}
	for _, file := range r.Files {
		got := r.outcome(file, file.Filename)
		if got.Err != nil || (len(got.Result.Formats) == 0) != (file.Matches[0].ID == "UNKNOWN") {
			t.Fatalf("%s: got %+v", file.Filename, got)
		}
		for _, f := range got.Result.Formats {
			if (f.Method == identify.ByExtension) != (file.Matches[0].Warning == "match on extension only") {
				t.Errorf("%s: got %+v", file.Filename, f)
			}
		}
	}
}
