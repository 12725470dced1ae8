package stream

import (
	"crypto/md5"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/seeded"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/local"
	"github.com/rollcall-archive/rollcall/internal/storage/timeout"
)

// stalling is a volume whose file "bad" seems cached, but whose reads hang until resume is
// closed. They then overwrite their buffers.
type stalling struct {
	storage.Volume
	resume chan struct{}
}

type stallingFile struct {
	storage.File
	resume chan struct{}
}

func (v stalling) Open(path string, mode storage.Mode) (storage.File, error) {
	f, err := v.Volume.Open(path, mode)
	if path == "bad" {
		f = stallingFile{f, v.resume}
	}
	return f, err
}

func (f stallingFile) ReadCached(p []byte, off int64) int {
	if len(p) > 1 {
		_, _ = f.ReadAt(p, off)
	}
	return len(p)
}

func (f stallingFile) ReadAt(p []byte, _ int64) (int, error) {
	<-f.resume
	for i := range p {
		p[i] = 0xff
	}
	return len(p), nil
}

// The late writes come after the pool has closed. They would fault in memory that was unmapped,
// and the race detector would see them in a buffer that was used again.
func TestAFileThatHangsHoldsUpNoWorkerAndKeepsItsBuffers(t *testing.T) {
	root, data := t.TempDir(), seeded.Bytes(1, 3*chunkSize)
	for _, name := range []string{"bad", "good"} {
		must(t, os.WriteFile(filepath.Join(root, name), data, 0o666))
	}
	engine, err := hashing.NewEngine("")
	must(t, err)
	synctest.Test(t, func(t *testing.T) {
		resume := make(chan struct{})
		defer close(resume)
		v, err := timeout.Open(t.Context(), time.Minute, root, func(root string) (storage.Volume, error) {
			v, err := local.Open(root)
			return stalling{v, resume}, err
		})
		must(t, err)
		defer v.Close()
		pool := NewPool(Config{Engine: engine, Workers: 1, Readers: 2})
		defer pool.Close()

		group, ctx := pool.Group(t.Context())
		start := time.Now()
		read := func(path string, mode storage.Mode, wantErr error, within time.Duration) {
			must(t, group.Go(v.Device(), func(slot *Slot) error {
				got, err := slot.Read(ctx, Request{Volume: v, Path: path, Mode: mode, Algorithms: hashing.SetOf(hashing.MD5)})
				if !errors.Is(err, wantErr) || err == nil && got.Digests.MD5 != fmt.Sprintf("%x", md5.Sum(data)) || time.Since(start) > within {
					t.Errorf("%s after %s: %+v, %v", path, time.Since(start), got, err)
				}
				return nil
			}))
			synctest.Wait()
		}
		read("bad", storage.Cached, timeout.ErrExceeded, time.Minute+cacheLimit)
		read("good", storage.Cached, nil, cacheLimit)
		time.Sleep(2 * time.Minute)
		read("good", storage.Uncached, nil, 2*time.Minute)
		must(t, group.Wait(nil))
	})
}
