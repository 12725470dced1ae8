package ingest_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/pipeline/internal/custody"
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

// onReplace is a volume, with its writer and drafts, that calls a function once a draft has replaced a file.
type (
	onReplace struct {
		storage.Volume
		then func()
	}
	onReplaceWriter struct {
		storage.Writer
		then func()
	}
	onReplaceDraft struct {
		storage.Draft
		then func()
	}
)

func (v onReplace) Writer() (storage.Writer, error) {
	w, err := v.Volume.Writer()
	return onReplaceWriter{w, v.then}, err
}

func (w onReplaceWriter) Create(path string) storage.Draft {
	return onReplaceDraft{w.Writer.Create(path), w.then}
}

func (d onReplaceDraft) Replace(aside string) (bool, error) {
	defer d.then()
	return d.Draft.Replace(aside)
}

func TestARescanThatWasCopiedAsAnInterruptCameIsRecorded(t *testing.T) {
	catalogue, to := jobtest.Catalogue(t), custody.Destination{Root: filepath.Join(t.TempDir(), "vault")}
	jobtest.Want(t, "ok 1.txt", func(ctx context.Context, run *job.Run) error {
		return ingest.Run(ctx, run, catalogue, jobtest.Drive(t, "HD01", "1.txt"), ingest.Options{CopyTo: to})
	})
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	options := job.WrapStorage(job.Options{}, func(v storage.Volume) storage.Volume { return onReplace{v, interrupt} })
	summary, err := job.Do(ctx, options, func(ctx context.Context, run *job.Run) error {
		return ingest.Run(ctx, run, catalogue, jobtest.Drive(t, "AGAIN", "1.txt"), ingest.Options{CopyTo: to, Replaces: "HD01"})
	}, func(job.Result) {})
	if !errors.Is(err, context.Canceled) || summary.Replaced != 1 || summary.Copied != 1 {
		t.Errorf("%v: %+v", err, summary)
	}
}
