package job_test

import (
	"context"
	"errors"
	"syscall"
	"testing"

	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/jobtest"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

func TestEachStatusCountsTowardsItsVerdict(t *testing.T) {
	for verdict, statuses := range map[[2]bool][]job.Status{
		{false, false}: {job.OK, job.Unrecorded, job.Repaired, job.Accepted, job.Reidentified},
		{true, false}:  {job.Changed, job.Missing, job.Moved, job.Invalid, job.Malformed, job.Rejected},
		{false, true}:  {job.Unreadable, job.Unstable, job.Unchecked, job.Offline, job.Busy, job.NotCopied, "unheard of"},
	} {
		for _, status := range statuses {
			summary, err := job.Do(t.Context(), job.Options{}, func(_ context.Context, run *job.Run) error {
				run.Finish(job.Result{Status: status}, 7)
				return nil
			}, func(job.Result) {})
			if err != nil || summary.Files != 1 || summary.Bytes != 7 || [2]bool{summary.Damaged(), summary.Incomplete()} != verdict {
				t.Errorf("%s: %+v, %v", status, summary, err)
			}
		}
	}
}

func TestAnInterruptedJobStoresWhatItFinishedAndIsUnfinished(t *testing.T) {
	catalogue, id := jobtest.Catalogue(t), history.NewID()
	ctx, interrupt := context.WithCancel(t.Context())
	_, err := job.Do(ctx, job.Options{}, func(ctx context.Context, run *job.Run) error {
		recorder, err := run.Record(ctx, catalogue, "test", sink.Drive{})
		jobtest.Must(t, err)
		e := run.NewEntry()
		e.Entity(sink.Place{ID: id}, "roll", premis.Object{})
		err = recorder.Finish(e, job.Result{Status: job.Changed}, 7)
		interrupt()
		return recorder.Close(ctx, err)
	}, func(job.Result) {})
	stored, _ := catalogue.Objects(t.Context(), id)
	runs, _ := catalogue.Runs(t.Context(), 1)
	if !errors.Is(err, context.Canceled) || len(stored) != 1 || runs[0].Files != 1 || runs[0].Bytes != 7 || runs[0].Problems != 1 {
		t.Errorf("%v; stored %d, in %+v", err, len(stored), runs)
	}
}

type fullDisk struct{ sink.RunStore }

func (fullDisk) Commit(context.Context, *sink.Run, *sink.Batch) error { return syscall.ENOSPC }

func TestACommitThatFailsEndsTheJobWithItsError(t *testing.T) {
	_, err := job.Do(t.Context(), job.Options{}, func(ctx context.Context, run *job.Run) error {
		recorder, err := run.Record(ctx, fullDisk{jobtest.Catalogue(t)}, "test", sink.Drive{})
		jobtest.Must(t, err)
		for err == nil {
			e := run.NewEntry()
			e.Event(history.NewID(), premis.Event{Type: premis.Accession})
			err = recorder.Add(e)
		}
		return recorder.Close(ctx, context.Canceled)
	}, func(job.Result) {})
	if !errors.Is(err, syscall.ENOSPC) {
		t.Errorf("got %v", err)
	}
}
