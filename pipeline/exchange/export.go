package exchange

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/atomicfile"
	"github.com/rollcall-archive/rollcall/internal/output"
	"github.com/rollcall-archive/rollcall/internal/pdfa"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/selection"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// The formats of an export.
const (
	CSH       = "csh"
	PREMIS    = "premis"
	METS      = "mets"
	NDK       = "ndk"
	CSV       = "csv"
	DROID     = "droid"
	MD5Sum    = "md5sum"
	SHA256Sum = "sha256sum"
	Hashdeep  = "hashdeep"
	BagIt     = "bagit"
)

// Formats lists the formats of an export.
func Formats() []string {
	return []string{CSH, PREMIS, METS, NDK, CSV, DROID, MD5Sum, SHA256Sum, Hashdeep, BagIt}
}

// ExportOptions say what to export, and how.
type ExportOptions struct {
	pipeline.Options
	Format string
	// Subject is a drive, folder or object. The zero value is the whole catalogue.
	Subject pipeline.Subject
	// Strict leaves out of a CSH export the events that the profile lacks.
	Strict bool
	// Tell, if set, gets remarks and the files that need attention.
	Tell func(pipeline.Result)
}

// Exported counts what an export wrote.
type Exported struct {
	Files int64 `json:"files"`
	// Objects and Events are counted in the formats that have PREMIS.
	Objects int64 `json:"objects,omitempty"`
	Events  int64 `json:"events,omitempty"`
	// LeftOut counts, by type, the events that Strict left out.
	LeftOut map[premis.EventType]int64 `json:"eventsLeftOut,omitempty"`
	Verdict
}

type export struct {
	ExportOptions
	reporter
	catalogue sink.Catalogue
	selected  *selection.Selection
	totals    *Exported
	// unvalidated counts the files that claim PDF/A and that veraPDF has not judged.
	unvalidated int64
}

var errNothing = errors.New("there is nothing to export in this format: `rollcall list` shows what the catalogue has")

func newExport(ctx context.Context, catalogue sink.Catalogue, options ExportOptions, totals *Exported) (*export, error) {
	selected, err := selection.New(ctx, catalogue, options.Subject)
	if err != nil {
		return nil, err
	}
	x := &export{ExportOptions: options, catalogue: catalogue, selected: selected, totals: totals,
		reporter: reporter{verdict: &totals.Verdict, to: options.Tell}}
	for _, d := range selected.Drives {
		if d.Settings.Partial {
			x.tell(pipeline.Result{Drive: d.Name, Status: pipeline.Unchecked, Message: "its ingest or import did not finish, so the export may lack files"})
		}
	}
	return x, nil
}

// Export writes one document. The same records give the same bytes.
func Export(ctx context.Context, catalogue sink.Catalogue, w io.Writer, options ExportOptions) (totals Exported, err error) {
	x, err := newExport(ctx, catalogue, options, &totals)
	if err != nil {
		return totals, err
	}
	switch options.Format {
	case CSH:
		err = x.csh(ctx, w)
	case PREMIS, METS, NDK:
		err = x.xml(ctx, w, options.Format)
	case CSV, DROID:
		err = x.sheet(ctx, w)
	case MD5Sum, SHA256Sum, Hashdeep:
		err = x.list(ctx, w)
	case BagIt:
		err = errors.New("a bag is a folder: name a new one")
	default:
		err = fmt.Errorf("unknown format %q: choose from %s", options.Format, strings.Join(Formats(), ", "))
	}
	if err == nil && x.unvalidated > 0 {
		x.remark("PDF/A is only claimed by %s of this export. `rollcall ingest PATH --validator verapdf` validates it.", units.Plural(x.unvalidated, "file"))
	}
	return totals, err
}

func (x *export) noteClaim(o *premis.Object) {
	if o.Category == premis.File && pdfa.Of(o).Unvalidated() {
		x.unvalidated++
	}
}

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
