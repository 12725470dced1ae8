package custody

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/pipeline/internal/digests"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/fixity"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/pieces"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/sink"
)

// pieceSources returns the copies of an object that have a file at hand, whatever their state, or
// none if they cannot make up the whole. It reads no file.
func (r *repair) pieceSources(ctx context.Context, h *sink.Holding) (sources []fixity.Copy, err error) {
	copies, err := r.catalogue.CopiesOf(ctx, h.Object)
	lengthened := false
	for _, c := range copies {
		d, err := r.attach(ctx, c.Drive)
		if _, unavailable := errors.AsType[*drives.Unavailable](err); unavailable {
			continue
		} else if err != nil {
			return nil, err
		}
		if c.Path = cmp.Or(c.MovedTo, c.Path); d.IsAway(c.Path) {
			continue
		}
		if info, err := d.Volume.Stat(c.Path); err == nil && info.Size > 0 {
			sources = append(sources, fixity.Copy{Run: r.run, Drive: d, Holding: &sink.Holding{Copy: c}})
			lengthened = lengthened || info.Size > h.Size
		}
	}
	// One damaged copy has the whole file only if bytes were added to its end.
	if len(sources) == 1 && !lengthened {
		return nil, err
	}
	return sources[:min(len(sources), pieces.MaxCopies)], err
}

func namesOf(copies []fixity.Copy) string {
	names := make([]string, len(copies))
	for i, c := range copies {
		names[i] = nameOf(c)
	}
	return strings.Join(names, ", ")
}

// restoreFromPieces is the last resort. If it fails, it adds the reason to the result so far.
func (r *restorer) restoreFromPieces(ctx context.Context, slot *stream.Slot, e *history.Entry, h *sink.Holding, result job.Result) (job.Result, error) {
	sources, err := r.repair.pieceSources(ctx, h)
	if err != nil || len(sources) == 0 {
		return result, err
	}
	// A search that failed for one copy would fail for the next.
	failure := r.repair.searched[h.Object]
	if failure == nil {
		var how string
		how, failure = r.putTogether(ctx, slot, e, h, sources)
		if _, unwritten := errors.AsType[writeError](failure); unwritten {
			return result, failure
		}
		if r.repair.searched[h.Object] = failure; failure == nil {
			return repaired(h, how), nil
		}
	}
	if len(sources) > 1 {
		result.Message += fmt.Sprintf(", and it cannot be put together from pieces: %v", failure)
	}
	return result, ctx.Err()
}

func (r *restorer) putTogether(ctx context.Context, slot *stream.Slot, e *history.Entry, h *sink.Holding, sources []fixity.Copy) (how string, err error) {
	opened := openCopies(sources)
	defer opened.close()
	file := pieces.File{Size: h.Size, Digests: digests.Of(h.Fixity)}
	recipe, err := pieces.Find(ctx, file, opened.readers(), r.repair.run.IOTimeout())
	if err != nil {
		return "", opened.explain(err)
	}
	draft, err := r.create(h)
	if err != nil {
		return "", err
	}
	defer draft.Discard()
	indexes, err := recipe.Write(ctx, draftWriter{draft})
	if err != nil {
		return "", opened.explain(err)
	}
	// Windows does not rename a file that is open.
	opened.close()
	var used []fixity.Copy
	for _, i := range indexes {
		used = append(used, sources[i])
	}
	if len(used) == 0 { // an empty file takes no bytes
		used = sources[:1]
	}
	written := stream.Outcome{Digests: file.Digests}
	if info, err := used[0].Drive.Volume.Stat(used[0].Holding.Path); err == nil {
		written.Info.Access = info.Access
	}
	how = "put together from pieces of " + namesOf(used)
	return how, r.install(ctx, slot, e, h, draft, written, ", "+how, used...)
}

// draftWriter tells a failure to write from one of the copies that are read.
type draftWriter struct{ draft storage.Draft }

func (w draftWriter) Write(p []byte) (int, error) {
	n, err := w.draft.Write(p)
	if err != nil {
		return n, writeError{err}
	}
	return n, nil
}

// openCopy reads a copy from its medium, and keeps the last failure for the message.
type openCopy struct {
	name string
	// file is nil if it could not be opened, and the copy then reads as empty.
	file    storage.File
	failure error
}

func (c *openCopy) ReadAt(p []byte, offset int64) (int, error) {
	if c.file == nil {
		return 0, io.EOF
	}
	n, err := c.file.ReadAt(p, offset)
	if err != nil && !errors.Is(err, io.EOF) {
		c.failure = err
	}
	return n, err
}

type openedCopies []*openCopy

func openCopies(sources []fixity.Copy) (opened openedCopies) {
	for _, source := range sources {
		file, err := source.Drive.Volume.Open(source.Holding.Path, storage.Uncached)
		opened = append(opened, &openCopy{name: nameOf(source), file: file, failure: err})
	}
	return opened
}

func (o openedCopies) readers() (readers []io.ReaderAt) {
	for _, c := range o {
		readers = append(readers, c)
	}
	return readers
}

func (o openedCopies) explain(err error) error {
	for _, c := range o {
		if c.failure != nil {
			err = fmt.Errorf("%w; reading %s: %w", err, c.name, storage.Cause(c.failure))
		}
	}
	return err
}

// close may be called twice.
func (o openedCopies) close() {
	for _, c := range o {
		if c.file != nil {
			_ = c.file.Close() // it was only read
			c.file = nil
		}
	}
}
