package exchange

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/locks"
	"github.com/rollcall-archive/rollcall/internal/paths"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/internal/xmlread"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/ident"
	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/locate"
	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/stage"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/premis/csh"
	"github.com/rollcall-archive/rollcall/premis/premisxml"
	"github.com/rollcall-archive/rollcall/sink"
)

// ImportOptions say how to take in another system's records.
type ImportOptions struct {
	pipeline.Options
	// Root is the top folder of the drive that the files are on. Without it, that is the deepest
	// folder that holds them all. Drive is its name, by default that of the folder.
	Root, Drive string
	// Namespace keeps apart identifiers that are unique only within their own document.
	Namespace string
	// Tell, if set, gets remarks and the objects that need attention.
	Tell func(pipeline.Result)
}

// Imported counts what an import added.
type Imported struct {
	Objects int64 `json:"objects"`
	Events  int64 `json:"events"`
	Agents  int64 `json:"agents"`
	Rights  int64 `json:"rights"`
	Copies  int64 `json:"copies"`
	// Known objects were in the catalogue already, and keep their description.
	Known int64 `json:"known"`
	// Drives names those that got copies.
	Drives []string `json:"drives,omitempty"`
	// NotImported counts the parts of the document that have no place in the catalogue.
	NotImported map[string]int64 `json:"notImported,omitempty"`
	Verdict
}

// Document is a file of records that has been read, and can be imported.
type Document struct {
	options ImportOptions
	base    locate.Base
	staged  *stage.Stage
}

// Read reads PREMIS 2 or 3 as XML, alone or in METS, or CSH records as JSON, into temporary files.
// Relative paths in it start from the folder of its name. The caller must close the document.
func Read(ctx context.Context, name string, r io.Reader, options ImportOptions) (*Document, error) {
	staged, err := stage.New(ctx, ident.Namespace(options.Namespace))
	if err != nil {
		return nil, err
	}
	if err = decode(cancellable{ctx, r}, staged); err == nil && staged.Entities == 0 {
		err = errors.New("it holds no PREMIS entity, METS file or CSH record")
	}
	if err == nil {
		err = staged.Link()
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", name, err), staged.Close())
	}
	d := &Document{options: options, staged: staged, base: locate.Base{Document: filepath.ToSlash(paths.Resolved(filepath.Dir(name)))}}
	if options.Root != "" {
		d.base.Root = locate.Folder(options.Root)
	}
	return d, nil
}

// Close removes the temporary files.
func (d *Document) Close() error { return d.staged.Close() }

// importer is an import while it runs.
type importer struct {
	*Document
	reporter
	catalogue sink.Catalogue
	run       *sink.Run
	totals    *Imported
	drives    *driveFinder
	entry     *history.Entry
	// unresolved counts the links to events that the document lacks.
	unresolved int64
	// roots counts the objects that are part of no other. Numbering them keeps their order.
	roots int
}

// Import adds what the catalogue lacks, and never changes what it has. After an interruption, the
// same import adds the rest. A document can be imported once.
func (d *Document) Import(ctx context.Context, catalogue sink.Catalogue) (totals Imported, err error) {
	in := &importer{Document: d, catalogue: catalogue, totals: &totals, entry: history.NewEntry(nil, nil),
		reporter: reporter{verdict: &totals.Verdict, to: d.options.Tell}}
	err = locked(ctx, catalogue, []string{locks.Import}, func() error {
		return inRun(ctx, catalogue, d.options.Options, "import", func(run *sink.Run) error {
			in.run = run
			for _, step := range []func(context.Context) error{in.findDrives, in.agents, in.objects, in.generalEvents, in.rights, in.completeDrives} {
				if err := step(ctx); err != nil {
					return err
				}
				if err := d.staged.Err(); err != nil {
					return err
				}
				if err := in.commit(ctx); err != nil {
					return err
				}
			}
			run.Files, run.Problems = totals.Objects, totals.Damaged+totals.Incomplete
			return nil
		})
	})
	if err != nil {
		return totals, err
	}
	if in.unresolved > 0 {
		in.remark("Kept %s to events that the document does not have.", units.Plural(in.unresolved, "link"))
	}
	totals.NotImported = d.staged.Omitted
	for _, what := range slices.Sorted(maps.Keys(totals.NotImported)) {
		in.remark("Not imported: %s (%s).", what, units.Plural(totals.NotImported[what], "time"))
	}
	return totals, nil
}

// batchBytes bounds what an import holds, and so what an interruption costs.
const batchBytes = 4 << 20

func (in *importer) commit(ctx context.Context) error {
	e := in.entry
	if e.Err() != nil || e.Size() == 0 {
		return e.Err()
	}
	in.entry = history.NewEntry(nil, nil)
	return in.catalogue.Commit(ctx, in.run, &e.Batch)
}

// decode tells XML from JSON by the first character.
func decode(r io.Reader, to premis.Receiver) error {
	input := bufio.NewReader(r)
	if start, _ := input.Peek(2); string(start) == "\x1f\x8b" {
		unpacked, err := gzip.NewReader(input)
		if err != nil {
			return err
		}
		input = bufio.NewReader(unpacked)
	}
	text, isUnicode := xmlread.ToUTF8(input)
	for input = bufio.NewReader(text); ; {
		first, _, err := input.ReadRune()
		switch {
		case errors.Is(err, io.EOF):
			return errors.New("it is empty")
		case err != nil:
			return err
		case first == '<':
			return premisxml.Decode(io.MultiReader(bytes.NewReader([]byte{'<'}), input), isUnicode, to)
		case first == '{' || first == '[':
			return csh.Decode(io.MultiReader(bytes.NewReader([]byte{byte(first)}), input), to)
		case !strings.ContainsRune(" \t\r\n\uFEFF", first):
			return errors.New("it is neither XML nor JSON (for a checksum list, use `rollcall ingest --manifest`; for a BSON dump, bsondump)")
		}
	}
}

// cancellable is a reader that ends with its context.
type cancellable struct {
	ctx context.Context
	r   io.Reader
}

func (c cancellable) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.r.Read(p)
}
