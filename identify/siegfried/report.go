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
	Namespace                                 string `json:"ns"`
	ID, Format, Version, MIME, Basis, Warning string
}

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
func (r report) pronom() (identifier, bool) {
	for _, id := range r.Identifiers {
		if id.Name == "pronom" || strings.Contains(id.Details, "DROID_SignatureFile") {
			return id, true
		}
	}
	return identifier{}, false
}

func (r report) engine() (identify.Engine, bool) {
	id, ok := r.pronom()
	return identify.Engine{Name: "siegfried", Version: r.Version, Release: id.Details}, ok
}

func (r report) outcome(file record, path string) Outcome {
	// sf would name an empty file after its extension. It holds no evidence of any format.
	if file.Errors == "empty source" {
		return Outcome{}
	}
	id, _ := r.pronom()
	var result identify.Result
	answered := false
	for _, m := range file.Matches {
		if m.Namespace != id.Name || m.ID == "" {
			continue
		}
		if answered = true; m.ID != "UNKNOWN" {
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
		PUID: m.ID, Name: m.Format, Version: m.Version, MIME: strings.TrimSpace(mime),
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
