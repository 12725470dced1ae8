package notify

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/rollcall-archive/rollcall/internal/units"
)

var headlines = map[string]string{stateDamage: "DAMAGE", stateFailed: "COULD NOT RUN", stateIncomplete: "INCOMPLETE", stateGood: "all good"}

// subject has no name of a file or drive, so that none can act as a header or as a chat's markup.
func (m message) subject() string {
	sender := "rollcall"
	if m.Organization != "" {
		sender += " at " + m.Organization
	}
	if m.Kind == kindTest {
		return sender + ": a test message"
	}
	var opened, closed int64
	for _, c := range m.Changes {
		opened, closed = opened+c.Opened, closed+c.Closed
	}
	parts := []string{headlines[m.State]}
	if len(m.Changes) > 0 {
		parts = append(parts, describeCounts(opened, closed, m.MoreChanges > 0 || slices.ContainsFunc(m.Changes, func(c change) bool { return c.Inexact })))
	}
	if m.OpenCount > 0 && (m.OpenCount != opened || closed > 0) {
		parts = append(parts, units.Plural(m.OpenCount, "problem")+" still open")
	}
	if m.Summary != nil {
		parts = append(parts, "weekly summary")
	}
	return sender + ": " + strings.Join(parts, "; ")
}

func describeCounts(opened, closed int64, inexact bool) string {
	words := units.Plural(opened, "problem") + " opened"
	switch {
	case opened == 0:
		words = units.Plural(closed, "problem") + " closed"
	case closed > 0:
		words += ", " + units.Count(closed) + " closed"
	}
	if inexact {
		return "at least " + words
	}
	return words
}

// textPage is a plain text in the making.
type textPage struct{ strings.Builder }

func (t *textPage) line(format string, args ...any) { fmt.Fprintf(t, format+"\n", args...) }

func (t *textPage) more(n int) {
	if n > 0 {
		t.line("And %s more.", units.Count(int64(n)))
	}
}

func (m message) body() string {
	var t textPage
	if m.Kind == kindTest {
		t.line("This is a test. Notices of problems will reach you in the same way.\n")
	}
	if len(m.Changes) > 0 {
		t.line("What is new\n")
		for _, c := range m.Changes {
			t.line("%s  %s: %s", minute(c.At), c.title(), describeCounts(c.Opened, c.Closed, c.Inexact))
			if c.Inexact {
				t.line("  With over %s of them, others may have opened and closed besides.", units.Count(maxKeys))
			}
			t.examples(c.problems, max(c.Opened, c.Closed))
		}
		t.more(m.MoreChanges)
		t.line("")
	}
	if len(m.Open) > 0 {
		t.line("Open now\n")
		for _, p := range m.Open {
			t.line("%s: %s", p.title(), units.Count(p.Count))
			if !slices.ContainsFunc(m.Changes, func(c change) bool { return c.title() == p.title() && c.Opened == p.Count }) {
				t.examples(p, p.Count)
			}
		}
		t.more(m.MoreOpen)
		t.line("\n`%s` gives the collection's problems, and what to do.\n", m.listCommand)
	} else if m.Kind != kindTest {
		t.line("No problem is open.\n")
	}
	if m.Summary != nil {
		t.summary(m.Summary)
	}
	if s := m.Sweep; s != nil && s.Failure == nil {
		t.line("The sweep checked %s (%s), with status %d.", units.Plural(s.Files, "file"), units.Bytes(s.Bytes), s.ExitStatus)
	}
	if m.Catalogue != "" {
		t.line("Catalogue: %s", m.Catalogue)
	}
	t.line("Sent from %s at %s.", m.Host, m.Time.Local().Format("2006-01-02 15:04 MST"))
	return t.String()
}

func (p problems) title() string {
	if p.Drive == "" {
		return p.Code
	}
	return p.Code + " on " + p.Drive
}

// examples gives no advice on problems that have closed.
func (t *textPage) examples(p problems, total int64) {
	for i, e := range p.Examples {
		what := strings.TrimPrefix(e.Path+": "+e.Reason, ": ")
		if p.Count == 0 {
			t.line("  - was: %s", what)
			continue
		}
		t.line("  - %s", what)
		if !e.Since.IsZero() {
			t.line("    Since %s.", minute(e.Since))
		}
		if e.Advice != "" && (i == 0 || e.Advice != p.Examples[i-1].Advice) {
			t.line("    %s", e.Advice)
		}
		t.line("    Next: %s", e.Command)
	}
	if len(p.Examples) == maxExamples && total > maxExamples {
		t.line("  - and others")
	}
}

func (t *textPage) summary(s *summary) {
	t.line("The past week\n")
	t.line("In all, on %s: %s", units.Plural(s.DriveCount, "drive"), s.describe())
	for _, d := range s.Drives {
		line := "  - " + d.Drive + ": " + d.describe()
		if !d.OldestCheck.IsZero() {
			line += "; oldest check " + minute(d.OldestCheck)
		}
		t.line("%s", line)
	}
	t.more(int(s.DriveCount) - len(s.Drives))
	t.line("")
}

func (h holdings) describe() string {
	words := fmt.Sprintf("%s (%s), %s checked", units.Plural(h.Copies, "copy"), units.Bytes(h.Bytes), units.Count(h.Checked))
	if h.NeverChecked > 0 {
		words += ", " + units.Count(h.NeverChecked) + " never checked"
	}
	return words
}

func minute(t time.Time) string { return t.Local().Format("2006-01-02 15:04") }
