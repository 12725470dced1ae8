package container

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"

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
