//go:build linux

package campaign

import "slices"

const stepsInAHistory = 24

func (h *history) unfold() {
	for _, source := range sources {
		h.addFiles(source, 4+h.plot.IntN(8))
	}
	h.disks = h.readDisks()
	h.run(command{verb: ingest, drive: sources[0], target: pick(h.plot, mirrorOf[sources[0]], vault)})

	for range stepsInAHistory {
		pick(h.plot,
			h.ingest, h.ingest, h.replicate, h.replicate, h.sweep, h.sweep, h.sweep, h.repair, h.repair, h.decide, h.decide,
			h.ingestWithList, h.ingestWithList, h.waive, h.overlap, h.overlap, h.deliver, h.harm, h.harm, h.harm, h.harm, h.swapDrive,
			h.emptyDrive, h.aliasDrive, h.swapTwins, h.rescanInPlace,
		)()
		h.disks = h.readDisks()
	}
	h.putRight()
}

func (h *history) ingest() {
	source := pick(h.plot, sources...)
	if c := (command{verb: ingest, drive: source, target: pick(h.plot, "", mirrorOf[source], vault)}); h.canRun(c) {
		h.run(c)
	}
}

func (h *history) replicate() {
	source := pick(h.plot, sources...)
	if c := (command{verb: replicate, drive: source, target: pick(h.plot, mirrorOf[source], vault)}); h.canRun(c) {
		h.copyByHand(c)
		h.run(c)
	}
}

func (h *history) sweep() {
	h.run(command{verb: verify, drive: h.oneDriveOrAll(), onlyDue: h.plot.IntN(3) == 0})
}

func (h *history) repair() {
	if drive := h.oneDriveOrAll(); len(h.troubledCopies()) > 0 {
		h.run(command{verb: repair, drive: drive})
	}
}

func (h *history) oneDriveOrAll() string {
	if drive := pick(h.plot, allDrives...); h.plot.IntN(2) == 0 && h.catalogue.drives[drive] {
		return drive
	}
	return ""
}

func (h *history) troubledCopies() []place {
	return slices.DeleteFunc(sortedPlaces(h.catalogue.live), func(at place) bool { return h.catalogue.verdict(h.catalogue.live[at]) == good })
}

// decide accepts some known damage. A moved file may have been harmed since, and must then be refused.
func (h *history) decide() {
	choice := h.plot.Uint32()
	troubled := slices.DeleteFunc(h.troubledCopies(), func(at place) bool { return !h.online(at.drive) })
	if len(troubled) == 0 {
		return
	}
	row := h.catalogue.live[troubled[choice%uint32(len(troubled))]]
	switch truth := h.truth(h.disks, row); {
	case row.state == moved:
		h.run(command{verb: move, subject: row})
	case row.state == changed && truth == changed && (!h.catalogue.superseded(row.object) || h.catalogue.lacks(row.drive, row.object)):
		h.run(command{verb: change, subject: row})
	case row.state == missing && truth == missing:
		h.run(command{verb: deaccession, subject: row})
	}
}

// truth is what a check of a copy must find, though a missing one may turn out to have moved.
func (h *history) truth(d disks, row copyRow) state {
	switch f, found := d.files[row.place]; {
	case !found:
		return missing
	case f.content != h.contents[row.object]:
		return changed
	}
	return good
}
