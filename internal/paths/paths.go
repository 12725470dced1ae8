// Package paths compares paths on this machine by where they lead.
package paths

import (
	"path/filepath"
	"strings"
)

// Resolved returns an absolute path with the links followed, as far as the path exists.
func Resolved(path string) string {
	path, _ = filepath.Abs(path) // fails only without a working directory, and then so does all else
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	if parent := filepath.Dir(path); parent != path {
		return filepath.Join(Resolved(parent), filepath.Base(path))
	}
	return path
}

// Within reports whether a path is a folder or lies under it. Neither need exist.
func Within(folder, path string) bool {
	rel, err := filepath.Rel(Resolved(folder), Resolved(path))
	return err == nil && rel != ".." && !strings.HasPrefix(rel, ".."+string(filepath.Separator))
}

// Relative returns the slash-separated way from a folder to a path within it, or "".
func Relative(folder, path string) string {
	rel, err := filepath.Rel(Resolved(folder), Resolved(path))
	if err != nil || rel == "." {
		return ""
	}
	return filepath.ToSlash(rel)
}

// Overlap reports whether one of two folders is, or lies under, the other.
func Overlap(a, b string) bool { return Within(a, b) || Within(b, a) }
