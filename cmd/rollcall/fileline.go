package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/pdfa"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/premis"
)

// fileLine is the JSON line of inspect and list.
type fileLine struct {
	ID         string                `json:"id,omitempty"`
	Drive      string                `json:"drive,omitempty"`
	Path       string                `json:"path"`
	PathBase64 []byte                `json:"pathBase64,omitempty"`
	Size       int64                 `json:"size"`
	Digests    hashing.Digests       `json:"digests"`
	Formats    []premis.PronomFormat `json:"formats"`
	Validity   premis.Validity       `json:"validity"`
	Findings   []premis.Finding      `json:"findings"`
	Images     []premis.Image        `json:"images"`
	Document   *premis.Document      `json:"document,omitempty"`

	Application *premis.CreatingApplication `json:"creatingApplication,omitempty"`
	Inhibitors  []premis.Inhibitor          `json:"inhibitors,omitempty"`
	// State and LastGood are those of the copy, in list.
	State    string `json:"state,omitempty"`
	LastGood string `json:"lastGoodCheck,omitempty"`
	// FaultAccepted is set if the file has errors, and none needs action.
	FaultAccepted bool      `json:"faultAccepted,omitempty"`
	SupersededBy  uuid.UUID `json:"supersededBy,omitzero"`
	problemFields
	unvalidatedPDFA bool
}

func newFileLine(path string, object *premis.Object) fileLine {
	t := object.Technical()
	line := fileLine{
		Path: path, PathBase64: exactly(path), Formats: object.PronomFormats(), Validity: t.Validity,
		Findings: append([]premis.Finding{}, t.Findings...), Images: append([]premis.Image{}, t.Images...), Document: t.Document,
	}
	line.Validity = cmp.Or(line.Validity, premis.Unchecked)
	line.unvalidatedPDFA = pdfa.Of(object).Unvalidated()
	if len(object.Characteristics) > 0 {
		c := object.Characteristics[0]
		line.Digests, line.Inhibitors = pipeline.DigestsOf(c.Fixity), c.Inhibitors
		if c.Size != nil {
			line.Size = *c.Size
		}
		if len(c.CreatingApplications) > 0 {
			line.Application = &c.CreatingApplications[0]
		}
	}
	return line
}

func (l fileLine) puids() string {
	var keys []string
	for _, f := range l.Formats {
		keys = append(keys, f.PUID)
	}
	if len(keys) == 0 {
		return "unknown"
	}
	return text(strings.Join(keys, ","))
}

// imagesShown keeps a long document's pages from filling the screen.
const imagesShown = 3

// describe prints the file's properties, a line for each.
func (l fileLine) describe(out *console) {
	field := func(label, format string, args ...any) {
		out.line("  %-10s%s", label, text(fmt.Sprintf(format, args...)))
	}
	field("size", "%d bytes", l.Size)
	for _, f := range l.Formats {
		field("format", "%s", joinWords(", ", joinWords(" ", f.PUID, f.Name, f.Version), f.MIME, prefixed("by ", f.Method)))
	}
	if len(l.Formats) == 0 {
		field("format", "unknown")
	}
	for i, image := range l.Images {
		if i == imagesShown {
			field("image", "and %d more", len(l.Images)-i)
			break
		}
		field("image", "%s", describeImage(image))
	}
	if l.Document != nil {
		field("document", "%s", describeDocument(l.Document))
	}
	if a := l.Application; a != nil {
		field("made", "%s", joinWords(" ", prefixed("by ", a.Name), a.Version, prefixed("on ", a.Date)))
	}
	for a := range l.Digests.Algorithms().Each() {
		field(a.String(), "%s", l.Digests.Get(a))
	}
	field("validity", "%s", l.Validity)
	if l.unvalidatedPDFA {
		field("PDF/A", "%s", "claimed, not validated: that takes --validator verapdf")
	}
	for _, f := range l.Findings {
		if query.IsAcceptedFault(f) {
			field("accepted", "%s: %s", describeFinding(f), f.Accepted)
		} else {
			field(string(f.Severity), "%s", describeFinding(f))
		}
	}
}

func describeImage(i premis.Image) string {
	var depth, resolution, coding string
	if len(i.BitsPerSample) > 0 {
		depth = strings.ReplaceAll(strings.Trim(fmt.Sprint(i.BitsPerSample), "[]"), " ", "+") + " bit"
	}
	if r := i.Resolution; r != nil && r.X.Denominator != 0 && (r.Unit == "in." || r.Unit == "cm") {
		resolution = fmt.Sprintf("%.4g pixels/%s", float64(r.X.Numerator)/float64(r.X.Denominator), strings.TrimSuffix(r.Unit, "."))
	}
	if c := i.JPEG2000; c != nil {
		coding = joinWords(", ", fmt.Sprintf("%d tile(s) of %d x %d, %d layer(s), %d level(s)", c.Tiles, c.TileWidth, c.TileHeight, c.Layers, c.Levels), c.Progression)
	}
	return joinWords(", ", fmt.Sprintf("%d x %d", i.Width, i.Height), depth, i.ColorSpace, i.Compression, resolution, coding)
}

func describeDocument(d *premis.Document) string {
	var encrypted string
	if d.Encrypted {
		encrypted = "encrypted"
	}
	counts := listTallies(tally{int64(d.PageCount), "page(s)"}, tally{d.CharacterCount, "characters"},
		tally{int64(len(d.Fonts)), "font(s)"}, tally{int64(d.ImageCount), "image(s)"})
	return joinWords(", ", prefixed("version ", d.Version), prefixed("claims PDF/A-", d.PDFA), counts, encrypted)
}

func prefixed(prefix, s string) string {
	if s == "" {
		return ""
	}
	return prefix + s
}

// joinWords leaves out the empty ones.
func joinWords(separator string, words ...string) string {
	return strings.Join(slices.DeleteFunc(words, func(w string) bool { return w == "" }), separator)
}
