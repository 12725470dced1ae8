// Package jobtest gives the tests of each job a catalogue, drives and a run.
package jobtest

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/sink"
	"github.com/rollcall-archive/rollcall/sink/sqlite"
)

// Must ends a test on an error.
func Must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Catalogue returns an empty one.
func Catalogue(t *testing.T) sink.Catalogue {
	catalogue, err := sqlite.Create(t.Context(), filepath.Join(t.TempDir(), "catalogue.db"))
	Must(t, err)
	t.Cleanup(func() { Must(t, catalogue.Close()) })
	return catalogue
}

// Drive writes a folder with a name, in which each file holds that name and its own path.
func Drive(t *testing.T, name string, paths ...string) (root string) {
	root, files := filepath.Join(t.TempDir(), name), fstest.MapFS{}
	for _, path := range paths {
		files[path] = &fstest.MapFile{Data: []byte(name + "/" + path)}
	}
	Must(t, os.CopyFS(root, files))
	return root
}

// Run runs work as a job that must end well. It returns "STATUS PATH" of each result that has a
// status, sorted and joined by commas.
func Run(t *testing.T, work job.Work) string {
	t.Helper()
	var results []string
	_, err := job.Do(t.Context(), job.Options{}, work, func(r job.Result) {
		if r.Status != "" {
			results = append(results, string(r.Status)+" "+cmp.Or(r.Path, r.Drive, r.List))
		}
	})
	Must(t, err)
	slices.Sort(results)
	return strings.Join(results, ", ")
}

// Want is Run for work whose results are known.
func Want(t *testing.T, want string, work job.Work) {
	t.Helper()
	if got := Run(t, work); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
