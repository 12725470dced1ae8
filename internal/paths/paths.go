// Package paths compares paths on this machine by where they lead.
package paths

import (
	"context"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/storage/timeout"
)

// Resolved returns where the system would put a file of that name: an absolute path with the
// links followed, as far as the path exists and answers.
func Resolved(path string) string {
	// Abs would take ".." as a word, where the system follows the link before it. Windows does not.
	if folder, err := os.Getwd(); err == nil && !filepath.IsAbs(path) && runtime.GOOS != "windows" {
		path = folder + "/" + path
	} else if !filepath.IsAbs(path) {
		path, _ = filepath.Abs(path) // fails only without a working directory, and then so does all else
	}
	path, _ = follow(path, maxLinks)
	return path
}

// maxLinks ends a loop of links, at Linux's own limit.
const maxLinks = 40

// follow goes from the top down, so that it meets a dead mount once, at its mount point, and
// asks nothing below it.
func follow(path string, links int) (resolved string, dead bool) {
	parent, name := filepath.Split(strings.TrimRight(path, "/"+filepath.FromSlash("/")))
	if parent == "" || name == "" {
		path = filepath.Clean(path)
	} else {
		parent, dead = follow(parent, links)
		path = filepath.Join(parent, name)
	}
	if dead {
		return path, true
	}
	found, err := timeout.Do(context.Background(), timeout.Short, "resolve "+path, func() (entry, error) { return lookUp(path) })
	switch {
	case err != nil || found.isLink && links == 0:
		return path, timeout.Abandoned(err)
	case !found.isLink:
		return found.path, false
	case filepath.IsAbs(found.path):
		return follow(found.path, links-1)
	}
	return follow(parent+string(filepath.Separator)+found.path, links-1)
}

// entry has a link's target, or else a name as the system spells it.
type entry struct {
	path   string
	isLink bool
}

func lookUp(path string) (entry, error) {
	if target, err := os.Readlink(path); err == nil {
		return entry{path: target, isLink: true}, nil
	}
	spelled, err := filepath.EvalSymlinks(path)
	return entry{path: spelled}, err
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
