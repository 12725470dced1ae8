package decisions

import (
	"context"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/custody"
	"github.com/rollcall-archive/rollcall/pipeline/internal/ingest"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/jobtest"
	"github.com/rollcall-archive/rollcall/sink"
)

// copied returns a catalogue in which HD01 has two files, and vault a copy of each.
func copied(t *testing.T) sink.Catalogue {
	catalogue, root := jobtest.Catalogue(t), jobtest.Drive(t, "HD01", "1.txt", "2.txt")
	jobtest.Run(t, func(ctx context.Context, run *job.Run) error {
		return ingest.Run(ctx, run, catalogue, root, ingest.Options{CopyTo: custody.Destination{Root: filepath.Join(t.TempDir(), "vault")}})
	})
	return catalogue
}

func decide(t *testing.T, catalogue sink.Catalogue, o DriveOptions) error {
	o.Reason, o.Person = "a test", "tester"
	_, err := job.Do(t.Context(), job.Options{}, func(ctx context.Context, run *job.Run) error { return DecideDrive(ctx, run, catalogue, o) }, func(job.Result) {})
	return err
}

func wantCopies(t *testing.T, catalogue sink.Catalogue, want int) {
	t.Helper()
	got := 0
	for _, err := range query.List(t.Context(), catalogue, query.Filter{}) {
		jobtest.Must(t, err)
		got++
	}
	if got != want {
		t.Errorf("%d copies are on record, want %d", got, want)
	}
}

func TestADryRunRecordsNothing(t *testing.T) {
	catalogue := copied(t)
	before, err := catalogue.Runs(t.Context(), 100)
	jobtest.Must(t, err)
	for _, decision := range []DriveDecision{RetireDrive, WithdrawDrive} {
		jobtest.Must(t, decide(t, catalogue, DriveOptions{Decision: decision, Drive: "HD01", DryRun: true}))
	}
	subject, err := query.Find(t.Context(), catalogue, "HD01", "")
	jobtest.Must(t, err)
	jobtest.Want(t, "accepted 1.txt, accepted 1.txt, accepted 2.txt, accepted 2.txt", func(ctx context.Context, run *job.Run) error {
		return Accept(ctx, run, catalogue, AcceptOptions{Decision: Deaccession, Subject: subject, AllCopies: true, DryRun: true, Reason: "a test", Person: "tester"})
	})
	wantCopies(t, catalogue, 4)
	if after, err := catalogue.Runs(t.Context(), 100); err != nil || len(after) != len(before) {
		t.Errorf("%d runs became %d: %v", len(before), len(after), err)
	}
}

func TestTheLastDriveIsRetiredOnlyWithForce(t *testing.T) {
	catalogue := copied(t)
	jobtest.Must(t, decide(t, catalogue, DriveOptions{Decision: RetireDrive, Drive: "HD01"}))
	if err := decide(t, catalogue, DriveOptions{Decision: RetireDrive, Drive: "vault"}); err == nil || !strings.Contains(err.Error(), "good copy of 2 files") {
		t.Errorf("retiring the last drive: %v", err)
	}
	wantCopies(t, catalogue, 2)
	jobtest.Must(t, decide(t, catalogue, DriveOptions{Decision: RetireDrive, Drive: "vault", Force: true}))
	wantCopies(t, catalogue, 0)
}
