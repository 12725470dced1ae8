package fixity

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/digests"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// maxMissing bounds the missing files of one drive that are looked for under other names.
// Any more are reported as missing.
const maxMissing = 50_000

// Missing are the copies that were not found at their paths.
type Missing struct {
	mu     sync.Mutex
	copies []*missingCopy
	// bySize gives the algorithms to try on an unrecorded file of each size.
	bySize   map[int64]hashing.Set
	byDigest map[string][]*missingCopy
	// Rechecked are the paths to which copies had moved before they were checked again.
	Rechecked []string
}

type missingCopy struct {
	held  Copy
	check Check
}

// NoteCheck is for each copy that is checked.
func (m *Missing) NoteCheck(h *sink.Holding) {
	if h.MovedTo != "" {
		m.mu.Lock()
		defer m.mu.Unlock()
		m.Rechecked = append(m.Rechecked, h.MovedTo)
	}
}

// Add reports whether there was room.
func (m *Missing) Add(held Copy, check Check) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	if len(m.copies) == maxMissing {
		return false
	}
	if m.copies == nil {
		m.bySize, m.byDigest = map[int64]hashing.Set{}, map[string][]*missingCopy{}
	}
	c, recorded := &missingCopy{held: held, check: check}, held.Recorded()
	m.copies = append(m.copies, c)
	if size := held.Holding.Size; size > 0 { // any empty file would match
		for algorithm := range digests.Cheapest(recorded).Each() {
			m.bySize[size] |= hashing.SetOf(algorithm)
			m.byDigest[recorded.Get(algorithm)] = append(m.byDigest[recorded.Get(algorithm)], c)
		}
	}
	return true
}

// match pairs an unrecorded file with a missing copy of the same bytes. Among twins, such as
// blank frames, it takes the one with its name.
func (m *Missing) match(path string, read stream.Outcome) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	_, name := walk.Split(path)
	var best *missingCopy
	for algorithm := range read.Digests.Algorithms().Each() {
		for _, c := range m.byDigest[read.Digests.Get(algorithm)] {
			if _, mismatch := read.Digests.Compare(c.held.Recorded()); mismatch != nil || c.check.Status == job.Moved {
				continue
			}
			if _, own := walk.Split(c.held.Holding.Path); best == nil || own == name {
				best = c
			}
		}
	}
	if best != nil {
		best.check = Check{Read: read, Status: job.Moved, MovedTo: path, Message: "its bytes are at " + premis.NameText(path)}
	}
	return best != nil
}

// Any reports whether a copy has been added.
func (m *Missing) Any() bool { return len(m.copies) > 0 }

// Try reads an unrecorded file if it has the size of a missing copy, and calls isNew unless it is one.
func (m *Missing) Try(ctx context.Context, readers *stream.Group, v storage.Volume, path string, isNew func()) error {
	var algorithms hashing.Set
	if len(m.bySize) > 0 {
		info, _ := v.Stat(path) // with an error the size is zero, which nothing is looked for by
		algorithms = m.bySize[info.Size]
	}
	if algorithms == 0 {
		isNew()
		return nil
	}
	return readers.Go(v.Device(), func(slot *stream.Slot) error {
		read, err := slot.Read(ctx, stream.Request{Volume: v, Path: path, Mode: storage.Uncached, Algorithms: algorithms})
		if ctx.Err() == nil && (err != nil || !m.match(path, read)) {
			isNew()
		}
		return ctx.Err()
	})
}

// Store records each copy as missing or as moved.
func (m *Missing) Store(recorder *job.Recorder) error {
	for _, c := range m.copies {
		if err := c.held.Store(recorder, c.check); err != nil {
			return err
		}
	}
	return nil
}

// RecordMoved looks under other names for the recorded files of a drive that are not at their
// paths. It records those that it finds, and returns their copies.
func RecordMoved(ctx context.Context, run *job.Run, copies sink.CopyReader, d *drives.Drive, recorder *job.Recorder) (moved []sink.Copy, err error) {
	var m Missing
	for h, err := range copies.Copies(ctx, sink.CopyQuery{Drive: d.ID}) {
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if _, err := d.Volume.Stat(cmp.Or(h.MovedTo, h.Path)); storage.Absent(err) && !d.IsAway(h.Path) {
			m.Add(Copy{Run: run, Drive: d, Holding: &h}, Check{})
		}
	}
	if !m.Any() {
		return nil, nil
	}
	readers, reading := run.Pool.Group(ctx)
	if err := readers.Wait(m.tryAll(reading, readers, copies, d)); err != nil {
		return nil, err
	}
	m.copies = slices.DeleteFunc(m.copies, func(c *missingCopy) bool { return c.check.Status != job.Moved })
	err = m.Store(recorder)
	for _, c := range m.copies {
		moved = append(moved, c.held.Holding.Copy)
	}
	return moved, err
}

func (m *Missing) tryAll(ctx context.Context, readers *stream.Group, copies sink.CopyReader, d *drives.Drive) error {
	for folder, err := range d.Unrecorded(ctx, copies, nil) {
		for i := 0; err == nil && i < len(folder.Files); i++ {
			err = m.Try(ctx, readers, d.Volume, folder.Join(folder.Files[i]), func() {})
		}
		if err != nil {
			return err
		}
	}
	return nil
}
