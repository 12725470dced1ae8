//go:build linux

package campaign

import (
	"fmt"
	"syscall"
)

// step is one run of the program, with the catalogue and the disks before and after it.
//
// A fault leaves open how far the run got, so the model does not predict one result. It says
// what any run may do, and what a run that claims to have finished must have done.
type step struct {
	*history
	command
	outcome
	fault   *fault
	traffic traffic

	was, now     catalogue
	wasOn, nowOn disks
	// objections, if set, takes what would otherwise fail the test.
	objections *[]string
}

func (s *step) check() {
	if s.verb == alias {
		s.checkRefused()
		s.checkViews(s.problemsAfter(s))
		return
	}
	s.checkEnding()
	s.checkNewCopies()
	s.checkOldCopies()
	s.checkObjects()
	s.checkSuccessors()
	s.checkHistory()
	for _, at := range s.written() {
		s.checkWrite(at)
	}
	for _, row := range s.now.copies {
		s.checkDispute(row)
	}
	s.checkComparisons()
	s.checkUndelivered()
	if s.concluded() || s.status == 130 {
		s.checkLines()
	}
	if s.concluded() {
		s.checkDuties()
		s.checkStatus()
	}
	s.checkViews(s.problemsAfter(s))
}

func (s *step) broken(invariant, format string, args ...any) {
	s.t.Helper()
	if text := invariant + ": " + fmt.Sprintf(format, args...); s.objections != nil {
		*s.objections = append(*s.objections, text)
	} else {
		s.t.Error(text)
	}
}

// struck reports whether the fault reached the program.
func (s *step) struck() bool {
	switch s.fault.kind {
	case killed, interrupted:
		return s.signal == s.fault.signal || s.status == 130
	case powerCut:
		return s.signal == syscall.SIGKILL
	case cut, restarted:
		return s.traffic.sprung
	case fullDrive, fullCatalogue:
		return s.says("no space left", "disk is full", "file too large", "disk I/O error")
	case stalled:
		return s.fault.stall.held
	case aliased:
		return true
	case denied, ioError:
		return s.says("permission denied", "input/output error") || s.now.live[s.fault.victim].state == unreadable
	}
	return false
}

// hindered reports whether a fault excuses a run from part of its work. Losing the database does not.
func (s *step) hindered() bool { return s.full() || s.fault.victim != place{} && s.struck() }

func (s *step) full() bool {
	return (s.fault.kind == fullDrive || s.fault.kind == fullCatalogue) && s.struck()
}

// decided reports whether the catalogue has taken in a decision.
func (s *step) decided() bool {
	switch s.verb {
	case waive:
		return !s.now.disputes[s.subject.id].open
	case acceptCopying:
		return s.now.acceptances() > s.was.acceptances()
	case writeOff:
		return s.now.writtenOff(s.subject.place)
	}
	row := s.now.copies[s.subject.id]
	return row.state == retired || row.path != s.subject.path
}

// checkEnding allows a run to stop short only for a fault that it cannot ride out.
func (s *step) checkEnding() {
	catalogueFull := s.full() && s.cluster == nil && (s.fault.kind == fullCatalogue || s.fault.sizeLimit > 0)
	switch {
	case s.concluded() && s.summary != nil:
	case s.signal != 0 && s.signal == s.fault.signal:
	case s.signal == syscall.SIGKILL && s.fault.outage.duringTheRun():
	case s.status == 130 && s.fault.signal == syscall.SIGINT:
	case s.status == 1 && (catalogueFull || s.traffic.sprungWhileOpening):
	default:
		s.broken("wrong ending", "%s", s.describe())
	}
}

func (s *step) describe() string {
	text := fmt.Sprint("exit status ", s.status)
	if s.signal != 0 {
		text = s.signal.String()
	}
	f := s.fault
	switch {
	case f.outage != nil:
		return fmt.Sprintf("%s; %s", text, f.outage)
	case f.kind == noFault, f.kind == overlapped:
		return text
	case !s.struck():
		return fmt.Sprintf("%s; %s missed", text, f.kind)
	case f.signal != 0:
		return fmt.Sprintf("%s; %s after %s", text, f.kind, f.delay)
	case f.trap != trap{}:
		return fmt.Sprintf("%s; %s at %+v", text, f.kind, f.trap)
	case f.victim != place{}:
		return fmt.Sprintf("%s; %s on %q", text, f.kind, f.victim)
	}
	return fmt.Sprintf("%s; %s", text, f.kind)
}
