// Package locks names the catalogue's locks, and waits for them.
package locks

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/rollcall-archive/rollcall/sink"
)

// The names are shared with the other releases that use a catalogue, and never change.
const (
	// Registry is held while a drive is looked for among the others, or added.
	Registry    = "the list of drives"
	Arrangement = "the arrangement"
	Import      = "the import"
	// Description is held while a person's changes to objects are recorded.
	Description = "the description of objects"
	// Notices is held while people are told what is new.
	Notices     = "the notices"
	Schema      = "schema"
	QueueSchema = "the queue's schema"
)

// Drive names the lock of a run on a drive.
func Drive(name string) string { return "drive " + name }

// Forever is the limit of a wait that ends only with its context.
const Forever = time.Duration(math.MaxInt64)

// Wait takes a lock, or returns sink.ErrBusy if it is still held after the limit.
func Wait(ctx context.Context, locker sink.Locker, name string, limit time.Duration) (unlock func(), err error) {
	for start := time.Now(); ; {
		if unlock, err = locker.Lock(ctx, name); !errors.Is(err, sink.ErrBusy) || time.Since(start) >= limit {
			return unlock, err
		}
		select {
		case <-time.After(25 * time.Millisecond):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}
