package bench

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/units"
)

// WriteText writes the result as tables for a terminal.
func (r *Result) WriteText(w io.Writer) error { return r.layOut().WriteText(w) }

// SaveHTML writes the result to a file, as a page with charts.
func (r *Result) SaveHTML(path string) error { return r.layOut().Save(path) }

// Incomplete reports whether a file could not be read, or a race could not be run.
func (r *Result) Incomplete() bool {
	failed := func(race Race) bool { return race.Error != "" }
	return r.Measured.Files.Unreadable > 0 || slices.ContainsFunc(r.Measured.Peers, failed)
}

func (r *Result) layOut() *page.Page {
	m, plan := &r.Measured, &r.Projected
	p := &page.Page{
		Title:    "Storage benchmark: " + r.Label,
		Subtitle: fmt.Sprintf("%s, %s · %s · %s", plural(float64(m.Files.Count), "file"), units.Bytes(m.Files.Bytes), r.Machine, r.Started.Format("2 January 2006, 15:04 MST")),
		Verdict:  fmt.Sprintf("A sweep checks %s here. The bottleneck is %s.", m.Sweep.byteRate().roughly(rate), bottlenecks[r.Advice.Sweep].name),
		Detail:   plan.outlook(),
		Figures: []page.Figure{
			{Value: m.Storage.best().Rate.usable(rate), Label: "plain reading, measured"},
			{Value: m.Sweep.byteRate().usable(rate), Label: "sweep, measured"},
			{Value: brief(plan.FullDriveSeconds), Label: "a full " + size(plan.Basis.DriveSize) + " drive, projected"},
			{Value: plural(plan.Years[0].Nights, "night"), Label: "a full sweep, projected"},
			{Value: plural(plan.Years[0].Machines, "machine"), Label: "for a check every " + plural(float64(plan.Basis.IntervalDays), "day") + ", projected"},
		},
		Footer: "Made by rollcall " + r.Version + ". Measured figures are medians; ± and the black lines show how far single runs lay from them. " +
			"Projected figures assume that all storage is like the one measured.",
	}
	if len(r.Advice.Cautions) > 0 {
		p.Tone = page.Warning
		p.Detail += " Mind the cautions under Advice."
	}
	p.Sections = append(p.Sections, r.adviceSection())
	p.Sections = append(p.Sections, plan.sections()...)
	p.Sections = append(p.Sections, m.jobSection(), m.readerSection(), m.blockSection(), m.hashSection(), m.catalogueSection())
	if len(m.Peers)+len(m.AbsentPeers) > 0 {
		p.Sections = append(p.Sections, m.peerSection())
	}
	return p
}

var bottlenecks = map[string]struct{ name, cure string }{
	byStorage:   {"the storage", "Faster storage would help, and so would drives that can be read side by side."},
	byOpening:   {"opening files", "The files are small for this storage: lower latency would help more than bandwidth."},
	byHashing:   {"hashing", "More cores would help; faster storage would not."},
	byCatalogue: {"the catalogue", "The files are so small that recording them takes longer than reading them."},
	byProcessor: {"the processor", "Its cores were busy for most of the time. More or faster ones would help; faster storage would not."},
	byStartup:   {"starting up", "The sample is too small to show more. Measure a larger folder, or raise --time."},
	byUnknown:   {"something that these figures do not show", "No part that was measured steadily explains the time. Raise --time, and let no other program use the processor or the storage."},
}

func (r *Result) adviceSection() page.Section {
	a := r.Advice
	sweep, ingest := bottlenecks[a.Sweep], bottlenecks[a.Ingest]
	actions := []page.Action{{Problem: "Sweeps and ingests are limited by " + sweep.name + ".", Advice: sweep.cure}}
	if sweep != ingest {
		actions[0].Problem = "Sweeps are limited by " + sweep.name + "."
		actions = append(actions, page.Action{Problem: "Ingests are limited by " + ingest.name + ".", Advice: ingest.cure})
	}
	settings := page.Action{Problem: "Settings: keep the defaults.", Command: "rollcall verify --budget " + fmt.Sprintf("%gh", r.Projected.Basis.WindowHours)}
	if !r.Measured.Storage.enough().Rate.noisy() {
		settings.Advice = fmt.Sprintf("The storage reaches its speed with %s.", plural(float64(a.Readers), "reader"))
	}
	if a.Settings != "" {
		settings.Problem, settings.Command = "Settings: try "+a.Settings+".", settings.Command+" "+a.Settings
	}
	actions = append(actions, settings)
	for _, caution := range a.Cautions {
		actions = append(actions, page.Action{Tone: page.Warning, Problem: "Caution:", Advice: caution})
	}
	return page.Section{Title: "Advice", Actions: actions}
}

