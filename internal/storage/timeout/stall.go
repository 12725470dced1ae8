package timeout

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/rollcall-archive/rollcall/internal/storage"
)

const (
	// maxUnexplained gives up a volume that lists its top folder but neither reads nor writes.
	maxUnexplained = 3
	// maxStuck bounds the threads and buffers that one volume's abandoned calls hold.
	maxStuck = 32
)

// operation describes a call to a volume.
type operation struct {
	// path is what the call is about. If it is the top, a timeout is the whole volume's.
	path   string
	writes bool
	// extra is how much longer than the limit it may take, so long as the volume answers.
	extra time.Duration
}

// do makes a call, unless it is known to hang.
func do[T any](v *volume, op operation, f func() (T, error)) (none T, err error) {
	if err := v.refusal(op.path); err != nil {
		return none, err
	}
	c := start(f)
	if err := await(v, op, c); err != nil {
		return none, err
	}
	return c.value, c.err
}

func (v *volume) refusal(path string) error {
	if v.givenUp.Load() {
		return v.cause()
	}
	if err, found := v.stuck.Load(path); found {
		return err.(error)
	}
	return nil
}

// await waits for a call, or abandons it. It then decides whether the path is at fault or the
// volume, so that a dead server costs two limits and not one for each file.
func await[T any](v *volume, op operation, c *call[T]) error {
	err := c.wait(v.ctx, v.limit)
	for waited := v.limit; errors.Is(err, ErrExceeded); waited += v.limit {
		if op.path == "" || !v.answers(op.path) {
			break
		}
		if waited > op.extra {
			err = exceeded(waited)
			c.abandon(&v.stuck, op.path, err)
			if v.stalledTooOften(op) {
				return v.giveUp()
			}
			return err
		}
		err = c.wait(v.ctx, v.limit)
	}
	if err == nil {
		return nil
	}
	err = v.giveUp()
	c.abandon(&v.stuck, op.path, err)
	return err
}

// answers reports whether the volume responds at all, even if with errors. A cache may answer for
// its top folder, so it also reads from the medium, in a file that has been read before.
func (v *volume) answers(except string) bool {
	return start(func() (_ struct{}, _ error) {
		_, _ = v.Volume.List("")
		if path := v.lastRead.Load(); path != nil && *path != except {
			if f, err := v.Volume.Open(*path, storage.Uncached); err == nil {
				_, _ = f.ReadAt(storage.NewBuffer(storage.Alignment), 0)
				_ = f.Close()
			}
		}
		return
	}).wait(v.ctx, v.limit) == nil
}

// stalledTooOften counts a timeout on a volume that answers.
func (v *volume) stalledTooOften(op operation) bool {
	if op.writes || v.lastRead.Load() == nil {
		v.unexplained.Add(1)
	}
	stuck := 0
	for range v.stuck.Range {
		stuck++
	}
	return v.unexplained.Load() >= maxUnexplained || stuck >= maxStuck
}

// giveUp fails the calls that are waiting, and all later ones.
func (v *volume) giveUp() error {
	v.cancel(&deadError{fmt.Errorf("the drive gives %w", exceeded(v.limit))})
	v.givenUp.Store(true)
	return v.cause()
}

// deadError tells a volume's own end from that of its job, whose cause may be any error.
type deadError struct{ error }

func (e *deadError) Unwrap() error { return e.error }

func (v *volume) cause() error {
	if dead, is := context.Cause(v.ctx).(*deadError); is { //nolint:errorlint // wrapped, it is another volume's
		return dead.error
	}
	return v.ctx.Err()
}
