// Package timeout puts a time limit on calls to storage. A system call cannot be taken back, so
// each runs in a goroutine of its own, which is abandoned if it does not return in time.
package timeout

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/rollcall-archive/rollcall/internal/storage"
)

const (
	// Default leaves a failing disk time for its retries, and a file server time to restart.
	Default = 2 * time.Minute
	// Short is for a look at a drive by a command that reads no files.
	Short = 5 * time.Second
	// grace is what a call gets even after an interrupt, so that a sound drive is still tidied
	// up, and is not taken for one that has gone.
	grace = 500 * time.Millisecond
)

// ErrExceeded is in the error of a call that ran out of time.
var ErrExceeded = errors.New("no answer")

func exceeded(limit time.Duration) error {
	return fmt.Errorf("%w within %s (--io-timeout)", ErrExceeded, limit)
}

// Abandoned reports whether the call that gave an error may still be running.
func Abandoned(err error) bool {
	return errors.Is(err, ErrExceeded) || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

// call is a function that is running. Its results may be read once done is closed.
type call[T any] struct {
	done  chan struct{}
	value T
	err   error
}

func start[T any](f func() (T, error)) *call[T] {
	c := &call[T]{done: make(chan struct{})}
	go func() {
		c.value, c.err = f()
		close(c.done)
	}()
	return c
}

// wait returns nil once the call has returned. Only a slow call looks at ctx, whose channel all
// readers would contend for.
func (c *call[T]) wait(ctx context.Context, limit time.Duration) error {
	timer := time.NewTimer(min(limit, grace))
	defer timer.Stop()
	select {
	case <-c.done:
		return nil
	case <-timer.C:
	}
	timer.Reset(limit - grace)
	select {
	case <-c.done:
	case <-timer.C:
	case <-ctx.Done():
	}
	select {
	case <-c.done: // it wins a tie, as when the whole process was suspended
		return nil
	default:
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return exceeded(limit)
}

// abandon keeps err in stuck, under a name, until the call returns. A volume or file that it
// opens by then is closed.
func (c *call[T]) abandon(stuck *sync.Map, name string, err error) {
	stuck.Store(name, err)
	go func() {
		<-c.done
		stuck.Delete(name)
		switch opened := any(c.value).(type) {
		case storage.Volume:
			_ = opened.Close()
		case storage.File:
			_ = opened.Close()
		}
	}()
}

// Run reports whether f returned within a limit. If not, it is still running.
func Run(limit time.Duration, f func()) bool {
	return start(func() (_ struct{}, _ error) { f(); return }).wait(context.Background(), limit) == nil
}

// stuckCalls is shared by the whole process, as the threads are that those calls hold.
var stuckCalls sync.Map

// Do limits a call that belongs to no open volume. While one that ran out of time has not
// returned, others of its name fail at once, so asking again costs neither time nor a thread.
func Do[T any](ctx context.Context, limit time.Duration, name string, f func() (T, error)) (none T, err error) {
	if err, _ := stuckCalls.Load(name); err != nil && errors.Is(err.(error), ErrExceeded) {
		return none, err.(error)
	}
	c := start(f)
	if err := c.wait(ctx, limit); err != nil {
		c.abandon(&stuckCalls, name, err)
		return none, err
	}
	return c.value, c.err
}
