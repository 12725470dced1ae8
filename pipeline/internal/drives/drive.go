// Package drives says which drive a folder is and whether a drive is there. It holds each
// drive's lock, and is the only place that adds one. Nothing may be written to a drive, so it
// cannot be marked: it is known by its volume's identity or, failing that, by a sample of its files.
package drives

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/rollcall-archive/rollcall/internal/locks"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/sink"
)

// Store is the part of the catalogue that knows drives.
type Store interface {
	sink.Locker
	sink.DriveStore
	sink.CopyReader
	sink.RunStore
}

// Drive is a recorded drive that a job has opened.
type Drive struct {
	sink.Drive
	Volume storage.Volume
	// CheckTime is what this job's checks leave as a copy's last.
	CheckTime time.Time
	// Unlock releases the lock ahead of Close. It may be called twice.
	Unlock func()

	// wasEmpty is set if the folder, which is known to be the drive's, was empty from the start.
	wasEmpty bool
	// away are the folders inside the drive whose own disks are not there.
	away []string
	// mounts guards Settings.Mounts, which a walk adds to while files are read.
	mounts sync.Mutex
}

// Begin readies a drive whose volume has been confirmed.
func (d *Drive) Begin(ctx context.Context, run *job.Run, copies sink.CopyReader) error {
	d.wasEmpty, _ = walk.IsEmpty(d.Volume) // Gone reports a drive that cannot be listed
	return d.findAway(ctx, run, copies)
}

// Close closes the volume, and releases the lock.
func (d *Drive) Close() {
	if d.Volume != nil {
		_ = d.Volume.Close() // a writer has synced what it wrote
	}
	d.Unlock()
}

// Gone reports whether a drive has left in the middle of a run.
func (d *Drive) Gone() bool {
	if !d.Volume.Attached() {
		return true
	}
	empty, err := walk.IsEmpty(d.Volume)
	return empty && !d.wasEmpty || err != nil
}

// ErrGone is the error for a drive that is Gone.
func (d *Drive) ErrGone() error { return Offline(d.Name, d.Root+" went away during the run") }

// Lock locks a drive without opening it. It reads the drive again, since the run that held the
// lock may have moved it.
func Lock(ctx context.Context, run *job.Run, store Store, name string) (*Drive, error) {
	unlock, err := run.Lock(ctx, store, locks.Drive(name), run.Options.Wait)
	if errors.Is(err, sink.ErrBusy) {
		err = &Unavailable{Drive: name, Status: job.Busy, Reason: "another run is using it"}
	}
	if err != nil {
		return nil, err
	}
	found, err := query.SelectDrives(ctx, store, name)
	if err != nil {
		unlock()
		return nil, err
	}
	return &Drive{Drive: found[0], CheckTime: history.Now(), Unlock: unlock}, nil
}

// Unavailable is the error for a drive that is offline or busy.
type Unavailable struct {
	Drive  string
	Status job.Status
	Reason string
	// Unproven keeps it out of the catalogue: the drive was looked for in another place than its
	// own, or by a dry run.
	Unproven bool
}

func (u *Unavailable) Error() string {
	return fmt.Sprintf("drive %s is %s: %s", u.Drive, u.Status, u.Reason)
}

// Offline returns the error for a drive that is not there.
func Offline(drive, reason string) *Unavailable {
	return &Unavailable{Drive: drive, Status: job.Offline, Reason: reason}
}

// ReportUnavailable turns an *Unavailable into a result and, for a drive that is offline, an open
// problem. It returns any other error.
func ReportUnavailable(ctx context.Context, run *job.Run, store Store, err error) error {
	u, is := errors.AsType[*Unavailable](err)
	if !is {
		return err
	}
	if ctx.Err() != nil {
		return ctx.Err() // an interrupted look shows nothing
	}
	result := job.Result{Drive: u.Drive, Status: u.Status, Message: u.Reason}
	run.Report(result)
	if u.Status != job.Offline || u.Unproven {
		return nil
	}
	found, err := query.SelectDrives(ctx, store, u.Drive)
	if err != nil {
		return err
	}
	// A drive without copies has nothing that its absence would put in doubt.
	if used, err := HasCopies(ctx, store, found[0].ID, ""); !used || found[0].Settings.Shelved {
		return err
	}
	e := run.NewEntry()
	job.Raise(e, found[0], sink.Problem{Code: query.DriveAbsent}, result)
	return run.CommitProblems(ctx, store, e)
}

// ReportAbsent is ReportUnavailable for a sweep, which a shelved drive fails only if it is overdue or
// was asked for by name.
func ReportAbsent(ctx context.Context, run *job.Run, store Store, d sink.Drive, named bool, cause error) error {
	if u, is := errors.AsType[*Unavailable](cause); is && u.Status == job.Offline && d.Settings.Shelved {
		tally, err := store.Tally(ctx, d.ID, history.Now())
		switch p, overdue := query.Overdue(d, tally); {
		case err != nil:
			return err
		case overdue:
			u.Reason = p.Message + " (" + u.Reason + ")"
		case !named:
			run.Count(func(s *job.Summary) { s.Shelved++ })
			run.Remark("Drive %s is on the shelf. Its next check is due on %s.", d.Name, p.Opened.Local().Format(time.DateOnly))
			return nil
		}
	}
	return ReportUnavailable(ctx, run, store, cause)
}
