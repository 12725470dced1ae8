package bench

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/rollcall-archive/rollcall/internal/trial"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/sink"
)

const (
	// cacheable is what the page cache of a small machine holds.
	cacheable = 1 << 30
	// mostHeads is enough files to time the handling of one.
	mostHeads = 2000
)

// timing is one run of a job.
type timing struct {
	files, bytes  int64
	seconds, busy float64
}

// timings gathers the runs of one job.
type timings struct {
	last          timing
	seconds, busy []float64
}

func (t *timings) add(run timing, err error) error {
	t.last, t.seconds, t.busy = run, append(t.seconds, run.seconds), append(t.busy, run.busy)
	return err
}

func (t *timings) job(digests string) Job {
	return Job{Digests: digests, Files: t.last.files, Bytes: t.last.bytes, Seconds: spreadOf(t.seconds), Busy: spreadOf(t.busy).Median}
}

// time runs a job to its end. What the files contain is of no account here, but what could
// not be read is.
func (s *session) time(job *pipeline.Job) (timing, error) {
	start, used := time.Now(), processorSeconds()
	for r := range job.Results() {
		if slices.Contains([]pipeline.Status{pipeline.Unreadable, pipeline.Unstable, pipeline.Missing, pipeline.Offline}, r.Status) {
			s.faults.add(r.Path, errors.New(string(r.Status)+" "+r.Message))
		}
	}
	seconds, used := since(start), processorSeconds()-used
	summary, err := job.Summary()
	if err == nil && summary.Bytes == 0 {
		err = s.nothingToRead()
	}
	cores := max(1, min(int64(s.workers()), summary.Files))
	return timing{summary.Files, summary.Bytes, seconds, min(1, used/seconds/float64(cores))}, err
}

func (s *session) ingest(ctx context.Context, catalogue sink.Catalogue, files []trial.File) (timing, error) {
	return s.time(pipeline.Ingest(ctx, catalogue, s.source.Root(), pipeline.IngestOptions{Options: s.Trial(files), Analysis: s.Analysis, Drive: "bench"}))
}

// readCost is a first guess at reading, from which the samples for jobs are sized.
func (s *session) readCost() Cost {
	storage := s.result.Measured.Storage
	best := storage.best().Rate.Median
	// Opening gains from more readers about as reading does.
	return Cost{PerFile: storage.OpenSeconds.Median * storage.ByReaders[0].Rate.Median / best, PerByte: 1 / best}
}

// jobCost adds the hashing and the catalogue's work to that guess.
func (s *session) jobCost(digests string, recordRate Spread) Cost {
	cost := s.readCost()
	cost.PerFile += 1 / recordRate.Median
	if rate := s.result.Measured.hashRate(digests, s.result.Machine.Kernel).Median * float64(s.workers()); rate > 0 {
		cost.PerByte = max(cost.PerByte, 1/rate)
	}
	return cost
}

func (s *session) ingestCost() Cost {
	return s.jobCost(s.Algorithms.String(), s.result.Measured.Catalogue.FileRate)
}

func (s *session) measureIngest(ctx context.Context, limit time.Duration) error {
	cost := s.ingestCost()
	files := choose(s.readable(), min(s.slice(limit, 1).Seconds()*2/3, cacheable*cost.PerByte), cost)
	round := func(runs *timings) error {
		return s.scratch.with(ctx, func(catalogue sink.Catalogue) error { return runs.add(s.ingest(ctx, catalogue, files)) })
	}
	start := time.Now()
	var warming, runs timings
	if err := round(&warming); err != nil {
		return err
	}
	err := s.repeat(ctx, limit-time.Since(start), func() error { return round(&runs) })
	s.result.Measured.Ingest = runs.job(s.Algorithms.String())
	return err
}

// measureSweep times three sweeps that differ in their number of files and of bytes, which
// is what the projection needs to tell the two costs apart.
func (s *session) measureSweep(ctx context.Context, limit time.Duration) error {
	m := &s.result.Measured
	digests := sweepDigests(s.Algorithms).String()
	// A sample is sized to be swept in each round, and ingested once before.
	cost, once := s.jobCost(digests, m.Catalogue.CheckRate), s.ingestCost()
	cost.PerFile += once.PerFile / float64(s.Repeat)
	cost.PerByte += once.PerByte / float64(s.Repeat)

	heads := s.readable()
	heads = heads[:min(len(heads), mostHeads)]
	for i := range heads {
		heads[i].Size = min(heads[i].Size, headSize)
	}
	for _, timed := range []struct {
		into  *Job
		files []trial.File
		limit time.Duration
	}{
		{&m.Startup, heads[:min(len(heads), 1)], limit / 20},
		{&m.Heads, heads, limit * 3 / 20},
		{&m.Sweep, s.readable(), limit * 16 / 20},
	} {
		files, start := choose(timed.files, s.slice(timed.limit, 1).Seconds(), cost), time.Now()
		var runs timings
		if err := s.scratch.with(ctx, func(catalogue sink.Catalogue) error {
			if _, err := s.ingest(ctx, catalogue, files); err != nil {
				return err
			}
			return s.repeat(ctx, timed.limit-time.Since(start), func() error {
				return runs.add(s.time(pipeline.Verify(ctx, catalogue, pipeline.VerifyOptions{Options: s.Trial(files)})))
			})
		}); err != nil {
			return err
		}
		*timed.into = runs.job(digests)
	}
	return nil
}
