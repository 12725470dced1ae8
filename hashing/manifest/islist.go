package manifest

import (
	"errors"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/listfile"
	"github.com/rollcall-archive/rollcall/internal/litter"
	"github.com/rollcall-archive/rollcall/internal/textfile"
)

// IsList reports whether [Open], given a folder, would read the regular file at path as a list
// or a sidecar, or would report it as a list that it cannot read. atTop says that the file lies
// directly in that folder. Images, XML and the texts of a roll are judged by name, unopened.
func IsList(path string, atTop bool) bool {
	certain, possible := classify(filepath.Base(path), atTop)
	if certain || !possible {
		return certain
	}
	likeness, _ := sniff(path, listfile.Input{})
	return likeness >= listfile.Unreadable
}

// sniff tries a file whose name allows that it is a list. One that cannot be opened may be.
func sniff(osPath string, in listfile.Input) (listfile.Likeness, error) {
	f, err := textfile.Open(osPath)
	if err != nil {
		return listfile.Unreadable, err
	}
	defer f.Close()
	in.Name = filepath.Base(osPath)
	return listfile.Sniff(f, in)
}

var (
	textExtensions = []string{"", ".txt", ".csv", ".tsv", ".tab", ".lst", ".log"}
	// otherExtensions are of forms that rollcall cannot read, but in which lists are sent.
	otherExtensions = []string{".json", ".xml", ".html", ".htm", ".yaml", ".yml", ".pdf", ".doc", ".docx", ".rtf", ".zip", ".gz", ".out", ".dat"}
)

// classify judges a file by its name. Below the top folder, a text or a workbook is tried only if
// its name hints at a list, for a roll may have an OCR text for each frame.
func classify(name string, atTop bool) (certain, possible bool) {
	if litter.Is(name) || strings.HasPrefix(name, "~$") { // the second is Excel's lock file
		return false, false
	}
	lower := strings.ToLower(name)
	if isListExtension(strings.TrimSuffix(lower, ".txt")) {
		return true, true
	}
	extension := filepath.Ext(lower)
	isText := slices.Contains(textExtensions, extension)
	if !isText && !listfile.IsWorkbookName(name) {
		return false, slices.Contains(otherExtensions, extension) && listfile.NamePromise(name) == listfile.Promised
	}
	stem := strings.TrimSuffix(lower, extension)
	if isText && (isListStem(stem) || len(listfile.ByFileName(stem)) > 0 && strings.HasSuffix(strings.TrimSuffix(stem, "s"), "sum")) {
		return true, true
	}
	return false, atTop || listfile.NamePromise(name) >= listfile.Hint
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
