package manifest

import (
	"errors"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/listfile"
	"github.com/rollcall-archive/rollcall/internal/textfile"
)

// IsList reports whether [Open], given a folder, would read the regular file at path as a list
// or a sidecar, or would report it as a list that it cannot read. atTop says that the file lies
// directly in that folder. Images, XML and the texts of a roll are judged by name, unopened.
func IsList(path string, atTop bool) bool {
	certain, possible := classify(filepath.Base(path), atTop)
	return certain || possible && holdsList(path, listfile.Input{})
}

// holdsList tries a file whose name allows that it is a list. One that cannot be opened may be.
func holdsList(osPath string, in listfile.Input) bool {
	f, err := textfile.Open(osPath)
	if err != nil {
		return isUnreadable(err)
	}
	defer f.Close()
	in.Name = filepath.Base(osPath)
	found, err := listfile.Sniff(f, in)
	return found || isUnreadable(err)
}

// classify judges a file by its name. Below the top folder, text is tried only if its name
// hints at digests, for a roll may have an OCR text for each frame.
func classify(name string, atTop bool) (certain, possible bool) {
	if strings.HasPrefix(name, "._") {
		return false, false // macOS's resource fork of a list
	}
	lower := strings.ToLower(name)
	if isListExtension(strings.TrimSuffix(lower, ".txt")) {
		return true, true
	}
	extension := filepath.Ext(lower)
	if !slices.Contains([]string{"", ".txt", ".csv", ".tsv", ".lst", ".log"}, extension) {
		return false, false
	}
	stem := strings.TrimSuffix(lower, extension)
	namesAlgorithm := len(listfile.ByFileName(stem)) > 0
	if isListStem(stem) || namesAlgorithm && strings.HasSuffix(strings.TrimSuffix(stem, "s"), "sum") {
		return true, true
	}
	return false, atTop || hintsAtDigests(stem) || strings.Contains(stem, "manifest")
}

func hintsAtDigests(name string) bool {
	return len(listfile.ByFileName(name)) > 0 || slices.ContainsFunc([]string{"checksum", "sums", "hash", "digest", "fixity"}, func(hint string) bool {
		return strings.Contains(strings.ToLower(name), hint)
	})
}

func isListStem(stem string) bool {
	return slices.Contains([]string{"checksums", "checksum", "hashes"}, strings.ToLower(stem))
}

func isListExtension(name string) bool {
	_, namesAlgorithm := listfile.ByExtension(name)
	return namesAlgorithm || slices.Contains([]string{".exf", ".hash", ".hashdeep", ".mhl", ".sha", ".checksum", ".checksums"}, strings.ToLower(path.Ext(name)))
}

func isUnreadable(err error) bool {
	_, ok := errors.AsType[*fs.PathError](err)
	return ok
}
