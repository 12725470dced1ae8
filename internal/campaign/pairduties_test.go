//go:build linux

package campaign

import "slices"

// checkLinesBeside lets a line be true before the other run, or after it.
func (s *step) checkLinesBeside(other *step) {
	for _, l := range s.lines {
		if !s.maySay(l.place(), l.Status) && !s.maySayBeside(other, l.place(), l.Status) {
			s.broken("false report", "%q is not %s in either order", l.place(), l.Status)
		}
	}
}

func (s *step) maySayBeside(other *step, at place, status state) bool {
	old, recorded := s.was.live[at]
	switch status {
	case busy:
		return s.uses(at.drive) && other.uses(at.drive)
	case unchecked: // the other run has added the drive, and not yet recorded its files
		return at.path == "" && !s.was.drives[at.drive] && other.verb == ingest && other.drive == at.drive
	case stray:
		_, found := s.wasOn.files[at]
		return found && !recorded
	}
	truth := s.truth(s.wasOn, old)
	return recorded && status != good && (status == s.was.verdict(old) || status == truth || status == moved && truth == missing)
}

// checkDutiesInAnyOrder is what a run must have done and said, whether it came first or second.
func (s *step) checkDutiesInAnyOrder() {
	if s.verb == ingest {
		for _, at := range s.wasOn.collection(s.drive) {
			if s.leftOut(at) {
				s.broken("lost", "%q was not recorded", at)
			}
		}
	}
	for at, row := range s.now.live {
		old, recorded := s.was.live[at]
		if s.target != "" && at.drive == s.drive && s.now.lacks(s.target, row.object) && (recorded || s.verb == ingest && !s.was.movedThere(at)) && s.truth(s.wasOn, row) == good {
			s.mustSay(at, notCopied)
		}
		if !recorded || old.id != row.id || !s.covers(at.drive) || !s.online(at.drive) {
			continue
		}
		if s.verb == replicate && s.now.superseded(row.object) {
			continue
		}
		swept := s.sweeps(old)
		if swept && row.checked == old.checked {
			s.broken("wrong files swept", "%q was due", at)
		}
		told := slices.ContainsFunc(s.lines, func(l line) bool { return l.place() == at && l.Status.damaged() })
		if (swept || s.was.verdict(old).damaged()) && s.now.verdict(row).damaged() && !told {
			s.broken("silence is not success", "no line says that %q is damaged", at)
		}
	}
	if s.verb == repair {
		s.mustHaveRestored()
	}
}
