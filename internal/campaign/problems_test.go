//go:build linux

package campaign

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// The problems that no copy's state holds.
const (
	driveAbsent      = "drive-absent"
	ingestUnfinished = "ingest-unfinished"
	copyUnfinished   = "copy-unfinished"
	copyOutdated     = "copy-outdated"
	fileUnreadable   = "file-unreadable"
	notDelivered     = "not-delivered"
	faulty           = "faulty"
	rescanRefused    = "rescan-refused"
)

type problem struct {
	code string
	place
	// source is the drive whose copying is unfinished.
	source string
}

func (p problem) String() string {
	return strings.TrimSpace(p.code + " " + p.place.String() + " " + p.source)
}

func (p problem) damage() bool {
	return state(p.code).damaged() || p.code == notDelivered || p.code == faulty || p.code == rescanRefused
}

func sortedProblems[T any](m map[problem]T) []problem {
	return slices.SortedFunc(maps.Keys(m), func(a, b problem) int { return cmp.Compare(a.String(), b.String()) })
}

// forecast is true for each problem that must be open, and false for each that may be, since a
// run that was stopped leaves open how far it got. All others must be closed.
type forecast map[problem]bool

func (f forecast) mayOpen(p problem) {
	if !f[p] {
		f[p] = false
	}
}

func (f forecast) mayClose(p problem) {
	if f[p] {
		f[p] = false
	}
}

// close closes a problem whose cause is gone, if the run is sure to have come to that.
func (f forecast) close(p problem, surely bool) {
	if f.mayClose(p); surely {
		delete(f, p)
	}
}

// or allows what either of two forecasts does.
func (f forecast) or(other forecast) forecast {
	both := forecast{}
	for _, p := range slices.Concat(sortedProblems(f), sortedProblems(other)) {
		both[p] = f[p] && other[p]
	}
	return both
}

// problemsAfter follows runs, in the order given, from what they met and said. It does not read
// the catalogue's own table of problems.
func (h *history) problemsAfter(runs ...*step) forecast {
	f := forecast{}
	maps.Copy(f, h.problems)
	for _, s := range runs {
		s.forecastAbsence(f)
		if s.verb == ingest {
			s.forecastIngest(f)
		}
		if s.target != "" {
			s.forecastCopying(f)
		}
		s.forecastClosing(f)
	}
	return f
}

// wentThrough reports whether a run had its drives, and came to its end.
func (s *step) wentThrough() bool { return s.concluded() && !s.gaveWay() }

func (s *step) forecastAbsence(f forecast) {
	for drive := range s.was.drives {
		p := problem{code: driveAbsent, place: place{drive: drive}}
		switch {
		case !s.covers(drive) && drive != s.target || s.decides() || s.verb == alias:
		case s.online(drive) && s.verb != repair:
			f.close(p, s.wentThrough() && len(s.was.copiesOn(drive)) > 0)
		case s.online(drive) || len(s.was.copiesOn(drive)) == 0:
		case !s.concluded():
			f.mayOpen(p)
		case s.said(p.place, offline):
			f[p] = true
		}
	}
}

func (s *step) forecastIngest(f forecast) {
	unfinished, unread := problem{code: ingestUnfinished, place: place{drive: s.drive}}, problem{code: fileUnreadable, place: s.fault.victim}
	left := slices.ContainsFunc(s.wasOn.collection(s.drive), s.leftOut)
	began := !s.was.drives[s.drive] && s.now.drives[s.drive] || len(s.now.copiesOn(s.drive)) > len(s.was.copiesOn(s.drive))
	switch {
	case left && (s.wentThrough() || began && !s.gaveWay()):
		f[unfinished] = true
	case left:
		f.mayOpen(unfinished)
	default:
		f.mayOpen(unfinished)
		f.close(unfinished, s.wentThrough())
	}
	for p := range f {
		if p.code == fileUnreadable && p.drive == s.drive {
			f.close(p, s.wentThrough())
		}
	}
	if s.said(unread.place, unreadable) && !s.was.recorded(unread.place) {
		f[unread] = true
	}
	for at := range s.awaited {
		if says, _ := s.listed(at); says == undelivered {
			p := problem{code: notDelivered, place: at}
			f[p] = f[p] || s.concluded()
		}
	}
}

func (s *step) forecastCopying(f forecast) {
	p := problem{code: copyUnfinished, place: place{drive: s.target}, source: s.drive}
	var lacking, reported, began bool
	for _, row := range s.now.copiesOn(s.drive) {
		_, had := s.was.copyOn(s.target, s.now.current(row.object))
		_, has := s.now.copyOn(s.target, s.now.current(row.object))
		if !has && !s.now.lacks(s.target, row.object) {
			continue // its re-scan has left the collection
		}
		lacking, began = lacking || !has, began || has && !had
		reported = reported || !has && s.said(row.place, notCopied)
	}
	f.mayOpen(p)
	switch {
	case !lacking:
		f.close(p, s.wentThrough())
	case reported && s.concluded(), began && s.fault.kind != overlapped:
		f[p] = true
	case s.fault.kind == overlapped: // the other run may have added what is lacking
		f.mayClose(p)
	}
}

// forecastClosing is for what a decision or an arrival closes.
func (s *step) forecastClosing(f forecast) {
	for p := range f {
		switch {
		case p.code == notDelivered:
			if s.now.recorded(p.place) || s.now.writtenOff(p.place) {
				delete(f, p)
			}
		case p.drive != s.subject.drive:
		case s.verb == deaccession && len(s.now.copiesOn(p.drive)) == 0:
			f.close(p, s.concluded())
		case s.verb == acceptCopying && p.code == copyUnfinished && s.decided():
			delete(f, p)
		}
	}
}

// acceptances counts the decisions to leave a copy unfinished.
func (c catalogue) acceptances() (count int) {
	for _, e := range c.events {
		if e.kind == "metadataModification" && strings.Contains(e.document, copyUnfinished) {
			count++
		}
	}
	return count
}

// withTroubledCopies adds the problems of single copies, whose states have been held to the disks.
func (c catalogue) withTroubledCopies(others map[problem]bool) forecast {
	f := forecast{}
	maps.Copy(f, others)
	for at, row := range c.live {
		if verdict := c.verdict(row); verdict != good {
			f[problem{code: string(verdict), place: at}] = true
		}
		if c.outdated(row) {
			f[problem{code: copyOutdated, place: at}] = true
		}
	}
	return f
}
