//go:build linux

package campaign

import "cmp"

// The kinds of entry in an object's history, besides the types of event.
const (
	passedCheck = "passed check"
	failedCheck = "failed check"
)

var accessionEvents = []string{"identifierAssignment", "messageDigestCalculation", "formatIdentification", "metadataExtraction", "accession"}

// entry is a kind of entry in the history of one object.
type entry struct{ object, kind string }

var entryKinds = append([]string{"replication", "deaccession", "modification", "metadataModification", "filenameChange", passedCheck, failedCheck},
	accessionEvents...)

func (s *step) checkOldEntries() {
	for key, old := range s.was.events {
		if s.now.events[key] != old {
			s.broken("history only grows", "an event was changed or removed: %s", old.document)
		}
	}
	for key := range s.was.checks {
		if !s.now.checks[key] {
			s.broken("history only grows", "a check was removed: %+v", key)
		}
	}
}

// checkHistory demands that the old entries stay, and that each change has exactly its own new ones.
func (s *step) checkHistory() {
	s.checkOldEntries()
	got, want := s.newEntries(), s.entriesDue()
	for object := range s.contents {
		for _, kind := range entryKinds {
			e := entry{object, kind}
			// A repair checks a copy as often as it needs to, and may die before it has told all.
			loose := s.verb == repair && (kind == passedCheck || kind == failedCheck || kind == "replication" && !s.concluded())
			if got[e] != want[e] && !loose && !s.mayPrecedeRescan(e) {
				s.broken("lost or doubled", "object %s got %d of %q, not %d", object, got[e], kind, want[e])
			}
		}
	}
}

// mayPrecedeRescan reports whether an entry is of work on a copy whose place a re-scan then took.
func (s *step) mayPrecedeRescan(e entry) bool {
	old, found := s.was.copyOn(s.target, e.object)
	return found && s.displaced(old) && (e.kind == passedCheck || e.kind == failedCheck || e.kind == "replication")
}

func (s *step) newEntries() map[entry]int {
	counts := map[entry]int{}
	for key, e := range s.now.events {
		if _, old := s.was.events[key]; old || e.comparesWithList() {
			continue
		}
		if e.kind == "fixityCheck" && e.outcome == "failure" {
			e.kind = failedCheck
		}
		counts[entry{key.object, e.kind}]++
	}
	for key := range s.now.checks {
		if !s.was.checks[key] {
			counts[entry{s.now.copies[key.copy].object, passedCheck}]++
		}
	}
	return counts
}

func (s *step) entriesDue() map[entry]int {
	counts := map[entry]int{}
	for id, row := range s.now.copies {
		for _, kind := range s.entriesFor(s.was.copies[id], row) {
			counts[entry{row.object, kind}]++
		}
	}
	if s.verb == change && s.decided() {
		counts[entry{cmp.Or(s.replaced(), s.subject.object), "modification"}]++
	}
	counts[entry{s.givenBack(), "metadataModification"}]++
	return counts
}

// entriesFor gives what history must tell of one copy. For a new copy, old is zero.
func (s *step) entriesFor(old, row copyRow) []string {
	isNew := old == copyRow{}
	switch {
	case row == old:
		return nil
	case isNew && row.drive == s.target && s.target == vault:
		return []string{"replication", "filenameChange"}
	case isNew && row.drive == s.target:
		return []string{"replication"}
	case isNew && s.verb == change && s.replaced() == "":
		return []string{"replication"}
	case isNew && s.verb == change:
		return append([]string{"modification"}, accessionEvents...)
	case isNew:
		return accessionEvents
	case s.verb == move:
		return []string{"filenameChange", passedCheck}
	case s.verb == change:
		return nil
	case s.verb == waive:
		return []string{"metadataModification", passedCheck}
	case s.verb == deaccession, s.displaced(old):
		return []string{"deaccession"}
	case s.refilled(row):
		return []string{failedCheck, "replication"}
	case s.verb == repair && s.restored(row):
		return []string{"replication"}
	case row.state == good:
		return []string{passedCheck}
	}
	return []string{failedCheck}
}

// restored reports whether this run wrote a copy anew. One that was only unreadable has the
// same bytes as before, so its old self in quarantine is what shows it.
func (s *step) restored(row copyRow) bool {
	return s.truth(s.nowOn, row) == good && (s.truth(s.wasOn, row) != good || s.keptAside(row.place))
}
