//go:build linux

package campaign

import "slices"

// checkDuties is what a run that claims to have finished must have done and said.
func (s *step) checkDuties() {
	switch s.verb {
	case ingest:
		s.mustHaveIngested()
		s.mustTellUnlisted()
		s.mustHaveCopied()
	case replicate:
		s.mustHaveCopied()
	case verify:
		s.mustHaveSwept()
	case repair:
		s.mustHaveRepaired()
	default:
		s.mustHaveDecided()
	}
}

// leftOut reports whether a file is neither on record nor a copy that has moved. An overlapping
// repair may have restored that copy since.
func (s *step) leftOut(at place) bool {
	return !s.now.recorded(at) && !s.was.movedThere(at) && !s.now.movedThere(at) && (s.fault.kind != overlapped || !s.wasRenamed(at))
}

func (s *step) mustHaveIngested() {
	for _, at := range s.wasOn.collection(s.drive) {
		switch {
		case !s.leftOut(at):
		case at == s.fault.victim:
			s.mustSay(at, unreadable)
		default:
			s.broken("lost", "%q was not recorded", at)
		}
	}
	for at, row := range s.now.live {
		// Rot does not show without reading, and an ingest does not read what looks the same.
		f, found := s.wasOn.files[at]
		if at.drive == s.drive && row.state == good && (!found || len(f.content) != len(s.contents[row.object])) {
			s.broken("damage missed", "%q is gone or has another size", at)
		}
	}
	s.mustTellTrouble(s.drive)
}

func (s *step) mustHaveCopied() {
	if s.target == "" {
		return
	}
	for at, row := range s.now.live {
		switch {
		case at.drive != s.drive || !s.now.lacks(s.target, row.object):
		case s.now.superseded(row.object):
			if !slices.ContainsFunc(s.now.copiesOf(s.now.current(row.object)), func(donor copyRow) bool { return s.said(donor.place, notCopied) }) {
				s.mustSay(at, notCopied)
			}
		case s.truth(s.wasOn, row) == good && at != s.fault.victim:
			s.mustSay(at, notCopied) // checkLines asks for the excuse
		case row.state == good:
			s.broken("damage missed", "%q could not be copied, and passes for good", at)
		}
	}
	s.mustHaveRefilled()
	s.mustTellTrouble(s.drive)
	s.mustTellTrouble(s.target)
}

func (s *step) mustHaveSwept() {
	for drive := range s.was.drives {
		// A sweep passes over a drive that has no copies.
		if !s.covers(drive) || len(s.was.copiesOn(drive)) == 0 {
			continue
		}
		if s.mustTellTrouble(drive); !s.online(drive) {
			s.mustSay(place{drive: drive}, offline)
			continue
		}
		for _, at := range s.wasOn.collection(drive) {
			if !s.now.recorded(at) && !s.now.movedThere(at) {
				s.mustSay(at, stray)
			}
		}
	}
	for at, old := range s.was.live {
		row := s.now.copies[old.id]
		due := s.sweeps(old) && s.online(at.drive)
		if checked := row.checked != old.checked; checked != due {
			s.broken("wrong files swept", "%q: due %t, checked %t", at, due, checked)
		}
		if content := s.contents[row.object]; due && row.state == missing && content != "" {
			if slices.ContainsFunc(s.wasOn.collection(at.drive), func(other place) bool {
				return s.wasOn.holds(other, content) && !s.now.recorded(other) && !s.now.movedThere(other)
			}) {
				s.broken("wrong verdict", "%q has moved, and was recorded as missing", at)
			}
		}
	}
}

func (s *step) mustHaveRepaired() {
	for at, row := range s.now.live {
		// A donor that turned out bad counts, on whichever drive it is.
		if verdict := s.now.verdict(row); verdict != good && s.covers(at.drive) || row.state != good && row != s.was.live[at] {
			s.mustSay(at, verdict)
		}
	}
	s.mustHaveRestored()
}

func (s *step) mustHaveRestored() {
	for at, old := range s.was.live {
		if old.state == good || s.now.live[at].state == good || !s.covers(at.drive) || !s.online(at.drive) || at == s.fault.victim {
			continue
		}
		if s.was.superseded(old.object) && s.wasOn.holds(at, s.contents[s.was.current(old.object)]) {
			continue // it is the re-scan, and is offered for acceptance
		}
		if s.survivesInPieces(old.object) && !s.hindered() && s.fault.kind != overlapped {
			s.broken("not repaired", "%q, though each of its bytes is in some copy", at)
		}
		for _, donor := range s.was.live {
			usable := donor.id == old.id || !donor.state.damaged() && !s.full()
			if donor.object == old.object && usable && s.online(donor.drive) && s.truth(s.wasOn, donor) == good && donor.place != s.fault.victim {
				s.broken("not repaired", "%q, though %q is good", at, donor.place)
			}
		}
	}
}

// survivesInPieces reports whether each byte of an object is at its offset in one of several copies.
// The campaign damages too few places to exhaust the search.
func (s *step) survivesInPieces(object string) bool {
	var pieces []string
	for _, row := range s.was.copiesOf(object) {
		if f, found := s.wasOn.files[row.place]; found && s.online(row.drive) && row.state != missing && row.state != moved {
			pieces = append(pieces, f.content)
		}
	}
	for i, b := range []byte(s.contents[object]) {
		if !slices.ContainsFunc(pieces, func(piece string) bool { return i < len(piece) && piece[i] == b }) {
			return false
		}
	}
	return len(pieces) > 1 && s.contents[object] != ""
}

func (s *step) mustHaveDecided() {
	to := place{s.subject.drive, s.subject.movedTo}
	switch {
	case s.verb == move && (!s.wasOn.holds(to, s.contents[s.subject.object]) || s.was.recorded(to)):
		s.mustSay(s.subject.place, moved)
	case s.decided():
		s.mustSay(s.subject.place, accepted)
	default:
		s.broken("lost", "the decision on %q was not recorded", s.subject.place)
	}
}

// mustTellTrouble covers old trouble too: it fails every run until it is mended.
func (s *step) mustTellTrouble(drive string) {
	for at, row := range s.now.live {
		if s.verb == replicate && drive == s.drive && s.now.superseded(row.object) {
			continue // it is not to be copied
		}
		// A new copy of a disputed file is told of under its source's name.
		if verdict := s.now.verdict(row); at.drive == drive && verdict != good && (drive != s.target || s.was.live[at].id == row.id) {
			s.mustSay(at, verdict)
		}
	}
}
