package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/rollcall-archive/rollcall/internal/locks"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/local"
	"github.com/rollcall-archive/rollcall/internal/storage/timeout"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Run is a job while it runs.
type Run struct {
	Options Options
	Pool    *stream.Pool
	// CPU holds parsing and encoding to one file a worker.
	CPU *semaphore.Weighted
	// Context ends only with the job, and Abort ends that with an error.
	Context context.Context
	Abort   context.CancelCauseFunc

	job      *Job
	results  chan<- Result
	counters map[Status]*int64
	agents   []premis.Agent
	links    []premis.AgentLink
}

// Workers returns the number of hash workers.
func (r *Run) Workers() int { return r.Options.workers() }

// Program returns the identifier of this program as an agent.
func (r *Run) Program() string { return r.links[0].Value }

// NewEntry starts an entry for one of the job's recorders.
func (r *Run) NewEntry() *history.Entry { return history.NewEntry(nil, r.links) }

// IOTimeout returns how long one call to storage may take.
func (r *Run) IOTimeout() time.Duration { return r.Options.ioTimeout() }

// Open opens the volume at an address. Every call to it has the job's time limit.
func (r *Run) Open(address string) (storage.Volume, error) { return r.open(address, local.Open) }

// Create is Open, but makes the volume if it is absent.
func (r *Run) Create(address string) (storage.Volume, error) { return r.open(address, local.Create) }

func (r *Run) open(address string, open func(string) (storage.Volume, error)) (storage.Volume, error) {
	return timeout.Open(r.Context, r.IOTimeout(), address, func(address string) (storage.Volume, error) {
		v, err := open(address)
		if err == nil && r.Options.wrap != nil {
			v = r.Options.wrap(v)
		}
		return v, err
	})
}

// Lock is locks.Wait, with a remark once the wait is long enough to be noticed.
func (r *Run) Lock(ctx context.Context, locker sink.Locker, name string, limit time.Duration) (unlock func(), err error) {
	unlock, err = locks.Wait(ctx, locker, name, min(limit, time.Second))
	if !errors.Is(err, sink.ErrBusy) || limit <= time.Second {
		return unlock, err
	}
	r.Remark("Waiting up to %s for another run that is using %s.", limit, name)
	return locks.Wait(ctx, locker, name, limit-time.Second)
}

// Count changes the summary.
func (r *Run) Count(change func(*Summary)) {
	r.job.mu.Lock()
	defer r.job.mu.Unlock()
	change(&r.job.summary)
}

// Report counts and sends a result that is not the outcome of one of the job's files.
func (r *Run) Report(result Result) {
	r.Count(func(s *Summary) {
		if result.Status != "" {
			*cmp.Or(r.counters[result.Status], &s.Unchecked)++ // an unknown status must not pass for good
		}
		if result.Known {
			s.Known++
		}
		if result.List != "" && (result.Status == Changed || result.Status == Missing) {
			s.AgainstList++
		}
		for _, finding := range result.Findings {
			if query.IsVirus(finding) {
				s.Infected++
			}
			if finding.Severity == premis.SeverityWarning {
				s.Warnings++
			}
		}
	})
	r.results <- result
}

// Remark reports a message that has no status.
func (r *Run) Remark(format string, args ...any) {
	r.Report(Result{Message: fmt.Sprintf(format, args...)})
}

// Finish counts and sends the outcome of a file, of which so many bytes were read.
func (r *Run) Finish(result Result, bytes int64) {
	r.Advance(1, 0)
	r.Count(func(s *Summary) { s.Files, s.Bytes = s.Files+1, s.Bytes+bytes })
	r.Report(result)
}

// Merge makes the summary and results of another job part of this one's.
func (r *Run) Merge(summary Summary, results []Result) {
	r.Count(func(s *Summary) { s.add(summary) })
	for _, result := range results {
		r.results <- result
	}
}

// ReportFolder counts what the walk left out of a folder, and reports one that could not be listed.
func (r *Run) ReportFolder(drive, shownAs string, folder *walk.Folder) {
	if folder.Err != nil {
		r.Report(Unlisted(drive, shownAs, folder.Err))
	}
	r.CountSkipped(folder)
}

// CountSkipped counts what the walk left out of a folder.
func (r *Run) CountSkipped(folder *walk.Folder) {
	r.Count(func(s *Summary) {
		for _, skipped := range folder.Skipped {
			switch skipped.Reason {
			case walk.Special:
				s.Special++
			case walk.Litter:
				s.Litter++
			case walk.Excluded:
				s.Excluded++
			}
		}
	})
}
