package manifest

import (
	"os"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/tree"
	"github.com/rollcall-archive/rollcall/internal/textfile"
)

const (
	declarationFile = "bagit.txt"
	fetchFile       = "fetch.txt"
	payloadFolder   = "data"
)

// bag is one BagIt bag being read.
type bag struct {
	*reader
	listDir listDir
	// base is the bag's folder, as a prefix of paths in the tree.
	base    string
	version string
	// strict is set from version 1.0, whose rules are those of RFC 8493.
	strict      bool
	tagEncoding string
	originator  string
	oxums       []oxum
	manifests   []*bagManifest
	fetched     map[string]place
	// absent counts the listed payload files that are not there.
	absent uint64
}

// IsBag reports whether dir is a bag, or plainly was one before it lost its bagit.txt.
func IsBag(dir string) bool {
	info, err := os.Stat(dir)
	return err == nil && info.IsDir() && isBag(tree.New(dir), "")
}

func isBag(t *tree.Tree, dir string) bool {
	children, _ := t.Children(dir) // whoever walks the folder reports that it is unreadable
	var hasManifest, hasPayload, hasTags bool
	for name, kind := range children {
		switch {
		case name == declarationFile && kind != tree.Folder:
			return true
		case name == payloadFolder:
			hasPayload = kind == tree.Folder
		case name == "bag-info.txt" || strings.HasPrefix(name, "tag") && isManifestName(name):
			hasTags = true
		case isManifestName(name):
			_, known := manifestMethod(name)
			hasManifest = hasManifest || known
		}
	}
	return hasManifest && (hasPayload || hasTags)
}

// readBag reads the tag files of the bag in dir. checkContents does the rest.
func (r *reader) readBag(s listDir, dir string) *bag {
	b := &bag{reader: r, listDir: s, base: asPrefix(dir), fetched: map[string]place{}}
	r.bags, r.bagChecks = append(r.bags, b.base), append(r.bagChecks, b)
	b.readDeclaration()
	b.readInfo()
	hasPayloadManifest := false
	children, _ := s.Children(dir) // isBag has listed it
	for name := range children {
		if isManifestName(name) {
			b.readManifest(name)
			hasPayloadManifest = hasPayloadManifest || !strings.HasPrefix(name, "tag")
		}
	}
	if !hasPayloadManifest {
		b.add(b.whole(declarationFile), Invalid, "bag-manifest", "the bag has no payload manifest, such as manifest-sha256.txt")
	}
	b.readFetch()
	return b
}

// bagHolding returns the bag that a list file is a manifest of, or nil.
func (r *reader) bagHolding(source string) *bag {
	if m := r.bagManifests[source]; m != nil {
		return m.bag
	}
	return nil
}

func (b *bag) whole(tagFile string) place {
	return place{source: b.listDir.source(b.base+tagFile, b.base).name}
}

func (b *bag) has(tagFile string) bool { return b.listDir.Exact(b.base+tagFile).Kind != tree.Absent }

// eachLine visits the lines of a tag file, and reports whether it read them all.
func (b *bag) eachLine(tagFile string, visit func(at place, text string)) bool {
	src, at := b.listDir.source(b.base+tagFile, b.base), b.whole(tagFile)
	if b.listDir.Exact(b.base+tagFile).Kind != tree.File {
		b.add(at, Invalid, "bag-tag-file", "the tag file is not a regular file")
		return false
	}
	if src.inside {
		b.Sources = append(b.Sources, src.name)
	}
	err := b.scan(src, tagFile, visit)
	if isUnreadable(err) {
		b.add(at, Incomplete, "unreadable", "%v", err)
	} else if err != nil {
		b.add(at, Invalid, "bag-tag-file", "%v", err)
	}
	return err == nil
}

func (b *bag) scan(src source, tagFile string, visit func(at place, text string)) error {
	f, err := textfile.Open(src.osPath)
	if err != nil {
		return err
	}
	defer f.Close()
	if isManifestName(tagFile) {
		b.reserve(f)
	}
	lines, err := textfile.NewScanner(f, b.tagEncoding)
	if err != nil {
		return err
	}
	if lines.Marked() && tagFile == declarationFile {
		b.add(place{src.name, 1}, Invalid, "bag-declaration", "the declaration must be UTF-8 without a byte-order mark")
	} else if lines.Marked() && strings.EqualFold(b.tagEncoding, "UTF-8") {
		b.add(place{src.name, 1}, Warning, "bag-tag-file", "the file starts with a byte-order mark, though the bag declares UTF-8")
	}
	for lines.Scan() {
		visit(place{src.name, lines.Line()}, lines.Text())
	}
	return lines.Err()
}
