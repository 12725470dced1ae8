package query

import (
	"cmp"
	"time"

	"github.com/rollcall-archive/rollcall/sink"
)

// shelfInterval is that of a shelved drive which was given none.
const shelfInterval = 365 * 24 * time.Hour

// Interval returns how often a drive is to be checked, or zero if that is left to each sweep.
func Interval(d sink.Drive) time.Duration {
	if d.Settings.Shelved {
		return cmp.Or(d.Settings.Every, shelfInterval)
	}
	return d.Settings.Every
}

// NextCheck returns when a drive's interval ends. Files that were never checked count from its ingest.
func NextCheck(d sink.Drive, tally sink.Tally) time.Time {
	last := tally.OldestCheck
	if tally.NeverChecked > 0 && (last.IsZero() || d.Added.Before(last)) {
		last = d.Added
	}
	return last.Add(Interval(d))
}

// Overdue returns the problem of a shelved drive that has been away for longer than its interval.
func Overdue(d sink.Drive, tally sink.Tally) (p sink.Problem, overdue bool) {
	due := NextCheck(d, tally)
	p = sink.Problem{Drive: d.ID, Code: DriveOverdue, Opened: due, Message: "it is shelved, and its check was due on " + due.Local().Format(time.DateOnly)}
	return p, d.Settings.Shelved && tally.Files > 0 && due.Before(time.Now())
}
