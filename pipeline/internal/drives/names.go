package drives

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// DefaultName is the last element of a drive's root.
func DefaultName(root string) string {
	return premis.NameText(cmp.Or(strings.Trim(filepath.Base(root), `/\`), strings.Trim(filepath.VolumeName(root), `:\`), "root"))
}

// IsTaken reports whether a drive has a name. One that was withdrawn gives its name up.
func IsTaken(all []sink.Drive, name string) bool {
	return slices.ContainsFunc(all, func(d sink.Drive) bool { return d.Name == name && d.Settings.Ended != sink.DriveWithdrawn })
}

// Displaced returns the withdrawn drive that has a name, if one has, under another.
func Displaced(all []sink.Drive, name string) []sink.Drive {
	named := func(name string) int { return slices.IndexFunc(all, func(d sink.Drive) bool { return d.Name == name }) }
	if named(name) < 0 {
		return nil
	}
	d := all[named(name)]
	d.Name = unusedName(name+"-withdrawn", func(name string) bool { return named(name) >= 0 })
	return []sink.Drive{d}
}

func unusedName(wanted string, taken func(string) bool) string {
	name := wanted
	for n := 2; taken(name); n++ {
		name = fmt.Sprintf("%s-%d", wanted, n)
	}
	return name
}
