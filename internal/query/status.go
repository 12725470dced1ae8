package query

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/rollcall-archive/rollcall/internal/rolls"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/sink"
)

// Drive is a drive and what is known of it.
type Drive struct {
	sink.Drive
	sink.Tally
	// Undelivered counts the files that are only in a vendor's list.
	Undelivered int64
	// Open are the problems besides those of single copies and files.
	Open []Problem
	// uncounted are the files and folders whose copies do not count as good.
	uncounted map[string]bool
}

// TroubledStates are the effective states of a copy that is not good, in the order of every view.
var TroubledStates = []sink.State{sink.Changed, sink.Missing, sink.Moved, sink.Unreadable, sink.Unstable}

// Keeping says how a drive is kept, as far as that has been set.
func Keeping(d sink.Drive) string {
	var words []string
	add := func(applies bool, word string) {
		if applies {
			words = append(words, word)
		}
	}
	add(d.Settings.Ended != "", string(d.Settings.Ended))
	add(d.Settings.Site != "", "site "+d.Settings.Site)
	add(d.Settings.Shelved, "shelved")
	add(Interval(d) > 0, "checked every "+units.Duration(Interval(d)))
	return strings.Join(words, "; ")
}

// Troubles words all that stands between a drive and a good verdict.
func (d *Drive) Troubles() []string {
	words, _ := d.judge()
	return words
}

// Verdict is the verdict on the drive's troubles.
func (d *Drive) Verdict() Verdict {
	_, v := d.judge()
	return v
}

func (d *Drive) judge() (words []string, v Verdict) {
	add := func(files int64, kind string, verdict Verdict) {
		if files > 0 {
			words, v = append(words, units.Count(files)+" "+kind), v.With(verdict)
		}
	}
	for _, state := range TroubledStates {
		add(d.Troubled[state], string(state), Judge(string(state)))
	}
	add(d.Failed, Faulty, damaged)
	add(d.Undelivered, "not delivered", damaged)
	for _, p := range d.Open {
		words, v = append(words, strings.ReplaceAll(p.Code, "-", " ")), v.With(p.Verdict)
	}
	return slices.Compact(words), v
}

// Counts reports whether a copy on the drive is a good one: nothing is known against it, its disk
// is not away, and its bytes are its own.
func (d *Drive) Counts(c *sink.Copy) bool {
	for at := c.Path; len(d.uncounted) > 0; at = rolls.Folder(at) {
		if d.uncounted[at] {
			return false
		}
		if at == "" {
			break
		}
	}
	return IsGood(c)
}

// Below reports whether a path on a drive is a folder, or lies in it. The top is "".
func Below(folder, path string) bool { return rolls.Contains(folder, path) }

// LoadDrives counts the copies of drives, and gathers their problems. Copies last checked before
// due count as due.
func LoadDrives(ctx context.Context, catalogue sink.Catalogue, drives []sink.Drive, due time.Time) (loaded []Drive, err error) {
	all, err := catalogue.Drives(ctx)
	loaded = make([]Drive, len(drives))
	for i := 0; err == nil && i < len(drives); i++ {
		loaded[i], err = loadDrive(ctx, catalogue, drives[i], all, due)
	}
	return loaded, err
}

func loadDrive(ctx context.Context, catalogue sink.Catalogue, recorded sink.Drive, all []sink.Drive, due time.Time) (d Drive, err error) {
	if interval := Interval(recorded); interval > 0 {
		due = time.Now().Add(-interval)
	}
	if d.Tally, err = catalogue.Tally(ctx, recorded.ID, due); err != nil {
		return d, err
	}
	d.Drive = recorded
	for _, err := range sink.Undelivered(ctx, catalogue, recorded) {
		if err != nil {
			return d, err
		}
		d.Undelivered++
	}
	if recorded.Settings.Partial {
		d.Open = append(d.Open, describe(recorded, sink.Problem{Drive: d.ID, Code: IngestUnfinished,
			Message: "its ingest was stopped, or could not read every file", Opened: cmp.Or(d.Settings.PartialSince, d.Added)}))
	}
	for _, p := range d.Problems {
		d.Open = append(d.Open, describe(recorded, p))
	}
	if p, overdue := Overdue(recorded, d.Tally); overdue {
		d.Open = append(d.Open, describe(recorded, p))
	}
	if recorded.Settings.Layout != "" {
		outdated, err := findOutdated(ctx, catalogue, recorded, all)
		if d.Open = append(d.Open, outdated...); err != nil {
			return d, err
		}
	}
	alias, err := findAlias(ctx, catalogue, recorded, all)
	if alias != nil && !IsAccepted(recorded, *alias) {
		d.Open = append(d.Open, describe(recorded, *alias))
	}
	d.uncounted = map[string]bool{}
	for _, p := range d.Open {
		if discountsCopies(p) {
			d.uncounted[p.Path] = true
		}
	}
	return d, err
}

// discountsCopies reports whether a problem keeps the copies at or below its path from counting.
func discountsCopies(p Problem) bool {
	return p.Code == DriveAbsent || p.Code == DriveOverdue || p.Code == SameFolder || p.Code == HardLink
}

// Status is the state of the whole collection.
type Status struct {
	Drives []Drive
	// Unplaced counts the imported files that are on no drive, and so are never checked.
	Unplaced int64
	// Driveless are the problems of no drive.
	Driveless []Problem
}

// LoadStatus counts copies last checked before due as due.
func LoadStatus(ctx context.Context, catalogue sink.Catalogue, due time.Time) (s Status, err error) {
	drives, err := catalogue.Drives(ctx)
	if err != nil {
		return s, err
	}
	// The zero drive has no copies, and the problems of none.
	if s.Drives, err = LoadDrives(ctx, catalogue, append(drives, sink.Drive{}), due); err != nil {
		return s, err
	}
	s.Drives, s.Driveless = s.Drives[:len(drives)], s.Drives[len(drives)].Open
	// A vendor may still owe files of a drive that has gone back.
	s.Drives = slices.DeleteFunc(s.Drives, func(d Drive) bool { return d.Settings.Ended != "" && d.Files == 0 && len(d.Troubles()) == 0 })
	s.Unplaced, err = catalogue.Unplaced(ctx)
	return s, err
}

// DrivesByID are drives that judge their copies.
type DrivesByID map[int64]*Drive

// ByID points into the status.
func (s Status) ByID() DrivesByID {
	drives := DrivesByID{}
	for i := range s.Drives {
		drives[s.Drives[i].ID] = &s.Drives[i]
	}
	return drives
}

// GoodCopies counts drives and not copies, since two copies on one are lost together.
func (drives DrivesByID) GoodCopies(copies []sink.Copy) int {
	good := make([]int64, 0, 4)
	for i := range copies {
		if c := &copies[i]; drives[c.Drive] != nil && drives[c.Drive].Counts(c) && !slices.Contains(good, c.Drive) {
			good = append(good, c.Drive)
		}
	}
	return len(good)
}

// Open returns the problems besides those of single copies and files.
func (s Status) Open() (problems []Problem) {
	for _, d := range s.Drives {
		problems = append(problems, d.Open...)
	}
	return append(problems, s.Driveless...)
}

// Verdict is the one verdict of every view.
func (s Status) Verdict() Verdict {
	v := Verdict{Incomplete: s.Unplaced > 0 || len(s.Driveless) > 0}
	for _, d := range s.Drives {
		v = v.With(d.Verdict())
	}
	return v
}
