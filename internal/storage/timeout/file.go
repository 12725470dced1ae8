package timeout

import (
	"sync/atomic"

	"github.com/rollcall-archive/rollcall/internal/storage"
)

type file struct {
	storage.File
	handle  handle
	wasRead atomic.Bool
}

// ReadInto is f.ReadAt without a copy. If its error is Abandoned, p may be written to at any
// later time, and must never be used or unmapped.
func ReadInto(f storage.File, p []byte, off int64) (int, error) {
	limited, is := f.(*file)
	if !is {
		return f.ReadAt(p, off)
	}
	n, err := use(&limited.handle, limited.handle.operation, func() (int, error) { return limited.File.ReadAt(p, off) })
	if n > 0 {
		limited.wasRead.Store(true)
	}
	return n, err
}

// ReadCachedInto is the same for f.ReadCached.
func ReadCachedInto(f storage.File, p []byte, off int64) (int, error) {
	limited, is := f.(*file)
	if !is {
		return f.ReadCached(p, off), nil
	}
	return use(&limited.handle, limited.handle.operation, func() (int, error) { return limited.File.ReadCached(p, off), nil })
}

// Unlimited returns a file without its limit, for a caller that puts one limit on many reads.
func Unlimited(f storage.File) storage.File {
	if limited, is := f.(*file); is {
		return limited.File
	}
	return f
}

func (f *file) ReadAt(p []byte, off int64) (int, error) {
	return withSpare(len(p), func(spare []byte) (int, error) {
		n, err := ReadInto(f, spare, off)
		return copy(p, spare[:n]), err
	})
}

// ReadCached has a limit too: a file system may ask its server whether the cache is still good.
func (f *file) ReadCached(p []byte, off int64) int {
	n, _ := withSpare(len(p), func(spare []byte) (int, error) { // the next call reports the error
		n, err := ReadCachedInto(f, spare, off)
		return copy(p, spare[:n]), err
	})
	return n
}

func (f *file) Stat() (storage.Info, error) { return use(&f.handle, f.handle.operation, f.File.Stat) }

// Bypass can change during a read, so it is not asked while one may be running.
func (f *file) Bypass() string {
	if f.handle.failure.Load() != nil {
		return storage.NotBypassed
	}
	return f.File.Bypass()
}

func (f *file) Close() error {
	err := f.handle.release(f.File.Close)
	if err == nil && f.wasRead.Load() {
		f.handle.volume.lastRead.Store(&f.handle.operation.path)
	}
	return err
}
