package bench

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/pgtest"
	"github.com/rollcall-archive/rollcall/internal/sampledrive"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/trial"
)

func newDrive(t *testing.T) string {
	root := t.TempDir()
	must(t, sampledrive.Drive{Rolls: 2, Frames: 3, Width: 200, Height: 100}.Write(root))
	return root
}

// snapshot changes if anything in a tree is added, removed or written to.
func snapshot(t *testing.T, root string) (state []string) {
	must(t, filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		info, statErr := entry.Info()
		if err == nil && statErr == nil {
			state = append(state, fmt.Sprint(path, info.Size(), info.ModTime()))
		}
		return errors.Join(err, statErr)
	}))
	return state
}

// tidily gives a test options for each kind of catalogue, and demands that nothing is left behind.
func tidily(t *testing.T, test func(t *testing.T, root string, options Options)) {
	for kind, server := range map[string]func(*testing.T) string{
		"SQLite":     func(*testing.T) string { return "" },
		"PostgreSQL": func(t *testing.T) string { return pgtest.Shared(t).NewDatabase(t) },
	} {
		t.Run(kind, func(t *testing.T) {
			root, options := newDrive(t), Options{Server: server(t), Scratch: t.TempDir(), Limit: 200 * time.Millisecond, Repeat: 1}
			before := snapshot(t, root)
			test(t, root, options)
			if left, _ := os.ReadDir(options.Scratch); len(left) > 0 || !slices.Equal(snapshot(t, root), before) {
				t.Errorf("the source has changed, or scratch files are left: %v", left)
			}
			if options.Server != "" {
				must(t, pgtest.Exec(options.Server, `DO $$ BEGIN
					ASSERT NOT EXISTS (SELECT FROM pg_namespace WHERE nspname LIKE 'rollcall%'), 'a scratch schema is left';
					ASSERT NOT EXISTS (SELECT FROM pg_tables WHERE schemaname = 'public'), 'the database has been written to'; END $$`))
			}
		})
	}
}

func TestRun(t *testing.T) {
	tidily(t, func(t *testing.T, root string, options Options) {
		options.Limit, options.Repeat = time.Hour, 2 // all of so small a folder is then read
		r, err := Run(t.Context(), root, options)
		must(t, err)
		m, size := &r.Measured, int64(len(sampledrive.TIFF(200, 100, "")))
		if m.Files != (Files{Count: 6, Bytes: 6 * size, Complete: true}) || m.Sweep.Bytes != 6*size || m.Ingest.Files != 6 ||
			m.Heads.Bytes != 6*4096 || m.Startup.Bytes != 4096 || m.Sweep.Seconds.Runs != 2 || m.Sweep.Digests != "blake3" || m.Ingest.Busy <= 0 {
			t.Errorf("%+v", m)
		}
		if len(m.Hashes) != 5*len(hashing.Paths())+1 || !strings.HasSuffix(t.Name(), m.Catalogue.Kind) || r.Incomplete() {
			t.Errorf("hashes %+v, catalogue %+v", m.Hashes, m.Catalogue)
		}
		// A record is some kilobytes of JSON, and a check five integers.
		if c := m.Catalogue; c.FileBytes < 3000 || c.CopyBytes < 300 || c.CopyBytes > c.FileBytes || c.CheckBytes < 10 || c.CheckBytes > 200 {
			t.Errorf("room %+v", c)
		}
		must(t, r.check())
		if !near(r.Projected.FolderSeconds, m.Sweep.Seconds.Median) {
			t.Errorf("projected %v s for the files that took %v s", r.Projected.FolderSeconds, m.Sweep.Seconds.Median)
		}
	})
}

func TestInterruptLeavesNothing(t *testing.T) {
	tidily(t, func(t *testing.T, root string, options Options) {
		for _, at := range []string{"counting", "writing", "sweeping"} {
			ctx, interrupt := context.WithCancel(t.Context())
			options.Announce = func(step string) {
				if at == "counting" {
					interrupt()
				} else if strings.HasPrefix(step, at) {
					time.AfterFunc(20*time.Millisecond, interrupt)
				}
			}
			if _, err := Run(ctx, root, options); err != nil && !errors.Is(err, context.Canceled) || err == nil && at == "counting" {
				t.Errorf("interrupted while %s: %v", at, err)
			}
			interrupt()
		}
	})
}

func TestFileThatVanishesIsReported(t *testing.T) {
	root := newDrive(t)
	r, err := Run(t.Context(), root, Options{Scratch: t.TempDir(), Limit: 200 * time.Millisecond, Repeat: 1, Announce: func(step string) {
		if strings.HasPrefix(step, "reading") {
			must(t, os.Remove(filepath.Join(root, "roll_001", "00001.tif")))
		}
	}})
	must(t, err)
	if !r.Incomplete() || r.Measured.Files.Unreadable != 1 || !strings.Contains(r.Advice.Cautions[0], "roll_001/00001.tif") {
		t.Errorf("%+v: %q", r.Measured.Files, r.Advice.Cautions)
	}
}

func TestUnusableFolders(t *testing.T) {
	root, hollow := newDrive(t), t.TempDir()
	must(t, os.WriteFile(filepath.Join(hollow, "empty.tif"), nil, 0o666))
	for want, c := range map[string]struct{ path, scratch string }{
		"cannot read the folder":       {filepath.Join(root, "absent"), t.TempDir()},
		"has no file to measure with":  {hollow, t.TempDir()},
		"which is only read":           {root, filepath.Join(root, "roll_001")},
		"cannot make a scratch folder": {root, filepath.Join(hollow, "absent")},
	} {
		if _, err := Run(t.Context(), c.path, Options{Scratch: c.scratch}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}

func TestTrialReadsEachByteOnce(t *testing.T) {
	root := t.TempDir()
	const size = 3*blockSize + 5
	must(t, os.WriteFile(filepath.Join(root, "f"), make([]byte, size), 0o666))
	source, err := trial.Open(root)
	must(t, err)
	defer source.Close()
	r := &reader{session: &session{source: source}, ring: []extent{{"f", 0, 2 * blockSize}, {"f", 2 * blockSize, size}}}
	for range 4 {
		r.buffers = append(r.buffers, storage.NewLargeBuffer(slices.Max(blockSizes)))
	}
	for _, block := range blockSizes {
		if got := r.trial(t.Context(), Read{Readers: 4, BlockSize: block}, time.Hour); got.bytes != size || got.extents != 2 {
			t.Errorf("in blocks of %d: %+v", block, got)
		}
	}
}
