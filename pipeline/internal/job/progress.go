package job

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
)

// Progress is how far a job has come. The totals are zero while they are unknown.
type Progress struct{ Files, Bytes, TotalFiles, TotalBytes int64 }

// Progress may be called at any time, from any goroutine.
func (j *Job) Progress() Progress {
	return Progress{Files: j.files.Load(), Bytes: j.bytes.Load(), TotalFiles: j.totalFiles.Load(), TotalBytes: j.totalBytes.Load()}
}

// BytesRead is the counter for the reads that move the progress.
func (r *Run) BytesRead() *atomic.Int64 { return &r.job.bytes }

// Advance moves the progress past files that are not read here.
func (r *Run) Advance(files, bytes int64) {
	r.job.files.Add(files)
	r.job.bytes.Add(bytes)
}

// Expect adds to the totals.
func (r *Run) Expect(files, bytes int64) {
	r.job.totalFiles.Add(files)
	r.job.totalBytes.Add(bytes)
}

// ExpectTree counts a volume's files in the background, if Options.Count asks for that.
func (r *Run) ExpectTree(ctx context.Context, v storage.Volume, filter walk.Filter) (stop func()) {
	if !r.Options.Count {
		return func() {}
	}
	ctx, cancel := context.WithCancel(ctx)
	var counting sync.WaitGroup
	counting.Go(func() {
		var files, bytes int64
		for folder := range walk.Tree(v, filter) {
			for _, name := range folder.Files {
				if ctx.Err() != nil {
					return
				}
				info, _ := v.Stat(folder.Join(name)) // the job itself reports what cannot be read
				files, bytes = files+1, bytes+info.Size
			}
		}
		r.Expect(files, bytes)
	})
	return func() {
		cancel()
		counting.Wait()
	}
}
