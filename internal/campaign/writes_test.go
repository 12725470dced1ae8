//go:build linux

package campaign

import (
	"slices"
	"strings"
)

func (s *step) mayWriteTo(drive string) bool {
	return drive == s.target || s.verb == repair && s.covers(drive) && s.online(drive)
}

// written returns the place of every difference on every disk.
func (s *step) written() (places []place) {
	for at, modified := range s.nowOn.folders {
		if s.wasOn.folders[at] != modified {
			places = append(places, at)
		}
	}
	for at := range s.wasOn.files {
		if _, kept := s.nowOn.files[at]; !kept {
			places = append(places, at)
		}
	}
	for at, f := range s.nowOn.files {
		if old, existed := s.wasOn.files[at]; !existed || old != f {
			places = append(places, at)
		}
	}
	return places
}

// checkWrite accounts for one difference.
func (s *step) checkWrite(at place) {
	_, existed := s.wasOn.files[at]
	switch f, exists := s.nowOn.files[at]; {
	case existed && !exists && !at.under(staging):
		s.broken("lost", "%q was removed", at)
	case !s.mayWriteTo(at.drive):
		s.broken("sources are read-only", "%q was written to", at)
	case !exists: // a folder, or a draft that was cleared away
	case at.under(staging), at.under(quarantine) && !existed && s.verb == repair:
	case at.under(oldScans) && !existed && s.verb.readsSource():
	case s.verb == repair:
		s.checkRestored(at, existed)
	case existed && (!s.heldOldScan(at) || !s.keptAside(at)):
		s.broken("lost", "%q was overwritten", at)
	case !s.isCopy(at, f):
		s.broken("a file under a final name is partial or wrong", "%q has %d bytes", at, len(f.content))
	}
}

func (s *step) checkRestored(at place, existed bool) {
	row, recorded := s.was.live[at]
	if !recorded || s.truth(s.nowOn, row) != good {
		s.broken("a file under a final name is partial or wrong", "repair wrote %q", at)
	}
	if existed && !s.keptAside(at) {
		s.broken("lost", "what repair replaced at %q is not in quarantine", at)
	}
}

// keptAside reports whether this run put a file's former bytes in quarantine, or with the old scans.
func (s *step) keptAside(at place) bool {
	folder := oldScans
	if s.verb == repair {
		folder = quarantine
	}
	for aside, f := range s.nowOn.files {
		if _, old := s.wasOn.files[aside]; !old && aside.drive == at.drive && aside.under(folder) &&
			strings.HasSuffix(aside.path, "/"+at.path) && s.wasOn.holds(at, f.content) {
			return true
		}
	}
	return false
}

// isCopy reports whether a new file has the bytes and the time of an undamaged one of the source,
// or of its re-scan on another drive. It goes by the source as it is now, which an overlapping repair may have restored.
func (s *step) isCopy(at place, f file) bool {
	for _, source := range s.was.copiesOn(s.drive) {
		if s.placeDue(source) == at && slices.ContainsFunc(s.was.copiesOf(s.was.current(source.object)), func(donor copyRow) bool {
			return donor.place != at && s.nowOn.files[donor.place] == f && s.truth(s.nowOn, donor) == good
		}) {
			return true
		}
	}
	return slices.ContainsFunc(s.nowOn.collection(s.drive), func(from place) bool {
		row, recorded := s.was.live[from]
		named := s.target == vault || from.path == at.path || recorded && s.was.live[at].object == row.object
		return s.nowOn.files[from] == f && named && (!recorded || s.truth(s.nowOn, row) == good)
	})
}

// checkNoOrphans follows the attempt that finished a command. Whatever the attempts before it
// wrote must now be registered or cleared away.
func (s *step) checkNoOrphans(first disks) {
	for at := range s.nowOn.files {
		// A power cut may bring back a draft that this run had cleared away.
		if _, earlier := s.wasOn.files[at]; earlier && at.under(staging) && s.fault.outage != nil {
			continue
		}
		_, old := first.files[at]
		if at.drive == s.target && (at.under(staging) || !old && at.final() && !s.now.recorded(at)) {
			s.broken("doubled", "%q is left over", at)
		}
	}
	if s.t.Failed() {
		s.t.FailNow()
	}
}
