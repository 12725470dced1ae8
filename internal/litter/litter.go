// Package litter knows the names of what operating systems and file servers leave on a drive.
package litter

import (
	"slices"
	"strings"
)

// names and prefixes are in lower case. docs/commands.md lists them.
var (
	names = []string{
		// macOS
		".ds_store", ".spotlight-v100", ".fseventsd", ".trashes", ".temporaryitems", ".documentrevisions-v100", ".apdisk",
		// Windows and Linux
		"thumbs.db", "ehthumbs.db", "desktop.ini", "system volume information", "$recycle.bin", "recycler", "lost+found",
		// Synology
		"@eadir", "#recycle", "#snapshot", "@sharebin", "@tmp", ".synologyworkingdirectory",
		// QNAP
		"@recycle", "@recently-snapshot", "@__thumb", ".streams",
		// NetApp and ZFS
		".snapshot", "~snapshot", ".zfs",
	}
	prefixes = []string{"._", ".trash-", ".@__", ".@upload_cache"}
)

// Is reports whether a file or folder name is litter.
func Is(name string) bool {
	name = strings.ToLower(name)
	return slices.Contains(names, name) ||
		slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
}

// InPath reports whether a slash-separated path is litter, or lies in a folder that is.
func InPath(path string) bool {
	for name := range strings.SplitSeq(path, "/") {
		if Is(name) {
			return true
		}
	}
	return false
}
