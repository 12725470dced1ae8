// Package custody keeps copies: it makes them, carries re-scans to them, and repairs them.
package custody

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"
	"sync"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/paths"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/sink"
)

// The layouts of a destination.
const (
	MirrorLayout = "mirror"
	UUIDLayout   = "uuid"
)

// Destination is where copies go. It becomes a drive of the catalogue.
type Destination struct {
	Root string
	// Name is the drive's name. Empty is the last element of Root, and the one before it if that is taken.
	Name string
	// Layout is MirrorLayout or UUIDLayout. Empty is the one that the drive has, or else the mirror.
	Layout string
}

// CheckDestination refuses an unknown layout, and a destination that overlaps its source.
func CheckDestination(to Destination, source string) error {
	if !slices.Contains([]string{"", MirrorLayout, UUIDLayout}, to.Layout) {
		return fmt.Errorf("unknown layout %q: choose %s or %s", to.Layout, MirrorLayout, UUIDLayout)
	}
	if to.Root != "" && paths.Overlap(source, to.Root) {
		return fmt.Errorf("cannot copy %s to %s: one lies inside the other, and a source is never written to", source, to.Root)
	}
	return nil
}

// Target is an open destination for the files of one source.
type Target struct {
	Drive *drives.Drive

	run       *job.Run
	catalogue sink.Catalogue
	source    *drives.Drive
	writer    storage.Writer
	// under is the folder in which a mirror starts.
	under string
	// wasUnfinished is set if an earlier run left the problem of an unfinished copy, and marked once
	// this run has opened it.
	wasUnfinished, marked bool
	marking               sync.Once
	markErr               error
	// rescanPaths has the source's path for each re-scan that is fetched from another drive, where
	// it may have been renamed, or be named after an id.
	rescanPaths map[uuid.UUID]string
	newFolders  newFolders
}

// OpenTarget finds or adds the destination's drive, and locks it. The caller must close it.
func OpenTarget(ctx context.Context, run *job.Run, store sink.Catalogue, source *drives.Drive, to Destination) (*Target, error) {
	if err := mayWriteTo(ctx, run, store, to); err != nil {
		return nil, err
	}
	v, err := run.Create(to.Root)
	if err != nil {
		return nil, fmt.Errorf("cannot make the folder for the copies: %w", err)
	}
	d, err := drives.Register(ctx, run, store, v, to.Name, sink.DriveSettings{Layout: cmp.Or(to.Layout, MirrorLayout)})
	if err != nil {
		return nil, err
	}
	t := &Target{Drive: d, run: run, catalogue: store, source: source}
	switch {
	case d.Settings.Layout == "":
		err = errSource(to, d.Drive)
	case to.Layout != "" && to.Layout != d.Settings.Layout:
		err = fmt.Errorf("drive %s has the %s layout, not %s", d.Name, d.Settings.Layout, to.Layout)
	default:
		t.wasUnfinished, err = t.isUnfinished(ctx)
	}
	if err == nil {
		t.under, err = t.findShare(ctx)
	}
	if err == nil {
		t.writer, err = v.Writer()
	}
	if err != nil {
		d.Close()
		return nil, err
	}
	run.Remark("Copies go to drive %s at %s, in the %s layout.", d.Name, d.Root, d.Settings.Layout)
	if v.Device() == source.Volume.Device() {
		run.Remark("Warning: %s and %s are on one device, so one failure can take both copies.", source.Name, d.Name)
	}
	return t, nil
}

func (t *Target) isUnfinished(ctx context.Context) (bool, error) {
	tally, err := t.catalogue.Tally(ctx, t.Drive.ID, history.Now())
	return slices.ContainsFunc(tally.Problems, func(p sink.Problem) bool { return p.Code == query.CopyUnfinished && p.Source == t.source.Name }), err
}

// mayWriteTo keeps copies off the drives that were taken in, and out of the place of a
// destination that is not mounted.
func mayWriteTo(ctx context.Context, run *job.Run, store sink.DriveStore, to Destination) error {
	all, err := store.Drives(ctx)
	if err != nil {
		return err
	}
	all = slices.DeleteFunc(all, func(d sink.Drive) bool { return d.Settings.Ended != "" })
	for _, d := range all {
		if d.Settings.Layout == "" && (d.Name == to.Name || paths.Overlap(d.Root, to.Root) && drives.KeepsIdentity(run, d)) {
			return errSource(to, d)
		}
	}
	expected := slices.DeleteFunc(all, func(d sink.Drive) bool {
		return d.Name != to.Name && (to.Name != "" || d.Settings.Layout == "" || paths.Resolved(d.Root) != paths.Resolved(to.Root))
	})
	if len(expected) == 0 {
		return nil
	}
	offline := drives.Offline(expected[0].Name, to.Root+" is absent or empty (for a new disk there, give a new name with --as; "+
		"if the folder was deleted, make it, run `rollcall verify --drive "+page.ShellWord(expected[0].Name)+" --force`, and copy again)")
	offline.Unproven = paths.Resolved(expected[0].Root) != paths.Resolved(to.Root)
	v, err := run.Open(to.Root)
	if err != nil {
		return offline
	}
	defer v.Close()
	if empty, _ := walk.IsEmpty(v); empty && !slices.ContainsFunc(expected, func(d sink.Drive) bool {
		return d.Medium == v.Identity() || storage.Compare(d.Medium, v.Identity()) == storage.SameFolder
	}) {
		return offline
	}
	return nil
}

func errSource(to Destination, d sink.Drive) error {
	return fmt.Errorf("cannot copy to %s: drive %s was taken in with ingest, and a source is never written to", to.Root, d.Name)
}

// Close releases the destination.
func (t *Target) Close() {
	_ = t.writer.Close() // the next run clears the drafts again
	t.Drive.Close()
}

// pathFor returns the path of an object's copy, given its path on the source.
func (t *Target) pathFor(id uuid.UUID, sourcePath string) string {
	if t.Drive.Settings.Layout == UUIDLayout {
		return id.String() + "/" + id.String() + path.Ext(sourcePath)
	}
	return path.Join(t.under, sourcePath)
}
