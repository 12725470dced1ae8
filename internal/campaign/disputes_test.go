//go:build linux

package campaign

import (
	"slices"
	"strings"
)

// dispute is how a copy stands with its vendor's list: it differs, or a person has accepted that.
type dispute struct{ open, waived bool }

// verdict is what the program must call a copy.
func (c catalogue) verdict(row copyRow) state {
	if c.disputes[row.id].open && !row.state.damaged() {
		return changed
	}
	return row.state
}

func (c catalogue) writtenOff(at place) bool {
	tag := lateTag.FindString(at.path)
	return tag != "" && strings.Contains(c.settings[at.drive], tag)
}

// eventsAbout counts the events of one kind that a drive has about an undelivered file.
func (c catalogue) eventsAbout(at place, kind string) (count int) {
	for key, e := range c.events {
		if _, onFile := c.objects[key.object]; !onFile && e.kind == kind && strings.Contains(e.document, lateTag.FindString(at.path)) {
			count++
		}
	}
	return count
}

// listed is what this run's list says of a place. It is false if no list covers the place.
func (c command) listed(at place) (listing, bool) {
	if c.list == nil || at.drive != c.drive {
		return unlisted, false
	}
	return c.list.entries[at], true
}

// disputeDue is how a copy must stand once this run has compared it with the list, or decided on it.
func (s *step) disputeDue(row copyRow) dispute {
	due := s.was.disputes[row.id]
	switch says, _ := s.listed(row.place); {
	case says == matches:
		due.open = false
	case says == differs:
		due.open = due.open || !due.waived
	case row.object == s.replaced() && due.open:
		due = dispute{waived: true}
	case row.object == s.givenBack() && due.waived:
		due = dispute{open: true}
	case s.verb == waive && row.object == s.subject.object && due.open && s.decided():
		due = dispute{waived: true}
	}
	return due
}

// checkDispute lets a dispute open only by a list that differs, and close only by one that
// matches or by a decision. All copies of a file share it.
func (s *step) checkDispute(row copyRow) {
	if row.state == retired {
		return
	}
	_, old := s.was.copies[row.id]
	got, due := s.now.disputes[row.id], s.disputeDue(row)
	reached := !old || s.verb == waive || row.state == good && s.concluded()
	if source, found := s.now.copyOn(s.drive, row.object); found && source.id != row.id && s.verb.readsSource() {
		due, reached = s.now.disputes[source.id], true
	}
	for _, other := range s.was.copiesOf(row.object) {
		if _, onSource := s.now.copyOn(s.drive, row.object); !old && !onSource {
			due = s.now.disputes[other.id]
		}
	}
	if got != due && (reached || got != s.was.disputes[row.id]) {
		s.broken("wrong dispute", "%q has %+v, not %+v", row.place, got, due)
	}
}

// checkComparisons demands one event for each outcome of holding a file to a list, and no more
// however often the list is given.
func (s *step) checkComparisons() {
	was, now := s.was.comparisons(), s.now.comparisons()
	for object := range s.contents {
		row, _ := s.now.copyOn(s.drive, object)
		says, _ := s.listed(row.place)
		_, old := s.was.objects[object]
		if says == unlisted && !old && slices.ContainsFunc(s.now.copiesOf(object), s.cameLate) {
			says = matches
		}
		for _, outcome := range []listing{matches, differs} {
			e := entry{object, string(outcome)}
			due := says == outcome && (!old || s.concluded() && row.state == good)
			if now[e] > 1 || due && now[e] == 0 || says != outcome && now[e] != was[e] {
				s.broken("lost or doubled", "object %s had %d events that it %s, and has %d", object, was[e], outcome, now[e])
			}
		}
	}
}

// cameLate reports whether a copy is the first of a file that an earlier list missed, and so is held to that list.
func (s *step) cameLate(row copyRow) bool {
	for _, earlier := range s.was.copies {
		if earlier.place == row.place && earlier.state != retired {
			return false
		}
	}
	return lateTag.MatchString(row.path) && s.was.eventsAbout(row.place, "fixityCheck") > 0
}

func (c catalogue) comparisons() map[entry]int {
	counts := map[entry]int{}
	for key, e := range c.events {
		switch {
		case !e.comparesWithList():
		case e.outcome == "failure":
			counts[entry{key.object, string(differs)}]++
		default:
			counts[entry{key.object, string(matches)}]++
		}
	}
	return counts
}

func (e event) comparesWithList() bool {
	return e.kind == "fixityCheck" && strings.Contains(e.document, vendor)
}

// checkUndelivered keeps a file that never came on record, until a person writes it off.
func (s *step) checkUndelivered() {
	for at := range s.awaited {
		says, _ := s.listed(at)
		due := says == undelivered && s.concluded()
		if events := s.now.eventsAbout(at, "fixityCheck"); events > 1 || due && events == 0 {
			s.broken("lost or doubled", "%d events say that %q was not delivered", events, at)
		}
		if due && !s.was.writtenOff(at) {
			s.mustSay(at, missing)
		}
		meant := s.verb == writeOff && at == s.subject.place
		if s.now.writtenOff(at) != s.was.writtenOff(at) && (!meant || s.now.eventsAbout(at, "deaccession") == 0) {
			s.broken("wrong decision", "the write-off of %q changed without a recorded decision", at)
		}
	}
}

func (s *step) mustTellUnlisted() {
	for at, row := range s.now.live {
		if says, covered := s.listed(at); covered && says == unlisted && s.now.verdict(row) == good {
			s.mustSay(at, stray)
		}
	}
}

// listExplains reports whether the vendor's list is the cause of a line.
func (s *step) listExplains(at place, status state) bool {
	says, covered := s.listed(at)
	row, recorded := s.now.live[at]
	switch status {
	case stray:
		return covered && says == unlisted && recorded
	case missing:
		return says == undelivered && !s.was.writtenOff(at)
	case good: // the line is there for its warning
		return says == differs && s.now.disputes[row.id].waived
	}
	return false
}
