package job

import (
	"reflect"

	"github.com/rollcall-archive/rollcall/internal/query"
)

// Summary is a job's totals.
type Summary struct {
	// Files counts the files that the job dealt with, and Bytes those that it read of them.
	Files int64 `json:"files"`
	Bytes int64 `json:"bytes"`

	OK         int64 `json:"ok"`
	Changed    int64 `json:"changed"`
	Missing    int64 `json:"missing"`
	Moved      int64 `json:"moved"`
	New        int64 `json:"new"`
	Unreadable int64 `json:"unreadable"`
	Unstable   int64 `json:"unstable"`
	Unchecked  int64 `json:"unchecked"`
	Invalid    int64 `json:"invalid"`
	Malformed  int64 `json:"malformed"`
	Rejected   int64 `json:"rejected"`
	Offline    int64 `json:"offline"`
	Busy       int64 `json:"busy"`
	// Known is how many of the problems above were found by earlier runs.
	Known int64 `json:"known"`
	// Infected is how many of them have a virus, Withheld how many were not copied for that reason, and
	// AgainstList how many differ from a checksum list or were not delivered.
	Infected    int64 `json:"infected,omitempty"`
	Withheld    int64 `json:"withheld,omitempty"`
	AgainstList int64 `json:"againstList,omitempty"`
	// Warnings counts the findings of that severity.
	Warnings int64 `json:"warnings"`

	Added           int64 `json:"added,omitempty"`
	AlreadyRecorded int64 `json:"alreadyRecorded,omitempty"`
	// Unidentified counts the files that matched no format.
	Unidentified int64 `json:"unidentified,omitempty"`
	// PacedBySiegfried counts the files that siegfried identified, if a third of the time or more went on waiting for it.
	PacedBySiegfried int64 `json:"pacedBySiegfried,omitempty"`
	// NotValidated counts the files that were examined and got no verdict on their content: nothing
	// reads their format, or a part could not be examined. That alone does not make a job incomplete.
	NotValidated  int64 `json:"notValidated,omitempty"`
	Copied        int64 `json:"copied,omitempty"`
	AlreadyCopied int64 `json:"alreadyCopied,omitempty"`
	NotCopied     int64 `json:"notCopied,omitempty"`
	Repaired      int64 `json:"repaired,omitempty"`
	Accepted      int64 `json:"accepted,omitempty"`
	Reidentified  int64 `json:"reidentified,omitempty"`
	// Recorded counts the files that a decision other than an acceptance was about.
	Recorded int64 `json:"recorded,omitempty"`
	// Offered counts the changed files that look like re-scans, Replaced those that now supersede
	// another, and Resent those that were delivered again with the same bytes.
	Offered  int64 `json:"offered,omitempty"`
	Replaced int64 `json:"replaced,omitempty"`
	Resent   int64 `json:"resent,omitempty"`
	// Shelved counts the drives that are away, as expected.
	Shelved int64 `json:"shelved,omitempty"`

	// Special, Litter and Excluded count entries that were left out. A folder counts as one.
	Special  int64 `json:"skippedSpecial,omitempty"`
	Litter   int64 `json:"skippedLitter,omitempty"`
	Excluded int64 `json:"skippedExcluded,omitempty"`

	// Due and DueBytes are what a sweep did not get to, and NotDue what it had no need to.
	Due      int64 `json:"due,omitempty"`
	DueBytes int64 `json:"dueBytes,omitempty"`
	NotDue   int64 `json:"notDue,omitempty"`
	// Cached counts the checks that could not get past the page cache.
	Cached int64 `json:"cacheNotBypassed,omitempty"`

	// Queued counts the files that were left to other machines and have not been heard of.
	Queued int64 `json:"queued,omitempty"`

	// Drives names the drives that the job worked on.
	Drives  []string `json:"drives,omitempty"`
	Seconds float64  `json:"seconds"`
}

// add adds every count of another summary. Reflection keeps a new count from being left out.
func (s *Summary) add(other Summary) {
	for field, count := range reflect.ValueOf(s).Elem().Fields() {
		if count.CanInt() {
			count.SetInt(count.Int() + reflect.ValueOf(other).FieldByIndex(field.Index).Int())
		}
	}
}

// Damaged reports whether anything is known to be wrong with the files.
func (s *Summary) Damaged() bool { return s.verdict().Damaged }

// Incomplete reports whether anything that was asked for could not be done.
func (s *Summary) Incomplete() bool { return s.verdict().Incomplete }

func (s *Summary) verdict() (v query.Verdict) {
	for status, count := range s.counters() {
		if *count > 0 {
			v = v.With(Judge(status))
		}
	}
	return v
}

func (s *Summary) counters() map[Status]*int64 {
	return map[Status]*int64{
		OK: &s.OK, Changed: &s.Changed, Missing: &s.Missing, Moved: &s.Moved, Unrecorded: &s.New,
		Unreadable: &s.Unreadable, Unstable: &s.Unstable, Unchecked: &s.Unchecked,
		Invalid: &s.Invalid, Malformed: &s.Malformed, Rejected: &s.Rejected, Offline: &s.Offline, Busy: &s.Busy,
		NotCopied: &s.NotCopied, Repaired: &s.Repaired, Accepted: &s.Accepted, Reidentified: &s.Reidentified,
		Recorded: &s.Recorded, Replaced: &s.Replaced,
	}
}
