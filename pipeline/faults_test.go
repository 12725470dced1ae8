package pipeline

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/sampledrive"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/sink"
)

// failing makes the third frame's reads fail from its second chunk on.
func failing(err error) Options {
	return faults{read: func(path string, file storage.File, p []byte, off int64) (int, error) {
		if path == third && off > 0 {
			return 0, err
		}
		return file.ReadAt(p, off)
	}}.options()
}

func TestAReadErrorCostsOneFileAndLosesNothing(t *testing.T) {
	for _, cause := range []error{syscall.EIO, io.EOF} {
		a := newArchive(t)
		first := a.ingest(failing(cause))
		first.want(t, third, Unreadable)
		if _, recorded := a.holdings("HD01")[third]; recorded || first.Added != frames-1 || !first.Incomplete() || first.Damaged() {
			t.Fatalf("%v: recorded %v, %+v", cause, recorded, first.Summary)
		}
		if drives, err := a.catalogue.Drives(t.Context()); err != nil || !drives[0].Settings.Partial {
			t.Errorf("a drive with a file left out passes for taken in: %+v, %v", drives, err)
		}
		if again := a.ingest(Options{}); again.Added != 1 || a.holdings("HD01")[third].Sequence != 3 {
			t.Errorf("the rerun: %+v", again.Summary)
		}
		a.verify(failing(cause)).want(t, third, Unreadable)
		a.verify(Options{}).want(t, "", "")
	}
}

func TestAReadErrorDoesNotClearKnownDamage(t *testing.T) {
	a := newArchive(t)
	a.ingest(Options{})
	must(t, sampledrive.Rot(filepath.Join(a.root, third)))
	a.verify(Options{}).want(t, third, Changed)
	a.verify(failing(syscall.EIO)).want(t, third, Changed)
}

func TestAFileThatChangesDuringTheReadGetsNoDigest(t *testing.T) {
	for name, change := range map[string]func(string) error{
		"shrinks": func(path string) error { return os.Truncate(path, 1<<20+5) },
		"grows":   func(path string) error { return os.Truncate(path, 9<<20) },
		"is touched": func(path string) error {
			info, err := os.Stat(path)
			return errors.Join(err, os.Chtimes(path, info.ModTime(), info.ModTime().Add(1e10)))
		},
	} {
		t.Run(name, func(t *testing.T) {
			a := newArchive(t)
			a.ingest(faults{read: func(path string, file storage.File, p []byte, off int64) (int, error) {
				if path == third && off == 1<<20 {
					if err := change(filepath.Join(a.root, path)); err != nil {
						t.Error(err)
					}
				}
				return file.ReadAt(p, off)
			}}.options()).want(t, third, Unstable)
			if _, recorded := a.holdings("HD01")[third]; recorded {
				t.Error("it was recorded")
			}
		})
	}
}

// flipping spoils the first read of the files whose path starts with a prefix.
func flipping(prefix string) Options {
	var spoilt sync.Map
	return faults{read: func(path string, file storage.File, p []byte, off int64) (int, error) {
		n, err := file.ReadAt(p, off)
		if _, before := spoilt.LoadOrStore(path, true); !before && strings.HasPrefix(path, prefix) {
			p[100] ^= 1
		}
		return n, err
	}}.options()
}

func TestAMismatchIsReadAgainBeforeItIsCalledDamage(t *testing.T) {
	a := newArchive(t)
	a.ingest(Options{})
	a.verify(flipping(third)).want(t, third, Unstable)
}

func TestACopyThatReadsBackWrongIsNeitherNamedNorRegistered(t *testing.T) {
	a := newArchive(t)
	vault := filepath.Join(t.TempDir(), "vault")
	options := IngestOptions{Options: flipping(".rollcall-partial/"), CopyTo: Destination{Root: vault}}
	got := run(t, Ingest(t.Context(), a.catalogue, a.root, options))
	left, err := os.ReadDir(vault)
	if got.NotCopied != frames || got.Added != frames || len(a.holdings("vault")) > 0 || len(left) > 0 || err != nil {
		t.Fatalf("%+v; left %v, %v", got.Summary, left, err)
	}
	options.Options = Options{}
	if again := run(t, Ingest(t.Context(), a.catalogue, a.root, options)); again.Copied != frames || again.Added != 0 {
		t.Errorf("the rerun: %+v", again.Summary)
	}
}

func TestAFolderThatCannotBeListedIsIncompleteNotMissing(t *testing.T) {
	a := newArchive(t)
	a.ingest(Options{})
	blind := faults{unlistable: "roll_001"}.options()
	a.ingest(blind).want(t, "roll_001", Unreadable)
	a.verify(blind).want(t, "roll_001", Unreadable)
}

func TestADriveThatLeavesMidSweepHasNothingMarkedMissing(t *testing.T) {
	a := newArchive(t)
	a.ingest(Options{})
	unplug := sync.OnceFunc(func() {
		if err := os.RemoveAll(filepath.Join(a.root, "roll_001")); err != nil {
			t.Error(err)
		}
	})
	options := faults{read: func(_ string, file storage.File, p []byte, off int64) (int, error) {
		unplug()
		return file.ReadAt(p, off)
	}}.options()
	options.Readers = 1
	if got := a.verify(options); got.Offline != 1 || got.Damaged() {
		t.Errorf("%+v", got.Summary)
	}
	for path, h := range a.holdings("HD01") {
		if h.State == sink.Missing {
			t.Errorf("%s is marked missing", path)
		}
	}
}

func TestResumingReadsNoRecordedFile(t *testing.T) {
	a := newArchive(t)
	a.ingest(Options{})
	var reads atomic.Int64
	got := a.ingest(faults{read: func(_ string, file storage.File, p []byte, off int64) (int, error) {
		reads.Add(1)
		return file.ReadAt(p, off)
	}}.options())
	if reads.Load() != 0 || got.AlreadyRecorded != frames {
		t.Errorf("%d reads, %+v", reads.Load(), got.Summary)
	}
}

func TestLeavingTheLoopStopsTheJobAndKeepsItsWork(t *testing.T) {
	a := newArchive(t)
	job := Ingest(t.Context(), a.catalogue, a.root, IngestOptions{Options: Options{Rate: 20e6, Readers: 1}})
	var first string
	for r := range job.Results() {
		first = r.Path
		break
	}
	if _, err := job.Summary(); err == nil {
		t.Error("a job that was stopped passed for finished")
	}
	if _, kept := a.holdings("HD01")[first]; !kept {
		t.Errorf("%s was reported but not kept", first)
	}
}
