package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/sink"
)

// activitySection is the log of the report's interval. It only counts the sweeps that found all
// good, which would otherwise fill the list.
func (c *collection) activitySection() page.Section {
	s := page.Section{Title: "Activity in the last " + span(c.Interval)}
	var sweeps, good, notable int64
	s.Table = page.NewTable(page.Term("When"), page.Term("Kind"), page.Term("Drive"), page.Words("What happened"))
	for _, e := range slices.Backward(c.log) {
		if e.On.Settings.Ended == sink.DriveWithdrawn {
			continue
		}
		if e.Kind == query.LogSweep {
			sweeps++
			if e.Result == query.RunGood {
				good++
				continue
			}
		}
		if notable++; notable <= listed {
			s.Table.Add(toneOfEntry(e), e.At.In(c.Now.Location()).Format("2006-01-02 15:04"), e.Kind, cmp.Or(e.On.Name, "–"), e.Summary)
		}
	}
	s.Intro = fmt.Sprintf("Sweeps of a drive: %s, of which %s found all good and are not listed.", units.Count(sweeps), units.Count(good))
	s.Notes = more(len(s.Table.Rows), notable, "The command rollcall log lists them all.")
	return s
}

func toneOfEntry(e query.LogEntry) page.Tone {
	switch {
	case e.Kind == query.LogDamage:
		return page.Bad
	case e.Result == query.RunProblems || e.Result == query.RunUnfinished || e.Result == query.ProblemOpened:
		return page.Warning
	}
	return page.Plain
}
