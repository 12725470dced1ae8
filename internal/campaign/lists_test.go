//go:build linux

package campaign

import (
	"crypto/md5"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/rollcall-archive/rollcall/internal/seeded"
)

const vendor = "Acme Scans"

// listing is what a vendor's list says of a file.
type listing string

const (
	unlisted    listing = ""
	matches     listing = "matches"
	differs     listing = "differs"
	undelivered listing = "is not delivered"
)

// vendorList is the checksum list that comes with one ingest.
type vendorList struct {
	path    string
	entries map[place]listing
}

// A file that is listed before it is delivered has a tag in its name. By that it is found in the
// catalogue, however the rest of the name is escaped there.
var lateTag = regexp.MustCompile(`late-\d{3}`)

// ingestWithList takes in a source with a list that is wrong in a few places. Each list is drawn
// afresh, so it also corrects earlier ones.
func (h *history) ingestWithList() {
	source := pick(h.plot, sources...)
	target, promised := pick(h.plot, "", mirrorOf[source], vault), h.plot.IntN(2) == 0
	if !h.canRun(command{verb: ingest, drive: source, target: target}) {
		return
	}
	h.addFiles(source, h.plot.IntN(3))
	if promised {
		// A name that is neither UTF-8 nor on the drive would be a problem of the list itself.
		name := strings.ToValidUTF8(h.newName(".dat"), "e")
		h.awaited[place{source, "roll_1/late-" + name}] = string(seeded.Bytes(h.plot.Uint64(), 100))
	}
	h.disks = h.readDisks()
	h.run(command{verb: ingest, drive: source, target: target, list: h.writeList(source)})
	for range h.plot.IntN(3) {
		pick(h.plot, h.waive, h.writeOff, h.deliverLate)()
		h.disks = h.readDisks()
	}
}

func (h *history) writeList(source string) *vendorList {
	list := &vendorList{path: filepath.Join(h.data, "checksums.md5"), entries: map[place]listing{}}
	var text []byte
	add := func(at place, says listing, content string) {
		if list.entries[at] = says; says != matches {
			h.note("list %q, which %s", at, says)
		}
		name := strings.ReplaceAll(at.path, "\n", `\n`)
		if name != at.path {
			text = append(text, '\\')
		}
		text = fmt.Appendf(text, "%x  %s\n", md5.Sum([]byte(content)), name)
	}
	for i, at := range h.disks.collection(source) {
		content := h.disks.files[at].content
		row, recorded := h.catalogue.live[at]
		if recorded {
			content = h.contents[row.object]
		}
		switch choice := h.luck.IntN(8); {
		case !recorded && (h.catalogue.movedThere(at) || h.wasRenamed(at)):
		case choice == 0 && i > 0: // an empty list would be refused
			h.note("leave %q off the list", at)
		case choice == 1, choice > 3 && h.catalogue.disputes[row.id] != dispute{}:
			add(at, differs, content+" as it was sent")
		default:
			add(at, matches, content)
		}
	}
	for _, at := range sortedPlaces(h.awaited) {
		if at.drive == source {
			add(at, undelivered, h.awaited[at])
		}
	}
	if len(text) == 0 {
		return nil
	}
	must(h.t, os.WriteFile(list.path, text, 0o644), handOver(list.path))
	return list
}

// wasRenamed reports whether a file has the bytes of a copy that is gone from the same drive.
func (h *history) wasRenamed(at place) bool {
	return slices.ContainsFunc(h.catalogue.copiesOn(at.drive), func(row copyRow) bool {
		return h.truth(h.disks, row) == missing && h.disks.holds(at, h.contents[row.object])
	})
}

// pickPlace returns one of the places that fit, if any does. It draws once either way.
func (h *history) pickPlace(places []place, fits func(place) bool) (place, bool) {
	choice := h.plot.Uint32()
	if places = slices.DeleteFunc(places, func(at place) bool { return !fits(at) }); len(places) == 0 {
		return place{}, false
	}
	return places[choice%uint32(len(places))], true
}

// waive accepts a file that is as it arrived, though it differs from the list.
func (h *history) waive() {
	if at, found := h.pickPlace(h.troubledCopies(), func(at place) bool {
		row := h.catalogue.live[at]
		return row.state == good && h.online(at.drive) && h.truth(h.disks, row) == good
	}); found {
		h.run(command{verb: waive, subject: h.catalogue.live[at]})
	}
}

func (h *history) writeOff() {
	if at, found := h.pickPlace(sortedPlaces(h.awaited), func(at place) bool { return !h.catalogue.writtenOff(at) }); found {
		h.run(command{verb: writeOff, subject: copyRow{place: at}})
	}
}

func (h *history) deliverLate() {
	if at, found := h.pickPlace(sortedPlaces(h.awaited), func(at place) bool { return !h.unplugged[at.drive] }); found {
		h.note("deliver %q", at)
		h.write(at, []byte(h.awaited[at]), time.Unix(1_700_000_000, 0))
		delete(h.awaited, at)
	}
}
