package report

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

func toneOf(severity premis.Severity) page.Tone {
	switch severity {
	case premis.SeverityError:
		return page.Bad
	case premis.SeverityWarning, severityAccepted:
		return page.Warning
	}
	return page.Plain
}

// more is the note under a list that shows only some of all there are.
func more(shown int, all int64, where string) []string {
	if int64(shown) >= all {
		return nil
	}
	return []string{strings.TrimSpace(fmt.Sprintf("Showing %d of %s. %s", shown, units.Count(all), where))}
}

// place names a file, with its drive where the page has several.
func (c *census) place(drive, path string) string {
	if len(c.drives) == 1 || c.delivery != nil {
		return path
	}
	return drive + "/" + path
}

func (c *census) problemTable(subject string, problems []problem) *page.Table {
	table := page.NewTable(page.Words(subject), page.Term("Kind"), page.Words("What was found"))
	for _, p := range problems {
		table.Add(toneOf(p.Severity), c.place(p.drive, p.path), p.Code, p.Message)
	}
	return table
}

func (c *census) troubleSection(where string) page.Section {
	s := page.Section{Title: "Problems, file by file", Table: c.problemTable("File", c.troubles), Notes: more(len(c.troubles), c.troubleCount, where)}
	if accepted := c.ofFormat.accepted + c.ofPolicy.accepted + c.ofPerson.accepted + c.ofVirus.accepted; accepted > 0 {
		s.Intro = "Faults that have been accepted need no action. They are counted under the findings."
	} else if c.troubleCount == 0 {
		s.Intro = "No recorded file is known to be damaged or faulty."
	}
	return s
}

// rollName says where a roll came from, if it is on a drive of copies.
func (c *census) rollName(r *roll) string {
	switch {
	case r.source == "" || r.source == r.drive.Name || slices.ContainsFunc(r.delivery, func(d sink.Drive) bool { return d.ID == r.drive.ID }):
		return c.place(r.drive.Name, r.name)
	case c.delivery != nil:
		return r.source + "/" + r.name
	}
	return r.source + "/" + r.name + " on " + r.drive.Name
}

// rollSection shows a roll's further copies only if they are troubled.
func (c *collection) rollSection(where string) page.Section {
	seen := map[rollKey]bool{}
	notable := slices.DeleteFunc(slices.Clone(c.rolls.all), func(r *roll) bool {
		key := rollKey{source: r.source, path: r.path}
		again := seen[key]
		seen[key] = true
		return again && r.troubled+r.findings+r.lacking == 0
	})
	slices.SortStableFunc(notable, func(a, b *roll) int {
		return cmp.Or(cmp.Compare(b.troubled, a.troubled), cmp.Compare(b.findings+b.lacking, a.findings+a.lacking))
	})
	table := page.NewTable(page.Words("Roll"), page.Number("Files"), page.Number("Size"), page.Number("Files with problems"), page.Number("Remarks"))
	for _, r := range notable[:min(len(notable), listed)] {
		tone := page.Plain
		if r.troubled > 0 {
			tone = page.Bad
		} else if r.findings+r.lacking > 0 {
			tone = page.Warning
		}
		table.Add(tone, c.rollName(r), units.Count(r.files), units.Bytes(r.bytes), orDash(r.troubled), orDash(r.findings+r.lacking))
	}
	return page.Section{Title: "Rolls", Intro: "Those with problems come first.", Table: table, Notes: more(len(table.Rows), int64(len(notable)), where)}
}

func orDash(n int64) string {
	if n == 0 {
		return "–"
	}
	return units.Count(n)
}

func (c *census) gapSection(where string) page.Section {
	s := page.Section{Title: "Gaps, repeats and incomplete frames", Table: c.problemTable("Roll", c.rolls.findings),
		Notes: more(len(c.rolls.findings), c.rolls.findingCount, where)}
	if c.rolls.findingCount == 0 {
		s.Intro = "No gap or repeat was found in the frame numbers of any roll."
	}
	return s
}

func (c *census) kindSection(title, intro string, ofPolicy bool) page.Section {
	kinds := c.findings.sorted(ofPolicy)
	table := page.NewTable(page.Term("Kind"), page.Term("Severity"), page.Number("Files"), page.Words("Example"))
	for _, k := range kinds[:min(len(kinds), listed)] {
		table.Add(toneOf(k.severity), k.code, string(k.severity), units.Count(k.files), k.example)
	}
	return page.Section{Title: title, Intro: intro, Table: table, Notes: more(len(table.Rows), int64(len(kinds)), "")}
}

func (c *census) findingSection() page.Section {
	s := c.kindSection("Findings by kind", "", false)
	if len(s.Table.Rows) == 0 {
		s.Intro = "Identification and validation had nothing to remark."
	}
	return s
}

func (c *census) heldToPolicy() (files int64, names string) {
	for _, a := range c.policies {
		files += a.files
	}
	return files, strings.Join(slices.Sorted(maps.Keys(c.policies)), ", ")
}

func (c *census) policySection() page.Section {
	intro := "No file has been held to an acceptance policy."
	if files, names := c.heldToPolicy(); files > 0 {
		intro = fmt.Sprintf("Held to a policy (%s): %s of %s. Rejected: %s.", names, units.Count(files), units.Plural(c.total.files, "file"), units.Count(c.ofPolicy.open)) + c.ofPolicy.note()
	}
	return c.kindSection("Policy failures", intro, true)
}

func (c *census) duplicateSection(ctx context.Context, where string) (page.Section, error) {
	d := &c.duplicates
	s := page.Section{Title: "Duplicates", Intro: "No two files were found to have the same content."}
	if d.groups == 0 {
		return s, nil
	}
	s.Intro = fmt.Sprintf("Files that repeat another's content: %s, taking %s. The copies of one file on other drives do not count.",
		units.Count(d.spare.files), units.Bytes(d.spare.bytes))
	s.Table = page.NewTable(page.Words("Same content"), page.Number("Files"), page.Number("Size of each"))
	s.Notes = more(len(d.largest), d.groups, where)
	for _, group := range d.largest {
		places, err := c.locate(ctx, group.files)
		if err != nil {
			return s, err
		}
		var names []string
		for _, id := range group.files {
			if held, found := places[id]; found {
				names = append(names, c.place(c.byID[held.Drive].Name, held.Path))
			}
		}
		if group.count > named {
			names = append(names, "…")
		}
		s.Table.Add(page.Plain, strings.Join(names, "  =  "), units.Count(group.count), units.Bytes(group.size))
	}
	return s, nil
}
