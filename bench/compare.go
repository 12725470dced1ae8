package bench

import (
	"fmt"
	"io"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/page"
)

// Comparison is two results side by side.
type Comparison struct {
	A    string       `json:"a"`
	B    string       `json:"b"`
	Rows []Difference `json:"figures"`
	// Cautions say where the two runs were not alike.
	Cautions []string `json:"cautions,omitempty"`

	results [2]*Result
}

// Difference is one figure of both results.
type Difference struct {
	Name string `json:"name"`
	// Kind is "measured" or "projected", and Unit "B/s", "1/s" or "s".
	Kind string `json:"kind"`
	Unit string `json:"unit"`
	A    Spread `json:"a"`
	B    Spread `json:"b"`
	// Speedup is how many times as fast B is as A.
	Speedup float64 `json:"speedup"`
	// Clear is set where both were repeated, and their ranges do not overlap.
	Clear bool `json:"clear"`
}

// figure is one comparable number of a result.
type figure struct {
	name, kind, unit string
	value            Spread
}

// figures starts with the sweep, which is what storage is bought for.
func (r *Result) figures() []figure {
	m := &r.Measured
	all := []figure{
		{"Sweep, cold", measured, "B/s", m.Sweep.byteRate()},
		{"Ingest, cached", measured, "B/s", m.Ingest.byteRate()},
	}
	for _, read := range m.Storage.ByReaders {
		all = append(all, figure{"Reading, " + plural(float64(read.Readers), "reader"), measured, "B/s", read.Rate})
	}
	for _, read := range m.Storage.ByBlockSize {
		all = append(all, figure{"Reading, blocks of " + blockName(read.BlockSize), measured, "B/s", read.Rate})
	}
	all = append(all,
		figure{"Opening a file", measured, "s", m.Storage.OpenSeconds},
		figure{"Catalogue, files", measured, "1/s", m.Catalogue.FileRate},
		figure{"Catalogue, checks", measured, "1/s", m.Catalogue.CheckRate})
	for _, h := range m.Hashes {
		all = append(all, figure{"Hashing " + h.name(), measured, "B/s", h.Rate})
	}
	return all
}

func (r *Result) meanFile() float64 {
	return float64(r.Measured.Files.Bytes) / float64(r.Measured.Files.Count)
}

// Compare sets the figures that two results share side by side.
func Compare(a, b *Result) *Comparison {
	c := &Comparison{A: a.Label, B: b.Label, results: [2]*Result{a, b}}
	// Both are projected for the same files, whatever each was measured with.
	terabyte := func(r *Result) figure {
		seconds := r.Projected.Cost.seconds(1e12/a.meanFile(), 1e12)
		return figure{"Sweep of 1 TB in files of " + size(a.meanFile()), projected, "s", Spread{Median: seconds, Min: seconds, Max: seconds}}
	}
	others := append(b.figures(), terabyte(b))
	for _, f := range append(a.figures(), terabyte(a)) {
		i := slices.IndexFunc(others, func(g figure) bool { return g.name == f.name })
		if i < 0 || f.value.Median <= 0 || others[i].value.Median <= 0 {
			continue
		}
		x, y := f.value, others[i].value
		d := Difference{f.name, f.kind, f.unit, x, y, y.Median / x.Median, min(x.Runs, y.Runs) > 1 && (x.Max < y.Min || y.Max < x.Min)}
		if f.unit == "s" {
			d.Speedup = 1 / d.Speedup
		}
		c.Rows = append(c.Rows, d)
	}
	c.Cautions = unlike(a, b)
	return c
}

func unlike(a, b *Result) (cautions []string) {
	differ := func(what, x, y string) {
		if x != y {
			cautions = append(cautions, fmt.Sprintf("The %s differ: %s for A, %s for B.", what, x, y))
		}
	}
	differ("machines", a.Machine.String(), b.Machine.String())
	differ("catalogues", a.Measured.Catalogue.Kind, b.Measured.Catalogue.Kind)
	differ("digests", a.Measured.Ingest.Digests, b.Measured.Ingest.Digests)
	if times := a.meanFile() / b.meanFile(); times > 2 || times < 0.5 {
		differ("mean file sizes", size(a.meanFile()), size(b.meanFile()))
	}
	for i, r := range []*Result{a, b} {
		for _, caution := range r.Advice.Cautions {
			cautions = append(cautions, "AB"[i:i+1]+": "+caution)
		}
	}
	return cautions
}

