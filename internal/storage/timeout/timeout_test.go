package timeout

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/local"
)

const limit = time.Minute

// server is a volume whose calls hang until it resumes, if their name, such as "read a", has a
// prefix in hangs.
type server struct {
	storage.Volume
	hangs    atomic.Pointer[[]string]
	resumed  chan struct{}
	open     atomic.Int64
	syncTime time.Duration
}

func (s *server) hang(prefixes ...string) { s.hangs.Store(&prefixes) }

func (s *server) resume() {
	s.hang()
	select {
	case <-s.resumed:
	default:
		close(s.resumed)
	}
	synctest.Wait()
}

func (s *server) serve(name string) {
	for _, prefix := range *s.hangs.Load() {
		if strings.HasPrefix(name, prefix) {
			<-s.resumed
		}
	}
}

func (s *server) Attached() bool                  { return true } // from a cache
func (s *server) Close() error                    { return nil }
func (s *server) Writer() (storage.Writer, error) { s.serve("writer"); return s, nil }
func (s *server) Stat(p string) (storage.Info, error) {
	s.serve("stat " + p)
	return storage.Info{}, nil
}
func (s *server) List(p string) (storage.Listing, error) {
	s.serve("list " + p)
	return storage.Listing{}, nil
}
func (s *server) Create(p string) storage.Draft { return s.opened("create", p) }

func (s *server) Open(p string, _ storage.Mode) (storage.File, error) {
	return s.opened("open", p), nil
}

func (s *server) opened(call, path string) served {
	s.serve(call + " " + path)
	s.open.Add(1)
	return served{s, path}
}

// served is a file or a draft.
type served struct {
	server *server
	path   string
}

func (f served) serve(call string) { f.server.serve(call + " " + f.path) }

func (f served) ReadAt(p []byte, _ int64) (int, error) { f.serve("read"); return copy(p, "bytes"), nil }
func (f served) ReadCached(p []byte, _ int64) int      { f.serve("cached"); return copy(p, "bytes") }
func (f served) Stat() (storage.Info, error)           { f.serve("fstat"); return storage.Info{}, nil }
func (f served) Bypass() string                        { return storage.Direct }
func (f served) Close() error                          { f.serve("close"); f.server.open.Add(-1); return nil }
func (f served) Write(p []byte) (int, error)           { f.serve("write"); return len(bytes.Clone(p)), nil }
func (f served) Publish() error                        { f.serve("publish"); return nil }
func (f served) Replace(string) (bool, error)          { f.serve("replace"); return true, nil }
func (f served) Discard()                              { _ = f.Close() }

func (f served) Seal(storage.Info) (string, error) {
	f.serve("seal")
	time.Sleep(f.server.syncTime)
	return f.path, nil
}

