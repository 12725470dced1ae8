//go:build linux

package campaign

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/rollcall-archive/rollcall/internal/sampledrive"
)

const (
	stepsInAYear = 20
	// These name the folders of a year's drives.
	delivery      = "delivery"
	rescansPrefix = "rescans"
	// truncated is the size of each faulty scan.
	truncated = 1000
)

var rolls = []string{"roll_1/", "roll_2/"}

func (h *history) liveAYear() {
	y := &year{history: h, others: map[problem]bool{}, collection: collection{
		drives: map[string]driveState{}, scans: map[scan]scanState{}, copies: map[place]scan{}, damaged: map[place]bool{}}}
	for i := range 6 {
		y.newScan(place{delivery, rolls[i%2] + y.newName(".tif")}, i > 3, scan{})
	}
	y.ingest(delivery, y.mirror())
	for range stepsInAYear {
		pick(y.plot, y.replicate, y.replicate, y.replicate, y.sendRescans, y.sendRescans, y.rescanInPlace, y.reject, y.acceptFault,
			y.deaccession, y.shelve, y.rename, y.retire, y.retire, y.withdraw, y.withdraw, y.link)()
	}
	y.sweep()
}

// writeScan returns the content, which no other scan has.
func (y *year) writeScan(at place, broken bool) string {
	content := sampledrive.TIFF(200, 100, y.newName(""))
	if broken {
		content = content[:truncated]
	}
	y.note("scan %q, %d bytes", at, len(content))
	y.write(at, content, time.Unix(1_700_000_000+int64(y.serial), 0))
	return string(content)
}

func (y *year) newScan(at place, broken bool, old scan) {
	y.add(at, y.writeScan(at, broken), old)
}

func (y *year) newFolder(prefix string) string {
	y.serial++
	return fmt.Sprint(prefix, y.serial)
}

func (y *year) nameOf(at place) string { return y.drives[at.drive].Name + "/" + at.path }

// someDrive picks a drive that has copies, and whose folder begins with a prefix.
func (y *year) someDrive(prefix string) (string, bool) {
	at, found := y.pickPlace(sortedPlaces(y.copies), func(at place) bool { return strings.HasPrefix(at.drive, prefix) })
	return at.drive, found
}

// someFrame picks a copy of a file that has not been replaced.
func (y *year) someFrame(fits func(place, scanState) bool) (place, bool) {
	return y.pickPlace(sortedPlaces(y.copies), func(at place) bool {
		state := y.scans[y.copies[at]]
		return state.successor == scan{} && fits(at, state)
	})
}

func anyFrame(place, scanState) bool { return true }

// mirror picks a mirror, or the folder for a new one.
func (y *year) mirror() string {
	if folder, found := y.someDrive(mirrorPrefix); y.plot.IntN(4) > 0 && found {
		return folder
	}
	return y.newFolder(mirrorPrefix)
}

// enter adds a drive if it is new, and returns its name.
func (y *year) enter(folder string) string {
	if _, known := y.drives[folder]; !known {
		y.drives[folder] = driveState{Name: folder}
	}
	return y.drives[folder].Name
}

func (y *year) ingest(folder, mirror string, flags ...string) {
	words := append([]string{"ingest", y.path(place{drive: folder}), "--drive", y.enter(folder)}, flags...)
	if mirror != "" {
		words = append(words, "--copy-to", y.path(place{drive: mirror}), "--as", y.enter(mirror))
		y.carry(folder, mirror)
	}
	y.give(order{command: command{verb: ingest, drive: folder, target: mirror, words: words}})
}

func (y *year) replicate() {
	source, found := y.someDrive(pick(y.plot, "", delivery))
	if mirror := y.mirror(); found && source != mirror {
		y.carry(source, mirror)
		words := []string{"replicate", "--drive", y.enter(source), "--to", y.path(place{drive: mirror}), "--as", y.enter(mirror)}
		y.give(order{command: command{verb: replicate, drive: source, target: mirror, words: words}})
	}
}

func (y *year) sweep() { y.give(order{command: command{verb: verify}}) }

func (y *year) repair(drive string) {
	y.give(order{command: command{verb: repair, drive: drive, words: []string{"repair", "--drive", y.drives[drive].Name}}})
}

