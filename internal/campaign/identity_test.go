//go:build linux

package campaign

import (
	"os"
	"path"
	"path/filepath"
	"reflect"
	"slices"
)

// emptyDrive deletes all that is in a drive's folder. A run then meets that, and may refill it.
func (h *history) emptyDrive() {
	source := pick(h.plot, sources...)
	target := pick(h.plot, mirrorOf[source], vault)
	drive, sweeps := pick(h.plot, source, target, target, target), h.plot.IntN(2) == 0
	next := pick(h.plot, command{verb: replicate, drive: source, target: target}, command{verb: ingest, drive: source, target: target}, command{verb: repair})
	if !h.provesFolders || !h.online(drive) || len(h.disks.collection(drive)) == 0 {
		return
	}
	h.note("empty %s", drive)
	for _, entry := range need(os.ReadDir(h.path(place{drive: drive})))(h.t) {
		must(h.t, os.RemoveAll(h.path(place{drive, entry.Name()})))
	}
	h.disks = h.readDisks()
	h.campaign.countFault(emptied)
	if drive == source && next.verb != ingest {
		next = command{verb: repair}
	}
	if sweeps || next.verb == repair || !h.canRun(next) {
		h.run(command{verb: verify, drive: drive})
	}
	if h.canRun(next) {
		h.run(next)
	}
}

// aliasDrive offers a drive's files as those of another drive: under a second name, through a
// link, or by a folder above or below.
func (h *history) aliasDrive() {
	at, found := h.pickPlace(sortedPlaces(h.catalogue.live), func(at place) bool {
		return h.online(at.drive) && h.truth(h.disks, h.catalogue.live[at]) == good
	})
	source, linked, choice := pick(h.plot, sources...), h.plot.IntN(2) == 0, h.plot.Uint32()
	if !found || !h.provesFolders {
		return
	}
	root := h.path(place{drive: at.drive})
	if linked {
		link := filepath.Join(h.scratch, "link")
		must(h.t, os.RemoveAll(link), os.Symlink(root, link))
		h.note("link %s to %s", link, at.drive)
		root = link
	}
	child := filepath.Join(root, path.Dir(at.path))
	choices := [][]string{{"ingest", h.media}, {"ingest", child}}
	// A folder that has lost most of its files may have been filled with another delivery.
	if !slices.ContainsFunc(h.catalogue.copiesOn(at.drive), func(row copyRow) bool { return h.truth(h.disks, row) != good }) {
		choices = append(choices, []string{"ingest", root, "--drive", "second"})
	}
	if h.online(source) {
		choices = append(choices, []string{"replicate", "--drive", source, "--to", root, "--as", "second"})
	}
	if h.online(source) && slices.Contains(sources, at.drive) {
		choices = append(choices, []string{"replicate", "--drive", source, "--to", child, "--as", "second"})
	}
	h.attempt(command{verb: alias, words: choices[choice%uint32(len(choices))]}, aliased)
}

// checkRefused also asks for the reason, or any failure to start would pass.
func (s *step) checkRefused() {
	if s.status != 1 || !s.says("cannot be two drives", "lies inside", "holds drive", "never written to", "is not drive") {
		s.broken("one folder is one drive", "the command was not refused: %s", s.describe())
	}
	if !reflect.DeepEqual(s.was, s.now) || len(s.written()) > 0 {
		s.broken("one folder is one drive", "the command changed the catalogue or a drive")
	}
}

// swapTwins has two mirrors of one source take turns at one place. The spare then gets its own.
func (h *history) swapTwins() {
	source := sources[0]
	if !h.provesFolders || h.catalogue.drives[spare] || h.unplugged[bay] || !h.online(source) ||
		!slices.ContainsFunc(h.catalogue.copiesOn(source), func(row copyRow) bool { return h.truth(h.disks, row) == good }) {
		return
	}
	h.run(command{verb: replicate, drive: source, target: bay})
	h.unplug(bay)
	h.inBay = spare
	h.disks = h.readDisks()
	h.run(command{verb: replicate, drive: source, target: spare})
	h.meetTwin(spare, bay)

	h.unplug(spare)
	h.inBay = ""
	h.plugIn(bay)
	h.disks = h.readDisks()
	h.meetTwin(bay, spare)

	h.plugIn(spare)
	h.disks = h.readDisks()
	h.run(command{verb: verify, drive: spare, relocates: true})
}

// meetTwin asks for the absent twin while the other has its place.
func (h *history) meetTwin(present, absent string) {
	h.campaign.countFault(swapped)
	h.run(command{verb: verify, drive: pick(h.plot, "", "", absent)})
	if h.plot.IntN(2) == 0 {
		words := []string{"replicate", "--drive", sources[0], "--to", h.path(place{drive: present}), "--as", absent}
		h.attempt(command{verb: alias, words: words}, aliased)
	}
}
