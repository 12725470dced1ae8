//go:build linux

package campaign

import "slices"

func (o outcome) said(at place, status state) bool {
	return slices.ContainsFunc(o.lines, func(l line) bool { return l.place() == at && l.Status == status })
}

func (s *step) mustSay(at place, status state) {
	s.t.Helper()
	if !s.said(at, status) {
		s.broken("silence is not success", "no line says that %q is %s", at, status)
	}
}

// checkLines demands a cause for every line that the program printed.
func (s *step) checkLines() {
	said := map[place]bool{}
	for _, l := range s.lines {
		if !s.maySay(l.place(), l.Status) && !s.listExplains(l.place(), l.Status) {
			s.broken("false report", "%q is not %s", l.place(), l.Status)
		}
		if said[l.place()] && s.verb == verify {
			s.broken("doubled", "%q is reported twice", l.place())
		}
		said[l.place()] = true
	}
}

// maySay can go by the catalogue, which has been held to the disks already.
func (s *step) maySay(at place, status state) bool {
	row, recorded := s.now.live[at]
	if old, had := s.was.live[at]; had && s.displaced(old) && status != good && status == s.truth(s.wasOn, old) {
		return true
	}
	switch status {
	case offline:
		return !s.online(at.drive)
	case stray:
		_, found := s.wasOn.files[at]
		return found && !recorded && s.online(at.drive) && (!s.now.movedThere(at) || s.status == 130)
	case repaired:
		return recorded && row.state == good && s.restored(row)
	case accepted:
		return at == s.subject.place && s.decided()
	case notCopied:
		return recorded && s.cannotCopy(row)
	case unreadable:
		return at == s.fault.victim || row.state == unreadable
	}
	return recorded && status.damaged() && s.now.verdict(row) == status
}

// cannotCopy reports whether there is a cause for leaving the target without the latest scan of a file.
func (s *step) cannotCopy(row copyRow) bool {
	object := s.now.current(row.object)
	source, _ := s.now.scanOn(s.drive, object)
	to := s.placeDue(source)
	f, taken := s.wasOn.files[to]
	if s.full() || object != row.object && (!s.canFetch(object) || s.fault.kind == overlapped) {
		return true
	}
	if old, recorded := s.was.live[to]; recorded {
		return old.object == object || s.now.current(old.object) != object
	}
	return taken && f.content != s.contents[object]
}

// checkStatus derives the exit status from the lines, of which none is false and none is lacking.
func (s *step) checkStatus() {
	want := 0
	for _, l := range s.lines {
		switch {
		case l.Status.damaged():
			want = 3
		case want == 0 && !slices.Contains([]state{good, stray, repaired, accepted}, l.Status):
			want = 4
		}
	}
	if s.status != want {
		s.broken("wrong exit status", "%d, not %d", s.status, want)
	}
}
