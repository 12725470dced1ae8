package mounts

import (
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"
)

// Mount is a line of mountinfo, as proc(5) describes it.
type Mount struct {
	ID, Parent   int
	Major, Minor uint32
	// Root is the folder of the file system that appears at Point.
	Root, Point  string
	Type, Source string
}

// Table is all the mounts, hidden ones included.
type Table []Mount

func parse(text string) (t Table) {
	for line := range strings.Lines(text) {
		before, after, _ := strings.Cut(line, " - ")
		first, second := strings.Split(before, " "), strings.Split(after, " ")
		var m Mount
		if _, err := fmt.Sscanf(before, "%d %d %d:%d", &m.ID, &m.Parent, &m.Major, &m.Minor); err != nil || len(first) < 5 || len(second) < 2 {
			continue
		}
		m.Root, m.Point, m.Type, m.Source = unescape(first[3]), unescape(first[4]), second[0], unescape(second[1])
		t = append(t, m)
	}
	return t
}

// unescape undoes the kernel's octal escapes, such as \040 for a space.
func unescape(field string) string {
	parts := strings.Split(field, `\`)
	for i, part := range parts[1:] {
		if code, err := strconv.ParseUint(part[:min(3, len(part))], 8, 8); err == nil && len(part) >= 3 {
			parts[i+1] = string([]byte{byte(code)}) + part[3:]
		}
	}
	return strings.Join(parts, "")
}

// Below returns the rest of a name that is a folder or lies under it.
func Below(folder, name string) (rest string, ok bool) {
	rest, ok = strings.CutPrefix(name, folder)
	return rest, ok && (rest == "" || rest[0] == '/' || folder == "/")
}

// Inner returns the path within the file system of a name under the mount point.
func (m Mount) Inner(name string) (string, bool) {
	rest, ok := Below(m.Point, name)
	return path.Join(m.Root, rest), ok
}

// Serving returns the mount that a name leads into. It goes from parent to child as the kernel
// does, because neither the table's order nor the longest match shows which mounts are hidden.
func (t Table) Serving(name string) (found Mount, ok bool) {
	var onTheWay Table
	for _, m := range t {
		if _, ok := Below(m.Point, name); ok {
			onTheWay = append(onTheWay, m)
		}
	}
	slices.SortStableFunc(onTheWay, func(a, b Mount) int { return len(a.Point) - len(b.Point) })
	for i := min(0, len(onTheWay)-1); i >= 0; {
		found, ok = onTheWay[i], true
		i = slices.IndexFunc(onTheWay, func(m Mount) bool { return m.Parent == found.ID && m.ID != found.ID })
	}
	return found, ok
}

// Aliases returns the other names that bind mounts give to a file, which need not exist.
func (t Table) Aliases(name string) (aliases []string) {
	own, ok := t.Serving(name)
	if !ok {
		return nil
	}
	inner, _ := own.Inner(name)
	for _, m := range t {
		rest, ok := Below(m.Root, inner)
		if !ok || m.ID == own.ID || m.Major != own.Major || m.Minor != own.Minor {
			continue
		}
		alias := path.Join(m.Point, rest)
		if serving, _ := t.Serving(alias); serving.ID == m.ID {
			aliases = append(aliases, alias)
		}
	}
	return aliases
}
