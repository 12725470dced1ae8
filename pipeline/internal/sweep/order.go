package sweep

import (
	"context"
	"iter"
	"math"
	"slices"
	"time"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/pipeline/internal/digests"
	"github.com/rollcall-archive/rollcall/sink"
)

// DueCopy is a copy to check.
type DueCopy struct {
	Sweep   *Sweep
	Holding *sink.Holding
}

// Queries returns the two queries that select a drive's due copies. The second is for a last check
// in the future, which comes from a wrong clock and would otherwise never be due.
func (p Plan) Queries(drive int64) (overdue, future sink.CopyQuery) {
	return sink.CopyQuery{Drive: drive, CheckedBefore: p.Due()},
		sink.CopyQuery{Drive: drive, CheckedBefore: endOfTime, After: &sink.Copy{Checked: p.Started, ID: math.MaxInt64}}
}

var endOfTime = time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)

// cursor is a place among one drive's due copies. It holds no page of them while another drive
// has its turn, so memory does not grow with the number of drives.
type cursor struct {
	sweep *Sweep
	query sink.CopyQuery
	// next is when the next copy was last checked.
	next time.Time
}

// oldestFirst merges the due copies of several drives, the longest unchecked first.
func oldestFirst(ctx context.Context, sweeps []*Sweep) iter.Seq2[DueCopy, error] {
	return func(yield func(DueCopy, error) bool) {
		var cursors []*cursor
		for _, s := range sweeps {
			overdue, future := s.Plan.Queries(s.Drive.ID)
			cursors = append(cursors, &cursor{sweep: s, query: overdue}, &cursor{sweep: s, query: future, next: endOfTime})
		}
		for len(cursors) > 0 {
			slices.SortStableFunc(cursors, func(a, b *cursor) int { return a.next.Compare(b.next) })
			c, limit, exhausted := cursors[0], endOfTime, true
			if len(cursors) > 1 {
				limit = cursors[1].next
			}
			for h, err := range c.sweep.Catalogue.Copies(ctx, c.query) {
				if err == nil && (c.sweep.gone.Load() || h.Checked.After(limit)) {
					c.next, exhausted = h.Checked, c.sweep.gone.Load()
					break
				}
				c.query.After = new(h.Copy)
				if !yield(DueCopy{Sweep: c.sweep, Holding: &h}, err) || err != nil {
					return
				}
			}
			if exhausted {
				cursors = cursors[1:]
			}
		}
	}
}

// Retries yields the copies that are not due by their date, but whose last read failed. A failed
// read is no check.
func (s *Sweep) Retries(ctx context.Context) iter.Seq2[DueCopy, error] {
	return func(yield func(DueCopy, error) bool) {
		for h, err := range s.Catalogue.Copies(ctx, sink.CopyQuery{Drive: s.Drive.ID, Troubled: true}) {
			failed := (h.State == sink.Unreadable || h.State == sink.Unstable) && !h.Checked.Before(s.Plan.Due()) && h.Checked.Before(s.Plan.Started)
			if (err != nil || failed) && !yield(DueCopy{Sweep: s, Holding: &h}, err) {
				return
			}
		}
	}
}

// Budget is the time that a sweep may read for.
type Budget struct {
	// deadline is zero for no limit.
	deadline time.Time
	// overruns is how many more files may be read whatever the time.
	overruns int
}

// NewBudget returns the plan's budget, which the first so many files may overrun.
func (p Plan) NewBudget(overruns int) *Budget {
	if p.Budget <= 0 {
		return &Budget{}
	}
	return &Budget{deadline: p.Started.Add(p.Budget), overruns: overruns}
}

// Spent reports whether nothing more may be read.
func (b *Budget) Spent() bool {
	return !b.deadline.IsZero() && b.overruns == 0 && !time.Now().Before(b.deadline)
}

func (b *Budget) context(ctx context.Context) (context.Context, context.CancelFunc) {
	if b.deadline.IsZero() {
		return context.WithCancel(ctx)
	}
	return context.WithDeadline(ctx, b.deadline)
}

// mayOverrun uses up an overrun, but not for a copy without a digest: that stays due for ever,
// and would take it every night.
func (b *Budget) mayOverrun(h *sink.Holding) bool {
	may := b.overruns > 0
	if may && digests.Of(h.Fixity).Algorithms() != 0 {
		b.overruns--
	}
	return may
}

// algorithmsFor also reports whether the record has every algorithm that was asked for.
func (p Plan) algorithmsFor(recorded hashing.Digests) (hashing.Set, bool) {
	switch asked := p.Algorithms; {
	case asked == 0:
		return digests.Cheapest(recorded), true
	case asked == hashing.All:
		return recorded.Algorithms(), true
	case asked&recorded.Algorithms() == 0:
		return digests.Cheapest(recorded), false
	default:
		return asked & recorded.Algorithms(), asked&^recorded.Algorithms() == 0
	}
}
