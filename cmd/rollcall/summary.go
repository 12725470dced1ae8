package main

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline"
)

// summaryText prints a summary in plain words: what was done, what is wrong, and what to run next.
type summaryText struct {
	pipeline.Summary
	out      *console
	cutShort bool
	// byPolicy is set if a policy was given, which then is what rejects files.
	byPolicy bool
	// db is the --db flag, which a suggested command needs too.
	db string
}

type tally struct {
	n    int64
	what string
}

func listTallies(tallies ...tally) string {
	var parts []string
	for _, t := range tallies {
		if t.n > 0 {
			parts = append(parts, units.Count(t.n)+" "+t.what)
		}
	}
	return strings.Join(parts, ", ")
}

// commandLine returns a command line to suggest. A URL is not repeated: it may hold a password.
func commandLine(rest, db string) string {
	if db != "" && !isPostgres(db) {
		rest += " --db " + word(db)
	}
	return "rollcall " + rest
}

func (s *summaryText) command(rest string) string { return "`" + commandLine(rest, s.db) + "`" }

func (s *summaryText) driveFlag() string {
	if len(s.Drives) == 1 {
		return " --drive " + word(s.Drives[0])
	}
	return ""
}

// effort is the amount read and the time taken, as the end of a sentence.
func (s *summaryText) effort() string {
	elapsed := time.Duration(s.Seconds * float64(time.Second))
	if s.Bytes == 0 || s.Seconds == 0 {
		return "in " + units.Duration(elapsed)
	}
	return fmt.Sprintf("(%s) in %s, %s/s", units.Bytes(s.Bytes), units.Duration(elapsed), units.Bytes(int64(float64(s.Bytes)/s.Seconds)))
}

func (s *summaryText) onDrives() string {
	switch len(s.Drives) {
	case 0:
		return ""
	case 1:
		return " on drive " + name(s.Drives[0])
	}
	return " on " + units.Plural(int64(len(s.Drives)), "drive")
}

func (s *summaryText) lineIf(n int64, format string, args ...any) {
	if n > 0 {
		s.out.line(format, args...)
	}
}

func (s *summaryText) leftOut() {
	if left := listTallies(tally{s.Litter, "of litter (--keep-litter takes it)"}, tally{s.Special, "of links, pipes or devices"},
		tally{s.Excluded, "by the globs"}); left != "" {
		s.out.line("Entries left out: %s.", left)
	}
}

func (s *summaryText) copies() {
	s.lineIf(s.Copied, "Made and verified %s.", units.Plural(s.Copied, "copy"))
	s.lineIf(s.AlreadyCopied, "Already copied: %s.", units.Plural(s.AlreadyCopied, "file"))
}

// verdict says what is wrong or, only if the job ran to its end, the given words for all good.
func (s *summaryText) verdict(allGood string) (good bool) {
	rejected := "rejected"
	if s.byPolicy && s.Infected == 0 {
		rejected += " by the policy"
	}
	damage := listTallies(tally{s.Changed, "changed"}, tally{s.Missing, "missing"}, tally{s.Moved, "moved"},
		tally{s.Malformed, "malformed"}, tally{s.Invalid, "invalid"}, tally{s.Rejected, rejected})
	gaps := listTallies(tally{s.Unreadable, "unreadable"}, tally{s.Unstable, "unstable"}, tally{s.Unchecked, "unchecked"},
		tally{s.NotCopied, "not copied"}, tally{s.Offline, "offline"}, tally{s.Busy, "busy"})
	if damage != "" {
		s.out.line("DAMAGE: %s.", damage)
	}
	s.lineIf(s.Infected, "VIRUS: found in %s.", units.Plural(s.Infected, "file"))
	if gaps != "" {
		s.out.line("INCOMPLETE: %s.", gaps)
	}
	s.lineIf(s.Known, "Of these, earlier runs found %s.", units.Count(s.Known))
	s.lineIf(s.NotValidated, "Could not be validated: %s, in a format that is not read or with a part that was not examined.", units.Plural(s.NotValidated, "file"))
	s.lineIf(s.Cached, "Warning: %s could not get past the page cache.", units.Plural(s.Cached, "check"))
	s.lineIf(s.PacedBySiegfried, "siegfried set the pace. With `--identifier builtin`, files are identified as they are read.")
	good = damage == "" && gaps == "" && !s.cutShort
	switch {
	case s.cutShort:
		s.next("run the same command again to do the rest")
	case good && s.Warnings > 0:
		s.out.line("%s, with %s.", allGood, units.Plural(s.Warnings, "warning"))
	case good:
		s.out.line("%s.", allGood)
	}
	return good
}

func (s *summaryText) next(format string, args ...any) { s.out.line("Next: "+format+".", args...) }

// remedies says what to do about each kind of trouble with recorded copies.
func (s *summaryText) remedies() {
	s.offerHint()
	if s.Changed+s.Missing > s.Offered {
		s.next("%s restores files from another copy; %s records a change that was meant", s.command("repair"), "`rollcall accept`")
	}
	if s.Moved > 0 {
		s.next("rename the moved files back, or record their new names with %s", s.command("accept move PATH --reason TEXT"))
	}
	s.accessRemedies()
}

func (s *summaryText) accessRemedies() {
	if s.Offline > 0 {
		s.next("mount what is offline; if it is at a new place, run %s", s.command("verify --drive NAME --at PATH"))
	}
	if s.Unreadable+s.Unstable > 0 {
		s.next("check the disk, its cable and the permissions, then run this again")
	}
	if s.Withheld > 0 {
		s.next("replace or deaccession what is infected, or after a false alarm run %s; then copy again", s.command("accept fault PATH --reason TEXT"))
	}
	if s.NotCopied > s.Withheld {
		s.next("make room at the destination, or move what is in the way, then run this again")
	}
	if s.Busy > 0 {
		s.next("run this again when the other run has ended, or give it a longer --wait")
	}
}

func (s *summaryText) offerHint() {
	if s.Offered > 0 {
		s.next("%s takes in a re-scan, which repair leaves alone", s.command("accept change PATH --reason TEXT"))
	}
}

func (s *summaryText) carryHint() {
	s.next("%s carries re-scans to each drive of copies", s.command("replicate"+cmp.Or(s.driveFlag(), " --drive NAME")+" --to FOLDER"))
}

func coreSetHint(unidentified int64) string {
	return fmt.Sprintf("Not identified: %s. Only the core set of signatures is in use; `rollcall signatures update` installs all of PRONOM.",
		units.Plural(unidentified, "file"))
}

// counted lists the counts that are not zero, each with its noun.
func counted(tallies ...tally) string {
	var parts []string
	for _, t := range tallies {
		if t.n > 0 {
			parts = append(parts, units.Plural(t.n, t.what))
		}
	}
	return page.JoinAnd(parts)
}
