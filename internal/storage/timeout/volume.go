package timeout

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/local"
)

// volume embeds the back end for Root, Device and Identity, which make no system call.
type volume struct {
	storage.Volume
	limit time.Duration
	// ctx ends with the job, or when the volume is given up. All calls then fail with its cause.
	ctx     context.Context
	cancel  context.CancelCauseFunc
	givenUp atomic.Bool
	// stuck has the error for each path with an abandoned call that has not returned.
	stuck sync.Map
	// lastRead is the path of the last file that was read without trouble.
	lastRead atomic.Pointer[string]
	// unexplained counts the timeouts that no file could be blamed for.
	unexplained atomic.Int64
}

// Open calls open with an address, and limits that and every call to the volume. Once ctx has
// ended, calls that hang fail with its error.
func Open(ctx context.Context, limit time.Duration, address string, open func(string) (storage.Volume, error)) (storage.Volume, error) {
	inner, err := Do(ctx, limit, "open "+address, func() (storage.Volume, error) { return open(address) })
	if err != nil {
		return nil, err
	}
	v := &volume{Volume: inner, limit: limit}
	v.ctx, v.cancel = context.WithCancelCause(ctx)
	return v, nil
}

// OpenBriefly opens a folder on this machine with the Short limit.
func OpenBriefly(ctx context.Context, path string) (storage.Volume, error) {
	return Open(ctx, Short, path, local.Open)
}

// Attached stays true after an interrupt, which says nothing about the drive.
func (v *volume) Attached() bool {
	attached, err := do(v, operation{}, func() (bool, error) { return v.Volume.Attached(), nil })
	return attached || err != nil && !errors.Is(err, ErrExceeded)
}

func (v *volume) List(folder string) (storage.Listing, error) {
	return do(v, operation{path: folder}, func() (storage.Listing, error) { return v.Volume.List(folder) })
}

func (v *volume) Stat(path string) (storage.Info, error) {
	return do(v, operation{path: path}, func() (storage.Info, error) { return v.Volume.Stat(path) })
}

// LocalPath tries the file first, because whoever uses the name has no limit.
func (v *volume) LocalPath(path string) (string, error) {
	if _, err := v.Stat(path); Abandoned(err) {
		return "", err
	}
	return v.Volume.LocalPath(path)
}

func (v *volume) SharesBytes(path string, other storage.Volume, otherPath string) bool {
	if limited, is := other.(*volume); is {
		// Asked apart, so that the other volume's silence is not held against this one.
		if _, err := limited.Stat(otherPath); Abandoned(err) {
			return false
		}
		other = limited.Volume
	}
	shares, _ := do(v, operation{path: path}, func() (bool, error) { return v.Volume.SharesBytes(path, other, otherPath), nil })
	return shares
}

func (v *volume) Open(path string, mode storage.Mode) (storage.File, error) {
	return v.open(path, func() (storage.File, error) { return v.Volume.Open(path, mode) })
}

func (v *volume) open(path string, open func() (storage.File, error)) (storage.File, error) {
	inner, err := do(v, operation{path: path}, open)
	if err != nil {
		return nil, err
	}
	return &file{File: inner, handle: handle{volume: v, operation: operation{path: path}}}, nil
}

// OpenAndStat makes both calls under one limit, which costs half as much.
func OpenAndStat(v storage.Volume, path string, mode storage.Mode) (storage.File, storage.Info, error) {
	limited, is := v.(*volume)
	if !is {
		return openAndStat(v, path, mode)
	}
	var info storage.Info
	f, err := limited.open(path, func() (f storage.File, err error) {
		f, info, err = openAndStat(limited.Volume, path, mode)
		return f, err
	})
	if err != nil {
		return nil, storage.Info{}, err // an abandoned call may yet write to info
	}
	return f, info, nil
}

func openAndStat(v storage.Volume, path string, mode storage.Mode) (storage.File, storage.Info, error) {
	f, err := v.Open(path, mode)
	if err != nil {
		return nil, storage.Info{}, err
	}
	info, err := f.Stat()
	if err != nil {
		_ = f.Close() // it was not even read
		return nil, info, err
	}
	return f, info, nil
}

func (v *volume) Writer() (storage.Writer, error) {
	inner, err := do(v, staging, v.Volume.Writer)
	if err != nil {
		return nil, err
	}
	return &writer{inner: inner, volume: v}, nil
}

// Close does not wait for abandoned calls. A back end that is closed refuses their next steps,
// which would come after the drive's lock is released.
func (v *volume) Close() error {
	defer v.cancel(nil)
	c := start(func() (struct{}, error) { return struct{}{}, v.Volume.Close() })
	if v.givenUp.Load() {
		return nil
	}
	if err := c.wait(v.ctx, v.limit); err != nil {
		return err
	}
	return c.err
}
