package checklist_test

import (
	"context"
	"crypto/md5"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/rollcall-archive/rollcall/pipeline/internal/checklist"
	"github.com/rollcall-archive/rollcall/pipeline/internal/ingest"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/jobtest"
)

func TestEveryLineAndEveryFileIsAccountedFor(t *testing.T) {
	root := jobtest.Drive(t, "HD01", "r/1.txt", "r/2.txt", "r/4.txt")
	list := checklist.List{Path: filepath.Join(t.TempDir(), "list.md5")}
	lines := fmt.Appendf(nil, "%x  r/1.txt\n%[1]x  r/2.txt\n%[1]x  r/3.txt\n", md5.Sum([]byte("HD01/r/1.txt")))
	jobtest.Must(t, os.WriteFile(list.Path, lines, 0o666))
	const want = "changed r/2.txt, missing r/3.txt, new r/4.txt, ok r/1.txt"
	jobtest.Want(t, want, func(ctx context.Context, run *job.Run) error { return checklist.Check(ctx, run, list, root) })
	jobtest.Want(t, want, func(ctx context.Context, run *job.Run) error {
		return ingest.Run(ctx, run, jobtest.Catalogue(t), root, ingest.Options{Manifest: list})
	})
}
