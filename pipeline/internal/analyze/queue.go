package analyze

import (
	"cmp"
	"context"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
)

// An sf process takes about 0.1 s to start, so it gets some seconds of work. It must also get
// to the files while they are still in the page cache.
const (
	// BatchFiles is the most files that wait for one process.
	BatchFiles = 1000
	batchBytes = 512 << 20
	batchAge   = time.Second
)

// Queue identifies examined files, and passes each on with the item that it came with. The
// built-in engine has answered already. For siegfried, files wait in batches while reading goes on.
type Queue[T any] struct {
	analyzer  *Analyzer
	next      func(*File, T) error
	inbox     chan queued[T]
	gathering sync.WaitGroup
	processes errgroup.Group
	// files counts those that siegfried got, and waited is how long all else stood still for it.
	files  int64
	began  time.Time
	waited time.Duration
}

type queued[T any] struct {
	file *File
	item T
}

// NewQueue returns a queue that calls next from any goroutine. The caller must close it.
func NewQueue[T any](ctx context.Context, a *Analyzer, next func(*File, T) error) *Queue[T] {
	q := &Queue[T]{analyzer: a, next: next, inbox: make(chan queued[T]), began: time.Now()}
	q.processes.SetLimit(a.run.Workers())
	q.gathering.Go(func() { q.gather(ctx) })
	return q
}

// Add queues a file.
func (q *Queue[T]) Add(ctx context.Context, f *File, item T) error {
	if q.analyzer.Siegfried == nil {
		return q.next(f, item)
	}
	select {
	case q.inbox <- queued[T]{f, item}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Close waits until every file has been passed on. It returns the job's error, or else its own.
func (q *Queue[T]) Close(jobErr error) error {
	close(q.inbox)
	q.gathering.Wait()
	start := time.Now()
	err := cmp.Or(jobErr, q.processes.Wait())
	q.waited += time.Since(start)
	if setThePace(q.waited, time.Since(q.began)) {
		q.analyzer.run.Count(func(s *job.Summary) { s.PacedBySiegfried += q.files })
	}
	return err
}

// setThePace leaves out waits so short that nobody would mind them.
func setThePace(waited, whole time.Duration) bool { return waited >= time.Second && waited >= whole/3 }

func (q *Queue[T]) gather(ctx context.Context) {
	for first := range q.inbox {
		batch, bytes := []queued[T]{first}, first.file.Read.Info.Size
		deadline := time.After(batchAge)
		for more := true; more && len(batch) < BatchFiles && bytes < batchBytes; {
			var next queued[T]
			select {
			case next, more = <-q.inbox:
			case <-deadline:
				more = false
			}
			if more {
				batch, bytes = append(batch, next), bytes+next.file.Read.Info.Size
			}
		}
		q.files += int64(len(batch))
		start := time.Now()
		q.processes.Go(func() error { return q.process(ctx, batch) })
		q.waited += time.Since(start)
	}
}

func (q *Queue[T]) process(ctx context.Context, batch []queued[T]) error {
	files := make([]*File, len(batch))
	for i := range batch {
		files[i] = batch[i].file
	}
	err := q.analyzer.Identify(ctx, files...)
	for i := 0; err == nil && i < len(batch); i++ {
		err = q.next(batch[i].file, batch[i].item)
	}
	if err != nil {
		q.analyzer.run.Abort(err)
	}
	return err
}
