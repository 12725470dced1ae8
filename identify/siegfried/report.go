package siegfried

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/identify"
)

// report is the document that `sf -json` prints.
type report struct {
	Version     string
	Identifiers []identifier
	Files       []record
}

type identifier struct{ Name, Details string }

type record struct {
	Filename, Errors string
	Matches          []match
}

type match struct {
	Namespace                        string `json:"ns"`
	ID, Format, MIME, Basis, Warning string
	// Version is printed, even if empty, by PRONOM identifiers and by no other kind.
	Version *string
}

func (m match) hasPUID() bool { return strings.HasPrefix(strings.TrimPrefix(m.ID, "x-"), "fmt/") }

// parseReport also returns the records before an error, since a crash cuts the document short.
func parseReport(data []byte) (report, error) {
	var r report
	decoder := json.NewDecoder(bytes.NewReader(bytes.Map(blankUnescaped, data)))
	if token, err := decoder.Token(); err != nil || token != json.Delim('{') {
		return r, errors.New("it is not a JSON object")
	}
	for decoder.More() {
		key, err := decoder.Token()
		if err != nil {
			return r, err
		}
		switch key {
		case "siegfried":
			err = decoder.Decode(&r.Version)
		case "identifiers":
			err = decoder.Decode(&r.Identifiers)
		case "files":
			err = r.decodeFiles(decoder)
		default:
			err = decoder.Decode(new(json.RawMessage))
		}
		if err != nil {
			return r, err
		}
	}
	_, err := decoder.Token()
	return r, err
}

func (r *report) decodeFiles(decoder *json.Decoder) error {
	if _, err := decoder.Token(); err != nil {
		return err
	}
	for decoder.More() {
		var next record
		if err := decoder.Decode(&next); err != nil {
			return err
		}
		r.Files = append(r.Files, next)
	}
	_, err := decoder.Token()
	return err
}

// blankUnescaped replaces the control characters that sf prints raw, which JSON forbids.
func blankUnescaped(r rune) rune {
	if 0x1A <= r && r <= 0x1F {
		return ' '
	}
	return r
}

// describes reports whether a record is about path. Parsing has altered control characters
// and bytes that are not UTF-8, and mapping the path alters it in the same way.
func (r record) describes(path string) bool {
	return strings.Map(blankUnescaped, r.Filename) == strings.Map(blankUnescaped, path)
}

// pronom picks, from the identifiers that a signature file may combine, the one that gives PUIDs.
// Each answers for every file, and only its answer tells: a name and details can be anything, and
// those of the Library of Congress and Wikidata name the DROID file that they borrow from.
func (r report) pronom(file record) (identifier, bool) {
	for _, id := range r.Identifiers {
		if slices.ContainsFunc(file.Matches, func(m match) bool { return m.Namespace == id.Name && (m.Version != nil || m.hasPUID()) }) {
			return id, true
		}
	}
	return identifier{}, false
}

func (r report) engine() (identify.Engine, bool) {
	if len(r.Files) == 0 {
		return identify.Engine{}, false
	}
	id, ok := r.pronom(r.Files[0])
	return identify.Engine{Name: "siegfried", Version: r.Version, Release: id.Details}, ok
}

func (r report) outcome(file record, path string) Outcome {
	// sf would name an empty file after its extension. It holds no evidence of any format.
	if file.Errors == "empty source" {
		return Outcome{}
	}
	id, _ := r.pronom(file)
	var result identify.Result
	answered := false
	for _, m := range file.Matches {
		// An extended identifier also has keys of its own, such as archivematica-fmt/2.
		if m.Namespace != id.Name || !m.hasPUID() && m.ID != "UNKNOWN" {
			continue
		}
		answered = true
		if m.hasPUID() {
			result.Formats = append(result.Formats, m.format())
		}
	}
	if !answered {
		return Outcome{Err: fmt.Errorf("siegfried failed on %s: %s", path, cmp.Or(file.Errors, "it gave no PRONOM result"))}
	}
	if file.Errors != "" {
		result.Warnings = []string{"siegfried: " + file.Errors}
	}
	return Outcome{Result: result}
}

func (m match) format() identify.Format {
	mime, _, _ := strings.Cut(m.MIME, ",")
	return identify.Format{
		PUID: m.ID, Name: m.Format, Version: *cmp.Or(m.Version, new("")), MIME: strings.TrimSpace(mime),
		Method: method(m.Basis), Basis: m.Basis,
		ExtensionMismatch: strings.Contains(m.Warning, "extension mismatch"),
	}
}

// method finds the strongest evidence in a basis such as "extension match tif; byte match at 0, 4".
func method(basis string) identify.Method {
	reasons := strings.Split(basis, "; ")
	given := func(prefix string) bool {
		return slices.ContainsFunc(reasons, func(reason string) bool { return strings.HasPrefix(reason, prefix) })
	}
	switch {
	case given("container name"):
		return identify.ByContainer
	case given("byte match"), given("container match"): // the latter is a ZIP file with no known entry
		return identify.BySignature
	case given("text match"):
		return identify.ByText
	}
	return identify.ByExtension
}
