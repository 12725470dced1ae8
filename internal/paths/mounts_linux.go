package paths

import (
	"slices"

	"github.com/rollcall-archive/rollcall/internal/mounts"
)

// nameUnder returns the name that a resolved path has under a resolved folder, if a bind mount
// gives it one. Otherwise it returns the path.
func nameUnder(folder, path string) string {
	if _, ok := mounts.Below(folder, path); ok {
		return path
	}
	for _, alias := range mounts.Current().Aliases(path) {
		if _, ok := mounts.Below(folder, alias); ok {
			return alias
		}
	}
	return path
}

// holdsPartOf reports whether some of the other folder is mounted under a folder.
func holdsPartOf(folder, other string) bool {
	folder, other = Resolved(folder), Resolved(other)
	return slices.ContainsFunc(mounts.Current(), func(m mounts.Mount) bool {
		_, ok := mounts.Below(folder, m.Point)
		if ok {
			_, ok = mounts.Below(other, nameUnder(other, m.Point))
		}
		return ok
	})
}
