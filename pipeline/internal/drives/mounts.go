package drives

import (
	"context"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// NoteMount remembers a folder at which another file system is mounted, and reports whether that
// is news. The caller stores the drive.
func (d *Drive) NoteMount(folder *walk.Folder) bool {
	if folder.Mount == "" || slices.ContainsFunc(d.Settings.Mounts, func(m sink.Mount) bool { return string(m.Path) == folder.Path }) {
		return false
	}
	d.mounts.Lock()
	defer d.mounts.Unlock()
	d.Settings.Mounts = append(d.Settings.Mounts, sink.Mount{Path: premis.Path(folder.Path), Identity: folder.Mount})
	return true
}

// IsAway reports whether a path lies on a disk inside the drive that was not there when the run began.
func (d *Drive) IsAway(path string) bool {
	return slices.ContainsFunc(d.away, func(mount string) bool { return query.Below(mount, path) })
}

// AnyAway reports whether IsAway holds for any path.
func (d *Drive) AnyAway() bool { return len(d.away) > 0 }

// LostMount reports whether a path lies on a disk inside the drive that is not there now.
func (d *Drive) LostMount(run *job.Run, path string) bool {
	d.mounts.Lock()
	mounts := d.Settings.Mounts
	d.mounts.Unlock()
	return slices.ContainsFunc(mounts, func(m sink.Mount) bool { return query.Below(string(m.Path), path) && !d.isMounted(run, m) })
}

func (d *Drive) isMounted(run *job.Run, m sink.Mount) bool {
	v, err := run.Open(sink.Drive{Root: d.Volume.Root()}.Path(string(m.Path)))
	if err != nil {
		return false
	}
	defer v.Close()
	likeness := storage.Compare(m.Identity, v.Identity())
	empty, err := walk.IsEmpty(v)
	return err == nil && v.Attached() && (likeness == storage.SameFolder || likeness == storage.Unknown && !empty)
}

// findAway looks for each disk inside the drive that has copies.
func (d *Drive) findAway(ctx context.Context, run *job.Run, copies sink.CopyReader) error {
	for _, m := range d.Settings.Mounts {
		used, err := HasCopies(ctx, copies, d.ID, string(m.Path))
		if err != nil {
			return err
		}
		if used && !d.isMounted(run, m) {
			d.away = append(d.away, string(m.Path))
		}
	}
	return ctx.Err()
}

// ReportPresent closes the problem of a drive that was absent, and opens one for each disk inside
// it that is away. The recorder may be another drive's.
func (d *Drive) ReportPresent(run *job.Run, recorder *job.Recorder) error {
	e, found := run.NewEntry(), history.Now()
	for _, mount := range d.away {
		run.Report(job.Raise(e, d.Drive, sink.Problem{Code: query.DriveAbsent, Path: mount}, job.Result{Drive: d.Name, Path: mount, Status: job.Offline,
			Message: "the disk that was mounted here is not there (if its files have moved here for good, run `rollcall verify --force`)"}))
	}
	e.Resolutions = append(e.Resolutions, sink.Resolution{Drive: d.ID, Code: query.DriveAbsent, Before: found})
	return recorder.Add(e)
}
