package report

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"

	"golang.org/x/sync/errgroup"

	"github.com/rollcall-archive/rollcall/internal/output"
	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/sink"
)

// acceptance is the census of one drive, for its vendor.
type acceptance struct {
	*census
	drive *driveState
	lists *lists
	// vouched files have been compared with the vendor's list.
	vouched int64
}

// Acceptance writes the verdict on one drive, as an HTML page to send to its vendor. The full
// lists go beside it, in CSV files named after it.
func Acceptance(ctx context.Context, catalogue sink.Catalogue, drive sink.Drive, path string, options Options) (Summary, error) {
	if err := output.Check(ctx, catalogue, path); err != nil {
		return Summary{}, err
	}
	if ended := drive.Settings.Ended; ended != "" {
		return Summary{}, fmt.Errorf("drive %s has been %s, and has no file to judge: report on a drive that has copies of its files", drive.Name, ended)
	}
	options = options.withDefaults()
	loaded, err := query.LoadDrives(ctx, catalogue, []sink.Drive{drive}, options.Now.Add(-options.Interval))
	if err != nil {
		return Summary{}, err
	}
	c, err := newCensus(ctx, catalogue, query.Status{Drives: loaded})
	if err != nil {
		return Summary{}, err
	}
	defer c.duplicates.contents.Close()
	a := &acceptance{census: c, drive: c.drives[0]}
	if a.lists, err = newLists(ctx, catalogue, path); err != nil {
		return Summary{}, err
	}
	defer a.lists.discard()

	group, groupCtx := errgroup.WithContext(ctx)
	group.Go(func() error { return a.count(groupCtx) })
	group.Go(func() (err error) {
		a.vouched, err = catalogue.Vouched(groupCtx, drive.ID)
		return err
	})
	if err := group.Wait(); err != nil {
		return Summary{}, err
	}
	p, err := a.layOut(ctx, options)
	if err == nil {
		err = p.Save(path)
	}
	if err != nil {
		return Summary{}, err
	}
	summary := a.summary(p.Verdict)
	summary.Written = append([]string{path}, a.lists.paths()...)
	return summary, a.lists.publish()
}

func (a *acceptance) count(ctx context.Context) error {
	for p, err := range a.catalogue.ProfilesOn(ctx, a.drive.ID) {
		if err != nil {
			return err
		}
		problems, err := a.add(&p)
		if err := cmp.Or(err, a.lists.addFile(&p, problems)); err != nil {
			return err
		}
	}
	return cmp.Or(a.addOpenProblems(ctx, a.lists.addProblem), a.describeRolls(ctx, a.lists.addRoll), a.listDuplicates(ctx))
}

func (a *acceptance) listDuplicates(ctx context.Context) error {
	return a.duplicates.find(func(group duplicateGroup) error {
		return a.lists.addDuplicates(ctx, a.census, a.duplicates.groups+1, group)
	})
}

func (a *acceptance) layOut(ctx context.Context, options Options) (*page.Page, error) {
	in := func(l *list) string { return "All are in " + filepath.Base(l.path) + "." }
	duplicates, err := a.duplicateSection(ctx, in(a.lists.duplicates))
	if err != nil {
		return nil, err
	}
	p := options.newPage("Acceptance report for drive " + a.drive.Name)
	p.Subtitle += " · taken in on " + a.drive.Added.In(options.Now.Location()).Format("2 January 2006")
	tests := a.tests()
	p.Tone, p.Verdict, p.Detail = conclude(tests)
	var troubled int64
	for _, r := range a.rolls.counts {
		troubled += r.troubled
	}
	p.Figures = []page.Figure{
		{Value: units.Count(a.total.files), Label: "files recorded"},
		{Value: units.Bytes(a.total.bytes), Label: "in all"},
		{Value: units.Count(a.drive.rolls), Label: "rolls"},
		{Value: units.Count(troubled), Label: "files with problems"},
		{Value: units.Count(a.drive.Undelivered), Label: "listed, not delivered"},
		{Value: units.Count(a.drive.gaps), Label: "frame gaps"},
	}
	p.Sections = []page.Section{
		testSection(tests), a.troubleSection(in(a.lists.problems)), a.gapSection(in(a.lists.problems)), a.findingSection(),
		a.policySection(), duplicates, a.formatSection(), a.validitySection(), a.rollSection(in(a.lists.rolls)), a.lists.section(),
	}
	return p, nil
}
