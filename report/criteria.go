package report

import (
	"fmt"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/premis"
)

// outcome is how a drive did in one test. A greater one decides the verdict.
type outcome int

const (
	passed outcome = iota
	notChecked
	partlyChecked
	queried
	unfinished
	failed
)

func (o outcome) String() string {
	return [...]string{"Passed", "Not checked", "Partly checked", "Query", "Unfinished", "Failed"}[o]
}

func (o outcome) tone() page.Tone {
	return [...]page.Tone{page.Good, page.Plain, page.Plain, page.Warning, page.Warning, page.Bad}[o]
}

// test is one thing asked of a delivery.
type test struct {
	name    string
	outcome outcome
	detail  string
}

// judge passes a test only if every file was put to it.
func (a *acceptance) judge(checked, faults int64) outcome {
	switch {
	case faults > 0:
		return failed
	case checked == 0:
		return notChecked
	case checked < a.total.files:
		return partlyChecked
	}
	return passed
}

// testOf makes a query of faults that have all been accepted.
func (a *acceptance) testOf(name string, checked int64, found faults, detail string) test {
	return test{name, max(a.judge(checked, found.open), queryIf(found.accepted > 0)), detail + found.note()}
}

func (n faults) note() string {
	if n.accepted == 0 {
		return ""
	}
	return " Faulty, but accepted: " + units.Count(n.accepted) + "."
}

func queryIf(suspect bool) outcome {
	if suspect {
		return queried
	}
	return passed
}

func (a *acceptance) tests() []test {
	d, n := a.drive, units.Count
	of := func(part int64) string { return n(part) + " of " + n(a.total.files) }

	read := test{"Every file could be read", passed, "Recorded: " + n(a.total.files) + "."}
	for _, group := range query.Grouped(d.Open) {
		if group.Verdict.Incomplete {
			read.detail += " " + group.Headline() + "."
		}
	}
	if unread := d.unread(); unread > 0 {
		read.detail += " Unreadable or unstable since: " + n(unread) + "."
	}
	if d.Verdict().Incomplete || a.total.files == 0 {
		read.outcome = unfinished
	}

	invalid, malformed := a.validity[premis.Invalid].files, a.validity[premis.Malformed].files
	validated := a.total.files - a.unvalidated().files
	// An error is a fault even in a file that has no verdict.
	ofFormat := a.ofFormat
	ofFormat.open = max(ofFormat.open, invalid+malformed-a.kept[premis.Invalid].files-a.kept[premis.Malformed].files)
	structure := a.testOf("Files are valid in their format", validated, ofFormat,
		fmt.Sprintf("Validated: %s. Invalid: %s. Malformed: %s.", of(validated), n(invalid), n(malformed)))
	if structure.outcome < queried && a.findings.warned() {
		structure.outcome, structure.detail = queried, structure.detail+" Some have warnings, listed below."
	}

	list := test{"Files match the vendor's checksum list", a.judge(max(0, a.vouched-d.superseded), d.disputed+d.Undelivered),
		fmt.Sprintf("Compared: %s. Different: %s. Listed but not delivered: %s.", n(a.vouched)+" of "+n(d.Files), n(d.disputed), n(d.Undelivered))}
	for _, p := range d.Open {
		if p.Verdict.Damaged && list.outcome != failed {
			list.outcome, list.detail = failed, list.detail+" "+p.Message+"."
		}
	}
	if d.waived > 0 {
		list.outcome, list.detail = max(list.outcome, queried), list.detail+" Different, but accepted: "+n(d.waived)+"."
	}

	held, _ := a.heldToPolicy()
	tests := []test{
		read,
		list,
		structure,
		a.testOf("Files meet the acceptance policy", held, a.ofPolicy, fmt.Sprintf("Held to a policy: %s. Rejected: %s.", of(held), n(a.ofPolicy.open))),
		{"Frames are numbered without gaps or repeats", queryIf(a.rolls.findingCount > 0),
			fmt.Sprintf("Gaps: %s. Other remarks on rolls: %s.", n(d.gaps), n(a.rolls.findingCount-d.gaps))},
		{"No file repeats another", queryIf(a.duplicates.groups > 0), "Repeats: " + n(a.duplicates.spare.files) + "."},
		{"Files are unchanged since they arrived", a.judge(max(0, d.Files-d.NeverChecked-d.unread()-d.superseded), d.decayed+d.moved()),
			fmt.Sprintf("Read again: %s. Changed, missing or moved: %s.", n(d.Files-d.NeverChecked)+" of "+n(d.Files), n(d.decayed+d.moved()))},
	}
	// Nothing records that a person has looked at a frame and liked it, so this test cannot be passed.
	if a.ofPerson != (faults{}) {
		tests = append(tests, a.testOf("Frames pass inspection", a.total.files, a.ofPerson, "Rejected by a person: "+n(a.ofPerson.open)+"."))
	}
	if a.superseded > 0 {
		tests = append(tests, test{"The first scans are good enough", queried, "Superseded by re-scans, and left out of the other tests: " + n(a.superseded) +
			". A drive of re-scans has a report of its own."})
	}
	return tests
}

// conclude words the worst outcome, and names the tests that had it.
func conclude(tests []test) (tone page.Tone, verdict, detail string) {
	worst := passed
	for _, t := range tests {
		worst = max(worst, t.outcome)
	}
	which := func(least outcome) string {
		var names []string
		for _, t := range tests {
			if t.outcome >= least {
				names = append(names, strings.ToLower(t.name))
			}
		}
		return strings.Join(names, "; ") + "."
	}
	switch worst {
	case failed:
		return page.Bad, "The drive does not pass.", "Not met: " + which(failed)
	case unfinished:
		return page.Warning, "The drive cannot be judged yet.", "No fault is known, but not all of it has been read."
	case queried:
		return page.Warning, "No file has failed, but there are questions for the vendor.", "In question: " + which(queried)
	case passed:
		return page.Good, "The drive passes every test.", ""
	}
	return page.Plain, "No fault was found, but not every test was made.", "Not shown for every file: " + which(notChecked)
}

func testSection(tests []test) page.Section {
	table := page.NewTable(page.Term("Result"), page.Words("Test"), page.Words("Files"))
	for _, t := range tests {
		table.Add(t.outcome.tone(), t.outcome.String(), t.name, t.detail)
	}
	return page.Section{Title: "Tests", Table: table}
}
