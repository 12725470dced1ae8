package job

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/sink"
)

const (
	// A batch is committed at this size, or after this long. A kill loses no more than that.
	batchBytes = 4 << 20
	batchAge   = time.Second
	// backlogBytes is where files wait for the catalogue.
	backlogBytes = 2 * batchBytes
)

// Recorder gathers the entries of one run on one drive into batches, and commits them in order.
type Recorder struct {
	run   *Run
	store sink.RunStore
	drive sink.Drive
	row   sink.Run
	// files, bytes and problems become the row's totals.
	files, bytes, problems atomic.Int64
	// first and last span the reading, in microseconds, once StartReading has been called.
	first, last atomic.Int64

	mu      sync.Mutex
	room    sync.Cond
	pending *sink.Batch
	size    int
	err     error

	full, closing, closed chan struct{}
}

// Record starts a command's run on a drive, or with the zero drive on none. The caller must
// close the recorder.
func (run *Run) Record(ctx context.Context, store sink.RunStore, command string, drive sink.Drive) (*Recorder, error) {
	run.Count(func(s *Summary) {
		if drive.ID != 0 && !slices.Contains(s.Drives, drive.Name) {
			s.Drives = append(s.Drives, drive.Name)
		}
	})
	r := &Recorder{
		run: run, store: store, drive: drive,
		row:     sink.Run{Command: command, Drive: drive.ID, Agent: run.Program(), Started: history.Now()},
		pending: &sink.Batch{Agents: run.agents},
		full:    make(chan struct{}, 1), closing: make(chan struct{}), closed: make(chan struct{}),
	}
	r.room.L = &r.mu
	if err := store.BeginRun(ctx, &r.row); err != nil {
		return nil, err
	}
	// An interrupt ends the reading, but what was read is still stored.
	go r.write(context.WithoutCancel(ctx))
	return r, nil
}

// ID returns the id of the run in the catalogue.
func (r *Recorder) ID() int64 { return r.row.ID }

// Drive returns the drive as it was when the run began.
func (r *Recorder) Drive() sink.Drive { return r.drive }

// Files returns the number of files that have been finished.
func (r *Recorder) Files() int64 { return r.files.Load() }

// StartReading makes the run's times those of its first and last file. Drives that share a
// sweep would otherwise each seem to have taken all of its time.
func (r *Recorder) StartReading() { r.first.CompareAndSwap(0, time.Now().UnixMicro()) }

// Finish queues a file's entry, then reports the file, of which so many bytes were read.
func (r *Recorder) Finish(e *history.Entry, result Result, bytes int64) error {
	if err := r.Add(e); err != nil {
		return err
	}
	r.last.Store(time.Now().UnixMicro())
	r.files.Add(1)
	r.bytes.Add(bytes)
	if Judge(result.Status) != (query.Verdict{}) || e.NotCopied {
		r.problems.Add(1)
	}
	result.Drive = r.drive.Name
	r.run.Finish(result, bytes)
	return nil
}

// Add queues an entry, all of which goes into one transaction.
func (r *Recorder) Add(e *history.Entry) error {
	size := e.Size()
	if e.Err() != nil || size == 0 {
		return e.Err()
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	for r.err == nil && r.size >= backlogBytes {
		r.room.Wait()
	}
	if r.err != nil {
		return r.err
	}
	r.pending.Append(&e.Batch)
	if r.size += size; r.size >= batchBytes {
		select {
		case r.full <- struct{}{}:
		default:
		}
	}
	return nil
}

func (r *Recorder) write(ctx context.Context) {
	defer close(r.closed)
	tick := time.NewTicker(batchAge)
	defer tick.Stop()
	for last := false; !last; {
		select {
		case <-r.full:
		case <-tick.C:
		case <-r.closing:
			last = true
		}
		r.mu.Lock()
		batch, size := r.pending, r.size
		if size > 0 {
			r.pending, r.size = &sink.Batch{Objects: roomFor(batch.Objects), Events: roomFor(batch.Events), Copies: roomFor(batch.Copies)}, 0
		}
		select {
		case <-r.full: // that signal was for the batch just taken
		default:
		}
		r.mu.Unlock()
		r.room.Broadcast()
		if size == 0 {
			continue
		}
		if err := r.store.Commit(ctx, &r.row, batch); err != nil {
			r.mu.Lock()
			r.err = err
			r.mu.Unlock()
			r.room.Broadcast()
			r.run.Abort(err)
			return
		}
	}
}

// roomFor expects the next batch to be as large as the last. Growing it would copy it several times.
func roomFor[T any](last []T) []T { return make([]T, 0, len(last)*9/8) }

// Close commits what is left and ends the run. Its own error comes before the job's, which
// may be a mere consequence.
func (r *Recorder) Close(ctx context.Context, jobErr error) error {
	close(r.closing)
	<-r.closed
	if r.err != nil {
		return r.err
	}
	r.row.Ended = time.Now()
	if first, last := r.first.Load(), r.last.Load(); first != 0 && last != 0 {
		r.row.Started, r.row.Ended = time.UnixMicro(first), time.UnixMicro(last)
	}
	r.row.Files, r.row.Bytes, r.row.Problems = r.files.Load(), r.bytes.Load(), r.problems.Load()
	if err := r.store.EndRun(context.WithoutCancel(ctx), &r.row); err != nil && (jobErr == nil || errors.Is(jobErr, context.Canceled)) {
		return err
	}
	return jobErr
}
