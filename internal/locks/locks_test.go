package locks

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rollcall-archive/rollcall/sink"
)

// heldUntil is a lock that another run gives up at a time.
type heldUntil time.Time

func (h heldUntil) Lock(context.Context, string) (func(), error) {
	if time.Now().Before(time.Time(h)) {
		return nil, sink.ErrBusy
	}
	return func() {}, nil
}

func TestWaitEndsWithTheLockTheLimitOrTheContext(t *testing.T) {
	for _, c := range []struct {
		limit, deadline, took time.Duration
		want                  error
	}{
		{0, time.Hour, 0, sink.ErrBusy},
		{time.Second, time.Hour, time.Second, sink.ErrBusy},
		{Forever, time.Hour, time.Minute, nil},
		{Forever, 2 * time.Second, 2 * time.Second, context.DeadlineExceeded},
	} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), c.deadline)
			defer cancel()
			start := time.Now()
			if _, err := Wait(ctx, heldUntil(start.Add(time.Minute)), Registry, c.limit); !errors.Is(err, c.want) || time.Since(start) != c.took {
				t.Errorf("%+v: %v after %s", c, err, time.Since(start))
			}
		})
	}
}
