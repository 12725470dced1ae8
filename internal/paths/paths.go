// Package paths compares paths on this machine by where they lead.
package paths

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// Resolved returns where the system would put a file of that name: an absolute path with the
// links followed, as far as the path exists.
func Resolved(path string) string {
	// Abs would take ".." as a word, where the system follows the link before it. Windows does not.
	if folder, err := os.Getwd(); err == nil && !filepath.IsAbs(path) && runtime.GOOS != "windows" {
		path = folder + "/" + path
	} else if !filepath.IsAbs(path) {
		path, _ = filepath.Abs(path) // fails only without a working directory, and then so does all else
	}
	return follow(path, maxLinks)
}

// maxLinks ends a loop of links, at Linux's own limit.
const maxLinks = 40

func follow(path string, links int) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	parent, name := filepath.Split(strings.TrimRight(path, "/"+string(filepath.Separator)))
	if parent == "" || name == "" {
		return filepath.Clean(path)
	}
	parent = follow(parent, links)
	target, err := os.Readlink(filepath.Join(parent, name))
	if err != nil || links == 0 {
		return filepath.Join(parent, name)
	}
	if !filepath.IsAbs(target) {
		target = parent + string(filepath.Separator) + target
	}
	return follow(target, links-1)
}

// Within reports whether a path is a folder or lies under it. Neither need exist.
func Within(folder, path string) bool {
	folder = Resolved(folder)
	rel, err := filepath.Rel(folder, nameUnder(folder, Resolved(path)))
	return err == nil && rel != ".." && !strings.HasPrefix(rel, ".."+string(filepath.Separator))
}

// Relative returns the slash-separated way from a folder to a path within it, or "".
func Relative(folder, path string) string {
	folder = Resolved(folder)
	rel, err := filepath.Rel(folder, nameUnder(folder, Resolved(path)))
	if err != nil || rel == "." {
		return ""
	}
	return filepath.ToSlash(rel)
}

// Overlap reports whether one of two folders is, or lies under, the other.
func Overlap(a, b string) bool {
	return Within(a, b) || Within(b, a) || holdsPartOf(a, b) || holdsPartOf(b, a)
}
