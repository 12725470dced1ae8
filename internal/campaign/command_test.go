//go:build linux

package campaign

import "path"

// Each source has a mirror, and both share one drive in the uuid layout. The mirrors' names
// sort before and after their sources', since the program takes drives in order of name.
const vault = "vault"

// The spare is a second mirror of the first source. It begins by taking turns with the other at its place.
const (
	spare = "spare"
	bay   = "annex"
)

var (
	sources   = []string{"hd1", "hd2"}
	mirrorOf  = map[string]string{"hd1": "annex", "hd2": "offsite"}
	allDrives = []string{"annex", "hd1", "hd2", "offsite", spare, vault}
)

type verb string

const (
	ingest      verb = "ingest"
	replicate   verb = "replicate"
	verify      verb = "verify"
	repair      verb = "repair"
	move        verb = "move"
	change      verb = "change"
	deaccession verb = "deaccession"
	// These settle what a vendor's list has raised.
	waive    verb = "waive"
	writeOff verb = "write off"
	// acceptCopying leaves a destination without the files that could not be copied to it.
	acceptCopying verb = "accept an unfinished copy"
	// alias is a command that would record a drive a second time.
	alias verb = "alias"
)

func (v verb) readsSource() bool { return v == ingest || v == replicate }

// decisions gives the word that follows `accept`.
var decisions = map[verb]string{move: "move", change: "change", deaccession: "deaccession", waive: "change", writeOff: "deaccession", acceptCopying: "problem"}

const author = "the campaign"

var grounds = []string{"--reason", "it was meant", "--by", author}

// command is one thing that the archivist asks for.
type command struct {
	verb verb
	// drive is empty for all drives. target, if set, gets copies.
	drive, target string
	// onlyDue limits a sweep to the copies that were never checked, or could not be read.
	onlyDue bool
	// subject is the copy that a decision is about. For a write-off it has only a place.
	subject copyRow
	// list is nil for an ingest without a vendor's list.
	list *vendorList
	// relocates tells a sweep where its drive is now.
	relocates bool
	// words are the arguments of an alias, or of a command in a year.
	words []string
	// reason is set for a decision in a year, and differs for each.
	reason string
}

func (c command) decides() bool { return decisions[c.verb] != "" || c.reason != "" }

// sweeps reports whether a copy is due. A failed read is no check, so such a copy always is.
func (c command) sweeps(row copyRow) bool {
	return c.verb == verify && c.covers(row.drive) && (!c.onlyDue || row.neverChecked || row.state == unreadable)
}

func (c command) covers(drive string) bool { return c.drive == "" || c.drive == drive }

// copyPlace is where the layout puts the copy of a file of the source.
func (c command) copyPlace(source copyRow) place {
	if c.target == vault {
		return place{vault, source.object + "/" + source.object + path.Ext(source.path)}
	}
	return place{c.target, source.path}
}

func (c command) args(pathOf func(place) string) []string {
	layout := "mirror"
	if c.target == vault {
		layout = "uuid"
	}
	destination := []string{pathOf(place{drive: c.target}), "--as", c.target, "--layout", layout}
	args := []string{string(c.verb)}
	if c.drive != "" {
		args = append(args, "--drive", c.drive)
	}
	if c.list != nil {
		args = append(args, "--manifest", c.list.path, "--vendor", vendor)
	}
	switch {
	case c.words != nil:
		return c.words
	case c.verb == acceptCopying:
		return append([]string{"accept", decisions[c.verb], copyUnfinished, "--drive", c.subject.drive}, grounds...)
	case c.decides():
		return append([]string{"accept", decisions[c.verb], c.subject.place.String()}, grounds...)
	case c.relocates:
		return append(args, "--at", pathOf(place{drive: c.drive}))
	case c.verb == replicate:
		return append(append(args, "--to"), destination...)
	case c.verb == ingest && c.target != "":
		return append(append(args, pathOf(place{drive: c.drive}), "--copy-to"), destination...)
	case c.verb == ingest:
		return append(args, pathOf(place{drive: c.drive}))
	case c.onlyDue:
		return append(args, "--older-than", "30d")
	}
	return args
}
