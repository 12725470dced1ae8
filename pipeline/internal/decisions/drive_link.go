package decisions

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/digests"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// maxUnpaired bounds the files that are looked for under other names in one pass over the other drive.
const maxUnpaired = 50_000

// linking makes the files of one drive copies of those with the same digests on another.
type linking struct {
	by           *decider
	drive, other *drives.Drive
	recorder     *job.Recorder
	// unpaired are the files without a twin at their own path.
	unpaired []*sink.Holding
	// taken are the other drive's files that have been paired under another name.
	taken map[uuid.UUID]bool
	// pairs counts the files with a twin, now or before.
	pairs   int64
	differs []sink.Problem
}

func (p *decider) link(ctx context.Context, d *drives.Drive, otherName string) error {
	if otherName == d.Name {
		return fmt.Errorf("drive %s cannot be a copy of itself", d.Name)
	}
	other, err := p.keep(drives.Lock(ctx, p.run, p.catalogue, otherName))
	if err != nil {
		return err
	}
	l := &linking{by: p, drive: d, other: other, taken: map[uuid.UUID]bool{}}
	return p.record(ctx, d.Drive, func(recorder *job.Recorder) error {
		l.recorder = recorder
		if err := query.Each(p.catalogue.Copies(ctx, sink.CopyQuery{Drive: d.ID, AlsoOn: []int64{other.ID}}), func(h *sink.Holding) error { return l.byPath(ctx, h) }); err != nil {
			return err
		}
		if err := l.byDigest(ctx); err != nil {
			return err
		}
		return l.finish()
	})
}

func (l *linking) byPath(ctx context.Context, h *sink.Holding) error {
	if h.Also {
		l.pairs++
		l.by.run.Count(func(s *job.Summary) { s.AlreadyCopied++ })
		return nil
	}
	twin, err := query.CopyAt(ctx, l.by.catalogue, l.other.ID, h.Path)
	switch {
	case err != nil || h.SupersededBy != uuid.Nil:
		return err
	case twin != nil && sameBytes(twin, h):
		return l.pair(ctx, h, twin)
	}
	if l.unpaired = append(l.unpaired, h); len(l.unpaired) == maxUnpaired {
		return l.byDigest(ctx)
	}
	return nil
}

// byDigest looks for the unpaired files under other names, and reports those that are left.
func (l *linking) byDigest(ctx context.Context) error {
	wanted, paired := map[string][]*sink.Holding{}, map[*sink.Holding]bool{}
	for _, h := range l.unpaired {
		for _, f := range h.Fixity {
			wanted[strings.ToLower(f.Digest)] = append(wanted[strings.ToLower(f.Digest)], h)
		}
	}
	err := query.Each(l.by.catalogue.Copies(ctx, sink.CopyQuery{Drive: l.other.ID, AlsoOn: []int64{l.drive.ID}}), func(twin *sink.Holding) error {
		for _, f := range twin.Fixity {
			candidates := wanted[strings.ToLower(f.Digest)]
			i := slices.IndexFunc(candidates, func(h *sink.Holding) bool { return !paired[h] && sameBytes(h, twin) })
			if i < 0 || twin.Also || l.taken[twin.Object] {
				continue
			}
			// Among files with the same bytes, such as blank frames, one at the same path goes first.
			if own, err := query.CopyAt(ctx, l.by.catalogue, l.drive.ID, twin.Path); err != nil || own != nil && sameBytes(own, twin) {
				return err
			}
			paired[candidates[i]], l.taken[twin.Object] = true, true
			return l.pair(ctx, candidates[i], twin)
		}
		return nil
	})
	for _, h := range l.unpaired {
		if err == nil && !paired[h] {
			err = l.noteUnpaired(ctx, h)
		}
	}
	l.unpaired = nil
	return err
}

func (l *linking) pair(ctx context.Context, h, twin *sink.Holding) error {
	e := l.by.run.NewEntry()
	if err := l.by.merge(ctx, e, h.Object, twin); err != nil {
		return err
	}
	l.pairs++
	l.by.run.Count(func(s *job.Summary) { s.Recorded++ })
	return l.recorder.Add(e)
}

func (l *linking) noteUnpaired(ctx context.Context, h *sink.Holding) error {
	why := "drive " + l.other.Name + " has no file with its digest, so it stays a file of its own"
	namesake, err := query.CopyAt(ctx, l.by.catalogue, l.other.ID, h.Path)
	if namesake != nil {
		if digests.Of(namesake.Fixity).Algorithms()&digests.Of(h.Fixity).Algorithms() != 0 {
			l.differs = append(l.differs, sink.Problem{Code: query.LinkDiffers, Path: h.Path, Message: "it differs from the file at the same path on drive " + l.other.Name})
			return nil
		}
		why = "it has no kind of digest in common with its namesake on drive " + l.other.Name + ", so it stays a file of its own"
	}
	l.by.run.Report(job.Result{Drive: l.drive.Name, Path: h.Path, Findings: []premis.Finding{{Code: "not-linked", Severity: premis.SeverityWarning, Message: why}}})
	return err
}

// finish opens problems only now: of two drives that share nothing, one was named by mistake.
func (l *linking) finish() error {
	if l.pairs == 0 {
		return fmt.Errorf("nothing was linked: drives %s and %s have no digest in common", l.drive.Name, l.other.Name)
	}
	for _, p := range l.differs {
		if _, err := l.recorder.Raise(p, job.Result{Drive: l.drive.Name, Path: p.Path, Status: job.Changed, Message: p.Message}); err != nil {
			return err
		}
	}
	e := l.by.run.NewEntry()
	e.Event(l.drive.Entity, l.by.event(e, premis.MetadataModification, premis.Detail{Drive: l.drive.Name, Status: "linked as a copy of drive " + l.other.Name}))
	return l.recorder.Add(e)
}

// merge makes the copies of one object those of another with the same bytes. The first keeps its
// history. Each copy keeps its state, and when it was last checked.
func (p *decider) merge(ctx context.Context, e *history.Entry, from uuid.UUID, into *sink.Holding) error {
	if from == into.Object {
		return nil
	}
	copies, err := p.lockCopies(ctx, from)
	for _, c := range copies {
		d := p.locked[c.Drive]
		p.letGo(e, c, "now a copy of object "+into.Object.String())
		e.Event(into.Object, p.event(e, premis.Replication, premis.Detail{Destination: premis.NameText(d.Path(c.Path)), Drive: d.Name,
			Status: "on record before as object " + from.String()}))
		c.ID, c.Object, c.Dispute, c.Waived = 0, into.Object, into.Dispute, into.Waived
		e.Copies = append(e.Copies, c)
	}
	return err
}

func sameBytes(a, b *sink.Holding) bool {
	compared, mismatch := digests.Of(a.Fixity).Compare(digests.Of(b.Fixity))
	return compared != 0 && mismatch == nil
}
