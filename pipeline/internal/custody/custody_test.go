package custody_test

import (
	"context"
	"os"
	"path/filepath"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/custody"
	"github.com/rollcall-archive/rollcall/pipeline/internal/decisions"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/ingest"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/jobtest"
	"github.com/rollcall-archive/rollcall/pipeline/internal/sweep"
)

func TestCopiesAreMadeRepairedAndLetGo(t *testing.T) {
	catalogue, root, vault := jobtest.Catalogue(t), jobtest.Drive(t, "HD01", "1.txt", "2.txt"), jobtest.Drive(t, "vault", "2.txt")
	jobtest.Run(t, func(ctx context.Context, run *job.Run) error {
		return ingest.Run(ctx, run, catalogue, root, ingest.Options{})
	})
	holds := func(path, want string) {
		t.Helper()
		if found, _ := filepath.Glob(path); len(found) != 1 {
			t.Errorf("%s matches %q", path, found)
		} else if content, _ := os.ReadFile(found[0]); string(content) != want {
			t.Errorf("%s holds %q, want %q", path, content, want)
		}
	}
	verify := func(ctx context.Context, run *job.Run) error {
		return sweep.Run(ctx, run, catalogue, sweep.Options{Drives: []string{"HD01"}, Plan: sweep.Plan{Started: history.Now()}})
	}

	jobtest.Want(t, "not-copied 2.txt, ok 1.txt, ok 2.txt", func(ctx context.Context, run *job.Run) error {
		return custody.Replicate(ctx, run, catalogue, custody.ReplicateOptions{Drive: "HD01", To: custody.Destination{Root: vault}})
	})
	holds(filepath.Join(vault, "2.txt"), "vault/2.txt")

	for _, name := range []string{"1.txt", "2.txt"} {
		jobtest.Must(t, os.WriteFile(filepath.Join(root, name), []byte("rotten"), 0o666))
	}
	jobtest.Want(t, "changed 1.txt, changed 2.txt", verify)
	jobtest.Want(t, "changed 2.txt, repaired 1.txt", func(ctx context.Context, run *job.Run) error {
		return custody.Repair(ctx, run, catalogue, custody.RepairOptions{})
	})
	holds(filepath.Join(root, "1.txt"), "HD01/1.txt")
	holds(filepath.Join(root, ".rollcall-damaged", "*", "*"), "rotten")

	subject, err := query.Find(t.Context(), catalogue, "HD01", "")
	jobtest.Must(t, err)
	jobtest.Want(t, "accepted 2.txt", func(ctx context.Context, run *job.Run) error {
		return decisions.Accept(ctx, run, catalogue, decisions.AcceptOptions{Decision: decisions.Change, Subject: subject, Reason: "re-scan", Person: "tester"})
	})
	jobtest.Want(t, "ok 1.txt, ok 2.txt", verify)
}