func (m *Measured) jobSection() page.Section {
	table := page.NewTable(page.Words("Job"), page.Number("Sample"), page.Number("Files"), page.Number("Median"), page.Number("Range"), page.Number("Runs"))
	add := func(name string, j Job) {
		speed := j.byteRate()
		table.Add(page.Plain, name+" ("+j.Digests+")", units.Bytes(j.Bytes), j.fileRate().usable(perSecond), speed.usable(rate), speed.between(rate), fmt.Sprint(speed.Runs))
	}
	add("Sweep, cold", m.Sweep)
	add("Ingest, cached", m.Ingest)
	return page.Section{Title: "The whole pipeline", Tag: measured, Table: table}
}

func (m *Measured) readerSection() page.Section {
	s := page.Section{Title: "Reading, by readers", Tag: measured, Half: true}
	for _, read := range m.Storage.ByReaders {
		tone := page.Plain
		if read == m.Storage.enough() {
			tone = page.Good
		}
		read.Rate.addBar(&s, plural(float64(read.Readers), "reader"), tone)
	}
	s.Notes = append(s.Notes, fmt.Sprintf("Cache bypass: %s. Opening a file and reading its first block: %s.", m.Storage.Bypass, m.Storage.OpenSeconds.withMargin(brief)))
	return s
}

func (m *Measured) blockSection() page.Section {
	s := page.Section{Title: "Reading, by block size", Tag: measured, Half: true}
	for i, read := range m.Storage.ByBlockSize {
		if i == 0 {
			s.Notes = []string{fmt.Sprintf("With %s. Jobs read blocks of %s.", plural(float64(read.Readers), "reader"), blockName(blockSize))}
		}
		read.Rate.addBar(&s, blockName(read.BlockSize), page.Plain)
	}
	return s
}

func blockName(bytes int) string {
	if bytes < 1<<20 {
		return fmt.Sprint(bytes>>10, " KiB")
	}
	return fmt.Sprint(bytes>>20, " MiB")
}

func (h Hash) name() string {
	return strings.TrimSuffix(strings.ReplaceAll(h.Digests, ",", " + ")+", "+h.Kernel, ", ")
}

func (m *Measured) hashSection() page.Section {
	s := page.Section{Title: "Hashing, on one core", Tag: measured, Half: true}
	for _, h := range m.Hashes {
		h.Rate.addBar(&s, h.name(), page.Plain)
	}
	return s
}

func (m *Measured) catalogueSection() page.Section {
	c := m.Catalogue
	table := page.NewTable(page.Words("Record"), page.Number("Written"), page.Number("Room"))
	table.Add(page.Plain, "A file with its events", c.FileRate.withMargin(perSecond), size(c.FileBytes))
	table.Add(page.Plain, "A further copy", "", size(c.CopyBytes))
	table.Add(page.Plain, "A routine check", c.CheckRate.withMargin(perSecond), size(c.CheckBytes))
	return page.Section{Title: "Catalogue on " + c.Kind, Tag: measured, Half: true, Table: table}
}

func (m *Measured) peerSection() page.Section {
	s := page.Section{Title: "Against other programs", Tag: measured,
		Intro: "Whole processes on the same files, in turn. Above 1× rollcall is the faster. The sweep and dd read past the cache, all others from it.",
		Table: page.NewTable(page.Words("rollcall"), page.Number("Time"), page.Number("Memory"), page.Words("Peer"), page.Number("Time"), page.Number("Speed"))}
	for _, r := range m.Peers {
		memory := "–"
		if r.OurPeakBytes > 0 {
			memory = fmt.Sprintf("%.0f MiB", r.OurPeakBytes/(1<<20))
		}
		if r.Error != "" {
			s.Table.Add(page.Warning, r.Ours, "–", "–", r.Theirs, "–", "failed")
			s.Notes = append(s.Notes, r.Error)
			continue
		}
		s.Table.Add(page.Plain, r.Ours, r.OurSeconds.withMargin(brief), memory, r.Theirs, r.PeerSeconds.withMargin(brief), ratio(r.Ratio, r.OurSeconds, r.PeerSeconds))
	}
	if len(m.AbsentPeers) > 0 {
		s.Notes = append(s.Notes, "Not installed: "+strings.Join(m.AbsentPeers, ", ")+".")
	}
	return s
}
