//go:build linux

package campaign

// putRight ends a history as an archivist would: by mending all that can be mended, and accepting
// the rest. No problem may outlast that.
func (h *history) putRight() {
	for _, drive := range allDrives {
		if h.unplugged[drive] {
			h.plugIn(drive)
		}
	}
	h.disks = h.readDisks()
	for _, v := range []verb{verify, repair} {
		h.run(command{verb: v})
	}
	for _, p := range sortedProblems(h.problems) {
		if c := p.remedy(); h.problems[p] && h.canRun(c) {
			h.run(c)
		}
	}
	h.run(command{verb: verify})
	h.acceptTheRest()
	if left := h.catalogue.withTroubledCopies(h.problems); len(left) > 0 && h.provesFolders {
		h.t.Errorf("nothing closed %q", sortedProblems(left))
	}
}

// remedy is the command that finishes what was left undone.
func (p problem) remedy() command {
	switch p.code {
	case copyUnfinished:
		return command{verb: replicate, drive: p.source, target: p.drive}
	case driveAbsent:
		return command{verb: verify, drive: p.drive}
	}
	return command{verb: ingest, drive: p.drive}
}

func (h *history) acceptTheRest() {
	for _, at := range h.troubledCopies() {
		switch row := h.catalogue.live[at]; {
		case row.state != good:
			h.run(command{verb: deaccession, subject: row})
		case h.catalogue.verdict(row) != good: // one waiver is for all copies
			h.run(command{verb: waive, subject: row})
		}
	}
	for _, at := range sortedPlaces(h.catalogue.live) {
		if row := h.catalogue.live[at]; h.catalogue.outdated(row) {
			h.run(command{verb: deaccession, subject: row})
		}
	}
	for _, p := range sortedProblems(h.problems) {
		switch {
		case p.code == notDelivered:
			h.run(command{verb: writeOff, subject: copyRow{place: p.place}})
		case p.code == copyUnfinished && h.problems[p]:
			h.run(command{verb: acceptCopying, subject: copyRow{place: p.place}})
		}
	}
}
