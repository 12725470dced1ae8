package distribute

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/rollcall-archive/rollcall/characterize/policy"
	"github.com/rollcall-archive/rollcall/characterize/validator"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/analyze"
	"github.com/rollcall-archive/rollcall/pipeline/internal/ingest"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/sink"
)

// RunnerOptions are what a machine brings to the slices that it runs.
type RunnerOptions struct {
	job.Options
	// Analysis gives the engines. The rest comes with each slice.
	analyze.Analysis
	ValidatorLimit time.Duration
}

// Runner does slices that another machine has planned. They share one pool, and so one rate limit.
type Runner struct {
	catalogue sink.Catalogue
	options   RunnerOptions
	closePool func()

	mu         sync.Mutex
	probes     map[mount]probe
	validators map[string]*validator.Tool
}

// NewRunner must be followed by Close.
func NewRunner(catalogue sink.Catalogue, options RunnerOptions) (r *Runner, err error) {
	options.ValidatorLimit = cmp.Or(options.ValidatorLimit, analyze.DefaultValidatorLimit)
	r = &Runner{catalogue: catalogue, options: options, probes: map[mount]probe{}, validators: map[string]*validator.Tool{}}
	if r.options.Options, r.closePool, err = job.SharePool(options.Options); err != nil {
		return nil, err
	}
	return r, nil
}

// Close ends the pool. No slice may be running.
func (r *Runner) Close() { r.closePool() }

// Finished is a slice's work, which is in no catalogue yet.
type Finished struct {
	// Run has the id of the run that the slice is part of, and the slice's own totals.
	Run     sink.Run
	Batch   sink.Batch
	Outcome []byte
}

// uncommitted is a catalogue that keeps a slice's commits for one transaction.
type uncommitted struct {
	sink.Catalogue
	finished *Finished
}

func (h uncommitted) BeginRun(_ context.Context, run *sink.Run) error {
	run.ID = h.finished.Run.ID
	return nil
}

func (h uncommitted) Commit(_ context.Context, _ *sink.Run, batch *sink.Batch) error {
	h.finished.Batch.Append(batch)
	return nil
}

func (h uncommitted) EndRun(_ context.Context, run *sink.Run) error {
	h.finished.Run = *run
	return nil
}

// maxSliceResults bounds an outcome. The summary still counts them all.
const maxSliceResults = 100_000

// Run does a slice of the drive that is at root on this machine, and reads nothing outside
// that. For a last slice, intact says that every other one was done.
func (r *Runner) Run(ctx context.Context, slice Slice, root string, intact bool) (*Finished, error) {
	t, err := decodeGob[task](slice.Task)
	if err != nil {
		return nil, err
	}
	finished := &Finished{Run: sink.Run{ID: t.Run}}
	options := r.options.Options
	options.Operator, options.Organization = t.Operator, t.Organization
	work := func(ctx context.Context, run *job.Run) error {
		return r.work(ctx, run, uncommitted{Catalogue: r.catalogue, finished: finished}, t, root, slice.Last, intact)
	}
	var outcome sliceOutcome
	outcome.Summary, err = job.Do(ctx, options, work, func(result job.Result) {
		if (result.Status != job.OK || len(result.Findings) > 0) && len(outcome.Results) < maxSliceResults {
			outcome.Results = append(outcome.Results, result)
		}
	})
	if err != nil {
		return nil, err
	}
	finished.Outcome, err = encodeGob(outcome)
	return finished, err
}

func (r *Runner) work(ctx context.Context, run *job.Run, catalogue sink.Catalogue, t task, root string, last, intact bool) error {
	if t.Ingest = cmp.Or(t.Ingest, t.ScannedIngest); t.Ingest == nil && t.Sweep == nil {
		return fmt.Errorf("rollcall %s planned work that this release cannot do", t.Version)
	}
	recorded, err := query.SelectDrives(ctx, catalogue, t.DriveName)
	if err != nil {
		return err
	}
	d, err := r.open(ctx, run, recorded[0], root)
	if err != nil {
		return err
	}
	defer d.Close()
	if t.Sweep != nil {
		return t.Sweep.run(ctx, run, catalogue, d, last)
	}
	analysis, err := r.analysisFor(ctx, t.Ingest)
	if err != nil {
		return err
	}
	analysis.VirusScan = t.ScannedIngest != nil
	return t.Ingest.run(ctx, run, catalogue, &ingest.Source{Drive: d, Options: ingest.Options{Analysis: analysis, Filter: t.Ingest.Filter}}, last, intact)
}

func (r *Runner) analysisFor(ctx context.Context, t *ingestTask) (a analyze.Analysis, err error) {
	a = analyze.Analysis{Signatures: r.options.Signatures, Siegfried: r.options.Siegfried, Both: r.options.Both, Clamd: r.options.Clamd, Algorithms: t.Algorithms, Deep: t.Deep}
	if t.PolicyText != "" {
		if a.Policy, err = policy.Parse(t.PolicyText, t.PolicyName); err != nil {
			return a, err
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, name := range t.Validators {
		if r.validators[name] == nil {
			r.validators[name], err = validator.Open(ctx, name, r.options.ValidatorLimit)
		}
		if a, err = analyze.WithValidator(a, name, r.validators[name], err); err != nil {
			return a, err
		}
	}
	return a, nil
}
