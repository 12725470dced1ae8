package analyze_test

import (
	"cmp"
	"context"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/policy"
	"github.com/rollcall-archive/rollcall/internal/sampledrive"
	"github.com/rollcall-archive/rollcall/pipeline/internal/analyze"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/jobtest"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
)

func TestAFileIsDescribedByItsBytesAndHeldToThePolicy(t *testing.T) {
	root := jobtest.Drive(t, "HD01", "text.tif")
	jobtest.Must(t, sampledrive.Drive{Rolls: 1, Frames: 1, Width: 40, Height: 30}.Write(root))
	strict, err := policy.Parse("name = 'deep grey'\nbits_per_sample = [16]", "test")
	jobtest.Must(t, err)
	const frame = "roll_001/00001.tif"
	for _, c := range []struct {
		path     string
		analysis analyze.Analysis
		want     job.Status
	}{
		{frame, analyze.Analysis{}, job.OK},
		{frame, analyze.Analysis{Policy: strict}, job.Rejected},
		{frame, analyze.Analysis{AbsentValidators: []string{"jhove"}}, job.Unchecked},
		{"text.tif", analyze.Analysis{}, job.Malformed},
	} {
		jobtest.Want(t, string(c.want)+" "+c.path, func(ctx context.Context, run *job.Run) error {
			a, err := analyze.New(run, c.analysis)
			jobtest.Must(t, err)
			v, err := run.Open(root)
			jobtest.Must(t, err)
			defer v.Close()
			queue := analyze.NewQueue(ctx, a, func(f *analyze.File, path string) error {
				described, result := a.Describe(f)
				if images := described.Object.Technical().Images; path == frame && (images[0].Width != 40 || described.Identification.Formats[0].PUID != "fmt/353") {
					t.Errorf("described as %+v", described)
				}
				run.Report(result)
				return nil
			})
			return queue.Close(run.Pool.Do(ctx, v.Device(), func(slot *stream.Slot) error {
				f, err := a.Examine(ctx, slot, stream.Request{Volume: v, Path: c.path, Algorithms: a.Algorithms})
				return cmp.Or(err, queue.Add(ctx, f, c.path))
			}))
		})
	}
}
