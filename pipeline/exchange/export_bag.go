package exchange

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/hashing/manifest"
	"github.com/rollcall-archive/rollcall/internal/atomicfile"
	"github.com/rollcall-archive/rollcall/internal/paths"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/sink"
)

// premisTag is the tag file with the records of a bag's payload.
const premisTag = "metadata/premis.xml"

var bagAlgorithms = hashing.SetOf(hashing.MD5, hashing.SHA256)

// bag is a bag in the making.
type bag struct {
	*export
	folder string
	tags   *manifest.BagWriter
	// suspects are the paths, on each drive, whose damage the catalogue does not know yet.
	suspects map[string][]string
	// records are the digests of premisTag.
	records hashing.Digests
}

// errNotWhole gives up a bag whose faults have been reported.
var errNotWhole = errors.New("the payload is not whole")

// exportBag gives the bag its name only if every file in it matched its record.
func exportBag(ctx context.Context, catalogue sink.Catalogue, path string, options ExportOptions, totals *Exported) error {
	if entries, err := os.ReadDir(path); len(entries) > 0 || err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s exists: name a new or empty folder for the bag", paths.Resolved(path))
	}
	x, err := newExport(ctx, catalogue, options, totals)
	if err != nil {
		return err
	}
	err = atomicfile.WriteFolder(path, func(draft string) error {
		return (&bag{export: x, folder: draft, suspects: map[string][]string{}}).fill(ctx)
	})
	if errors.Is(err, errNotWhole) {
		totals.Files, err = 0, nil
		x.remark("No bag was made: it would vouch for a set of files that is not whole.")
	}
	return err
}

func (b *bag) fill(ctx context.Context) (err error) {
	if err := os.Mkdir(filepath.Join(b.folder, filepath.Dir(premisTag)), 0o777); err != nil {
		return err
	}
	if b.tags, err = manifest.NewBagWriter(b.createTag, bagAlgorithms); err != nil {
		return err
	}
	defer b.tags.Close() // it has something left to do only for a bag that is given up
	switch _, err := job.Do(ctx, b.Options, b.payload, b.tell); {
	case err != nil:
		return err
	case b.totals.Verdict != Verdict{}:
		return errNotWhole
	case b.totals.Files == 0:
		return errNothing
	}
	return b.finish(ctx)
}

func (b *bag) finish(ctx context.Context) error {
	files, stream := b.totals.Files, hashing.NewStream(bagAlgorithms)
	err := atomicfile.Write(filepath.Join(b.folder, premisTag), func(w io.Writer) error { return b.xml(ctx, io.MultiWriter(w, stream), PREMIS) })
	if b.totals.Files, b.records = files, stream.Sum(); err != nil {
		return err
	}
	info := []manifest.Tag{{Label: "Bagging-Date", Value: time.Now().Format(time.DateOnly)}, {Label: "Bag-Software-Agent", Value: "rollcall " + b.Version}}
	for _, tag := range []manifest.Tag{{Label: "Source-Organization", Value: b.Organization}, {Label: "Contact-Name", Value: b.Operator}} {
		if tag.Value != "" {
			info = append(info, tag)
		}
	}
	return b.tags.Finish(info...)
}

// syncedFile is on disk once it is closed.
type syncedFile struct{ *os.File }

func (f syncedFile) Close() error { return errors.Join(f.Sync(), f.File.Close()) }

// createTag starts each tag manifest with the line for the records.
func (b *bag) createTag(name string) (io.WriteCloser, error) {
	f, err := os.Create(filepath.Join(b.folder, name))
	if err != nil {
		return nil, err
	}
	for a := range bagAlgorithms.Each() {
		if name == "tagmanifest-"+a.String()+".txt" {
			if _, err := fmt.Fprintf(f, "%s  %s\n", b.records.Get(a), premisTag); err != nil {
				return nil, errors.Join(err, f.Close())
			}
		}
	}
	return syncedFile{f}, nil
}