// sendRescans brings a drive with re-scans and late frames. A truncated re-scan of a sound frame is
// refused, and then taken off the drive.
func (y *year) sendRescans() {
	folder, flags := y.newFolder(rescansPrefix), []string{"--replaces", y.drives[delivery].Name}
	notSent := func(at place, _ scanState) bool { return y.copies[place{folder, at.path}] == scan{} }
	for range y.plot.IntN(4) {
		if at, found := y.someFrame(notSent); found {
			y.newScan(place{folder, at.path}, false, y.copies[at])
		}
	}
	if y.plot.IntN(2) == 0 || len(y.placesOn(folder)) == 0 {
		y.newScan(place{folder, pick(y.plot, rolls...) + y.newName(".tif")}, false, scan{})
	}
	if at, found := y.someFrame(func(at place, s scanState) bool { return notSent(at, s) && !s.faulty }); y.plot.IntN(4) == 0 && found {
		at.drive = folder
		y.writeScan(at, true)
		y.others[problem{code: rescanRefused, place: at}] = true
		y.ingest(folder, "", flags...)
		must(y.t, os.Remove(y.path(at)))
		clear(y.others)
	}
	y.ingest(folder, pick(y.plot, "", y.mirror()), flags...)
}

// rescanInPlace puts a sound scan over a truncated one. A repair must leave it for acceptance.
func (y *year) rescanInPlace() {
	at, found := y.someFrame(func(at place, s scanState) bool { return at.drive == delivery && len(s.content) == truncated })
	if !found {
		return
	}
	old, content := y.copies[at], y.writeScan(at, false)
	y.damaged[at] = true
	y.sweep()
	y.repair(delivery)
	delete(y.damaged, at)
	y.decide("", []string{old.String(), y.add(at, content, old).String()}, "accept", "change", y.nameOf(at))
}

func (y *year) reject() {
	if at, found := y.someFrame(func(_ place, s scanState) bool { return !s.faulty }); found {
		y.revise(y.copies[at], func(s *scanState) { s.faulty = true })
		y.decide("", []string{y.copies[at].String()}, "reject", y.nameOf(at))
	}
}

func (y *year) acceptFault() {
	if at, found := y.someFrame(func(_ place, s scanState) bool { return s.faulty && !s.accepted }); found {
		y.revise(y.copies[at], func(s *scanState) { s.accepted = true })
		y.decide("", []string{y.copies[at].String()}, "accept", "fault", y.nameOf(at))
	}
}

func (y *year) deaccession() {
	if at, found := y.someFrame(anyFrame); found {
		var about []string
		name := y.nameOf(at)
		for _, other := range y.places(func(other place, _ scan) bool { return other.path == at.path }) {
			about = append(about, y.copies[other].String())
			delete(y.copies, other)
		}
		y.decide("", about, "accept", "deaccession", name, "--all-copies")
	}
}

// shelve takes a drive away. A sweep misses it until it is shelved, and then no longer.
func (y *year) shelve() {
	folder, found := y.someDrive("")
	if !found {
		return
	}
	y.sweep()
	y.unplug(folder)
	d := y.drives[folder]
	if y.plot.IntN(2) == 0 && !d.Shelved {
		y.others[problem{code: driveAbsent, place: place{drive: d.Name}}] = true
		y.sweep()
		clear(y.others)
	}
	days := 1 + y.plot.IntN(400)
	d.Shelved, d.Site, d.Every = true, y.newFolder("site "), time.Duration(days)*24*time.Hour
	y.drives[folder] = d
	y.decide("", []string{folder}, "drive", "set", d.Name, "--shelved", "--site", d.Site, "--every", fmt.Sprint(days, "d"))
	y.sweep()
	y.plugIn(folder)
	y.disks = y.readDisks()
}

func (y *year) rename() {
	if folder, found := y.someDrive(""); found {
		d := y.drives[folder]
		old := d.Name
		d.Name = y.newFolder("name")
		y.drives[folder] = d
		y.decide("", []string{folder}, "drive", "rename", old, d.Name)
	}
}

// end enters that a drive has left, and returns the subjects of that decision.
func (y *year) end(folder, how string) []string {
	d, about := y.drives[folder], []string{folder}
	d.Ended = how
	y.drives[folder] = d
	for _, at := range y.placesOn(folder) {
		about = append(about, y.copies[at].String())
		delete(y.copies, at)
	}
	return about
}

