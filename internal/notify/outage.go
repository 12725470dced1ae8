package notify

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/gofrs/flock"

	"github.com/rollcall-archive/rollcall/internal/atomicfile"
)

// readOutage brings this machine's record up to date; the outage is nil once it is over. Trouble
// with the file holds no message back: a full disk may be the very thing to tell.
func (r *round) readOutage(ctx context.Context, outage error) (unlock func()) {
	lock := flock.New(r.OutageFile + ".lock")
	if r.OutageFile != "" && os.MkdirAll(filepath.Dir(r.OutageFile), 0o700) == nil {
		ctx, cancel := context.WithTimeout(ctx, lockLimit)
		defer cancel()
		_, _ = lock.TryLockContext(ctx, 25*time.Millisecond) // without it, a message may come twice
	}
	stored, _ := os.ReadFile(r.OutageFile) // likewise
	local := decodeRecord(stored)
	local.save = func(context.Context) error { return r.saveOutage(local) }
	local.update(r.failure(catalogueUnavailable, outage), r.channels(), time.Now())
	_ = local.save(ctx) // it is saved again after sending, and a failure is shown then
	r.records = append(r.records, local)
	return func() { _ = lock.Close() }
}

// saveOutage removes the file once there is nothing more to tell.
func (n Notifier) saveOutage(local *record) error {
	if n.OutageFile == "" {
		return errors.New("there is no data folder")
	}
	if len(local.Open) == 0 && !slices.ContainsFunc(n.channels(), func(c channel) bool { return len(local.Channels[c.name].Unsent) > 0 }) {
		return os.RemoveAll(n.OutageFile)
	}
	encoded, err := json.Marshal(local)
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(n.OutageFile, encoded)
}
