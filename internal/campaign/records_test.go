//go:build linux

package campaign

import (
	"crypto/md5"
	"crypto/sha256"
	"fmt"
	"reflect"
	"slices"
)

// newCopies parts the new rows into files that were recorded, and copies that were made of them.
func (s *step) newCopies(targets ...string) (added, copied []copyRow) {
	for id, row := range s.now.copies {
		switch _, old := s.was.copies[id]; {
		case old:
		case slices.Contains(targets, row.drive):
			copied = append(copied, row)
		default:
			added = append(added, row)
		}
	}
	return added, copied
}

// checkNewCopies admits a new copy only where its whole bytes are, and once.
func (s *step) checkNewCopies() {
	added, copied := s.newCopies(s.target)
	for _, row := range added {
		s.checkAdded(row, s.was.movedThere(row.place))
		s.contents[row.object] = s.wasOn.files[row.place].content
	}
	for _, row := range copied {
		s.checkCopied(row)
	}
	copied = append(copied, s.refills()...)
	if s.summary != nil && s.verb != change && (s.summary.Added != len(added) ||
		s.summary.Copied < len(copied) || s.summary.Copied > len(copied)+s.unseenRefills()) {
		s.broken("lost", "the summary says %+v, but %d were added and %d copied", *s.summary, len(added), len(copied))
	}
	s.checkPlaces()
}

func (s *step) checkAdded(row copyRow, movedThere bool) {
	_, onDisk := s.wasOn.files[row.place]
	content, known := s.contents[row.object]
	// The bytes of a re-scan that is on record are a further copy of it.
	known = known && (s.verb != change || row.object != s.was.current(s.subject.object) || !s.wasOn.holds(row.place, content))
	taken := s.verb == ingest && row.drive == s.drive && !s.was.recorded(row.place) && !movedThere
	if !onDisk || known || row.place == s.fault.victim || !taken && (s.verb != change || row.place != s.subject.place) {
		s.broken("doubled or invented", "%q was recorded as object %s", row.place, row.object)
	}
	for _, old := range s.now.copiesOn(row.drive) {
		if taken && old.state == missing && s.truth(s.wasOn, old) == missing && s.contents[old.object] != "" && s.wasOn.holds(row.place, s.contents[old.object]) {
			s.broken("doubled", "%q is %q under another name, and was recorded again", row.place, old.place)
		}
	}
}

func (s *step) checkCopied(row copyRow) {
	source, found := s.now.scanOn(s.drive, row.object)
	if _, twice := s.was.copyOn(s.target, row.object); twice || !found || s.now.superseded(row.object) || row.place != s.placeDue(source) {
		s.broken("doubled or invented", "%q was registered as a copy of %s", row.place, row.object)
	}
	if s.truth(s.nowOn, row) != good {
		s.broken("a registered copy is not whole", "%q", row.place)
	} else {
		s.checkAdopted(row)
	}
}

func (s *step) checkPlaces() {
	live := 0
	for _, row := range s.now.copies {
		if row.state != retired {
			live++
		}
	}
	if live != len(s.now.live) {
		s.broken("doubled", "%d copies are at %d places", live, len(s.now.live))
	}
}

// checkOldCopies lets a copy change only by a decision, or by a check that found the truth.
func (s *step) checkOldCopies() {
	checked := 0
	for id, old := range s.was.copies {
		if s.now.copies[id].checked != old.checked {
			checked++
		}
		s.checkOldCopy(old)
	}
	if s.verb == verify && s.summary != nil && s.summary.Files != checked {
		s.broken("lost", "the summary counts %d files, but %d checks were stored", s.summary.Files, checked)
	}
}

func (s *step) checkOldCopy(old copyRow) {
	switch row, kept := s.now.copies[old.id]; {
	case row == old:
	case !kept || row.object != old.object || row.drive != old.drive || old.state == retired:
		s.broken("lost", "%+v became %+v", old, row)
	case s.decides() && old.id == s.subject.id:
		s.checkDecision(old, row)
	case row.state == retired && s.displaced(old):
	case row.state == retired && old.object == s.replaced() && (old.state == missing || old.state == unreadable):
	case row.path != old.path || row.checked == old.checked || !s.online(row.drive):
		s.broken("changed without a check", "%+v became %+v", old, row)
	case !s.mayFind(old, row):
		s.broken("wrong verdict", "%q is %s, and was recorded as %s %q", row.place, s.truth(s.wasOn, row), row.state, row.movedTo)
	}
}

func (s *step) mayFind(old, row copyRow) bool {
	truth := s.truth(s.wasOn, row)
	switch {
	case s.refilled(row) && s.nowOn.holds(row.place, s.contents[s.now.current(row.object)]):
		return true // a run that was stopped may have gone on to carry its re-scan there
	case s.verb == repair && row.state == good, s.refilled(row):
		return s.truth(s.nowOn, row) == good
	case row.place == s.fault.victim && old.state.damaged():
		return row.state == old.state
	case row.place == s.fault.victim:
		return row.state == unreadable
	case row.state == moved:
		stillTaken := s.verb == repair && row.movedTo == old.movedTo
		return truth == missing && (stillTaken || s.wasOn.holds(place{row.drive, row.movedTo}, s.contents[row.object]))
	}
	return row.state == truth
}

func (s *step) checkDecision(old, row copyRow) {
	successor, replaced := s.now.live[old.place]
	switch {
	case s.verb == move && row.path == old.movedTo && row.state == good && s.truth(s.wasOn, row) == good:
	case s.verb == change && row.state == retired && replaced && successor.object != old.object:
	case s.verb == deaccession && row.state == retired:
	case s.verb == waive && row.path == old.path && row.state == good && s.decided():
	default:
		s.broken("wrong decision", "%s turned %+v into %+v", s.verb, old, row)
	}
}

// checkObjects compares new digests with the standard library's, and old ones with themselves.
func (s *step) checkObjects() {
	if len(s.now.objects) != len(s.contents) {
		s.broken("whole or absent", "%d objects are on record for %d files", len(s.now.objects), len(s.contents))
	}
	for id, content := range s.contents {
		object := s.now.objects[id]
		if old, known := s.was.objects[id]; known {
			if !reflect.DeepEqual(old, object) {
				s.broken("history only grows", "object %s had %+v, and has %+v", id, old, object)
			}
			continue
		}
		digests := map[string]string{}
		for _, f := range object.Fixity {
			digests[f.Algorithm] = f.Digest
		}
		if bytes := []byte(content); object.Size != len(bytes) ||
			digests["MD5"] != fmt.Sprintf("%x", md5.Sum(bytes)) || digests["SHA-256"] != fmt.Sprintf("%x", sha256.Sum256(bytes)) {
			s.broken("wrong digest", "object %s of %d bytes has %+v", id, len(bytes), object)
		}
	}
}
