package reidentify_test

import (
	"context"
	"os"
	"path/filepath"
	"testing"

	"github.com/rollcall-archive/rollcall/pipeline/internal/custody"
	"github.com/rollcall-archive/rollcall/pipeline/internal/ingest"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/jobtest"
	"github.com/rollcall-archive/rollcall/pipeline/internal/reidentify"
)

func TestEachObjectIsReadOnceAndOnlyIfItMatchesItsDigest(t *testing.T) {
	catalogue, root := jobtest.Catalogue(t), jobtest.Drive(t, "HD01", "1.txt", "2.txt")
	jobtest.Run(t, func(ctx context.Context, run *job.Run) error {
		return ingest.Run(ctx, run, catalogue, root, ingest.Options{CopyTo: custody.Destination{Root: filepath.Join(t.TempDir(), "vault")}})
	})
	jobtest.Must(t, os.WriteFile(filepath.Join(root, "2.txt"), []byte("%PDF-1.4\n%%EOF\n"), 0o666))
	jobtest.Want(t, "changed 2.txt, ok 1.txt", func(ctx context.Context, run *job.Run) error {
		return reidentify.Run(ctx, run, catalogue, reidentify.Options{})
	})
}
