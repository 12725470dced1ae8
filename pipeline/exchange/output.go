package exchange

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"

	"github.com/rollcall-archive/rollcall/internal/atomicfile"
	"github.com/rollcall-archive/rollcall/internal/output"
	"github.com/rollcall-archive/rollcall/sink"
)

// ExportTo writes a document to a file, or a bag to a new folder. Neither gets its name until it
// is complete.
func ExportTo(ctx context.Context, catalogue sink.Catalogue, path string, options ExportOptions) (totals Exported, err error) {
	write := func(w io.Writer) (err error) {
		totals, err = Export(ctx, catalogue, w, options)
		return err
	}
	if info, err := os.Stat(path); err == nil && options.Format != BagIt && !info.Mode().IsRegular() {
		if info.IsDir() {
			return totals, fmt.Errorf("%s is a folder: name a file in it", path)
		}
		// A pipe or device cannot be replaced.
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err == nil {
			err = cmp.Or(write(f), f.Close())
		}
		return totals, err
	}
	switch err = output.Check(ctx, catalogue, path); {
	case err != nil:
	case options.Format == BagIt:
		err = exportBag(ctx, catalogue, path, options, &totals)
	default:
		err = atomicfile.Write(path, write)
	}
	return totals, err
}

// scratch hands out temporary files.
type scratch struct{ files []*os.File }

func (s *scratch) file() (io.ReadWriteSeeker, error) {
	f, err := os.CreateTemp("", "rollcall-export-")
	if err != nil {
		return nil, fmt.Errorf("%w (set TMPDIR to use another folder)", err)
	}
	// Where an open file can lose its name, not even a kill leaves it behind.
	_ = os.Remove(f.Name())
	s.files = append(s.files, f)
	return f, nil
}

func (s *scratch) remove() {
	for _, f := range s.files {
		_, _ = f.Close(), os.Remove(f.Name())
	}
}
