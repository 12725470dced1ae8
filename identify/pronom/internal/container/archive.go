package container

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/richardlehane/mscfb"

	"github.com/rollcall-archive/rollcall/identify/pronom/internal/match"
)

// Limits on one container.
const (
	maxDirectory = 16 << 20 // about 150,000 entries
	maxEntry     = 16 << 20
	maxUnpacked  = 32 << 20
	// firstLook is as much of an entry as nearly every signature needs.
	firstLook = 64 << 10
)

// archive is an open container of either kind.
type archive struct {
	entries   []*entry
	byName    map[string][]*entry
	allowance int64 // bytes that may still be unpacked
	warnings  []string
}

type entry struct {
	name string
	size int64
	open func() (io.Reader, error)

	reader io.Reader
	prefix bytes.Buffer
	err    error
}

func (a *archive) add(name string, size int64, open func() (io.Reader, error)) {
	if a.byName == nil {
		a.byName = map[string][]*entry{}
	}
	e := &entry{name: name, size: size, open: open}
	a.entries = append(a.entries, e)
	a.byName[name] = append(a.byName[name], e)
}

// named returns the entries that a rule may be about.
func (a *archive) named(rule entryRule) []*entry {
	found := a.byName[rule.path]
	// A folder need not have an entry of its own.
	folder := strings.HasSuffix(rule.path, "/") && len(rule.signatures) == 0
	if len(found) > 0 || !rule.glob && !folder {
		return found
	}
	for _, e := range a.entries {
		if folder && strings.HasPrefix(e.name, rule.path) || rule.glob && matchesGlob(rule.path, e.name) {
			found = append(found, e)
		}
	}
	return found
}

// satisfies reports whether an entry matches any of the signatures. Without any, it need only exist.
func (a *archive) satisfies(e *entry, set *match.Set, signatures []int) bool {
	for _, s := range signatures {
		verdict := set.Prefix(s, a.unpack(e, firstLook), e.size)
		if verdict == match.Undecided {
			verdict = set.Prefix(s, a.unpack(e, maxEntry), e.size)
		}
		switch {
		case verdict == match.Yes:
			return true
		case verdict == match.Undecided && e.err != nil:
			a.warn(fmt.Sprintf("the container entry %q could not be read: %v", e.name, e.err))
		case verdict == match.Undecided:
			a.warn(fmt.Sprintf("the container entry %q is too large to be searched to its end", e.name))
		}
	}
	return len(signatures) == 0
}

// unpack returns the first n bytes of an entry, or as many as can be had.
func (a *archive) unpack(e *entry, n int64) []byte {
	more := min(min(n, e.size)-int64(e.prefix.Len()), a.allowance)
	if more > 0 && e.reader == nil && e.err == nil {
		// Each open entry holds a decompressor, so even a small one is charged for.
		a.allowance -= firstLook
		e.reader, e.err = e.open()
	}
	if more > 0 && e.err == nil {
		more, e.err = io.CopyN(&e.prefix, e.reader, more)
		a.allowance -= more
	}
	return e.prefix.Bytes()
}

func (a *archive) warn(warning string) {
	const enough = 8
	if len(a.warnings) < enough && !slices.Contains(a.warnings, warning) {
		a.warnings = append(a.warnings, warning)
	}
}

func listZIP(file *guardedReader, a *archive) error {
	reader, err := zip.NewReader(countGuard{file}, file.size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is extracted, so any name is safe
		return err
	}
	for _, f := range reader.File {
		size := int64(min(f.UncompressedSize64, 1<<59))
		a.add(strings.TrimSuffix(f.Name, "\x00"), size, func() (io.Reader, error) { return f.Open() })
	}
	return nil
}

// countGuard refuses a Zip64 end record that claims more entries than the directory limit
// allows: archive/zip would reserve memory for them all before it read the first.
type countGuard struct{ io.ReaderAt }

func (g countGuard) ReadAt(p []byte, offset int64) (int, error) {
	const recordLen, countAt, smallestEntry = 56, 32, 46
	n, err := g.ReaderAt.ReadAt(p, offset)
	if n == recordLen && bytes.HasPrefix(p, []byte("PK\x06\x06")) && binary.LittleEndian.Uint64(p[countAt:]) > maxDirectory/smallestEntry {
		return 0, errTooLarge
	}
	return n, err
}

func listOLE2(file *guardedReader, a *archive) error {
	reader, err := mscfb.New(file)
	if err != nil {
		return err
	}
	// The first entry is the root. The library has already dropped a name's leading control character.
	for _, f := range reader.File[1:] {
		name := path.Join(path.Join(f.Path...), f.Name)
		if file.budget -= int64(len(name)); file.budget < 0 {
			return errTooLarge
		}
		a.add(name, min(f.Size, 1<<59), func() (io.Reader, error) { return f, nil })
	}
	return nil
}
