// Package exchange moves records into and out of a catalogue: it exports, imports, copies a
// whole catalogue, and records what was done elsewhere.
package exchange

import (
	"context"
	"errors"
	"fmt"

	"github.com/rollcall-archive/rollcall/internal/locks"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/sink"
)

// Verdict says whether a job that ran to its end found all well.
type Verdict struct {
	// Damaged counts files whose bytes or records contradict each other, and Incomplete those
	// that the job could not deal with.
	Damaged    int64 `json:"damaged"`
	Incomplete int64 `json:"incomplete"`
}

// reporter passes results on, and counts those that have a status.
type reporter struct {
	verdict *Verdict
	to      func(pipeline.Result)
}

func (r reporter) tell(result pipeline.Result) {
	if v := job.Judge(result.Status); v.Damaged {
		r.verdict.Damaged++
	} else if v.Incomplete {
		r.verdict.Incomplete++
	}
	if r.to != nil {
		r.to(result)
	}
}

func (r reporter) remark(format string, args ...any) {
	r.tell(pipeline.Result{Message: fmt.Sprintf(format, args...)})
}

// inRun registers a run around work that commits batches.
func inRun(ctx context.Context, catalogue sink.RunStore, options pipeline.Options, command string, work func(*sink.Run) error) error {
	_, links := options.Agents()
	run := sink.Run{Command: command, Agent: links[0].Value, Started: history.Now()}
	if err := catalogue.BeginRun(ctx, &run); err != nil {
		return err
	}
	if err := work(&run); err != nil {
		return err
	}
	run.Ended = history.Now()
	return catalogue.EndRun(ctx, &run)
}

// locked runs work while it holds the named locks. It waits for none.
func locked(ctx context.Context, catalogue sink.Locker, names []string, work func() error) error {
	for _, name := range names {
		unlock, err := catalogue.Lock(ctx, name)
		if errors.Is(err, sink.ErrBusy) {
			return fmt.Errorf("%s is %w: try again when that has ended", name, err)
		}
		if err != nil {
			return err
		}
		defer unlock()
	}
	return work()
}

// Migrate copies a whole catalogue into an empty one, which may be of the other kind. The source
// is only read. The target gets everything or nothing.
func Migrate(ctx context.Context, from, to sink.Catalogue) (counts []sink.TableCount, err error) {
	if from.Location() == to.Location() {
		return nil, fmt.Errorf("%s is both source and target: name another catalogue with --to", to.Location())
	}
	err = locked(ctx, from, []string{locks.Import, locks.Registry}, func() error {
		drives, err := from.Drives(ctx)
		if err != nil {
			return err
		}
		var names []string
		for _, d := range drives {
			names = append(names, locks.Drive(d.Name))
		}
		return locked(ctx, from, names, func() error {
			counts, err = from.CopyInto(ctx, to)
			return err
		})
	})
	return counts, err
}
