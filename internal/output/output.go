// Package output keeps what rollcall writes for its user, such as reports, exports and
// metrics, off the drives and off the catalogue.
package output

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/paths"
	"github.com/rollcall-archive/rollcall/sink"
)

// Check refuses a path that lies on one of a catalogue's drives or is one of its own files, and a
// file there that no output can have been.
func Check(ctx context.Context, catalogue sink.DriveStore, path string) error {
	drives, err := catalogue.Drives(ctx)
	drives = slices.DeleteFunc(drives, func(d sink.Drive) bool { return d.Settings.Ended == sink.DriveWithdrawn })
	return cmp.Or(err, CheckApart(path, catalogue.Location(), drives...))
}

// CheckApart is Check for a catalogue that is not open, or for drives that are not in it yet.
func CheckApart(path, catalogue string, drives ...sink.Drive) error {
	return cmp.Or(CheckPlace(path, catalogue, drives...), checkContent(path))
}

// checkContent guards what the catalogue cannot: a drive at a new place, or any drive when the
// wrong catalogue is named. Every output is text, and images and databases are not.
func checkContent(path string) error {
	if start := Start(path); strings.Contains(start, "\x00") || strings.HasPrefix(start, "%PDF-") {
		return fmt.Errorf("%s is not a text file, so it is no earlier output: choose another name", path)
	}
	return nil
}

// Start returns the first bytes of a regular file, or "".
func Start(path string) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	f, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer f.Close()
	start, _ := io.ReadAll(io.LimitReader(f, 512)) // what cannot be read shows nothing
	return string(start)
}

// CheckPlace is CheckApart for an output that is not text.
func CheckPlace(path, catalogue string, drives ...sink.Drive) error {
	// SQLite keeps commits beside its file, and a folder of locks is there too.
	for _, suffix := range []string{"", "-wal", "-shm", "-journal", "-locks"} {
		if isFile(catalogue) && paths.Within(paths.Resolved(catalogue)+suffix, path) {
			return fmt.Errorf("%s is the catalogue itself: choose another name", path)
		}
	}
	for _, d := range drives {
		switch {
		case d.Root == "" || !paths.Within(d.Root, path):
		case d.Name == "":
			return fmt.Errorf("%s would lie inside %s, which is only read: put it elsewhere", path, d.Root)
		default:
			return fmt.Errorf("%s would lie on drive %s, which is never written to: put it elsewhere", path, d.Name)
		}
	}
	return nil
}

// CheckCatalogue refuses a catalogue that lies inside a folder that is to be taken in.
func CheckCatalogue(catalogue, source string) error {
	if isFile(catalogue) && paths.Within(source, catalogue) {
		return fmt.Errorf("the catalogue would lie inside %s, and a source is never written to: name another with --db", source)
	}
	return nil
}

func isFile(catalogue string) bool { return catalogue != "" && !strings.Contains(catalogue, "://") }
