package timeout

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/rollcall-archive/rollcall/internal/storage"
)

// syncTimePerByte allows for a destination that takes only 1 MB/s.
const syncTimePerByte = time.Microsecond

var staging = operation{path: storage.Staging, writes: true}

type writer struct {
	inner  storage.Writer
	volume *volume
	// unsynced counts the bytes of all unsealed drafts, since a sync of one may wait for the rest.
	unsynced atomic.Int64
}

func (w *writer) SharesSyncs() bool { return w.inner.SharesSyncs() }

func (w *writer) Close() error {
	_, err := do(w.volume, staging, func() (struct{}, error) { return struct{}{}, w.inner.Close() })
	return err
}

func (w *writer) Adopt(path string) error {
	info, _ := w.volume.Stat(path) // Adopt meets the same error
	op := operation{path: path, writes: true, extra: time.Duration(info.Size) * syncTimePerByte}
	_, err := do(w.volume, op, func() (struct{}, error) { return struct{}{}, w.inner.Adopt(path) })
	return err
}

func (w *writer) Create(path string) storage.Draft {
	d := &draft{writer: w, handle: handle{volume: w.volume, operation: operation{path: path, writes: true}}}
	_, _ = use(&d.handle, d.handle.operation, func() (_ struct{}, _ error) { // the handle keeps the error
		d.inner = w.inner.Create(path)
		return
	})
	return d
}

type draft struct {
	inner    storage.Draft
	writer   *writer
	handle   handle
	unsynced int64
}

// writePiece bounds the spare buffers, and keeps each in the processor's cache until it is written.
const writePiece = 256 << 10

func (d *draft) Write(p []byte) (written int, err error) {
	d.count(int64(len(p)))
	for piece := range slices.Chunk(p, writePiece) {
		n, err := withSpare(len(piece), func(spare []byte) (int, error) {
			copy(spare, piece)
			return use(&d.handle, d.handle.operation, func() (int, error) { return d.inner.Write(spare) })
		})
		if written += n; err != nil {
			return written, err
		}
	}
	return written, nil
}

func (d *draft) count(unsynced int64) {
	d.unsynced += unsynced
	d.writer.unsynced.Add(unsynced)
}

// syncing is the operation of a call that syncs a file or folder.
func (d *draft) syncing() operation {
	op := d.handle.operation
	op.extra = time.Duration(d.writer.unsynced.Load()) * syncTimePerByte
	return op
}

func (d *draft) Seal(like storage.Info) (string, error) {
	defer d.count(-d.unsynced)
	return use(&d.handle, d.syncing(), func() (string, error) { return d.inner.Seal(like) })
}

func (d *draft) Publish() error {
	_, err := use(&d.handle, d.syncing(), func() (struct{}, error) { return struct{}{}, d.inner.Publish() })
	return err
}

func (d *draft) Replace(aside string) (bool, error) {
	return use(&d.handle, d.syncing(), func() (bool, error) { return d.inner.Replace(aside) })
}

func (d *draft) Discard() {
	d.count(-d.unsynced)
	_ = d.handle.release(func() error { // the next writer clears away what is left
		if d.inner != nil {
			d.inner.Discard()
		}
		return nil
	})
}
