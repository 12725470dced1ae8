//go:build linux

package campaign

import (
	"maps"
	"slices"
	"time"
)

// rescanInPlace puts new bytes in the place of a copy, and sometimes of a second one. They are
// accepted, and then carried to a drive of copies.
func (h *history) rescanInPlace() {
	usable := func(at place) bool {
		row := h.catalogue.live[at]
		return h.online(at.drive) && h.truth(h.disks, row) == good && !h.catalogue.superseded(row.object)
	}
	first, found := h.pickPlace(sortedPlaces(h.catalogue.live), usable)
	second, twice := h.pickPlace(sortedPlaces(h.catalogue.live), func(at place) bool {
		return at != first && h.catalogue.live[at].object == h.catalogue.live[first].object && usable(at)
	})
	places := []place{first}
	if h.plot.IntN(3) == 0 && twice {
		places = append(places, second)
	}
	if !found {
		return
	}
	content := []byte(h.disks.files[first].content + h.newName(" scanned again"))
	for _, at := range places {
		h.note("scan %q again", at)
		h.write(at, content, time.Now())
	}
	h.disks = h.readDisks()
	h.run(command{verb: verify})
	for _, at := range places {
		h.run(command{verb: change, subject: h.catalogue.live[at]})
	}
	h.replicate()
}

func (c catalogue) superseded(object string) bool { return c.successors[object] != "" }

// current returns the latest replacement of an object, or the object itself.
func (c catalogue) current(object string) string {
	for c.superseded(object) {
		object = c.successors[object]
	}
	return object
}

func (c catalogue) copiesOf(object string) (rows []copyRow) {
	for _, row := range c.live {
		if row.object == object {
			rows = append(rows, row)
		}
	}
	return rows
}

// lacks reports whether a drive is without the latest scan of a file, which some other drive has.
func (c catalogue) lacks(drive, object string) bool {
	_, has := c.copyOn(drive, c.current(object))
	return !has && len(c.copiesOf(c.current(object))) > 0
}

// outdated reports whether a drive of copies has only a scan that was disputed, and has been replaced.
func (c catalogue) outdated(row copyRow) bool {
	return !slices.Contains(sources, row.drive) && c.superseded(row.object) && c.disputes[row.id].waived && c.lacks(row.drive, row.object)
}

func isMirror(drive string) bool { return drive != vault && !slices.Contains(sources, drive) }

// scanOn finds a drive's copy of an object, or else of one that the object has replaced.
func (c catalogue) scanOn(drive, object string) (copyRow, bool) {
	if row, found := c.copyOn(drive, object); found {
		return row, true
	}
	for _, row := range c.copiesOn(drive) {
		if c.current(row.object) == object {
			return row, true
		}
	}
	return copyRow{}, false
}

// placeDue is where the latest scan of a source's file belongs. On a mirror it takes the place of an earlier one.
func (s *step) placeDue(source copyRow) place {
	source.object = s.now.current(source.object)
	if old, found := s.was.scanOn(s.target, source.object); found && isMirror(s.target) {
		return old.place
	}
	return s.copyPlace(source)
}

// displaced reports whether this run carried a re-scan to the place of a copy.
func (s *step) displaced(old copyRow) bool {
	row, taken := s.now.live[old.place]
	return old.drive == s.target && isMirror(old.drive) && old.state != retired && taken &&
		row.object != old.object && row.object == s.now.current(old.object)
}

// heldOldScan reports whether a mirror has, or had, a copy of a replaced file at a place.
func (s *step) heldOldScan(at place) bool {
	for _, row := range s.was.copies {
		if row.place == at && isMirror(at.drive) && s.was.superseded(row.object) {
			return true
		}
	}
	return false
}

// canFetch reports whether some drive had a good copy of an object at hand.
func (s *step) canFetch(object string) bool {
	return slices.ContainsFunc(s.was.copiesOf(object), func(row copyRow) bool {
		return s.online(row.drive) && !row.state.damaged() && s.truth(s.wasOn, row) == good && row.place != s.fault.victim
	})
}

// replaced returns the object that this run's decision has superseded, if any.
func (s *step) replaced() string {
	if old := s.was.current(s.subject.object); s.verb == change && s.now.superseded(old) {
		return old
	}
	return ""
}

// givenBack returns the scan that must stand for its frame again, because this run has let the last
// copy of its re-scan go.
func (s *step) givenBack() string {
	hasCopy := func(object string) bool {
		return slices.ContainsFunc(slices.Collect(maps.Values(s.now.live)), func(row copyRow) bool { return row.object == object })
	}
	if s.verb != deaccession || !s.decided() || s.was.superseded(s.subject.object) || hasCopy(s.subject.object) {
		return ""
	}
	earlier := map[string]string{}
	for old, successor := range s.was.successors {
		earlier[successor] = old
	}
	old := earlier[s.subject.object]
	for old != "" && !hasCopy(old) {
		old = earlier[old]
	}
	return old
}

// checkSuccessors lets only an accepted change supersede an object, and only with other bytes.
func (s *step) checkSuccessors() {
	want := maps.Clone(s.was.successors)
	if old := s.was.current(s.subject.object); s.verb == change && s.decided() && !s.wasOn.holds(s.subject.place, s.contents[old]) {
		want[old] = s.now.live[s.subject.place].object
	}
	delete(want, s.givenBack())
	if !maps.Equal(s.now.successors, want) {
		s.broken("wrong decision", "the replacements are %v, not %v", s.now.successors, want)
	}
}
