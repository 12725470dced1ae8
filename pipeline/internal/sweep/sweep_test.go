package sweep

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/ingest"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/jobtest"
	"github.com/rollcall-archive/rollcall/sink"
)

func verify(catalogue sink.Catalogue, plan Plan) job.Work {
	return func(ctx context.Context, run *job.Run) error {
		plan.Started = history.Now()
		return Run(ctx, run, catalogue, Options{Plan: plan})
	}
}

func takeIn(t *testing.T, catalogue sink.Catalogue, name string, paths ...string) string {
	root := jobtest.Drive(t, name, paths...)
	jobtest.Run(t, func(ctx context.Context, run *job.Run) error {
		return ingest.Run(ctx, run, catalogue, root, ingest.Options{})
	})
	return root
}

func TestAMovedFileIsNotNewUntilItsOldNameIsFilledAgain(t *testing.T) {
	catalogue := jobtest.Catalogue(t)
	root := takeIn(t, catalogue, "HD01", "1.txt", "2.txt", "3.txt")
	at := func(name string) string { return filepath.Join(root, name) }
	jobtest.Must(t, errors.Join(os.Rename(at("1.txt"), at("7.txt")), os.Remove(at("2.txt")), os.WriteFile(at("8.txt"), []byte("HD01/8.txt"), 0o666)))
	jobtest.Want(t, "missing 2.txt, moved 1.txt, new 8.txt, ok 3.txt", verify(catalogue, Plan{}))
	jobtest.Want(t, "missing 2.txt, moved 1.txt, new 8.txt, ok 3.txt", verify(catalogue, Plan{}))
	jobtest.Want(t, "missing 2.txt, moved 1.txt, new 8.txt", verify(catalogue, Plan{OlderThan: time.Hour}))
	jobtest.Must(t, os.Link(at("7.txt"), at("1.txt")))
	jobtest.Want(t, "missing 2.txt, new 7.txt, new 8.txt, ok 1.txt, ok 3.txt", verify(catalogue, Plan{}))
}

func TestTheDueCopiesOfSeveralDrivesComeOldestFirstAndOnce(t *testing.T) {
	catalogue, plan := jobtest.Catalogue(t), Plan{Started: history.Now(), OlderThan: 36 * time.Hour}
	takeIn(t, catalogue, "A", "-9", "-5", "-1", "3")
	takeIn(t, catalogue, "B", "-8", "-7", "-2", "4")
	var batch sink.Batch
	var sweeps []*Sweep
	for id := range int64(2) {
		sweeps = append(sweeps, &Sweep{Catalogue: catalogue, Plan: plan, Drive: &drives.Drive{Drive: sink.Drive{ID: id + 1}}})
		for h, err := range catalogue.Copies(t.Context(), sink.CopyQuery{Drive: id + 1}) {
			days, nameErr := strconv.Atoi(h.Path)
			jobtest.Must(t, cmp.Or(err, nameErr))
			h.Checked = plan.Started.AddDate(0, 0, days)
			batch.Updates = append(batch.Updates, h.Copy)
		}
	}
	var run sink.Run
	jobtest.Must(t, errors.Join(catalogue.BeginRun(t.Context(), &run), catalogue.Commit(t.Context(), &run, &batch)))
	var order []string
	for due, err := range oldestFirst(t.Context(), sweeps) {
		jobtest.Must(t, err)
		order = append(order, due.Holding.Path)
	}
	if want := []string{"-9", "-8", "-7", "-5", "-2", "3", "4"}; !slices.Equal(order, want) {
		t.Errorf("got %q", order)
	}
}
