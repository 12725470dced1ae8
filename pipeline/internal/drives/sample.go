package drives

import (
	"context"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/digests"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/sink"
)

// SampleSize is how many files vote on whether a volume is a drive.
const SampleSize = 9

// holdsSample reports whether most of a sample's files are on a volume. Bytes weigh too, or
// the read-me that a vendor puts on every drive could carry the vote.
func holdsSample(ctx context.Context, run *job.Run, d sink.Drive, v storage.Volume, sample []sink.Holding) (bool, error) {
	// Size and time will do where nothing speaks against this being the same medium.
	trustTimes := (sameIdentity(d, v) || d.Medium == v.Identity()) && d.Root == v.Root()
	var files int
	var bytes, total int64
	for _, h := range sample {
		total += h.Size
	}
	for _, h := range sample {
		info, err := v.Stat(h.Path)
		if err != nil || info.Size != h.Size {
			continue
		}
		same := trustTimes && info.Modified.Equal(h.Modified)
		if !same {
			if same, err = holdsBytes(ctx, run, v, h); err != nil {
				return false, err
			}
		}
		if same {
			files, bytes = files+1, bytes+h.Size
		}
		if 2*files > len(sample) && 10*bytes >= total || 2*files == len(sample) && 2*bytes >= total {
			return true, nil
		}
	}
	return false, nil
}

func holdsBytes(ctx context.Context, run *job.Run, v storage.Volume, h sink.Holding) (same bool, err error) {
	err = run.Pool.Do(ctx, v.Device(), func(slot *stream.Slot) error {
		read, err := slot.Read(ctx, stream.Request{Volume: v, Path: h.Path, Algorithms: digests.Cheapest(digests.Of(h.Fixity))})
		same = err == nil && digests.Match(read.Digests, h.Fixity)
		return ctx.Err()
	})
	return same, err
}

// sharesAnyFile looks for a file with the size and time of one in the sample: first under the
// same name, then under any.
func sharesAnyFile(ctx context.Context, v storage.Volume, sample []sink.Holding) bool {
	alike := func(path string) bool {
		info, err := v.Stat(path)
		return err == nil && slices.ContainsFunc(sample, func(h sink.Holding) bool { return h.Size == info.Size && h.Modified.Equal(info.Modified) })
	}
	if slices.ContainsFunc(sample, func(h sink.Holding) bool { return alike(h.Path) }) {
		return true
	}
	for folder := range walk.Tree(v, walk.Filter{}) {
		if ctx.Err() != nil || slices.ContainsFunc(folder.Files, func(name string) bool { return alike(folder.Join(name)) }) {
			return true
		}
	}
	return false
}
