package storage

import (
	"net/url"
	"regexp"
	"strconv"
	"strings"
)

// Identity is what is known of a folder and its medium. Any part may be empty.
type Identity struct {
	// Serial is the disk's, and UUID the file system's as blkid writes it.
	Serial, UUID string
	// Inode and Birth, in nanoseconds, are given where they last from one mount to the next.
	Inode, Birth string
	// Subvolume tells a folder from its snapshots, which share all of the above.
	Subvolume string
	// Path is the folder's within its file system, for want of a lasting inode.
	Path string
	// Share is the address of a network share, and Mount names one mounting. Both stand in for a UUID.
	Share, Mount string
}

func (id *Identity) parts() map[string]*string {
	return map[string]*string{"serial": &id.Serial, "uuid": &id.UUID, "inode": &id.Inode, "birth": &id.Birth,
		"subvolume": &id.Subvolume, "path": &id.Path, "share": &id.Share, "mount": &id.Mount}
}

// String returns the form for Volume.Identity, which is ASCII whatever the path.
func (id Identity) String() string {
	values := url.Values{}
	for name, part := range id.parts() {
		if *part != "" {
			values.Set(name, *part)
		}
	}
	return values.Encode()
}

// positional matches inode/birth from macOS, uuid/inode/birth from Windows, and
// serial/uuid/inode/birth from release 0.1.0 on Linux.
var positional = regexp.MustCompile(`^(?:(?:(.*)/)?([^/]*)/)?([0-9a-f]+)/(-?\d+)$`)

func parseIdentity(text string) (id Identity) {
	if m := positional.FindStringSubmatch(text); m != nil {
		return Identity{Serial: m[1], UUID: m[2], Inode: m[3], Birth: m[4]}
	}
	values, _ := url.ParseQuery(text) // what cannot be read is not known
	for name, part := range id.parts() {
		*part = values.Get(name)
	}
	return id
}

// Likeness is what two identities show.
type Likeness int

// The likenesses.
const (
	Unknown     Likeness = iota // nothing proves or disproves that they are one folder
	SameFolder                  // they are one folder, whatever it is called or wherever it is mounted
	OtherMedium                 // they lie on different file systems or disks
)

// Compare compares an identity on record, which an earlier release may have written, with one
// found now.
func Compare(recorded, found string) Likeness {
	a, b := parseIdentity(recorded), parseIdentity(found)
	switch {
	case a == Identity{} && equal(recorded, found): // a back end's own form
		return SameFolder
	case differ(strings.ToLower(a.UUID), strings.ToLower(b.UUID)), differ(a.Serial, b.Serial):
		return OtherMedium
	case sameInode(a, b), samePath(a, b):
		return SameFolder
	}
	return Unknown
}

func equal(a, b string) bool  { return a != "" && a == b }
func differ(a, b string) bool { return a != "" && b != "" && a != b }

func sameUUID(a, b Identity) bool { return a.UUID != "" && strings.EqualFold(a.UUID, b.UUID) }

func sameInode(a, b Identity) bool {
	if !equal(a.Inode, b.Inode) || a.Birth != b.Birth || differ(a.Subvolume, b.Subvolume) {
		return false
	}
	// A birth in whole seconds is no proof alone: the tops of disks formatted together share it.
	birth, _ := strconv.ParseInt(a.Birth, 10, 64)
	return sameUUID(a, b) || birth > 0 && (birth%1e9 != 0 || equal(a.Serial, b.Serial))
}

func samePath(a, b Identity) bool {
	// Only FAT and exFAT have so short a UUID, and they ignore case.
	if len(a.UUID) == len("0123-4567") {
		a.Path, b.Path = strings.ToUpper(a.Path), strings.ToUpper(b.Path)
	}
	return equal(a.Path, b.Path) && (sameUUID(a, b) || equal(a.Share, b.Share) || equal(a.Mount, b.Mount))
}
