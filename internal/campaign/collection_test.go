//go:build linux

package campaign

import (
	"crypto/sha256"
	"database/sql"
	"encoding/json"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"time"
)

// scan names a file by the drive that it came on, and by its SHA-256.
type scan struct{ origin, digest string }

type scanState struct {
	path, content string
	successor     scan
	// faulty stays set when the fault is accepted.
	faulty, accepted bool
}

type driveState struct {
	Name, Site, Ended string
	Every             time.Duration
	Shelved           bool
}

// collection is what the catalogue must hold in a year. It knows drives by their folders, whatever their names.
type collection struct {
	drives map[string]driveState
	scans  map[scan]scanState
	copies map[place]scan
	// damaged are the copies that a sweep has found changed.
	damaged map[place]bool
}

// Folders that the program writes copies to begin so.
const mirrorPrefix = "mirror"

func (c collection) current(s scan) scan {
	for c.scans[s].successor != (scan{}) {
		s = c.scans[s].successor
	}
	return s
}

func (c collection) places(fit func(place, scan) bool) []place {
	return slices.DeleteFunc(sortedPlaces(c.copies), func(at place) bool { return !fit(at, c.copies[at]) })
}

func (c collection) placesOf(s scan) []place {
	return c.places(func(_ place, held scan) bool { return held == s })
}

func (c collection) placesOn(drive string) []place {
	return c.places(func(at place, _ scan) bool { return at.drive == drive })
}

func (c collection) revise(s scan, change func(*scanState)) {
	state := c.scans[s]
	change(&state)
	c.scans[s] = state
}

// add records a file, in the place of an older scan unless that is zero.
func (c collection) add(at place, content string, old scan) scan {
	s := scan{at.drive, fmt.Sprintf("%x", sha256.Sum256([]byte(content)))}
	c.scans[s], c.copies[at] = scanState{path: at.path, content: content, faulty: len(content) == truncated}, s
	if old != (scan{}) {
		c.revise(old, func(state *scanState) { state.successor = s })
	}
	return s
}

// carry gives a mirror the latest scan of each file of a drive. The delivery has its late frames too.
func (c collection) carry(source, mirror string) {
	for s, state := range c.scans {
		ofSource := c.copies[place{source, state.path}] == s || source == delivery && strings.HasPrefix(s.origin, rescansPrefix)
		if latest := c.current(s); ofSource && len(c.placesOf(latest)) > 0 {
			c.copies[place{mirror, state.path}] = latest
		}
	}
}

// hasLastGoodCopy reports whether a file of the collection has a good copy on no other drive.
func (c collection) hasLastGoodCopy(drive string) bool {
	return len(c.places(func(at place, s scan) bool {
		return at.drive == drive && c.current(s) == s &&
			!slices.ContainsFunc(c.placesOf(s), func(other place) bool { return other != at && !c.damaged[other] })
	})) > 0
}

// problems leaves out the drive of a faulty file, which has that problem wherever its copies are.
func (c collection) problems() map[problem]bool {
	open := map[problem]bool{}
	for at, s := range c.copies {
		state, latest := c.scans[s], c.current(s)
		switch {
		case latest == s && state.faulty && !state.accepted:
			open[problem{code: faulty, place: place{path: at.path}}] = true
		case latest != s && state.faulty && strings.HasPrefix(at.drive, mirrorPrefix) && len(c.placesOf(latest)) > 0:
			open[problem{code: copyOutdated, place: place{c.drives[at.drive].Name, at.path}}] = true
		}
		if c.damaged[at] {
			open[problem{code: string(changed), place: place{c.drives[at.drive].Name, at.path}}] = true
		}
	}
	return open
}

// facts has a text for each file and drive, which must change in one transaction.
type facts map[string]string

func (s scan) String() string { return fmt.Sprintf("file %.8s from %s", s.digest, s.origin) }

func describeScan(roll string, successor scan, copies []string) string {
	if slices.Sort(copies); len(copies) == 0 {
		return "without copies"
	}
	text := fmt.Sprintf("in %s, with %q", roll, copies)
	if successor != (scan{}) {
		text += ", superseded by " + successor.String()
	}
	return text
}

func (c collection) facts() facts {
	f := facts{}
	for folder, d := range c.drives {
		f[folder] = fmt.Sprintf("%+v", d)
	}
	for s, state := range c.scans {
		var copies []string
		for _, at := range c.placesOf(s) {
			copies = append(copies, fmt.Sprint(at, " good: ", !c.damaged[at]))
		}
		// Re-scans and late frames are parts of the delivery's rolls.
		owner := s.origin
		if strings.HasPrefix(owner, rescansPrefix) {
			owner = delivery
		}
		f[s.String()] = describeScan(owner+"/"+path.Dir(state.path), state.successor, copies)
	}
	return f
}

// readFacts draws the same from the tables. It also returns the subject of each object.
func (h *history) readFacts(c catalogue) (f facts, subjects map[string]string) {
	f, subjects = facts{}, map[string]string{}
	if len(c.drives) == 0 {
		return f, subjects
	}
	db, _, _ := h.openCatalogue()
	defer db.Close()
	var id, name, root string
	folders := map[string]string{}
	h.each(db, `SELECT CAST(object_id AS text), name, root FROM drives`, func() {
		d := driveState{Name: name}
		must(h.t, json.Unmarshal([]byte(c.settings[name]), &d))
		folder := path.Base(root)
		folders[name], subjects[id], f[folder] = folder, folder, f[folder]+fmt.Sprintf("%+v", d)
	}, &id, &name, &root)

	scans, copies := map[string]scan{}, map[string][]string{}
	for _, id := range slices.Sorted(maps.Keys(c.copies)) {
		row := c.copies[id]
		at := place{folders[row.drive], row.path}
		for _, fixity := range c.objects[row.object].Fixity {
			if _, known := scans[row.object]; !known && fixity.Algorithm == "SHA-256" {
				scans[row.object] = scan{at.drive, fixity.Digest}
			}
		}
		if row.state != retired {
			copies[row.object] = append(copies[row.object], fmt.Sprint(at, " good: ", row.state == good))
		}
	}
	rolls := h.readRolls(db, subjects)
	for id := range c.objects {
		subjects[id] = scans[id].String()
		f[subjects[id]] += describeScan(rolls[id], scans[c.successors[id]], copies[id]) // a doubled one shows twice
	}
	return f, subjects
}

// readRolls returns the roll of each file, under the folder of the drive that has the roll.
func (h *history) readRolls(db *sql.DB, folders map[string]string) map[string]string {
	rolls := map[string]string{}
	var id, name, drive string
	h.each(db, `SELECT CAST(f.id AS text), r.premis ->> 'originalName', COALESCE(CAST(r.parent AS text), '')
		FROM objects f JOIN objects r ON r.id = f.parent`, func() { rolls[id] = folders[drive] + "/" + path.Base(name) }, &id, &name, &drive)
	return rolls
}