var formats = map[string]func(float64) string{"B/s": rate, "1/s": perSecond, "s": brief}

// WriteText writes the comparison as a table for a terminal.
func (c *Comparison) WriteText(w io.Writer) error { return c.layOut().WriteText(w) }

// SaveHTML writes the comparison to a file, as a page with charts.
func (c *Comparison) SaveHTML(path string) error { return c.layOut().Save(path) }

func (d Difference) verdict() string {
	switch {
	case d.Kind == measured && min(d.A.Runs, d.B.Runs) < 2:
		return "too few runs"
	case d.Kind == measured && !d.Clear:
		return "within the spread"
	case d.Speedup > 1:
		return "B"
	case d.Speedup < 1:
		return "A"
	}
	return "neither"
}

func (c *Comparison) layOut() *page.Page {
	sweep := c.Rows[0]
	p := &page.Page{Title: "Storage comparison", Subtitle: "A: " + c.A + " · B: " + c.B,
		Verdict: "The runs show no clear difference in the speed of a sweep.",
		Detail:  fmt.Sprintf("A sweep checks %s on A and %s on B.", sweep.A.roughly(rate), sweep.B.roughly(rate)),
		Footer:  "Measured figures are medians; ± and the black lines show how far single runs lay from them."}
	if sweep.Clear {
		p.Verdict = fmt.Sprintf("%s (%s) sweeps %.2f times as fast.", sweep.verdict(), map[string]string{"A": c.A, "B": c.B}[sweep.verdict()], max(sweep.Speedup, 1/sweep.Speedup))
	}
	if len(c.Cautions) > 0 {
		s := page.Section{Title: "Cautions"}
		for _, caution := range c.Cautions {
			s.Actions = append(s.Actions, page.Action{Tone: page.Warning, Advice: caution})
		}
		p.Sections = append(p.Sections, s)
	}
	p.Sections = append(p.Sections, c.readerSection(), c.jobSection())
	for _, kind := range []string{measured, projected} {
		table := page.NewTable(page.Words("Figure"), page.Number("A"), page.Number("B"), page.Number("B's speed"), page.Term("Faster"))
		for _, d := range c.Rows {
			speed, faster := ratio(d.Speedup, d.A, d.B), d.verdict()
			// A projection is no clearer than the sweeps that it rests on.
			if kind == projected && !sweep.Clear {
				speed, faster = ratio(d.Speedup, sweep.A, sweep.B), sweep.verdict()
			}
			if format := formats[d.Unit]; d.Kind == kind {
				table.Add(page.Plain, d.Name, d.A.withMargin(format), d.B.withMargin(format), speed, faster)
			}
		}
		p.Sections = append(p.Sections, page.Section{Title: "Side by side", Tag: kind, Table: table})
	}
	return p
}

func (c *Comparison) readerSection() page.Section {
	chart := &page.Chart{Title: "Throughput by number of readers", Format: rate}
	for i, readers := range readerCounts {
		chart.Ticks = append(chart.Ticks, page.Tick{At: float64(i), Label: fmt.Sprint(readers)})
	}
	for i, r := range c.results {
		series := page.Series{Name: "AB"[i:i+1] + ": " + r.Label}
		for _, read := range r.Measured.Storage.ByReaders {
			if at := slices.Index(readerCounts, read.Readers); at >= 0 && !read.Rate.noisy() {
				series.Points = append(series.Points, page.Point{X: float64(at), Y: read.Rate.Median, Low: read.Rate.Min, High: read.Rate.Max})
			}
		}
		chart.Series = append(chart.Series, series)
	}
	return page.Section{Title: "Reading, by readers", Tag: measured, Half: true, Chart: chart}
}

func (c *Comparison) jobSection() page.Section {
	a, b := &c.results[0].Measured, &c.results[1].Measured
	s := page.Section{Title: "Sweeping and plain reading", Tag: measured, Half: true}
	a.Sweep.byteRate().addBar(&s, "Sweep, A", page.Plain)
	b.Sweep.byteRate().addBar(&s, "Sweep, B", page.Plain)
	a.Storage.best().Rate.addBar(&s, "Reading, A", page.Plain)
	b.Storage.best().Rate.addBar(&s, "Reading, B", page.Plain)
	return s
}