// retire may first have another copy of one of the drive's files rot, which then does not count.
func (y *year) retire() {
	folder, found := y.someDrive("")
	twin, rots := y.someFrame(func(at place, _ scanState) bool {
		return at.drive != folder && y.copies[place{folder, at.path}] == y.copies[at]
	})
	// Where only bytes tell a drive, a small one with a rotten file would pass for another disk.
	if rots = y.plot.IntN(2) == 0 && rots && y.provesFolders; !found {
		return
	}
	if rots {
		y.rot(twin)
		y.damaged[twin] = true
		y.sweep()
	}
	if name := y.drives[folder].Name; y.hasLastGoodCopy(folder) {
		y.decide("good copy", nil, "drive", "retire", name)
	} else {
		y.decide("", y.end(folder, "retired"), "drive", "retire", name)
	}
	if rots {
		delete(y.damaged, twin)
		y.repair(twin.drive)
	}
}

// withdraw takes back a drive of re-scans, unless other records rest on it.
func (y *year) withdraw() {
	folder, found := y.someDrive(rescansPrefix)
	if !found {
		return
	}
	var arrived, back []scan
	rests, lacking := false, map[string]bool{}
	for s, state := range y.scans {
		if s.origin != folder {
			continue
		}
		linked := func(at place) bool { return at.drive != folder && !strings.HasPrefix(at.drive, mirrorPrefix) }
		arrived, rests = append(arrived, s), rests || state.successor != scan{} || slices.ContainsFunc(y.placesOf(s), linked)
		if earlier, replaces := y.keptBefore(s); replaces && len(y.placesOf(s)) > 0 {
			back, rests = append(back, earlier), rests || earlier == scan{}
			for _, at := range y.placesOf(s) {
				lacking[at.drive] = at.drive != folder
			}
		}
	}
	if rests {
		y.decide("nothing was changed", nil, "drive", "withdraw", y.drives[folder].Name)
		return
	}
	maps.DeleteFunc(y.copies, func(_ place, s scan) bool { return s.origin == folder })
	about := y.end(folder, "withdrawn")
	for s, state := range y.scans {
		if slices.Contains(back, s) || state.successor.origin == folder {
			y.revise(s, func(state *scanState) { state.successor = scan{} })
		}
	}
	for _, s := range slices.Concat(arrived, back) {
		about = append(about, s.String())
	}
	// A mirror that had the re-scan now lacks the frame.
	unfinished := func(mirror string) problem {
		return problem{code: copyUnfinished, place: place{drive: y.drives[mirror].Name}}
	}
	maps.DeleteFunc(lacking, func(_ string, lacks bool) bool { return !lacks })
	for mirror := range lacking {
		y.others[unfinished(mirror)] = true
	}
	y.decide("", about, "drive", "withdraw", y.drives[folder].Name)
	for _, mirror := range slices.Sorted(maps.Keys(lacking)) {
		delete(y.others, unfinished(mirror))
		y.decide("", []string{mirror}, "accept", "problem", copyUnfinished, "--drive", y.drives[mirror].Name)
	}
}

// keptBefore returns the latest of the scans before one that still has a copy, and whether there are any.
func (y *year) keptBefore(s scan) (kept scan, replaces bool) {
	for earlier, state := range y.scans {
		if state.successor != s {
			continue
		}
		if len(y.placesOf(earlier)) == 0 {
			earlier, _ = y.keptBefore(earlier)
		}
		return earlier, true
	}
	return scan{}, false
}

// link ingests a copy of a drive that was made by hand, and then makes its files copies of the drive's.
func (y *year) link() {
	original, found := y.someDrive("")
	if !found {
		return
	}
	folder := y.newFolder("clone")
	for _, at := range y.placesOn(original) {
		to, content := place{folder, at.path}, y.scans[y.copies[at]].content
		y.write(to, []byte(content), time.Now())
		y.add(to, content, scan{})
	}
	y.ingest(folder, "")
	about := []string{folder}
	for _, at := range y.placesOn(original) {
		to := place{folder, at.path}
		about = append(about, y.copies[to].String(), y.copies[at].String())
		y.copies[to] = y.copies[at]
	}
	y.decide("", about, "drive", "link", folder, "--copy-of", y.drives[original].Name)
}
