package decisions

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"strings"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/pipeline/internal/custody"
	"github.com/rollcall-archive/rollcall/pipeline/internal/fixity"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// findTarget attaches the drive that a move leads to, if that is another one.
func (a *acceptance) findTarget(ctx context.Context) error {
	from, to := a.place.Drive, a.options.To
	plain := path.Clean(filepath.ToSlash(to))
	a.target = nil
	if _, onOwn := query.OnDrive(from.Root, to); to == "" || onOwn || a.options.Decision != Move || a.hasOwn(plain) {
		return nil
	}
	all, err := a.catalogue.Drives(ctx)
	for _, d := range all {
		at, found := strings.CutPrefix(plain+"/", d.Name+"/")
		if !found {
			at, found = query.OnDrive(d.Root, to)
		}
		if found && d.ID != from.ID && d.Settings.Ended == "" {
			a.targetPath = strings.TrimSuffix(at, "/")
			a.target, err = a.by.attach(ctx, d.Name)
			break
		}
	}
	return err
}

// hasOwn reports whether the drive has a file or folder at a path, which may start like another drive's name.
func (a *acceptance) hasOwn(at string) bool {
	v, err := a.run.Open(a.place.Drive.Root)
	if err != nil {
		return false
	}
	defer v.Close()
	_, err = v.Stat(at)
	return err == nil || errors.Is(err, storage.ErrNotRegular)
}

// newPath reads To as a path on this machine, as DRIVE/PATH, or as a path on the drive.
func (a *acceptance) newPath(h *sink.Holding) string {
	below := strings.TrimPrefix(h.Path, a.place.Path)
	switch {
	case a.options.To == "":
		return h.MovedTo
	case a.target != nil:
		return strings.TrimPrefix(path.Join(a.targetPath, below), "/")
	}
	plain := path.Clean(filepath.ToSlash(a.options.To))
	onMachine, _ := query.OnDrive(a.drive.Root, a.options.To)
	for _, to := range []string{onMachine, strings.TrimPrefix(plain, a.drive.Name+"/")} {
		if _, err := a.drive.Volume.Stat(path.Join(to, below)); err == nil && to != "" {
			return path.Join(to, below)
		}
	}
	return path.Join(plain, below)
}

// move takes nobody's word for the bytes: the file under the new name must match the record.
func (a *acceptance) move(ctx context.Context, slot *stream.Slot, h *sink.Holding) error {
	e, moved, to := a.run.NewEntry(), *h, cmp.Or(a.target, a.drive)
	moved.Path = a.newPath(h)
	shown := premis.NameText(moved.Path)
	if a.target != nil {
		shown = to.Name + "/" + shown
	}
	refuse := func(why string) error {
		result := job.Result{Path: h.Path, Status: job.Unchecked, Message: "not accepted: " + shown + " " + why}
		if h.State.Damaged() {
			result.Status = job.Status(h.State)
		}
		return a.recorder.Finish(e, result, 0)
	}
	other, err := query.CopyAt(ctx, a.catalogue, to.ID, moved.Path)
	if err != nil {
		return err
	}
	if other != nil && (other.ID == h.ID || !sameBytes(other, h) || other.SupersededBy != uuid.Nil && other.Object != h.Object) {
		return refuse(fmt.Sprintf("is on record already, as object %s", other.Object))
	}
	held := fixity.Copy{Run: a.run, Drive: to, Holding: &moved}
	check, err := held.Compare(ctx, slot, held.Recorded().Algorithms(), nil)
	if err != nil {
		return err
	}
	if check.Status != job.OK {
		return refuse(strings.TrimSuffix(fmt.Sprintf("is %s: %s", check.Status, check.Message), ": "))
	}
	e.At = history.Now()
	e.Event(h.Object, a.event(e, premis.FilenameChange, premis.Detail{Source: a.nameOf(h.Path), Destination: premis.NameText(to.Path(moved.Path))}))
	switch {
	case other == nil && a.target == nil:
		held.Note(e, check)
		e.Updates = append(e.Updates, moved.Copy)
	case other == nil:
		e.Retire(h.Copy)
		e.Copies = append(e.Copies, custody.CheckedCopy(to, moved.Path, h.Copy, check.Read))
	default:
		// It was copied there, or an ingest has taken it for a new file.
		e.Retire(h.Copy)
		if err := a.by.merge(ctx, e, other.Object, h); err != nil {
			return err
		}
	}
	result := job.Result{Path: h.Path, Status: job.Accepted, MovedTo: moved.Path, Message: "now at " + shown}
	return a.recorder.Finish(e, result, check.Read.Info.Size)
}
