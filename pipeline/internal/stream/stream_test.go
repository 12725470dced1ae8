package stream

import (
	"bytes"
	"crypto/md5"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/seeded"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/local"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newPool(t *testing.T, workers int) (*Pool, storage.Volume) {
	engine, err := hashing.NewEngine("")
	must(t, err)
	v, err := local.Open(t.TempDir())
	must(t, err)
	pool := NewPool(Config{Engine: engine, Workers: workers})
	t.Cleanup(func() { pool.Close(); must(t, v.Close()) })
	return pool, v
}

func TestDigestTapAndTeeSeeEveryByteAtEveryBufferEdge(t *testing.T) {
	pool, v := newPool(t, 2)
	group, ctx := pool.Group(t.Context())
	for _, edge := range []int{1, leastShare, mostShare, smallSize, chunkSize, (maxQueued + 1) * chunkSize} {
		for size := edge - 1; size <= edge+1; size++ {
			name, data := fmt.Sprint(size), seeded.Bytes(uint64(size), size)
			must(t, os.WriteFile(filepath.Join(v.Root(), name), data, 0o666))
			for _, mode := range []storage.Mode{storage.Cached, storage.Uncached} {
				must(t, group.Go(v.Device(), func(slot *Slot) error {
					var tap, tee bytes.Buffer
					request := Request{Volume: v, Path: name, Mode: mode, Algorithms: hashing.SetOf(hashing.MD5, hashing.SHA256),
						Tap: func(int64) io.Writer { return &tap }}
					if mode == storage.Uncached || size%2 == 0 {
						request.Tee = &tee
					}
					read, err := slot.Read(ctx, request)
					if read.Digests.MD5 != fmt.Sprintf("%x", md5.Sum(data)) || read.Digests.SHA256 != fmt.Sprintf("%x", sha256.Sum256(data)) ||
						!bytes.Equal(tap.Bytes(), data) || request.Tee != nil && !bytes.Equal(tee.Bytes(), data) {
						t.Errorf("%d bytes in mode %d: tapped %d, teed %d, %+v", size, mode, tap.Len(), tee.Len(), read)
					}
					return err
				}))
			}
		}
	}
	must(t, group.Wait(nil))
}

func TestAFileThatChangesWhileItIsOpenGetsNoDigest(t *testing.T) {
	pool, v := newPool(t, 1)
	path := filepath.Join(v.Root(), "1.tif")
	must(t, os.WriteFile(path, []byte("frame"), 0o666))
	err := pool.Do(t.Context(), v.Device(), func(slot *Slot) error {
		_, err := slot.Read(t.Context(), Request{Volume: v, Path: "1.tif", Algorithms: hashing.Default,
			Then: func(io.ReaderAt, int64) error { return os.Truncate(path, 1) }})
		return err
	})
	if !errors.Is(err, ErrUnstable) {
		t.Errorf("got %v", err)
	}
}

func TestTheFirstErrorEndsAGroupAndFreesItsSlots(t *testing.T) {
	pool, v := newPool(t, 1)
	for range 3 {
		group, ctx := pool.Group(t.Context())
		var err error
		for i := 0; err == nil; i++ {
			err = group.Go(fmt.Sprint(v.Device(), i), func(*Slot) error {
				if i == hashing.MaxLanes-1 {
					return io.ErrUnexpectedEOF
				}
				<-ctx.Done()
				return ctx.Err()
			})
		}
		if err := group.Wait(err); !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Fatalf("got %v", err)
		}
	}
}

func TestFilesThatStepAsideFreeTheirLanesUntilTheBacklogIsFull(t *testing.T) {
	pool, v := newPool(t, 1)
	must(t, os.WriteFile(filepath.Join(v.Root(), "1.tif"), []byte("frame"), 0o666))
	pool.leastAside = backlog / mostAside
	for _, c := range []struct{ bytes, aside int64 }{{1, mostAside}, {backlog / 4, 4}, {backlog + 1, 0}} {
		group, ctx := pool.Group(t.Context())
		var waiting sync.WaitGroup
		synced := make(chan struct{})
		for range c.aside + hashing.MaxLanes {
			waiting.Add(1)
			must(t, group.Go(v.Device(), func(slot *Slot) error {
				request := Request{Volume: v, Path: "1.tif", Algorithms: hashing.Default}
				_, first := slot.Read(ctx, request)
				slot.StepAside(c.bytes)
				waiting.Done()
				<-synced
				_, again := slot.Read(ctx, request)
				slot.StepAside(c.bytes)
				return errors.Join(first, again)
			}))
		}
		if waiting.Wait(); pool.slots.TryAcquire(1) {
			t.Errorf("files of %d bytes: more than %d stepped aside", c.bytes, c.aside)
		}
		close(synced)
		must(t, group.Wait(nil))
	}
}
