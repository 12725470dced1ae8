//go:build linux

package campaign

import (
	"slices"
	"strings"
)

// pair is two runs that overlapped, with the same catalogue and disks before and after them.
//
// They take turns drive by drive, and what lay between the turns is not seen. So the rules are
// those that hold in any order.
type pair [2]*step

func (p pair) check() {
	for _, s := range p {
		s.checkEnding()
	}
	if p[0].t.Failed() {
		return
	}
	p.checkRecords()
	p[0].checkObjects()
	p[0].checkSuccessors()
	p.checkHistory()
	for _, at := range p[0].written() {
		p.either(func(s *step) { s.checkWrite(at) })
	}
	for i, s := range p {
		s.checkComparisons()
		s.checkUndelivered()
		s.checkLinesBeside(p[1-i])
		s.checkStatus()
		if !s.gaveWay() {
			s.checkDutiesInAnyOrder()
		}
	}
	p[0].checkViews(p[0].problemsAfter(p[0], p[1]).or(p[0].problemsAfter(p[1], p[0])))
}

// either demands that a rule holds for one of the runs.
func (p pair) either(rule func(*step)) {
	p[0].t.Helper()
	var objections []string
	for _, s := range p {
		trial, before := *s, len(objections)
		trial.objections = &objections
		if rule(&trial); len(objections) == before {
			return
		}
	}
	p[0].broken("neither run explains it", "%s", strings.Join(objections, "; "))
}

func (p pair) checkRecords() {
	both := p[0]
	added, copied := both.newCopies(p[0].target, p[1].target)
	for _, row := range added {
		p.either(func(s *step) { s.checkAdded(row, s.was.movedThere(row.place) && s.now.movedThere(row.place)) })
		both.contents[row.object] = both.wasOn.files[row.place].content
	}
	for _, row := range copied {
		p.either(func(s *step) { s.checkCopied(row) })
	}
	p.checkSummaries(len(added), len(copied))
	both.checkPlaces()
	for _, old := range both.was.copies {
		// Whichever check came last, it saw the disks as they are now.
		p.either(func(s *step) {
			s.wasOn = s.nowOn
			s.checkOldCopy(old)
		})
	}
	for _, row := range both.now.copies {
		p.either(func(s *step) { s.checkDispute(row) })
	}
}

func (p pair) checkSummaries(added, copied int) {
	refills := len(p[0].refills())
	if p[1].target != p[0].target {
		refills += len(p[1].refills())
	}
	a, b := p[0].summary, p[1].summary
	// A repair may have been first to a copy that was gone, and does not count it as copied.
	uncounted, repairs := copied+refills-a.Copied-b.Copied, p[0].verb == repair || p[1].verb == repair
	if a.Added+b.Added != added || uncounted < -p[0].unseenRefills()-p[1].unseenRefills() || uncounted > refills || uncounted > 0 && !repairs {
		p[0].broken("lost or doubled", "the summaries say %+v and %+v, but %d were added, %d copied and %d made again", *a, *b, added, copied, refills)
	}
}

// checkHistory wants each event once. Checks have only a least number, as both runs may make them.
func (p pair) checkHistory() {
	both := p[0]
	both.checkOldEntries()
	got, want := both.newEntries(), map[entry]int{}
	for id, row := range both.now.copies {
		old, existed := both.was.copies[id]
		author := p[max(0, slices.IndexFunc(p[:], func(s *step) bool {
			return existed && s.verb == repair || s.refilled(row) || s.displaced(old) || !existed && s.target == row.drive
		}))]
		for _, kind := range author.entriesFor(old, row) {
			want[entry{row.object, kind}]++
		}
	}
	uncounted := 0
	for object := range both.contents {
		for _, kind := range entryKinds {
			e, isCheck := entry{object, kind}, kind == passedCheck || kind == failedCheck
			if got[e] < want[e] || got[e] > want[e] && !isCheck && !p[0].mayPrecedeRescan(e) && !p[1].mayPrecedeRescan(e) {
				both.broken("lost or doubled", "object %s got %d of %q, not %d", object, got[e], kind, want[e])
			}
			if isCheck {
				uncounted += got[e]
			}
		}
	}
	for _, s := range p {
		if s.verb == verify {
			uncounted -= s.summary.Files
		}
	}
	if uncounted < 0 || uncounted > 0 && p[0].verb == verify && p[1].verb == verify {
		both.broken("lost or doubled", "the checks stored differ by %+d from those that the sweeps count", uncounted)
	}
}
