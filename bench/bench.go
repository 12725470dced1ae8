// Package bench measures storage, hashes, jobs and the catalogue on the user's own files, and
// projects from that what a collection needs. It only reads those files, and writes to no
// catalogue but its own scratch ones.
package bench

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"time"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/trial"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/premis"
)

// The defaults of Options.
const (
	DefaultLimit  = 30 * time.Second
	DefaultRepeat = 5
)

// Options say how to measure. The zero value is a good default.
type Options struct {
	// Options and Analysis are those of the jobs that are timed.
	pipeline.Options
	pipeline.Analysis
	// Limit is the time for all measurements but those of peers.
	Limit time.Duration
	// Repeat is how often each measurement is made.
	Repeat int
	// Label names the storage in reports. Empty is its path.
	Label string
	// Server is a postgres:// URL in which to make scratch schemas. Without it, the scratch
	// catalogues are SQLite files.
	Server string
	// Scratch is where to make a temporary folder. Empty is the system's place.
	Scratch string
	Peers   Peers
	Demand  Demand
	// Announce, if set, is told of each step as it starts.
	Announce func(step string)
}

// session is one run of the benchmark.
type session struct {
	Options
	source  *trial.Source
	sample  sample
	scratch *scratch
	faults  faults
	result  *Result
}

// step is a measurement and its share of the time limit.
type step struct {
	name    string
	share   float64
	measure func(context.Context, time.Duration) error
}

// Run measures the storage under a folder, with the files that are in it.
func Run(ctx context.Context, path string, options Options) (_ *Result, err error) {
	options.Limit, options.Repeat = cmp.Or(options.Limit, DefaultLimit), cmp.Or(options.Repeat, DefaultRepeat)
	options.Algorithms = cmp.Or(options.Algorithms, hashing.Default)
	s := &session{Options: options}
	if s.source, err = trial.Open(path); err != nil {
		return nil, err
	}
	defer s.source.Close()
	if s.scratch, err = newScratch(options.Scratch, options.Server, s.source.Root()); err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, s.scratch.remove()) }()

	root := premis.NameText(s.source.Root())
	s.result = &Result{
		Format: formatVersion, Version: options.Version, Started: time.Now().Truncate(time.Second), Path: root, Label: cmp.Or(options.Label, root),
		Machine: Machine{System: runtime.GOOS + "/" + runtime.GOARCH, Cores: runtime.GOMAXPROCS(0)},
	}
	// Each step sizes its work by what the earlier ones found.
	for _, step := range []step{
		{"counting the files", 0.10, s.countFiles},
		{"reading past the cache", 0.27, s.measureStorage},
		{"hashing", 0.05, s.measureHashes},
		{"writing to a scratch catalogue", 0.08, s.measureCatalogue},
		{"ingesting", 0.15, s.measureIngest},
		{"sweeping", 0.35, s.measureSweep},
	} {
		s.announce(step.name)
		if err := step.measure(ctx, time.Duration(step.share*float64(s.Limit))); err != nil || ctx.Err() != nil {
			return nil, cmp.Or(ctx.Err(), err)
		}
	}
	if err := s.racePeers(ctx); err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	m := &s.result.Measured
	m.Files.Unreadable, m.Files.FirstError = s.faults.summary()
	s.result.Advice = advise(m, s.result.Machine.Kernel, s.workers(), s.Readers)
	s.result.Projected = project(m, options.Demand)
	return s.result, nil
}

func (s *session) announce(step string) {
	if s.Announce != nil {
		s.Announce(step)
	}
}

// workers is how many hash workers can run at once, as package pipeline chooses them.
func (s *session) workers() int { return min(cmp.Or(s.Workers, 8), s.result.Machine.Cores) }

// repeat makes rounds of trials: as many as were asked for, but after the first only while
// there is time for another.
func (s *session) repeat(ctx context.Context, limit time.Duration, round func() error) error {
	start := time.Now()
	for done := range s.Repeat {
		if spent := time.Since(start); done > 0 && spent+spent/time.Duration(2*done) > limit {
			break
		}
		if err := cmp.Or(round(), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

// slice is the time for one trial, given how many each round has. It leaves a fifth for overruns.
func (s *session) slice(limit time.Duration, trials int) time.Duration {
	return limit * 4 / 5 / time.Duration(trials*s.Repeat)
}
