package report

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/premis"
)

func (c *collection) driveSection() page.Section {
	table := page.NewTable(page.Words("Drive"), page.Number("Rolls"), page.Number("Files"), page.Number("Size"),
		page.Term("Oldest check"), page.Words("Last sweep"), page.Words("Problems"))
	for _, d := range c.drives {
		tone, oldest := page.Plain, "never"
		if d.Verdict().Damaged {
			tone = page.Bad
		} else if _, slowing := d.slowing(); slowing || d.Verdict().Incomplete || d.DueFiles > 0 {
			tone = page.Warning
		}
		if d.NeverChecked == 0 && d.Files > 0 {
			oldest = d.OldestCheck.In(c.Now.Location()).Format(time.DateOnly)
		}
		table.Add(tone, d.Name, units.Count(d.rolls), units.Count(d.Files), units.Bytes(d.Bytes), oldest, c.lastSweep(d), d.problems())
	}
	s := page.Section{Title: "Drives", Table: table}
	if slices.ContainsFunc(c.drives, func(d *driveState) bool { return query.Keeping(d.Drive.Drive) != "" }) {
		table.Columns = append(table.Columns, page.Words("Kept"))
		for i, d := range c.drives {
			table.Rows[i].Cells = append(table.Rows[i].Cells, cmp.Or(query.Keeping(d.Drive.Drive), "–"))
		}
	}
	if c.superseded > 0 {
		s.Notes = []string{"Superseded by re-scans, but still on a drive: " + units.Plural(c.superseded, "file") + ". Only this table counts them."}
	}
	return s
}

func (c *collection) lastSweep(d *driveState) string {
	run := d.lastSweep
	if run.ID == 0 {
		return "–"
	}
	words := run.Started.In(c.Now.Location()).Format(time.DateOnly) + ": "
	switch query.RunEntry(run).Result {
	case query.RunUnfinished:
		return words + "not finished"
	case query.RunProblems:
		words += units.Count(run.Problems) + " not good"
	default:
		words += "all good"
	}
	if len(d.sweeps) > 0 {
		words += ", " + rate(d.sweeps[len(d.sweeps)-1].bytesASecond)
	}
	return words
}

func (d *driveState) problems() string {
	parts := d.Troubles()
	if d.overdue() > 0 {
		parts = append(parts, units.Count(d.overdue())+" overdue")
	}
	if _, slowing := d.slowing(); slowing {
		parts = append(parts, "slowing")
	}
	return cmp.Or(strings.Join(parts, ", "), "none known")
}

func (c *collection) copySection() page.Section {
	s := page.Section{Title: "Copies of each file", Half: true,
		Notes: []string{"Files, by the number of drives that have a copy with no known problem. A drive that is unexpectedly away does not count."}}
	for copies, label := range []string{"No good copy", "One", "Two", "Three or more"} {
		tone := page.Good
		if copies == 0 {
			tone = page.Bad
		} else if copies < min(c.Copies, len(c.byCopies)-1) {
			tone = page.Warning
		}
		s.Bars = append(s.Bars, bar(label, c.byCopies[copies], tone))
	}
	return s
}

func (c *collection) ageSection() page.Section {
	s := page.Section{Title: "Age of the last check", Half: true, Notes: []string{"Files, by the copy that has waited longest."}}
	for i, label := range []string{"Up to a week", "Up to 30 days", "Up to 90 days", "Up to a year", "Over a year", "Never checked"} {
		tone := page.Warning
		if i < len(ageLimits) && ageLimits[i] <= c.Interval {
			tone = page.Good
		}
		s.Bars = append(s.Bars, bar(label, c.byAge[i], tone))
	}
	return s
}

func (a amount) String() string {
	if a.files == 0 {
		return "none"
	}
	return units.Count(a.files) + " · " + units.Bytes(a.bytes)
}

func bar(label string, a amount, tone page.Tone) page.Bar {
	return page.Bar{Label: label, Value: float64(a.files), Text: a.String(), Tone: tone}
}

// mostFormats keeps the chart beside its neighbour.
const mostFormats = 8

func (c *census) formatSection() page.Section {
	s := page.Section{Title: "Formats", Half: true}
	var others amount
	for i, f := range slices.SortedFunc(maps.Keys(c.formats), func(a, b premis.PronomFormat) int {
		return cmp.Or(cmp.Compare(c.formats[b].files, c.formats[a].files), cmp.Compare(a.PUID, b.PUID), cmp.Compare(a.Name, b.Name))
	}) {
		switch a := c.formats[f]; {
		case f.PUID == "":
			s.Bars = append(s.Bars, bar("Not identified", a, page.Warning))
		case i < mostFormats && strings.Contains(f.Name, "PDF/A") && c.pdfa.missed > 0:
			s.Bars = append(s.Bars, bar(strings.TrimSpace("PDF that calls itself PDF/A "+f.Version)+" ("+f.PUID+")", a, page.Plain))
		case i < mostFormats:
			s.Bars = append(s.Bars, bar(strings.TrimSpace(f.Name+" "+f.Version)+" ("+f.PUID+")", a, page.Plain))
		default:
			others = amount{others.files + a.files, others.bytes + a.bytes}
		}
	}
	if others.files > 0 {
		s.Bars = append(s.Bars, bar("Other formats", others, page.Plain))
	}
	return s
}

// unvalidated counts whatever has no verdict, under any word or none.
func (c *census) unvalidated() amount {
	rest := c.total
	for _, v := range []premis.Validity{premis.Valid, premis.Invalid, premis.Malformed} {
		rest = rest.less(c.validity[v])
	}
	return rest
}

func (c *census) validitySection() page.Section {
	s := page.Section{Title: "Validity", Half: true, Bars: []page.Bar{bar("Valid", c.validity[premis.Valid], page.Good)},
		Notes: []string{"An invalid file breaks a rule of its format. A malformed one cannot be read to its end.",
			"Valid means sound in structure. PDF/A is a file's own claim, unless veraPDF was run."}}
	addFaulty := func(label string, v premis.Validity) {
		s.Bars = append(s.Bars, bar(label, c.validity[v].less(c.kept[v]), page.Bad))
		if c.kept[v].files > 0 {
			s.Bars = append(s.Bars, bar(label+", accepted", c.kept[v], page.Warning))
		}
	}
	addFaulty("Invalid", premis.Invalid)
	addFaulty("Malformed", premis.Malformed)
	s.Bars = append(s.Bars, bar("Not validated", c.unvalidated(), page.Warning))
	if c.pdfa.missed > 0 {
		s.Notes = append(s.Notes, "A valid PDF has a sound structure. Conformance to PDF/A was not validated for "+units.Plural(c.pdfa.missed, "file")+" with that label.")
	}
	return s
}
