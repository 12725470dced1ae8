package manifest

import (
	"maps"
	"os"
	"slices"
	"sort"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/tree"
)

// checkContents checks that the bag is complete: all that is listed is here, and all the
// payload is listed.
func (b *bag) checkContents() {
	for _, m := range b.manifests {
		slices.Sort(m.paths)
	}
	first := sort.Search(len(b.Entries), func(i int) bool { return b.Entries[i].Path >= b.base })
	for _, e := range b.Entries[first:] {
		if !strings.HasPrefix(e.Path, b.base) {
			break
		}
		if e.Found || b.bagHolding(e.Source) != b {
			continue
		}
		if strings.HasPrefix(e.Path, b.base+payloadFolder+"/") {
			b.absent++
		}
		if _, toFetch := b.fetched[e.Path]; toFetch {
			b.add(e.place(), Invalid, "bag-incomplete", "%q has yet to be fetched: rollcall does not download what fetch.txt names", e.Name)
		} else {
			b.add(e.place(), Invalid, "bag-incomplete", "%q is listed, but is not in the bag", e.Name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(b.fetched)) {
		if b.files.Exact(name).Kind == tree.Absent {
			b.checkListed(name)
		}
	}
	b.checkTagManifests()
	b.checkPayload()
}

func (m *bagManifest) lacks(name string) bool {
	_, listed := slices.BinarySearch(m.paths, name)
	return m.whole && !listed
}

// checkListed requires a payload file to be in every payload manifest, or before 1.0 in any.
func (b *bag) checkListed(name string) {
	var lacking []*bagManifest
	inAny := false
	for _, m := range b.manifests {
		if m.forTags {
			continue
		}
		if m.lacks(name) {
			lacking = append(lacking, m)
		} else {
			inAny = true
		}
	}
	if b.strict || !inAny {
		for _, m := range lacking {
			b.add(b.whole(m.file), Invalid, "bag-unlisted", "%q is payload, but the manifest does not list it", name[len(b.base):])
		}
	}
}

// checkTagManifests requires, from version 1.0, every tag manifest to list every payload manifest.
func (b *bag) checkTagManifests() {
	for _, tags := range b.manifests {
		for _, payload := range b.manifests {
			if b.strict && tags.forTags && !payload.forTags && tags.lacks(b.base+payload.file) {
				b.add(b.whole(tags.file), Invalid, "bag-manifest", "a tag manifest must list %s", payload.file)
			}
		}
	}
}

func (b *bag) checkPayload() {
	payload := b.base + payloadFolder
	if b.files.Exact(payload).Kind != tree.Folder {
		b.add(b.whole(payloadFolder), Invalid, "bag-incomplete", "the bag has no payload folder")
		return
	}
	var bytes, files uint64
	counted := true
	unreadable := func(name string, err error) {
		b.add(place{source: name}, Incomplete, "unreadable", "%v", err)
		counted = false
	}
	b.files.Walk(payload, func(name string, kind tree.Kind) bool {
		if kind == tree.Folder {
			return true
		}
		b.checkListed(name)
		// A link has been reported already, and what it stands for cannot be counted.
		if counted = counted && kind == tree.File; counted && len(b.oxums) > 0 {
			if info, err := os.Lstat(b.files.OSPath(name)); err != nil {
				unreadable(name, err)
			} else {
				bytes, files = bytes+uint64(info.Size()), files+1
			}
		}
		return false
	}, unreadable)
	for _, o := range b.oxums {
		// Absent files have been reported, and may account for the rest.
		explained := b.absent > 0 && o.files == files+b.absent && o.bytes >= bytes
		if counted && !explained && (o.bytes != bytes || o.files != files) {
			b.add(o.at, Invalid, "bag-oxum", "the Payload-Oxum is %d.%d, but the payload has %d bytes in %d files", o.bytes, o.files, bytes, files)
		}
	}
}
