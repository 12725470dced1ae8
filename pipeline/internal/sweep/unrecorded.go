package sweep

import (
	"context"
	"errors"
	"sync"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/digests"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/fixity"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// maxMissing bounds the missing files of one drive that are looked for under other names.
// Any more are reported as missing.
const maxMissing = 50_000

// missing are the copies that a sweep did not find at their paths.
type missing struct {
	mu     sync.Mutex
	copies []*missingCopy
	// bySize gives the algorithms to try on an unrecorded file of each size.
	bySize   map[int64]hashing.Set
	byDigest map[string][]*missingCopy
	// rechecked are the paths to which copies had moved before this sweep checked them again.
	rechecked []string
}

type missingCopy struct {
	held  fixity.Copy
	check fixity.Check
}

func (m *missing) noteCheck(h *sink.Holding) {
	if h.MovedTo != "" {
		m.mu.Lock()
		defer m.mu.Unlock()
		m.rechecked = append(m.rechecked, h.MovedTo)
	}
}

// add reports whether there was room.
func (m *missing) add(held fixity.Copy, check fixity.Check) bool {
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
func (m *missing) match(path string, read stream.Outcome) bool {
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
		best.check = fixity.Check{Read: read, Status: job.Moved, MovedTo: path, Message: "its bytes are at " + premis.NameText(path)}
	}
	return best != nil
}

// NeedsSearch reports whether Check has left something that only Search settles.
func (s *Sweep) NeedsSearch() bool { return len(s.missing.copies) > 0 || s.gone.Load() }

// Search walks the drive for files that are not on record, and reports them as new. Those with the
// bytes of a missing copy make it a moved one instead. Only then are the missing copies stored, so
// a drive that has left has nothing marked missing.
func (s *Sweep) Search(ctx context.Context) error {
	if err := s.search(ctx, true); err != nil {
		return err
	}
	if err := s.recheckLinks(ctx); err != nil || s.Drive.AnyAway() {
		return err
	}
	return s.Recorder.Resolve(s.Plan.Started, "", query.FolderUnreadable, query.HardLink)
}

// FindMoved is Search without a word on anything but the missing copies.
func (s *Sweep) FindMoved(ctx context.Context) error { return s.search(ctx, false) }

func (s *Sweep) search(ctx context.Context, reportAll bool) error {
	if s.gone.Load() {
		return s.Drive.ErrGone()
	}
	readers, reading := s.Run.Pool.Group(ctx)
	if err := readers.Wait(s.walk(reading, readers, reportAll)); err != nil {
		s.gone.Store(errors.As(err, new(*drives.Unavailable)))
		return err
	}
	if len(s.missing.copies) > 0 && s.Drive.Gone() {
		s.gone.Store(true)
		return s.Drive.ErrGone()
	}
	for _, c := range s.missing.copies {
		if err := c.held.Store(s.Recorder, c.check); err != nil {
			return err
		}
	}
	return nil
}

func (s *Sweep) walk(ctx context.Context, readers *stream.Group, reportAll bool) error {
	for folder, err := range s.Drive.Unrecorded(ctx, s.Catalogue, s.missing.rechecked) {
		if err == nil && reportAll && folder.Err != nil {
			_, err = s.Recorder.RaiseUnlisted(folder)
		}
		if err == nil && reportAll && s.Drive.NoteMount(folder) {
			err = s.Catalogue.UpdateDrive(ctx, s.Drive.Drive)
		}
		if err == nil && reportAll && folder.Mount != "" {
			err = s.checkMount(ctx, folder.Path)
		}
		for i := 0; err == nil && i < len(folder.Files); i++ {
			err = s.unrecorded(ctx, readers, folder.Join(folder.Files[i]), reportAll)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// unrecorded reads a file only if it has the size of a missing copy.
func (s *Sweep) unrecorded(ctx context.Context, readers *stream.Group, path string, report bool) error {
	v := s.Drive.Volume
	reportNew := func() {
		if report {
			s.Run.Report(job.Result{Drive: s.Drive.Name, Path: path, Status: job.Unrecorded})
		}
	}
	var algorithms hashing.Set
	if len(s.missing.bySize) > 0 {
		info, _ := v.Stat(path) // with an error the size is zero, which nothing is looked for by
		algorithms = s.missing.bySize[info.Size]
	}
	if algorithms == 0 {
		reportNew()
		return nil
	}
	return readers.Go(v.Device(), func(slot *stream.Slot) error {
		read, err := slot.Read(ctx, stream.Request{Volume: v, Path: path, Mode: storage.Uncached, Algorithms: algorithms})
		if ctx.Err() == nil && (err != nil || !s.missing.match(path, read)) {
			reportNew()
		}
		return ctx.Err()
	})
}
