package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Excerpter is a Database that cuts members out of an object's JSON faster than it sends the
// whole. Any other sends the whole, and the cutting is done here.
type Excerpter interface {
	// Excerpt returns a join, and the columns that then give the text at each path in the
	// JSON of a column, or "".
	Excerpt(column string, paths ...[]string) (join string, columns []string)
}

// excerpt is the members of a file's JSON that a profile needs.
type excerpt struct{ fixity, formats, findings, policy, examined string }

const extension = "objectCharacteristicsExtension"

// mostFormatLists bounds the cache of a profiler. A collection has a few dozen.
const mostFormatLists = 4096

// profiler reads profiles without decoding whole objects, which would take most of a report's time.
type profiler struct {
	// columns selects what scan reads, from "objects o" followed by join.
	columns, join string
	whole         bool
	formats       map[string][]premis.PronomFormat
}

func (s *Store) newProfiler() *profiler {
	p := &profiler{columns: `o.parent, coalesce(o.validity, ''), o.failed, ` + successor, formats: map[string][]premis.PronomFormat{}}
	db, cuts := s.db.(Excerpter)
	if !cuts {
		p.columns, p.whole = p.columns+`, o.premis`, true
		return p
	}
	at := func(path ...string) []string { return append([]string{"objectCharacteristics", "0"}, path...) }
	join, columns := db.Excerpt(`o.premis`, at("fixity"), at("format"), at(extension, "findings"), at(extension, "policy"), at(extension, "examined"))
	p.join, p.columns = join, p.columns+`, `+strings.Join(columns, `, `)
	return p
}

// selectFiles starts a query of "objects o" whose rows scanFile reads.
func (p *profiler) selectFiles() string {
	return `SELECT ` + p.columns + `, o.id FROM objects o ` + p.join
}

func (p *profiler) scanFile(r Row) (profile sink.Profile, err error) {
	err = p.scan(&profile, func(columns ...any) error { return r.Scan(append(columns, &profile.ID)...) })
	return profile, err
}

// scan fills a profile. The function that it is given scans the profiler's columns, and sets the ID.
func (p *profiler) scan(profile *sink.Profile, scan func(columns ...any) error) error {
	var e excerpt
	var document string
	columns := []any{&profile.Parent, (*string)(&profile.Validity), &profile.Failed, &profile.SupersededBy, &document}
	if !p.whole {
		columns = append(columns[:4], &e.fixity, &e.formats, &e.findings, &e.policy, &e.examined)
	}
	if err := scan(columns...); err != nil {
		return err
	}
	var err error
	if p.whole {
		e, err = cut(document)
	}
	if err == nil {
		err = p.decode(e, profile)
	}
	if err != nil {
		return fmt.Errorf("object %s is damaged in the catalogue: %w", profile.ID, err)
	}
	return nil
}

func cut(document string) (e excerpt, err error) {
	if !gjson.Valid(document) {
		return e, errors.New("it is not JSON")
	}
	gjson.Get(document, "objectCharacteristics.0").ForEach(func(key, value gjson.Result) bool {
		switch key.Str {
		case "fixity":
			e.fixity = value.Raw
		case "format":
			e.formats = value.Raw
		case extension:
			if strings.Contains(value.Raw, `"findings"`) {
				e.findings = value.Get("findings").Raw
			}
			if strings.Contains(value.Raw, `"policy"`) {
				e.policy = value.Get("policy").Str
			}
			if strings.Contains(value.Raw, `"examined"`) {
				e.examined = value.Get("examined").Raw
			}
		}
		return true
	})
	return e, nil
}

func (p *profiler) decode(e excerpt, profile *sink.Profile) error {
	profile.Policy = strings.Clone(e.policy)
	for _, examination := range gjson.Parse(e.examined).Array() {
		profile.Examined = append(profile.Examined, strings.Clone(examination.Str))
	}
	profile.Fixity = make([]premis.Fixity, 0, 3)
	gjson.Parse(e.fixity).ForEach(func(_, digest gjson.Result) bool {
		var f premis.Fixity
		digest.ForEach(func(key, value gjson.Result) bool {
			switch key.Str {
			case "messageDigestAlgorithm":
				f.Algorithm = value.Str
			case "messageDigest":
				f.Digest = value.Str
			case "messageDigestOriginator":
				f.Originator = value.Str
			}
			return true
		})
		profile.Fixity = append(profile.Fixity, f)
		return true
	})
	if e.findings != "" {
		if err := json.Unmarshal([]byte(e.findings), &profile.Findings); err != nil {
			return err
		}
	}
	formats, known := p.formats[e.formats]
	if !known && e.formats != "" {
		object := premis.Object{Characteristics: make([]premis.Characteristics, 1)}
		if err := json.Unmarshal([]byte(e.formats), &object.Characteristics[0].Formats); err != nil {
			return err
		}
		if formats = object.PronomFormats(); len(p.formats) < mostFormatLists {
			p.formats[strings.Clone(e.formats)] = formats
		}
	}
	profile.Formats = formats
	return nil
}
