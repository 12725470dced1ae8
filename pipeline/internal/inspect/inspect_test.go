package inspect_test

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/sampledrive"
	"github.com/rollcall-archive/rollcall/pipeline/internal/inspect"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/jobtest"
)

func TestResultsComeInTheOrderAskedWithEachRollAfterItsFrames(t *testing.T) {
	root := filepath.Join(t.TempDir(), "HD01")
	jobtest.Must(t, sampledrive.Drive{Rolls: 2, Frames: 40, Width: 8, Height: 8}.Write(root))
	jobtest.Must(t, os.Remove(filepath.Join(root, "roll_001", "00007.tif")))
	want := []string{filepath.Join(root, "roll_002", "00040.tif"), "absent"}
	names := append(slices.Clone(want), root)
	for _, roll := range []string{"roll_001", "roll_002"} {
		frames, err := filepath.Glob(filepath.Join(root, roll, "*"))
		jobtest.Must(t, err)
		if want = append(want, frames...); roll == "roll_001" {
			want = append(want, filepath.Join(root, roll)) // its gap
		}
	}
	var got []string
	_, err := job.Do(t.Context(), job.Options{}, func(ctx context.Context, run *job.Run) error {
		return inspect.Run(ctx, run, names, inspect.Options{})
	}, func(r job.Result) { got = append(got, r.Path) })
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}
