package inspect_test

import (
	"context"
	"os"
	"path/filepath"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/sampledrive"
	"github.com/rollcall-archive/rollcall/pipeline/internal/inspect"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/jobtest"
	"github.com/rollcall-archive/rollcall/premis"
)

func TestTheHashingPassFindsZerosInSmallFilesAndAcrossChunks(t *testing.T) {
	for side, start := range map[int]int64{150: 4096, 1500: 1<<20 - 4096} {
		path, data := filepath.Join(t.TempDir(), "00001.tif"), sampledrive.TIFF(side, side, "zeros")
		clear(data[start : start+8192])
		data[start-1] = 1
		jobtest.Must(t, os.WriteFile(path, data, 0o600))
		var got []premis.Finding
		_, err := job.Do(t.Context(), job.Options{}, func(ctx context.Context, run *job.Run) error {
			return inspect.Run(ctx, run, []string{path}, inspect.Options{})
		}, func(r job.Result) { got = append(got, r.Findings...) })
		if err != nil || len(got) != 1 || got[0].Code != "zeros-in-pixels" || *got[0].Offset != start {
			t.Errorf("zeros at %d: got %+v, %v", start, got, err)
		}
	}
}
