package policy

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/rollcall-archive/rollcall/characterize/internal/mix"
	"github.com/rollcall-archive/rollcall/characterize/internal/tiff/tag"
)

// rules is a policy file. A nil field is a rule that the file leaves out.
type rules struct {
	Name            string   `toml:"name"`
	Include         []string `toml:"include"`
	Ignore          []string `toml:"ignore"`
	PUIDs           []string `toml:"puids"`
	NamePattern     string   `toml:"name_pattern"`
	BitsPerSample   []int    `toml:"bits_per_sample"`
	SamplesPerPixel []int    `toml:"samples_per_pixel"`
	ColorSpaces     []string `toml:"color_spaces"`
	Compression     []string `toml:"compression"`
	MinPPI          *float64 `toml:"min_ppi"`
	MaxPPI          *float64 `toml:"max_ppi"`
	MeasuredOn      string   `toml:"measured_on"`
	ReductionRatio  *float64 `toml:"reduction_ratio"`
	MaxPages        *int     `toml:"max_pages"`
	RequiredTags    []tagRef `toml:"required_tags"`
	RecommendedTags []tagRef `toml:"recommended_tags"`
}

func (r *rules) concernImages() bool {
	return r.MinPPI != nil || r.MaxPPI != nil || r.MaxPages != nil ||
		len(r.BitsPerSample)+len(r.SamplesPerPixel)+len(r.ColorSpaces)+len(r.Compression)+
			len(r.RequiredTags)+len(r.RecommendedTags) > 0
}

// validate refuses a rule that no file could meet or that would check nothing.
func (r *rules) validate() error {
	puid := regexp.MustCompile(`^[a-z][a-zA-Z0-9-]*/[0-9]+$`)
	positive := func(n int) bool { return n > 0 }
	glob := func(pattern string) bool {
		return pattern != "" && !strings.HasPrefix(pattern, "/") && !strings.HasSuffix(pattern, "/") &&
			!strings.Contains(pattern, `\`) && doublestar.ValidatePattern(pattern)
	}
	const globHint = `a pattern such as "*.pdf" or "targets/**"`
	err := errors.Join(
		checkList("puids", r.PUIDs, puid.MatchString, `a PRONOM identifier such as "fmt/353"`),
		checkList("bits_per_sample", r.BitsPerSample, positive, "a number above 0"),
		checkList("samples_per_pixel", r.SamplesPerPixel, positive, "a number above 0"),
		checkTerms("color_spaces", r.ColorSpaces, mix.ColorSpaces()),
		checkTerms("compression", r.Compression, mix.Compressions()),
		checkList("include", r.Include, glob, globHint),
		r.validateNumbers(),
	)
	if len(r.Ignore) > 0 {
		err = errors.Join(err, checkList("ignore", r.Ignore, glob, globHint))
	}
	if err == nil && r.PUIDs == nil && r.NamePattern == "" && !r.concernImages() {
		return errors.New("it has no rules, so every file would pass")
	}
	return err
}

func (r *rules) validateNumbers() error {
	bad := func(n *float64) bool { return n != nil && (math.IsNaN(*n) || math.IsInf(*n, 0) || *n <= 0) }
	switch {
	case bad(r.MinPPI) || bad(r.MaxPPI) || bad(r.ReductionRatio):
		return errors.New("min_ppi, max_ppi and reduction_ratio must be numbers above 0")
	case r.MinPPI != nil && r.MaxPPI != nil && *r.MinPPI > *r.MaxPPI:
		return fmt.Errorf("min_ppi (%g) is above max_ppi (%g)", *r.MinPPI, *r.MaxPPI)
	case r.MeasuredOn != "" && r.MeasuredOn != "page" && r.MeasuredOn != "film":
		return fmt.Errorf(`measured_on is %q; it must be "page" or "film"`, r.MeasuredOn)
	case r.MeasuredOn != "" && r.MinPPI == nil && r.MaxPPI == nil:
		return errors.New("measured_on needs min_ppi or max_ppi")
	case r.ReductionRatio != nil && r.MeasuredOn != "film":
		return errors.New(`reduction_ratio needs measured_on = "film"`)
	case r.MaxPages != nil && *r.MaxPages < 1:
		return errors.New("max_pages must be at least 1")
	}
	return nil
}

func checkList[T any](key string, list []T, ok func(T) bool, wanted string) error {
	if list != nil && len(list) == 0 {
		return fmt.Errorf("%s is an empty list; leave it out to allow anything", key)
	}
	for _, item := range list {
		if !ok(item) {
			return fmt.Errorf("%s: %#v is not %s", key, item, wanted)
		}
	}
	return nil
}

func checkTerms(key string, terms, known []string) error {
	return checkList(key, terms, func(term string) bool {
		return slices.ContainsFunc(known, func(value string) bool { return allows([]string{term}, value) })
	}, "one of "+strings.Join(known, ", "))
}

// allows reports whether one of a policy's terms covers a recorded value. A term is the
// value itself in any case, a common short form, or the name of a family.
func allows(terms []string, value string) bool {
	return slices.ContainsFunc(terms, func(term string) bool {
		switch strings.ToLower(term) {
		case "none":
			return value == mix.Uncompressed
		case "g3":
			return value == mix.Group3
		case "g4":
			return value == mix.Group4
		case "zip":
			return value == mix.Deflate
		case "jpeg 2000":
			return strings.HasPrefix(value, mix.JPEG2000)
		case "grey", "gray":
			return value == mix.BlackIsZero || value == mix.WhiteIsZero
		case "rgb":
			return value == mix.RGB || value == mix.SRGB
		}
		return strings.EqualFold(term, value)
	})
}

// tagRef is a TIFF tag that a policy gives by number or by name.
type tagRef struct{ tag.ID }

func (t *tagRef) UnmarshalText(text []byte) error {
	if number, err := strconv.ParseUint(string(text), 10, 16); err == nil {
		t.ID = tag.ID(number)
		return nil
	}
	id, ok := tag.Named(string(text))
	if !ok {
		return fmt.Errorf("%q is not a tag that is known by name; give a number up to %d", text, math.MaxUint16)
	}
	t.ID = id
	return nil
}
