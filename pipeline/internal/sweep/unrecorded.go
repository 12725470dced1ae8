package sweep

import (
	"context"
	"errors"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
)

// NeedsSearch reports whether Check has left something that only Search settles.
func (s *Sweep) NeedsSearch() bool { return s.missing.Any() || s.gone.Load() }

// Search walks the drive for files that are not on record, and reports them as new. Those with the
// bytes of a missing copy make it a moved one instead. Only then are the missing copies stored, so
// a drive that has left has nothing marked missing.
func (s *Sweep) Search(ctx context.Context) error {
	if err := s.search(ctx, true); err != nil {
		return err
	}
	if err := s.recheckProblems(ctx); err != nil || s.Drive.AnyAway() {
		return err
	}
	return s.Recorder.Resolve(s.Plan.Started, "", query.FolderUnreadable, query.HardLink)
}

// FindMoved is Search without a word on anything but the missing copies.
func (s *Sweep) FindMoved(ctx context.Context) error { return s.search(ctx, false) }

func (s *Sweep) search(ctx context.Context, reportAll bool) error {
	if s.gone.Load() {
		return s.Drive.ErrGone()
	}
	readers, reading := s.Run.Pool.Group(ctx)
	if err := readers.Wait(s.walk(reading, readers, reportAll)); err != nil {
		s.gone.Store(errors.As(err, new(*drives.Unavailable)))
		return err
	}
	if s.missing.Any() && s.Drive.Gone() {
		s.gone.Store(true)
		return s.Drive.ErrGone()
	}
	return s.missing.Store(s.Recorder)
}

func (s *Sweep) walk(ctx context.Context, readers *stream.Group, reportAll bool) error {
	for folder, err := range s.Drive.Unrecorded(ctx, s.Catalogue, s.missing.Rechecked) {
		if err == nil && reportAll && folder.Err != nil {
			_, err = s.Recorder.RaiseUnlisted(folder)
		}
		if err == nil && reportAll && s.Drive.NoteMount(folder) {
			err = s.Catalogue.UpdateDrive(ctx, s.Drive.Drive)
		}
		if err == nil && reportAll && folder.Mount != "" {
			err = s.checkMount(ctx, folder.Path)
		}
		for i := 0; err == nil && i < len(folder.Files); i++ {
			path := folder.Join(folder.Files[i])
			err = s.missing.Try(ctx, readers, s.Drive.Volume, path, func() {
				if reportAll {
					s.Run.Report(job.Result{Drive: s.Drive.Name, Path: path, Status: job.Unrecorded})
				}
			})
		}
		if err != nil {
			return err
		}
	}
	return nil
}
