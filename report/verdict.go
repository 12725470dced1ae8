package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/units"
)

// outcome is how a delivery or a roll did in one test. A greater one decides the verdict.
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

// test is one thing asked of a delivery. Its claim is shown only if it holds, since a reader who
// skims would take it for the result.
type test struct {
	claim, detail string
	outcome       outcome
	remarks       []remark
}

// remark says what is wrong, or what was left undone.
type remark struct {
	outcome outcome
	text    string
}

func (t *test) say(o outcome, text string) {
	t.outcome, t.remarks = max(t.outcome, o), append(t.remarks, remark{o, text})
}

// remark puts a number before the words for one, or for several. It says nothing of none.
func (t *test) remark(o outcome, n int64, one, several string) {
	if n == 1 {
		t.say(o, "1 "+one)
	} else if n > 1 {
		t.say(o, units.Count(n)+" "+several)
	}
}

// remarkFaults makes a query of faults that have been accepted.
func (t *test) remarkFaults(n faults, one, several string) {
	const kept = ", which a person has accepted"
	t.remark(failed, n.open, one, several)
	t.remark(queried, n.accepted, one+kept, several+kept)
	t.detail += n.note()
}

// remarkMissed keeps a test from passing unless every file that it is meant for was put to it.
func (t *test) remarkMissed(c coverage, done string) {
	if c.checked == 0 {
		t.say(notChecked, "No file was "+done)
	} else {
		t.remark(partlyChecked, c.missed, "file was not "+done, "files were not "+done)
	}
}

// count adds a figure to the detail, unless it is zero.
func (t *test) count(what string, n int64) {
	if n > 0 {
		t.detail += " " + what + ": " + units.Count(n) + "."
	}
}

// texts returns the remarks that are at least so grave.
func (t *test) texts(least outcome) (texts []string) {
	for _, r := range t.remarks {
		if r.outcome >= least {
			texts = append(texts, r.text)
		}
	}
	return texts
}

func (n faults) note() string {
	if n.accepted == 0 {
		return ""
	}
	return " Faulty, but accepted: " + units.Count(n.accepted) + "."
}

func (c coverage) String() string {
	return units.Count(c.checked) + " of " + units.Count(c.checked+c.missed)
}

func worstOf(tests []test) (worst outcome) {
	for _, t := range tests {
		worst = max(worst, t.outcome)
	}
	return worst
}

// conclude words the worst outcome, and gives the remarks that led to it.
func conclude(tests []test) (tone page.Tone, verdict string, reasons []string) {
	worst := worstOf(tests)
	if worst == partlyChecked {
		worst = notChecked
	}
	for _, t := range tests {
		for _, text := range t.texts(worst) {
			reasons = append(reasons, text+".")
		}
	}
	return worst.tone(), map[outcome]string{
		failed:     "FAILED. The drive does not pass.",
		unfinished: "UNFINISHED. The drive cannot be judged yet.",
		queried:    "IN QUESTION. No file has failed, but there are questions for the vendor.",
		notChecked: "NOT FULLY TESTED. No fault was found, but not every test was made.",
		passed:     "PASSED. The drive passes every test.",
	}[worst], reasons
}

func testSection(tests []test) page.Section {
	table := page.NewTable(page.Term("Result"), page.Words("What was found"), page.Words("Files"))
	for _, t := range slices.SortedStableFunc(slices.Values(tests), func(a, b test) int { return cmp.Compare(b.outcome, a.outcome) }) {
		table.Add(t.outcome.tone(), t.outcome.String(), cmp.Or(strings.Join(t.texts(t.outcome), "; "), t.claim), t.detail)
	}
	return page.Section{Title: "Tests", Table: table}
}
