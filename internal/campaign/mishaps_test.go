//go:build linux

package campaign

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"time"

	"github.com/rollcall-archive/rollcall/internal/sampledrive"
	"github.com/rollcall-archive/rollcall/internal/seeded"
)

// awkward names must survive the catalogue, the output and the command line.
var awkward = []string{"", "", "", " two words", "\nline", `"quoted"`, "caf\xe9", "caf\u00e9", "cafe\u0301"}

func (h *history) newName(extension string) string {
	h.serial++
	return fmt.Sprintf("%03d%s%s", h.serial, pick(h.plot, awkward...), extension)
}

func (h *history) write(at place, content []byte, modified time.Time) {
	full := h.path(at)
	must(h.t, makeFolders(filepath.Dir(full)), os.WriteFile(full, content, 0o644), handOver(full), os.Chtimes(full, modified, modified))
}

func (h *history) deliver() { h.addFiles(pick(h.plot, sources...), 1+h.plot.IntN(4)) }

func (h *history) addFiles(drive string, count int) {
	if h.unplugged[drive] {
		return
	}
	for range count {
		// The sizes lie around the program's block, small buffer and chunk.
		size := pick(h.plot, 0, 100, 100, 4095, 4096, 4097, 20_000, 20_000, 65_536, 65_537, 150_000)
		if h.plot.IntN(30) == 0 {
			size = 1<<20 + 1
		}
		extension, content := ".dat", seeded.Bytes(h.plot.Uint64(), size)
		copy(content, "no known format")
		if h.plot.IntN(3) == 0 {
			extension, content = ".tif", sampledrive.TIFF(40+h.plot.IntN(200), 100, fmt.Sprint(h.plot.Uint64()))
		}
		at := place{drive, pick(h.plot, "roll_1", "roll_2", "roll_2/retakes") + "/" + h.newName(extension)}
		h.note("add %q, %d bytes", at, len(content))
		h.write(at, content, time.Unix(1_700_000_000+int64(h.serial), 123_456_789))
	}
}

// copyByHand puts a file where its copy belongs, for the program to adopt.
func (h *history) copyByHand(c command) {
	from, found := h.pickPlace(h.disks.collection(c.drive), func(at place) bool {
		row, recorded := h.catalogue.live[at]
		_, copied := h.catalogue.copyOn(c.target, row.object)
		copied = copied || h.catalogue.superseded(row.object)
		_, taken := h.disks.files[c.copyPlace(row)]
		return recorded && !copied && !taken && h.truth(h.disks, row) == good && !h.catalogue.recorded(c.copyPlace(row))
	})
	if found && h.online(c.target) {
		to, f := c.copyPlace(h.catalogue.live[from]), h.disks.files[from]
		h.note("copy %q to %q by hand", from, to)
		h.write(to, []byte(f.content), time.Unix(0, f.modified))
		h.disks = h.readDisks()
	}
}

// harm strikes one file, or a file and its copies, so that a repair meets bad donors.
func (h *history) harm() {
	drive, choice, twins := pick(h.plot, allDrives...), h.plot.Uint32(), h.plot.IntN(3) == 0
	if !h.online(drive) {
		drive = sources[0]
	}
	files := h.disks.collection(drive)
	if !h.online(drive) || len(files) == 0 {
		return
	}
	at := files[choice%uint32(len(files))]
	pick(h.plot, h.rot, h.rot, h.edit, h.remove, h.rename, h.rename)(at)
	if row, recorded := h.catalogue.live[at]; twins && recorded {
		twin, found := h.catalogue.copyOn(pick(h.luck, allDrives...), row.object)
		if found && twin.drive != drive && h.online(twin.drive) && h.truth(h.disks, twin) == good {
			h.rot(twin.place)
		}
	}
}

// rot flips one bit, and keeps the size and the time.
func (h *history) rot(at place) {
	old := h.disks.files[at]
	content := []byte(old.content)
	if len(content) == 0 {
		return
	}
	offset := pick(h.luck, 0, len(content)-1, h.luck.IntN(len(content)))
	if path.Ext(at.path) == ".tif" {
		offset = len(content)/4 + offset/2 // among the pixels: validity is not what is tested
	}
	content[offset] ^= 1 << h.luck.IntN(8)
	h.note("rot %q at byte %d", at, offset)
	h.write(at, content, time.Unix(0, old.modified))
}

func (h *history) edit(at place) {
	h.note("append to %q", at)
	h.write(at, fmt.Appendf([]byte(h.disks.files[at].content), "edit %d", len(h.diary)), time.Now())
}

func (h *history) remove(at place) {
	h.note("delete %q", at)
	must(h.t, os.Remove(h.path(at)))
}

func (h *history) rename(at place) {
	to := place{at.drive, pick(h.plot, path.Dir(at.path), "sorted") + "/" + h.newName(path.Ext(at.path))}
	h.note("rename %q to %q", at, to)
	must(h.t, makeFolders(filepath.Dir(h.path(to))), os.Rename(h.path(at), h.path(to)))
}

// swapDrive plugs a drive back in, or unplugs one and leaves in its place nothing, an empty
// mount point, or a different disk with the same names and sizes. A run then meets that.
func (h *history) swapDrive() {
	drive, leaves := pick(h.plot, allDrives...), pick(h.plot, "nothing", "an empty folder", "a different disk", "a different disk")
	if away := slices.IndexFunc(allDrives, func(d string) bool { return h.unplugged[d] }); away >= 0 {
		h.plugIn(allDrives[away])
		return
	}
	if !h.online(drive) {
		drive = sources[0]
	}
	// Nothing but bytes can tell a different disk on the same file system from the drive.
	if !slices.ContainsFunc(h.catalogue.copiesOn(drive), func(row copyRow) bool { return h.contents[row.object] != "" }) {
		return
	}
	h.unplug(drive)
	h.note("leave %s in its place", leaves)
	if leaves != "nothing" {
		must(h.t, makeFolders(h.path(place{drive: drive})))
	}
	if leaves == "a different disk" {
		for _, at := range h.disks.collection(drive) {
			h.write(at, seeded.Bytes(h.luck.Uint64(), len(h.disks.files[at].content)), time.Now())
		}
	}
	h.disks = h.readDisks()
	h.run(command{verb: pick(h.plot, verify, verify, repair)})
}

func (h *history) unplug(drive string) {
	h.note("unplug %s", drive)
	must(h.t, os.Rename(h.path(place{drive: drive}), h.shelfOf(drive)))
	h.unplugged[drive] = true
}

// shelfOf is where a drive lies while it is unplugged.
func (h *history) shelfOf(drive string) string { return filepath.Join(h.media, drive+".unplugged") }

func (h *history) plugIn(drive string) {
	h.note("plug in %s", drive)
	root := h.path(place{drive: drive})
	must(h.t, os.RemoveAll(root), os.Rename(h.shelfOf(drive), root))
	delete(h.unplugged, drive)
}
