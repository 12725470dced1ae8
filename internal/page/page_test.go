package page

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/html"
	"pgregory.net/rapid"

	"github.com/rollcall-archive/rollcall/internal/seeded"
)

// filled has a string in every place where a page takes one.
func filled(s string) *Page {
	table := NewTable(Words(s), Number(s))
	table.Add(Bad, s, s)
	return &Page{Title: s, Subtitle: s, Verdict: s, Detail: s, Footer: s, Reasons: []string{s}, Facts: []Figure{{s, s}}, Figures: []Figure{{s, s}}, Sections: []Section{{
		Title: s, Intro: s, Items: []string{s}, Paths: []string{s}, Notes: []string{s}, Actions: []Action{{Warning, s, s, s}}, Table: table, Bars: []Bar{{Label: s, Text: s, Value: 1}},
		Chart: &Chart{Title: s, Series: []Series{{s, []Point{{X: 1, Y: 1}}}}, Ticks: []Tick{{1, s}}, Format: func(float64) string { return s }},
	}}}
}

// skeleton lists a document's elements and the names of their attributes.
func skeleton(t rapid.TB, p *Page) (names []string) {
	var out strings.Builder
	if err := p.WriteHTML(&out); err != nil {
		t.Fatal(err)
	}
	document, err := html.Parse(strings.NewReader(out.String()))
	if err != nil {
		t.Fatal(err)
	}
	for node := range document.Descendants() {
		if node.Type == html.ElementNode && node.Data != "wbr" {
			names = append(names, node.Data)
			for _, attribute := range node.Attr {
				names = append(names, "@"+attribute.Key)
			}
		}
	}
	return names
}

func TestNoStringBecomesMarkupOrControl(t *testing.T) {
	want := skeleton(t, filled("plain"))
	pieces := rapid.SampledFrom([]string{"<script>", "</title>", "</svg>", "</td>", `"`, "'", " onload=", ">", "<!--", "&", "\x00", "\xff", "\x1b[2J", "\u202e", "\r", "é"})
	seeded.Check(t, func(t *rapid.T) {
		p := filled(strings.Join(rapid.SliceOfN(pieces, 1, 6).Draw(t, "pieces"), ""))
		if got := skeleton(t, p); !slices.Equal(got, want) {
			t.Fatalf("the document changed shape: %v", got)
		}
		var text strings.Builder
		if err := p.WriteText(&text); err != nil || !utf8.ValidString(text.String()) ||
			strings.ContainsFunc(text.String(), func(r rune) bool { return r != '\n' && unicode.In(r, unicode.Cc, unicode.Bidi_Control) }) {
			t.Fatalf("for a terminal: %q, %v", &text, err)
		}
	})
}

func TestVisible(t *testing.T) {
	for name, want := range map[string]string{"plain.tif": "plain.tif", "Žďár": "Žďár", "a\nb": `a\nb`, "caf\xe9": `caf\xe9`, "a\u202efit.exe": `a\u202efit.exe`} {
		if got := Visible(name); got != want {
			t.Errorf("Visible(%q) = %s, want %s", name, got, want)
		}
	}
}

func TestOnlyLongWordsBreakAndNeverInANumber(t *testing.T) {
	for text, want := range map[string]string{
		"roll_001/master/00000001.tif is <cut>":            "roll_001/master/00000001.tif is &lt;cut&gt;",
		"data/sn84038814/00279557177/1858081301/0006.tif":  "data/<wbr>sn84038814/<wbr>00279557177/<wbr>1858081301/<wbr>0006.tif",
		"parish_register_of_saint_mary_1871_000000123.tif": "parish_register_of_saint_mary_1871_<wbr>000000123.tif",
		"ParishRegisterOfSaintMaryTheVirgin0000000123.tif": "ParishRegisterOfSaintMaryTheVirgin<wbr>0000000123.tif",
	} {
		if got := string(breakable(text)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestChartGeometry(t *testing.T) {
	c := Chart{Format: func(v float64) string { return fmt.Sprint(v) }, Series: []Series{{Points: []Point{{X: 10, Y: 0}, {X: 20, Y: 40}, {X: 30, Y: 73}}}}}
	drawn := c.plot()
	var labels []string
	for _, level := range drawn.Levels {
		labels = append(labels, level.Label)
	}
	if want := []string{"0", "20", "40", "60", "80"}; !slices.Equal(labels, want) {
		t.Errorf("levels %v, want %v", labels, want)
	}
	dots := drawn.Lines[0].Dots
	if dots[0].X != plotLeft || dots[0].Y != plotBottom || dots[1].X != (plotLeft+plotRight)/2 || dots[1].Y != (plotTop+plotBottom)/2 || dots[2].X != plotRight {
		t.Errorf("points at %v", dots)
	}
}

func TestBarsShowOneInAMillionButNotNone(t *testing.T) {
	bars := scaled([]Bar{{Value: 1e6}, {Value: 5e5}, {Value: 1}, {Value: 0}})
	if bars[0].Value != 100 || bars[1].Value != 50 || bars[2].Value <= 0 || bars[3].Value != 0 {
		t.Errorf("bars of %v", bars)
	}
}
