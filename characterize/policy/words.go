package policy

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/units"
)

// Rules returns what the policy asks for, a sentence a rule, for people who do not read TOML.
func (p *Policy) Rules() (sentences []string) {
	r := &p.rules
	say := func(applies bool, format string, args ...any) {
		if applies {
			sentences = append(sentences, fmt.Sprintf(format, args...))
		}
	}
	say(r.PUIDs != nil, "The format must be %s.", formatsInWords(r.PUIDs))
	say(r.NamePattern != "", "File names must match the pattern %s", r.NamePattern)
	if r.MinPPI != nil || r.MaxPPI != nil {
		say(true, "The resolution must be %s.", r.ppiRange())
	}
	if r.ReductionRatio != nil {
		say(true, "The resolution that a file states is taken for that of the page, filmed at %g:1.", *r.ReductionRatio)
	}
	say(r.BitsPerSample != nil, "The depth must be %s bits a sample.", joinOr(inWords(r.BitsPerSample)))
	say(r.SamplesPerPixel != nil, "The number of samples in a pixel must be %s.", joinOr(inWords(r.SamplesPerPixel)))
	say(r.ColorSpaces != nil, "The colour space must be %s.", joinOr(r.ColorSpaces))
	say(r.Compression != nil, "The compression must be %s.", joinOr(r.Compression))
	if r.MaxPages != nil {
		say(true, "A file may have at most %s.", units.Plural(int64(*r.MaxPages), "page"))
	}
	say(r.RequiredTags != nil, "A TIFF must have these tags: %s.", joinAll(inWords(r.RequiredTags)))
	say(r.RecommendedTags != nil, "A TIFF should have these tags: %s.", joinAll(inWords(r.RecommendedTags)))
	say(r.Include != nil, "The rules hold only for %s.", joinAll(r.Include))
	say(len(r.Ignore) > 0, "The rules do not hold for %s.", joinAll(r.Ignore))
	return sentences
}

// formatNames has PRONOM's formats for scans, under the names that a contract gives them.
var formatNames = map[string]string{
	"fmt/353": "TIFF", "x-fmt/387": "TIFF with Exif", "x-fmt/388": "TIFF with Exif", "x-fmt/399": "TIFF with Exif", "fmt/1917": "BigTIFF",
	"x-fmt/392": "JPEG 2000", "fmt/41": "JPEG", "fmt/42": "JPEG", "fmt/43": "JPEG", "fmt/44": "JPEG", "fmt/11": "PNG", "fmt/12": "PNG", "fmt/13": "PNG",
}

func formatsInWords(puids []string) string {
	var names []string
	byName := map[string][]string{}
	for _, puid := range puids {
		name := cmp.Or(formatNames[puid], "as registered in PRONOM")
		if byName[name] == nil {
			names = append(names, name)
		}
		byName[name] = append(byName[name], puid)
	}
	for i, name := range names {
		names[i] += " (" + joinAll(byName[name]) + ")"
	}
	return joinOr(names)
}

func inWords[T any](items []T) (words []string) {
	for _, item := range items {
		words = append(words, fmt.Sprint(item))
	}
	return words
}

func joinAll(words []string) string { return strings.Join(words, ", ") }
func joinOr(words []string) string  { return strings.Join(words, " or ") }
