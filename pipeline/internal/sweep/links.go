package sweep

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/fixity"
	"github.com/rollcall-archive/rollcall/premis"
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

// recheckProblems looks at the known problems of single copies, so that any sweep can close them,
// whether or not those copies were due.
func (s *Sweep) recheckProblems(ctx context.Context) error {
	tally, err := s.Catalogue.Tally(ctx, s.Drive.ID, s.Plan.Started)
	e := s.Run.NewEntry()
	for _, p := range tally.Problems {
		if _, seen := s.linked.Load(p.Path); err != nil || seen || p.Code != query.HardLink && p.Code != query.CatalogueDamaged {
			continue
		}
		var h *sink.Holding
		switch h, err = query.CopyAt(ctx, s.Catalogue, s.Drive.ID, p.Path); {
		case h == nil:
		case p.Code == query.HardLink:
			err = s.checkLink(p.Path, h.Copy)
		case !slices.ContainsFunc(h.Fixity, func(f premis.Fixity) bool { return strings.EqualFold(f.Digest, p.Item) }):
			e.Resolutions = append(e.Resolutions, sink.Resolution{Drive: p.Drive, Code: p.Code, Key: p.Key(), Before: s.Plan.Started})
		}
	}
	return cmp.Or(err, s.Recorder.Add(e))
}
