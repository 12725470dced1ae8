// Package job runs work on a pool of readers and hash workers. It counts and passes on the
// results, and commits the records in batches.
package job

import (
	"context"
	"errors"
	"iter"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"
)

// Work is the body of a job.
type Work func(context.Context, *Run) error

// Job is work that runs while its results are read.
type Job struct {
	ctx     context.Context
	options Options
	work    Work
	started atomic.Bool

	mu      sync.Mutex
	summary Summary
	err     error

	files, bytes, totalFiles, totalBytes atomic.Int64
}

var errUnfinished = errors.New("the job has not run to its end")

// New returns a job that has not started.
func New(ctx context.Context, options Options, work Work) *Job {
	return &Job{ctx: ctx, options: options, work: work, err: errUnfinished}
}

// Do runs a job to its end, and passes each result on.
func Do(ctx context.Context, options Options, work Work, each func(Result)) (Summary, error) {
	j := New(ctx, options, work)
	for result := range j.Results() {
		each(result)
	}
	return j.Summary()
}

// Results runs the job, once. Leaving the loop stops it, and keeps the finished work.
func (j *Job) Results() iter.Seq[Result] {
	return func(yield func(Result) bool) {
		if j.started.Swap(true) {
			return
		}
		ctx, stop := context.WithCancelCause(j.ctx)
		results := make(chan Result, 256)
		go func() {
			defer close(results)
			start := time.Now()
			err := j.execute(ctx, stop, results)
			j.mu.Lock()
			defer j.mu.Unlock()
			j.err, j.summary.Seconds = err, time.Since(start).Round(time.Millisecond).Seconds()
		}()
		defer func() {
			stop(nil)
			for range results { // what the workers still send
			}
		}()
		for result := range results {
			if !yield(result) {
				return
			}
		}
	}
}

func (j *Job) execute(ctx context.Context, stop context.CancelCauseFunc, results chan<- Result) (err error) {
	run := &Run{Options: j.options, Pool: j.options.pool, CPU: semaphore.NewWeighted(int64(j.options.workers())),
		Context: ctx, Abort: stop, job: j, results: results, counters: j.summary.counters()}
	if run.Pool == nil {
		if run.Pool, err = j.options.newPool(); err != nil {
			return err
		}
		defer run.Pool.Close()
	}
	run.agents, run.links = j.options.Agents()
	err = j.work(ctx, run)
	// A job that was stopped is unfinished, whatever its last step returned.
	if cause := context.Cause(ctx); cause != nil && (err == nil || errors.Is(err, context.Canceled)) {
		return cause
	}
	return err
}

// Summary returns the totals so far, and nil only once the job has run to its end.
func (j *Job) Summary() (Summary, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	summary := j.summary
	summary.Drives = slices.Clone(summary.Drives)
	return summary, j.err
}