// withServer also demands that all that was opened is closed once the server resumes.
func withServer(t *testing.T, test func(t *testing.T, s *server, v storage.Volume, interrupt func())) {
	synctest.Test(t, func(t *testing.T) {
		ctx, interrupt := context.WithCancel(t.Context())
		defer interrupt()
		s := &server{resumed: make(chan struct{})}
		s.hang()
		defer s.resume()
		v, err := Open(ctx, limit, "server", func(string) (storage.Volume, error) { return s, nil })
		must(t, err)
		test(t, s, v, interrupt)
		must(t, v.Close())
		s.resume()
		if n := s.open.Load(); n != 0 {
			t.Errorf("%d files are left open", n)
		}
	})
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// takes demands an error, and a time on synctest's clock.
func takes(t *testing.T, want time.Duration, wantErr error, f func() error) {
	t.Helper()
	start := time.Now()
	if err := f(); !errors.Is(err, wantErr) || time.Since(start) != want {
		t.Errorf("got %v after %s, want %v after %s", err, time.Since(start), wantErr, want)
	}
}

func read(v storage.Volume, path string) error {
	f, err := v.Open(path, storage.Cached)
	if err != nil {
		return err
	}
	p := make([]byte, 5)
	f.ReadCached(p, 0)
	_, _ = f.ReadAt(p, 0) // Stat must repeat a timeout
	_, err = f.Stat()
	return errors.Join(err, f.Close())
}

func write(v storage.Volume, path string, size int) error {
	w, err := v.Writer()
	if err != nil {
		return err
	}
	d := w.Create(path)
	defer d.Discard()
	_, _ = d.Write(make([]byte, size)) // Seal must repeat a timeout
	if _, err := d.Seal(storage.Info{}); err != nil {
		return err
	}
	_, err = d.Replace("aside")
	return errors.Join(err, d.Publish())
}

func everything(v storage.Volume, path string) error {
	_, statErr := v.Stat(path)
	_, listErr := v.List(path)
	return errors.Join(statErr, listErr, read(v, path), write(v, path, 1))
}

func TestACallThatHangsCostsOneLimitAndOnlyItsPath(t *testing.T) {
	for call := range strings.FieldsSeq("stat list open cached read fstat close create write seal replace publish") {
		t.Run(call, func(t *testing.T) {
			withServer(t, func(t *testing.T, s *server, v storage.Volume, _ func()) {
				s.hang(call + " a")
				takes(t, limit, ErrExceeded, func() error { return everything(v, "a") })
				takes(t, 0, nil, func() error { return everything(v, "b") })
				if _, err := v.LocalPath("a"); fmt.Sprint(err) != "no answer within 1m0s (--io-timeout)" || !v.Attached() {
					t.Errorf("got %v; attached: %t", err, v.Attached())
				}
				s.resume()
				takes(t, 0, nil, func() error { return everything(v, "a") })
			})
		})
	}
}

func TestWhenAVolumeIsGivenUp(t *testing.T) {
	for name, c := range map[string]struct {
		hangs     string
		readFirst bool
		limits    time.Duration
	}{
		"a dead server":             {"", false, 2},
		"a dead disk behind caches": {"read", true, 2},
		"no file was ever read":     {"read", false, maxUnexplained},
		"it takes no writes":        {"write ", true, maxUnexplained},
		"too many files hang":       {"read bad", true, maxStuck},
	} {
		t.Run(name, func(t *testing.T) {
			withServer(t, func(t *testing.T, s *server, v storage.Volume, _ func()) {
				if c.readFirst {
					must(t, read(v, "good"))
				}
				s.hang(c.hangs)
				takes(t, c.limits*limit, ErrExceeded, func() (err error) {
					for i := range 100 {
						err = everything(v, fmt.Sprint("bad", i))
					}
					if v.Attached() {
						t.Error("it is still attached")
					}
					return err
				})
			})
		})
	}
}

func TestAnAbandonedCallLeavesTheCallersBufferAloneAndItsFileOpen(t *testing.T) {
	withServer(t, func(t *testing.T, s *server, v storage.Volume, _ func()) {
		s.hang("read")
		f, err := v.Open("a", storage.Cached)
		must(t, err)
		p := []byte("clean")
		takes(t, limit, ErrExceeded, func() error { _, _ = f.ReadAt(p, 0); return f.Close() })
		synctest.Wait()
		open := s.open.Load()
		s.resume()
		if string(p) != "clean" || open != 1 {
			t.Errorf("the buffer has %q, and %d files were open", p, open)
		}
	})
}

func TestASyncGetsTimeForItsBytesWhileTheVolumeAnswers(t *testing.T) {
	const size = 61 << 20
	withServer(t, func(t *testing.T, s *server, v storage.Volume, _ func()) {
		s.syncTime = limit * 3 / 2
		takes(t, s.syncTime, nil, func() error { return write(v, "a", size) })
		s.syncTime = 0
		s.hang("seal")
		takes(t, 2*limit, ErrExceeded, func() error { return write(v, "b", size) })
		takes(t, limit, ErrExceeded, func() error { return write(v, "c", 1) })
	})
}

func TestAnInterruptEndsAHangButNotSoundCalls(t *testing.T) {
	withServer(t, func(t *testing.T, s *server, v storage.Volume, interrupt func()) {
		s.hang("read")
		time.AfterFunc(time.Second, interrupt)
		takes(t, time.Second, context.Canceled, func() error { return everything(v, "a") })
		if !v.Attached() {
			t.Error("an interrupt made the drive offline")
		}
	})
	withServer(t, func(t *testing.T, _ *server, v storage.Volume, interrupt func()) {
		interrupt()
		takes(t, 0, nil, func() error { return everything(v, "a") })
	})
}

func TestAnAddressThatHangsIsWaitedForOnce(t *testing.T) {
	withServer(t, func(t *testing.T, s *server, _ storage.Volume, _ func()) {
		s.hang("mount")
		open := func() error {
			_, err := Open(t.Context(), limit, "nas", func(string) (storage.Volume, error) { s.serve("mount"); return s, nil })
			return err
		}
		takes(t, limit, ErrExceeded, open)
		takes(t, 0, ErrExceeded, open)
		s.resume()
		takes(t, 0, nil, open)
	})
}

// BenchmarkFile makes the calls of one pass over a cached file, with and without limits.
func BenchmarkFile(b *testing.B) {
	for _, size := range []int{4 << 10, 1 << 20} {
		root, p := b.TempDir(), storage.NewBuffer(size)
		must(b, os.WriteFile(filepath.Join(root, "a"), p, 0o666))
		limited, err := Open(b.Context(), Default, root, local.Open)
		must(b, err)
		for name, v := range map[string]storage.Volume{"bare": limited.(*volume).Volume, "limited": limited} {
			b.Run(fmt.Sprint(size, "/", name), func(b *testing.B) {
				for b.Loop() {
					f, err := v.Open("a", storage.Cached)
					must(b, err)
					_, before := f.Stat()
					_, err = ReadInto(f, p, 0)
					_, after := f.Stat()
					must(b, errors.Join(before, err, after, f.Close()))
				}
			})
		}
		must(b, limited.Close())
	}
}

func (*server) Adopt(string) error { return nil }
func (*server) SharesSyncs() bool  { return false }
