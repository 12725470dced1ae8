package manifest

import (
	"net/url"
	"path"
	"strconv"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/listfile"
	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/tree"
)

// bagManifest is a payload manifest or a tag manifest.
type bagManifest struct {
	bag     *bag
	file    string
	source  source
	forTags bool
	// whole is false if the file could not be read to its end.
	whole bool
	// paths is what it lists, as paths in the tree, including names that gave no entry.
	paths []string
}

func isManifestName(name string) bool {
	return strings.HasPrefix(strings.TrimPrefix(name, "tag"), "manifest-") && strings.HasSuffix(name, ".txt")
}

func manifestMethod(file string) (listfile.Method, bool) {
	_, label, _ := strings.Cut(strings.TrimSuffix(file, ".txt"), "-")
	return listfile.Named(label)
}

func (b *bag) readManifest(file string) {
	m := &bagManifest{bag: b, file: file, source: b.listDir.source(b.base+file, b.base), forTags: strings.HasPrefix(file, "tag")}
	b.manifests, b.bagManifests[m.source.name] = append(b.manifests, m), m
	method, _ := manifestMethod(file)
	starred := false
	m.whole = b.eachLine(file, func(at place, text string) {
		if strings.TrimSpace(text) == "" {
			return
		}
		hex, name := cutField(text)
		if rest, ok := strings.CutPrefix(name, "*"); ok && b.files.Exact(b.base+name).Kind != tree.File {
			if name = rest; !starred {
				b.add(at, Warning, "bag-manifest", "names are marked with md5sum's *, which is no part of BagIt")
			}
			starred = true
		}
		digest, err := listfile.NewDigest(method, hex)
		switch {
		case err != nil:
			b.add(at, Invalid, "bag-manifest", "%v", err)
		case name == "":
			b.add(at, Invalid, "bag-manifest", "the line is not a digest, white space and a path")
		default:
			m.addEntry(b.newEntry(m.source, listfile.Record{Line: at.line, Name: name, Size: -1, Digests: []listfile.Digest{digest}}))
		}
	})
}

// cutField splits at the first run of spaces and tabs.
func cutField(text string) (field, rest string) {
	end := strings.IndexAny(text, " \t")
	if end < 0 {
		return text, ""
	}
	return text[:end], strings.TrimLeft(text[end:], " \t")
}

func (m *bagManifest) addEntry(e Entry) {
	b := m.bag
	name, match, ok := b.resolve(e.place(), e.Name)
	if !ok {
		return
	}
	inPayload := strings.HasPrefix(name, b.base+payloadFolder+"/")
	switch {
	case !m.forTags && !inPayload:
		b.add(e.place(), Invalid, "bag-manifest", "%q is not in data/, so a payload manifest may not list it", e.Name)
	case m.forTags && inPayload:
		b.add(e.place(), Invalid, "bag-manifest", "%q is payload, so a tag manifest may not list it", e.Name)
	case m.forTags && b.strict && strings.HasPrefix(name, b.base+"tagmanifest-") && isManifestName(name[len(b.base):]):
		b.add(e.place(), Invalid, "bag-manifest", "%q is a tag manifest, so a tag manifest may not list it", e.Name)
	}
	if b.accept(&e, name, match) {
		b.Entries, m.paths = append(b.Entries, e), append(m.paths, e.Path)
	} else {
		m.paths = append(m.paths, name, match.Path, match.Rival)
	}
}

// resolve finds a name from a manifest or fetch.txt. Version 1.0 escapes CR, LF and %, and
// earlier ones nothing, but tools of both ages do otherwise: the other reading is tried second.
func (b *bag) resolve(at place, listed string) (name string, m tree.Match, ok bool) {
	if clean := slashed(listed); path.IsAbs(clean) || escapes(clean) || escapes(path.Clean(listed)) || strings.HasPrefix(clean, "~") && b.files.Exact(b.base+clean).Kind == tree.Absent {
		b.add(at, Invalid, "unsafe-path", "%q leads outside the bag, and was not read", listed)
		return "", m, false
	}
	readings := []string{listed}
	if strings.Contains(listed, "%") {
		breaks := []string{"%0D", "\r", "%0d", "\r", "%0A", "\n", "%0a", "\n"}
		all, breaksOnly := strings.NewReplacer(append(breaks, "%25", "%")...).Replace(listed), strings.NewReplacer(breaks...).Replace(listed)
		if readings = []string{listed, breaksOnly, all}; b.strict {
			readings = []string{all, breaksOnly, listed}
		}
	}
	if strings.Contains(listed, `\`) {
		readings = append(readings, slashed(readings[0]))
	}
	for _, find := range [...]func(string) tree.Match{b.files.Exact, b.files.Find} {
		for i, reading := range readings {
			name = b.base + path.Clean(reading)
			if m = find(name); m == (tree.Match{}) {
				continue
			}
			if i > 0 {
				b.add(at, Warning, "loose-match", "%q was taken to be %q, though this version of BagIt spells that otherwise", listed, m.Path)
			}
			return name, m, true
		}
	}
	return b.base + path.Clean(readings[0]), tree.Match{}, true
}

// readFetch checks fetch.txt. Its addresses are never contacted.
func (b *bag) readFetch() {
	if !b.has(fetchFile) {
		return
	}
	b.eachLine(fetchFile, func(at place, text string) {
		if strings.TrimSpace(text) == "" {
			return
		}
		address, rest := cutField(text)
		length, listed := cutField(rest)
		parsed, addressErr := url.Parse(address)
		_, lengthErr := strconv.ParseUint(length, 10, 64)
		if addressErr != nil || !parsed.IsAbs() || lengthErr != nil && length != "-" || listed == "" {
			b.add(at, Invalid, "bag-fetch", "the line is not an absolute URL, a length or -, and a path")
			return
		}
		if !b.strict && strings.HasPrefix(listed, "/"+payloadFolder+"/") {
			listed = listed[1:] // before 1.0, a leading slash here meant the bag
		}
		name, m, ok := b.resolve(at, listed)
		if m.Kind == tree.File {
			name = m.Path
		}
		if ok && !strings.HasPrefix(name, b.base+payloadFolder+"/") {
			b.add(at, Invalid, "bag-fetch", "%q is not in data/, so fetch.txt may not list it", listed)
		} else if ok {
			b.fetched[name] = at
		}
	})
}
