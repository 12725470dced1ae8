package pipeline

import (
	"io/fs"
	"path/filepath"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/sampledrive"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/sink"
	"github.com/rollcall-archive/rollcall/sink/sqlite"
)

// archive is a catalogue and one drive, of a roll with frames that span several chunks.
type archive struct {
	t         *testing.T
	catalogue sink.Catalogue
	root      string
}

const (
	frames = 6
	third  = "roll_001/00003.tif"
)

func newArchive(t *testing.T) *archive {
	a := &archive{t: t, root: filepath.Join(t.TempDir(), "HD01")}
	must(t, sampledrive.Drive{Rolls: 1, Frames: frames, Width: 1600, Height: 1500}.Write(a.root))
	var err error
	a.catalogue, err = sqlite.Create(t.Context(), filepath.Join(t.TempDir(), "catalogue.db"))
	must(t, err)
	t.Cleanup(func() { must(t, a.catalogue.Close()) })
	return a
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// outcome is a job's summary, and each path or drive that was not OK.
type outcome struct {
	Summary
	problems map[string]Result
}

func run(t *testing.T, job *Job) outcome {
	t.Helper()
	o := outcome{problems: map[string]Result{}}
	for r := range job.Results() {
		if r.Status != OK && r.Status != "" {
			o.problems[r.Path] = r
		}
	}
	var err error
	o.Summary, err = job.Summary()
	must(t, err)
	return o
}

// want demands exactly one problem, or with an empty status none.
func (o outcome) want(t *testing.T, path string, status Status) {
	t.Helper()
	if len(o.problems) != min(len(status), 1) || o.problems[path].Status != status {
		t.Fatalf("got %+v, want %q to be %q and nothing else", o.problems, path, status)
	}
}

func (a *archive) ingest(options Options) outcome {
	a.t.Helper()
	return run(a.t, Ingest(a.t.Context(), a.catalogue, a.root, IngestOptions{Options: options}))
}

func (a *archive) verify(options Options) outcome {
	a.t.Helper()
	return run(a.t, Verify(a.t.Context(), a.catalogue, VerifyOptions{Options: options}))
}

func (a *archive) holdings(driveName string) map[string]sink.Holding {
	a.t.Helper()
	drives, err := SelectDrives(a.t.Context(), a.catalogue, driveName)
	must(a.t, err)
	found := map[string]sink.Holding{}
	for h, err := range a.catalogue.Copies(a.t.Context(), sink.CopyQuery{Drive: drives[0].ID}) {
		must(a.t, err)
		found[h.Path] = h
	}
	return found
}

// faults stands between a job and its volumes.
type faults struct {
	// read replaces every read. It may call the real one.
	read func(path string, file storage.File, p []byte, off int64) (int, error)
	// unlistable is a folder that cannot be listed.
	unlistable string
}

func (f faults) options() Options { return f.over(Options{}) }

func (f faults) over(options Options) Options {
	return job.WrapStorage(options, func(v storage.Volume) storage.Volume { return faultyVolume{Volume: v, faults: f} })
}

type faultyVolume struct {
	storage.Volume
	faults
}

func (v faultyVolume) List(folder string) (storage.Listing, error) {
	if folder != "" && folder == v.unlistable {
		return storage.Listing{}, fs.ErrPermission
	}
	return v.Volume.List(folder)
}

func (v faultyVolume) Open(path string, mode storage.Mode) (storage.File, error) {
	f, err := v.Volume.Open(path, mode)
	if err != nil || v.read == nil {
		return f, err
	}
	return faultyFile{File: f, path: path, faults: v.faults}, nil
}

type faultyFile struct {
	storage.File
	faults
	path string
}

func (f faultyFile) ReadCached([]byte, int64) int { return 0 }

func (f faultyFile) ReadAt(p []byte, off int64) (int, error) { return f.read(f.path, f.File, p, off) }
