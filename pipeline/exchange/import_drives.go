package exchange

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/ident"
	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/locate"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// driveFinder finds the drive that a path is on, and adds the drives that are new. Those are
// marked as partial until the import ends, so that a sweep cannot take a part for the whole.
type driveFinder struct {
	*importer
	// before are the drives that the catalogue had, and byEntity has the new ones too.
	before   []sink.Drive
	byEntity map[uuid.UUID]sink.Drive
	roots    locate.Roots
	// finishing are the entities of the drives that this import completes.
	finishing map[uuid.UUID]bool
}

// entityOf is the same in every run, so a drive is found again after it has moved.
func entityOf(root string) uuid.UUID { return ident.Derive("drive", root) }

func (in *importer) findDrives(ctx context.Context) (err error) {
	f := &driveFinder{importer: in, byEntity: map[uuid.UUID]sink.Drive{}, roots: locate.Roots{}, finishing: map[uuid.UUID]bool{}}
	if f.before, err = in.catalogue.Drives(ctx); err != nil {
		return err
	}
	for _, d := range f.before {
		f.byEntity[d.Entity] = d
	}
	in.drives = f
	for item := range in.staged.Unplaced() {
		at, err := in.base.Of(item.Object, historyOf(&item))
		if err != nil {
			continue // it is reported with its object
		}
		if d, _, exists := f.existing(at); exists {
			f.finishing[d.Entity] = f.finishing[d.Entity] || d.Settings.Label == query.ImportLabel
		} else if at.Root == "" {
			f.roots.Add(at.Path, item.ID.String())
		}
	}
	for _, entity := range slices.SortedFunc(maps.Keys(in.staged.Drives), func(a, b uuid.UUID) int { return bytes.Compare(a[:], b[:]) }) {
		held := in.staged.Drives[entity]
		d := sink.Drive{Entity: entity, Name: held.Name, Root: string(held.Root), Added: held.Added}
		if err := json.Unmarshal(held.Settings, &d.Settings); err != nil {
			return fmt.Errorf("the settings of drive %q are damaged: %w", held.Name, err)
		}
		f.finishing[entity] = !d.Settings.Partial
		if _, exists := f.byEntity[entity]; !exists {
			if _, err := f.add(ctx, d, nil); err != nil {
				return err
			}
		}
	}
	return nil
}

// existing prefers the drive that the record names, and then the innermost.
func (f *driveFinder) existing(at locate.Location) (found sink.Drive, below string, exists bool) {
	for _, d := range f.before {
		if at.Drive != "" && d.Name == at.Drive {
			return d, locate.Below(at.Root, at.Path), true
		}
		if rest := locate.Below(filepath.ToSlash(d.Root), at.Path); rest != "" && (!exists || len(rest) < len(below)) {
			found, below, exists = d, rest, true
		}
	}
	return found, below, exists
}

// holding returns the drive of a location, and the path on it.
func (f *driveFinder) holding(ctx context.Context, at locate.Location) (d sink.Drive, below string, err error) {
	if d, below, exists := f.existing(at); exists {
		return d, below, nil
	}
	root := cmp.Or(at.Root, f.roots.Of(at.Path))
	d, exists := f.byEntity[entityOf(root)]
	if !exists {
		d = sink.Drive{Entity: entityOf(root), Name: cmp.Or(f.options.Drive, path.Base(root)), Root: filepath.FromSlash(root),
			Settings: sink.DriveSettings{Label: query.ImportLabel}}
		d, err = f.add(ctx, d, history.NewEntry(f.options.Agents()))
	}
	f.finishing[d.Entity] = true
	return d, locate.Below(root, at.Path), err
}

func (f *driveFinder) add(ctx context.Context, d sink.Drive, accession *history.Entry) (sink.Drive, error) {
	d.Name, d.Settings.Partial = fitName(d.Name), true
	if err := drives.Add(ctx, f.catalogue, &d, accession); err != nil {
		return d, err
	}
	f.byEntity[d.Entity] = d
	f.remark("Added drive %s, at %s.", d.Name, d.Root)
	return d, nil
}

// fitName makes a word from a document fit to be a drive's name.
func fitName(word string) string {
	word = strings.Map(func(r rune) rune {
		if r == '/' || unicode.IsControl(r) {
			return -1
		}
		return r
	}, fmt.Sprintf("%.200s", premis.NameText(word)))
	return cmp.Or(strings.TrimSuffix(word, ":"), "root")
}

func (in *importer) completeDrives(ctx context.Context) error {
	all, err := in.catalogue.Drives(ctx)
	for _, d := range all {
		if err == nil && d.Settings.Partial && in.drives.finishing[d.Entity] {
			d.Settings.Partial = false
			err = in.catalogue.UpdateDrive(ctx, d)
		}
	}
	return err
}
