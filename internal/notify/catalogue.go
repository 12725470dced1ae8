package notify

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/rollcall-archive/rollcall/internal/locks"
	"github.com/rollcall-archive/rollcall/sink"
)

// recordName is shared with the other releases that use a catalogue, and never changes.
const recordName = "problems"

const (
	// lockLimit is how long another run may take over its messages.
	lockLimit = 10 * time.Minute
	// readLimit makes an outage of a catalogue that has stopped answering.
	readLimit = lockLimit + 20*time.Minute
	saveLimit = 2 * time.Minute
)

// noticeStore is what both catalogues offer beyond sink.Catalogue.
type noticeStore interface {
	LoadNotices(ctx context.Context, name string) (json.RawMessage, error)
	SaveNotices(ctx context.Context, name string, state json.RawMessage) error
}

// readCatalogue brings the catalogue's record up to date. The lock is held until the messages are
// sent, so that several machines tell a thing once. Even with an error, the caller must unlock.
func (r *round) readCatalogue(ctx context.Context, catalogue sink.Catalogue) (unlock func(), err error) {
	ctx, cancel := context.WithTimeout(ctx, readLimit)
	defer cancel()
	if unlock, err = locks.Wait(ctx, catalogue, locks.Notices, lockLimit); err != nil {
		return func() {}, err
	}
	return unlock, r.updateShared(ctx, catalogue)
}

func (r *round) updateShared(ctx context.Context, catalogue sink.Catalogue) error {
	store, ok := catalogue.(noticeStore)
	if !ok {
		return errors.New("this catalogue cannot keep what was told")
	}
	stored, err := store.LoadNotices(ctx, recordName)
	if err != nil {
		return err
	}
	shared, now := decodeRecord(stored), time.Now()
	shared.save = func(ctx context.Context) error {
		encoded, err := json.Marshal(shared)
		if err != nil {
			return err
		}
		return store.SaveNotices(ctx, recordName, encoded)
	}
	status, err := r.LoadStatus(ctx, catalogue)
	if err != nil {
		return err
	}
	open, err := r.scan(ctx, catalogue, status, shared.Open)
	if err != nil {
		return err
	}
	shared.update(append(open, r.troubleOfSweep(shared.Open, open)...), r.channels(), now)
	if slices.ContainsFunc(r.channels(), func(c channel) bool { return shared.Channels[c.name].summaryDue(r.Settings.SummaryDay, now) }) {
		if r.summary, err = summarize(ctx, catalogue, status, now); err != nil {
			return err
		}
	}
	if err := shared.save(ctx); err != nil {
		return err
	}
	r.records, r.location = append(r.records, shared), clip(catalogue.Location())
	return nil
}

// troubleOfSweep is what kept the last sweep from its work and is no problem of the collection.
// Untold, a run that hangs on to a drive could stop its checks for good.
func (r *round) troubleOfSweep(before, open []group) []group {
	switch s := r.sweep; {
	case s == nil:
		return slices.DeleteFunc(slices.Clone(before), func(g group) bool { return g.Code != sweepFailed && g.Code != sweepIncomplete })
	case s.Failure != nil:
		return r.failure(sweepFailed, s.Failure)
	case s.Busy > 0:
		return r.failure(sweepIncomplete, errors.New("another run was using a drive, and so it was not checked"))
	case s.ExitStatus != 0 && len(open) == 0:
		return r.failure(sweepIncomplete, errors.New("not all that was due was checked; the sweep's output says why"))
	}
	return nil
}
