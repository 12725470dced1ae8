package custody_test

import (
	"bytes"
	"context"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/pipeline/internal/custody"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/ingest"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/jobtest"
	"github.com/rollcall-archive/rollcall/pipeline/internal/sweep"
	"github.com/rollcall-archive/rollcall/sink"
)

const frameName = "frame.bin"

// badSectors is two drives with a copy each, of which one sector fails until the file is replaced.
type badSectors struct {
	catalogue sink.Catalogue
	content   []byte
	roots     []string
	files     []os.FileInfo
	offsets   []int64
	// fail gives the error of a read that touches a bad sector.
	fail func() error
}

func newBadSectors(t *testing.T, offsets ...int64) *badSectors {
	b := &badSectors{catalogue: jobtest.Catalogue(t), content: make([]byte, 300_001), offsets: offsets,
		roots: []string{jobtest.Drive(t, "HD01", frameName), filepath.Join(t.TempDir(), "vault")},
		fail:  func() error { return syscall.EIO }}
	_, _ = rand.NewChaCha8([32]byte{}).Read(b.content)
	jobtest.Must(t, os.WriteFile(filepath.Join(b.roots[0], frameName), b.content, 0o666))
	jobtest.Run(t, func(ctx context.Context, run *job.Run) error {
		return ingest.Run(ctx, run, b.catalogue, b.roots[0], ingest.Options{})
	})
	jobtest.Run(t, func(ctx context.Context, run *job.Run) error {
		return custody.Replicate(ctx, run, b.catalogue, custody.ReplicateOptions{Drive: "HD01", To: custody.Destination{Root: b.roots[1]}})
	})
	for _, root := range b.roots {
		info, err := os.Stat(filepath.Join(root, frameName))
		jobtest.Must(t, err)
		b.files = append(b.files, info)
	}
	b.run(t, time.Minute, func(ctx context.Context, run *job.Run) error {
		return sweep.Run(ctx, run, b.catalogue, sweep.Options{Plan: sweep.Plan{Started: history.Now()}})
	})
	return b
}

// run returns a line for each result that has a status.
func (b *badSectors) run(t *testing.T, limit time.Duration, work job.Work) (lines []string) {
	options := job.WrapStorage(job.Options{IOTimeout: limit}, func(v storage.Volume) storage.Volume { return sectorVolume{v, b} })
	_, err := job.Do(t.Context(), options, work, func(r job.Result) {
		if r.Status != "" {
			lines = append(lines, string(r.Status)+" "+r.Drive+": "+r.Message)
		}
	})
	jobtest.Must(t, err)
	return lines
}

func (b *badSectors) repair(ctx context.Context, run *job.Run) error {
	return custody.Repair(ctx, run, b.catalogue, custody.RepairOptions{})
}

func (b *badSectors) mustBeUntouched(t *testing.T) {
	t.Helper()
	for i, root := range b.roots {
		entries, _ := os.ReadDir(root)
		if info, _ := os.Stat(filepath.Join(root, frameName)); len(entries) != 1 || !os.SameFile(info, b.files[i]) {
			t.Errorf("%s has changed: it holds %v", root, entries)
		}
	}
}

type sectorVolume struct {
	storage.Volume
	*badSectors
}

func (v sectorVolume) Open(path string, mode storage.Mode) (storage.File, error) {
	f, err := v.Volume.Open(path, mode)
	info, _ := os.Stat(filepath.Join(v.Root(), path))
	if i := slices.IndexFunc(v.files, func(bad os.FileInfo) bool { return os.SameFile(bad, info) }); i >= 0 && err == nil {
		return sectorFile{f, v.offsets[i], v.fail}, nil
	}
	return f, err
}

type sectorFile struct {
	storage.File
	bad  int64
	fail func() error
}

func (f sectorFile) ReadAt(p []byte, offset int64) (int, error) {
	if offset <= f.bad && f.bad < offset+int64(len(p)) {
		return 0, f.fail()
	}
	return f.File.ReadAt(p, offset)
}

func TestCopiesWithDifferentBadSectorsRepairEachOther(t *testing.T) {
	b := newBadSectors(t, 5000, 9000)
	want := []string{"repaired HD01: put together from pieces of HD01/frame.bin, vault/frame.bin", "repaired vault: restored from HD01/frame.bin"}
	if got := b.run(t, time.Minute, b.repair); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	for _, root := range b.roots {
		if got, _ := os.ReadFile(filepath.Join(root, frameName)); !bytes.Equal(got, b.content) {
			t.Errorf("the copy in %s is not the original", root)
		}
	}
}

func TestTheSameBadSectorInBothChangesNothing(t *testing.T) {
	b := newBadSectors(t, 5000, 5001)
	got := b.run(t, time.Minute, b.repair)
	if len(got) < 2 || !strings.Contains(got[1], "not repaired: no good copy is at hand") ||
		!strings.Contains(got[1], "byte 4096 can be read in no copy; reading HD01/frame.bin: "+syscall.EIO.Error()) {
		t.Errorf("got %q", got)
	}
	b.mustBeUntouched(t)
}

func TestSectorsThatNeverAnswerDoNotHangARepair(t *testing.T) {
	b := newBadSectors(t, 5000, 9000)
	b.fail = func() error {
		<-t.Context().Done()
		return syscall.EIO
	}
	if got := b.run(t, 300*time.Millisecond, b.repair); len(got) < 2 || !strings.Contains(got[0], "not repaired") {
		t.Errorf("got %q", got)
	}
	b.mustBeUntouched(t)
}
