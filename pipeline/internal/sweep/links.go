package sweep

import (
	"context"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/fixity"
	"github.com/rollcall-archive/rollcall/sink"
)

// checkLink opens a problem at a path if a copy there shares its bytes with another.
func (s *Sweep) checkLink(path string, c sink.Copy) error {
	problem, result, err := fixity.LinkProblem(s.Run.Context, s.Run, s.Catalogue, s.Drive, path, c)
	if result.Status != "" {
		s.linked.Store(path, true)
		_, err = s.Recorder.Raise(problem, result)
	}
	return err
}

// checkMount finds a folder of another drive that is mounted in the place of this one's.
func (s *Sweep) checkMount(ctx context.Context, folder string) error {
	for h, err := range s.Catalogue.Copies(ctx, sink.CopyQuery{Drive: s.Drive.ID, Path: folder}) {
		if err != nil {
			return err
		}
		if _, err := s.Drive.Volume.Stat(h.Path); err == nil {
			return s.checkLink(folder, h.Copy)
		}
	}
	return nil
}

// recheckLinks looks at the known hard links whose copies were not due, so that any sweep can close them.
func (s *Sweep) recheckLinks(ctx context.Context) error {
	tally, err := s.Catalogue.Tally(ctx, s.Drive.ID, s.Plan.Started)
	for _, p := range tally.Problems {
		if _, seen := s.linked.Load(p.Path); err != nil || seen || p.Code != query.HardLink {
			continue
		}
		var h *sink.Holding
		if h, err = query.CopyAt(ctx, s.Catalogue, s.Drive.ID, p.Path); h != nil {
			err = s.checkLink(p.Path, h.Copy)
		}
	}
	return err
}
