package exchange

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/atomicfile"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/selection"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/fixity"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/sink"
)

// payload copies each object once, from the first drive that has it.
func (b *bag) payload(ctx context.Context, run *job.Run) error {
	volumes := map[int64]storage.Volume{}
	for c, err := range b.selected.Copies(ctx, false) {
		if err != nil {
			return err
		}
		if c.SupersededBy != uuid.Nil && !c.Also {
			err = b.leaveOut(ctx, run, c)
		}
		if err != nil {
			return err
		}
		if c.Also || c.SupersededBy != uuid.Nil {
			continue
		}
		v, tried := volumes[c.On.ID]
		if !tried {
			v, err = drives.Locate(ctx, run, b.catalogue, c.On, drives.Search{})
			if volumes[c.On.ID] = v; err == nil {
				defer v.Close()
			}
		}
		if v != nil {
			err = b.add(ctx, run, v, c)
		}
		if err := drives.ReportUnavailable(ctx, run, b.catalogue, err); err != nil && v == nil && ctx.Err() == nil {
			run.Report(pipeline.Result{Drive: c.On.Name, Status: pipeline.Unchecked, Message: err.Error()})
		} else if err != nil {
			return err
		}
	}
	// An export needs no right to write, so it does not fail for lack of one.
	for _, name := range slices.Sorted(maps.Keys(b.suspects)) {
		if err := fixity.Confirm(ctx, run, b.catalogue, name, b.suspects[name]); err != nil {
			run.Remark("What was found on drive %s could not be recorded (%v): run `rollcall verify`.", name, err)
		}
	}
	return ctx.Err()
}

// leaveOut passes over a scan that has been replaced. That leaves a gap, unless the bag gets the new one.
func (b *bag) leaveOut(ctx context.Context, run *job.Run, c selection.Copy) error {
	current, err := query.Current(ctx, b.catalogue, c.Object)
	copies, copiesErr := b.catalogue.CopiesOf(ctx, current.ID)
	if b.selected.Excludes(current.ID.String()) || !slices.ContainsFunc(copies, func(held sink.Copy) bool {
		return slices.ContainsFunc(b.selected.Drives, func(d sink.Drive) bool { return d.ID == held.Drive })
	}) {
		run.Report(pipeline.Result{Drive: c.On.Name, Path: c.Path, Status: pipeline.Unchecked,
			Message: "left out: a re-scan on another drive has replaced it, so export a drive of copies that has that"})
	}
	return cmp.Or(err, copiesErr)
}

// add hashes the bytes that it writes, and compares them with the record.
func (b *bag) add(ctx context.Context, run *job.Run, v storage.Volume, c selection.Copy) error {
	name, recorded := c.Path, pipeline.DigestsOf(c.Fixity)
	if len(b.selected.Drives) > 1 {
		name = c.On.Name + "/" + name
	}
	refuse := func(status pipeline.Status, message string) error {
		run.Report(pipeline.Result{Drive: c.On.Name, Path: c.Path, Status: status, Message: message})
		return nil
	}
	infected, err := query.HoldsVirus(ctx, b.catalogue, &c.Holding)
	switch {
	case err != nil:
		return err
	case infected:
		return refuse(pipeline.Rejected, "left out: a virus was found in it")
	case !utf8.ValidString(name) || !filepath.IsLocal(filepath.FromSlash(name)):
		return fmt.Errorf("a bag cannot hold the name %q of drive %s: rename the file and accept the move, or export as sha256sum", c.Path, c.On.Name)
	case c.Dispute != "":
		return refuse(pipeline.Changed, c.Dispute)
	case recorded.Algorithms() == 0:
		return refuse(pipeline.Unchecked, fixity.NoDigest)
	}

	to := filepath.Join(b.folder, "data", filepath.FromSlash(name))
	if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
		return err
	}
	// On a file system that folds case, two names may be one.
	if _, err := os.Lstat(to); err == nil {
		return fmt.Errorf("cannot write %s: %w", to, fs.ErrExist)
	}
	draft, err := atomicfile.New(to)
	if err != nil {
		return err
	}
	defer draft.Discard()
	var read stream.Outcome
	err = run.Pool.Do(ctx, v.Device(), func(slot *stream.Slot) (err error) {
		read, err = slot.Read(ctx, stream.Request{Volume: v, Path: c.Path, Algorithms: bagAlgorithms | recorded.Algorithms(), Tee: draft})
		return err
	})
	_, mismatch := read.Digests.Compare(recorded)
	if (err != nil || mismatch != nil) && c.State == sink.OK {
		b.suspects[c.On.Name] = append(b.suspects[c.On.Name], c.Path)
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil:
		return refuse(job.ReadFailure(err))
	case mismatch != nil:
		return refuse(pipeline.Changed, mismatch.Error())
	}
	if err := draft.Publish(); err != nil {
		return err
	}
	_ = os.Chtimes(to, read.Info.Modified, read.Info.Modified) // a bag does not depend on it
	b.totals.Files++
	return b.tags.Add(name, read.Info.Size, read.Digests)
}
