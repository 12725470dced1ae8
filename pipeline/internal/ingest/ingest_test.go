package ingest_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/pipeline/internal/ingest"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/jobtest"
	"github.com/rollcall-archive/rollcall/sink"
)

func TestALateFrameIsTheOnlyOneReadAndTakesItsPlace(t *testing.T) {
	catalogue, root := jobtest.Catalogue(t), jobtest.Drive(t, "HD01", "r/9.txt", "r/11.txt")
	again := func(ctx context.Context, run *job.Run) error {
		return ingest.Run(ctx, run, catalogue, root, ingest.Options{})
	}
	jobtest.Want(t, "ok r/11.txt, ok r/9.txt", again)
	jobtest.Must(t, os.WriteFile(filepath.Join(root, "r/10.txt"), []byte("late"), 0o666))
	jobtest.Want(t, "ok r/10.txt", again)
	var order []string
	for h, err := range catalogue.Copies(t.Context(), sink.CopyQuery{Drive: 1}) {
		jobtest.Must(t, err)
		order = append(order, fmt.Sprint(h.Sequence, " ", h.Path))
	}
	if want := []string{"1 r/9.txt", "2 r/10.txt", "3 r/11.txt"}; !slices.Equal(order, want) {
		t.Errorf("got %q", order)
	}
}

func TestACatalogueInsideTheSourceIsRefused(t *testing.T) {
	catalogue := jobtest.Catalogue(t)
	_, err := job.Do(t.Context(), job.Options{}, func(ctx context.Context, run *job.Run) error {
		return ingest.Run(ctx, run, catalogue, filepath.Dir(catalogue.Location()), ingest.Options{})
	}, func(job.Result) {})
	if all, _ := catalogue.Drives(t.Context()); err == nil || !strings.Contains(err.Error(), "the catalogue would lie inside") || len(all) > 0 {
		t.Errorf("%v, with drives %+v", err, all)
	}
}

func TestABatchGoesOnAfterABadRowAndKeepsMirrorsApart(t *testing.T) {
	vault := filepath.Join(t.TempDir(), "vault")
	rows := []ingest.Transfer{{Source: "absent"}, {Source: jobtest.Drive(t, "A", "1.txt"), Destination: vault}, {Source: jobtest.Drive(t, "B", "1.txt"), Destination: vault}}
	jobtest.Want(t, "ok 1.txt, ok 1.txt, unreadable absent", func(ctx context.Context, run *job.Run) error {
		return ingest.RunBatch(ctx, run, jobtest.Catalogue(t), rows, ingest.Options{})
	})
	for _, path := range []string{"A/1.txt", "B/1.txt"} {
		if content, err := os.ReadFile(filepath.Join(vault, path)); string(content) != path {
			t.Errorf("%s holds %q: %v", path, content, err)
		}
	}
}
