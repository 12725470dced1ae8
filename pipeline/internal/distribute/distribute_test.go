package distribute_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/distribute"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/ingest"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/jobtest"
	"github.com/rollcall-archive/rollcall/pipeline/internal/sweep"
	"github.com/rollcall-archive/rollcall/sink"
)

// oneWorker runs each slice in turn when the job follows them.
type oneWorker struct {
	runner    *distribute.Runner
	catalogue sink.Catalogue
	root      string
	slices    []distribute.Slice
}

func (w *oneWorker) Add(_ context.Context, s distribute.Slice) error {
	w.slices = append(w.slices, s)
	return nil
}

func (*oneWorker) Start(context.Context) error { return nil }

func (w *oneWorker) Follow(ctx context.Context, each func(distribute.Slice, []byte, string) error) error {
	for i, s := range w.slices {
		finished, err := w.runner.Run(ctx, s, w.root, true)
		if err != nil {
			return err
		}
		finished.Run.Batches = int64(i + 10) // past the planner's own commits
		if err := cmp.Or(w.catalogue.Commit(ctx, &finished.Run, &finished.Batch), each(s, finished.Outcome, "")); err != nil {
			return err
		}
	}
	return nil
}

func TestSlicesTogetherGiveWhatOneMachineWould(t *testing.T) {
	var paths []string
	for i := range 300 {
		paths = append(paths, fmt.Sprint("r/", i, ".txt"))
	}
	catalogue, root := jobtest.Catalogue(t), jobtest.Drive(t, "HD01", paths...)
	runner, err := distribute.NewRunner(catalogue, distribute.RunnerOptions{})
	jobtest.Must(t, err)
	defer runner.Close()
	w := &oneWorker{runner: runner, catalogue: catalogue, root: root}
	jobtest.Want(t, "", func(ctx context.Context, run *job.Run) error {
		return distribute.Ingest(ctx, run, catalogue, root, ingest.Options{}, w)
	})
	status, err := query.LoadStatus(t.Context(), catalogue, time.Now())
	if err != nil || status.Drives[0].Files != 300 || status.Verdict() != (query.Verdict{}) || len(w.slices) != 3 {
		t.Fatalf("after %d slices: %+v, %v", len(w.slices), status, err)
	}

	at := func(name string) string { return filepath.Join(root, "r", name) }
	jobtest.Must(t, errors.Join(os.Rename(at("5.txt"), at("five.txt")), os.WriteFile(at("299.txt"), nil, 0o666), os.WriteFile(at("late.txt"), nil, 0o666)))
	w.slices = nil
	jobtest.Want(t, "changed r/299.txt, moved r/5.txt, new r/late.txt", func(ctx context.Context, run *job.Run) error {
		return distribute.Verify(ctx, run, catalogue, sweep.Options{Plan: sweep.Plan{Started: history.Now()}}, w)
	})
	if tally, err := catalogue.Tally(t.Context(), 1, time.Now()); err != nil || tally.NeverChecked > 0 {
		t.Errorf("%+v, %v", tally, err)
	}
	if runner.Reach(t.Context(), status.Drives[0].Drive, root) != nil || runner.Reach(t.Context(), status.Drives[0].Drive, t.TempDir()) == nil {
		t.Error("the drive and an empty folder were not told apart")
	}
}
