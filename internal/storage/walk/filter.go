package walk

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/rollcall-archive/rollcall/internal/storage"
)

// isOwn reports whether a name at the top of a volume is rollcall's, and so no part of the collection.
func isOwn(name string) bool {
	return name == storage.Staging || name == storage.Quarantine || name == storage.Replaced
}

// Filter chooses files. A glob without a slash is tried on each name in a path, and one with
// a slash on the path from the top; ** crosses folders, and a match on a folder holds for all in it.
type Filter struct {
	Include, Exclude []string
	// KeepLitter takes in what operating systems leave behind, such as Thumbs.db.
	KeepLitter bool
}

// Validate reports the first glob that is malformed.
func (f Filter) Validate() error {
	for _, glob := range slices.Concat(f.Include, f.Exclude) {
		if glob == "" || !doublestar.ValidatePattern(glob) {
			return fmt.Errorf("%q is not a valid glob", glob)
		}
	}
	return nil
}

// Excludes reports whether a filter's globs leave out a file.
func Excludes(f Filter, file string) bool {
	included := len(f.Include) == 0
	for path := file; path != ""; {
		folder, name := Split(path)
		if matchesAny(f.Exclude, path, name) {
			return true
		}
		included = included || matchesAny(f.Include, path, name)
		path = folder
	}
	return !included
}

func matchesAny(globs []string, path, name string) bool {
	return slices.ContainsFunc(globs, func(glob string) bool {
		glob = strings.TrimSuffix(glob, "/")
		if !strings.Contains(glob, "/") {
			return doublestar.MatchUnvalidated(glob, name)
		}
		return doublestar.MatchUnvalidated(strings.TrimPrefix(strings.TrimPrefix(glob, "./"), "/"), path)
	})
}
