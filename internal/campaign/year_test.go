//go:build linux

package campaign

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// year is a history of decisions about drives and frames. Its model predicts the catalogue after
// each command, and so it meets only the faults that stop a run or cut it off from the catalogue.
type year struct {
	*history
	collection
	// others are the open problems that do not follow from the collection.
	others map[problem]bool
	// known is what the catalogue held after the last run.
	known facts
}

// order is a command whose result has been entered in the collection.
type order struct {
	command
	// about are the files and drives that must get an event with the reason and the author of a decision.
	about []string
	// refusal is part of the message, if the command must be refused.
	refusal string
}

func (y *year) decide(refusal string, about []string, words ...string) {
	y.serial++
	reason := fmt.Sprintf("reason %04d", y.serial)
	c := command{verb: verb(words[0] + " " + words[1]), reason: reason, words: append(words, "--reason", reason, "--by", author)}
	if words[0] == "reject" {
		c.verb = "reject"
	}
	y.give(order{command: c, about: about, refusal: refusal})
}

// give repeats a command until it has run to its end or, if it is a decision, is on record.
func (y *year) give(o order) {
	y.disks = y.readDisks()
	kinds := slices.DeleteFunc(y.faultsFor(o.command), func(kind faultKind) bool {
		return kind == fullDrive || kind == denied || kind == ioError || kind == stalled || kind == fullCatalogue && !o.decides()
	})
	decided := map[string]bool{}
	for chance, done := 0.9, false; !done; chance *= 0.7 {
		kind := noFault
		if y.luck.Float64() < chance {
			kind = pick(y.luck, kinds...)
		}
		s := y.perform(o.command, kind)
		done = y.judge(s, o, decided)
		y.approve(s)
	}
}

// judge holds one attempt to the model. It adds to decided the subjects that have the decision's event.
func (y *year) judge(s *step, o order, decided map[string]bool) (done bool) {
	refused := o.refusal != "" && s.status == 1 && s.says(o.refusal)
	if !refused {
		s.checkEnding()
	}
	s.checkOldEntries()
	y.checkDisks(s)
	got, subjects := y.readFacts(s.now)
	done = y.checkFacts(s, got)
	y.checkDecided(s, o, subjects, decided)
	for _, subject := range o.about {
		if done = done && decided[subject]; !decided[subject] && (s.concluded() || got[subject] != y.known[subject]) {
			s.broken("wrong decision", "%s has no event with the reason and the author", subject)
		}
	}
	y.known = got
	switch {
	case o.refusal != "" && s.concluded():
		s.broken("wrong decision", "it was not refused with %q", o.refusal)
	case !refused && !s.concluded() && (!done || len(o.about) == 0):
		return false
	}
	y.checkResult(s)
	return true
}

// checkFacts lets each file and drive be as it was or as it must become, and nothing between. It
// reports whether all have become so, which a run that claims to have finished must achieve.
func (y *year) checkFacts(s *step, got facts) (reached bool) {
	want, all := y.facts(), facts{}
	maps.Copy(all, got)
	maps.Copy(all, want)
	for subject := range all {
		if got[subject] != want[subject] && (s.concluded() || got[subject] != y.known[subject]) {
			s.broken("whole or absent", "%s is %s, not %s", subject, got[subject], want[subject])
		}
	}
	return maps.Equal(got, want)
}

// checkDecided lets only one attempt record a decision on a subject.
func (y *year) checkDecided(s *step, o order, subjects map[string]string, decided map[string]bool) {
	before := maps.Clone(decided)
	for key, e := range s.now.events {
		if _, old := s.was.events[key]; old || !o.decides() || !strings.Contains(e.document, o.reason) {
			continue
		}
		subject := subjects[key.object]
		if before[subject] || !slices.Contains(o.about, subject) {
			s.broken("doubled or invented", "%s got the event %s", subject, e.document)
		}
		decided[subject] = strings.Contains(e.document, author)
	}
}

// checkDisks lets no file be lost, and none be written but a whole scan at its own path.
func (y *year) checkDisks(s *step) {
	for _, at := range s.written() {
		_, existed := s.wasOn.files[at]
		f, exists := s.nowOn.files[at]
		switch {
		case at.drive != s.target && (s.verb != repair || at.drive != s.drive):
			s.broken("sources are read-only", "%q was written to", at)
		case existed && !at.under(staging) && (!exists || !s.keptAside(at)):
			s.broken("lost", "%q was not kept", at)
		case exists && at.final() && f.content != y.scans[y.copies[at]].content:
			s.broken("a file under a final name is partial or wrong", "%q has %d bytes", at, len(f.content))
		}
	}
}

// checkResult is for a command that has done all that it will.
func (y *year) checkResult(s *step) {
	for at, held := range y.copies {
		if !y.damaged[at] && !y.unplugged[at.drive] && !s.nowOn.holds(at, y.scans[held].content) {
			s.broken("a registered copy is not whole", "%q", at)
		}
	}
	want := y.collection.problems()
	maps.Copy(want, y.others)
	if s.concluded() && s.status != 0 && (s.decides() || len(want) == 0) {
		s.broken("wrong exit status", "%d, not 0", s.status)
	}
	list, status := s.startView("list", "--problems"), s.startView("status")
	must(s.t, list.wait(), status.wait())
	got, verdict := map[problem]bool{}, reportLine{}
	for p := range s.listedProblems(list) {
		if p.source = ""; p.code == faulty {
			p.drive = ""
		}
		got[p], verdict.Damaged, verdict.Incomplete = true, verdict.Damaged || p.damage(), true
	}
	// A copy is listed once, so its damage may stand for its file's fault too.
	for at := range y.damaged {
		if p := (problem{code: faulty, place: place{path: at.path}}); !got[p] {
			delete(want, p)
		}
	}
	if !maps.Equal(got, want) || status.status != verdict.exitStatus() {
		s.broken("nothing is forgotten", "status gives %d with the problems %q, not %q", status.status, sortedProblems(got), sortedProblems(want))
	}
}
