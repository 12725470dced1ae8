package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/output"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/rolls"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// acceptance is the census of one delivery as it now stands, for its vendor.
type acceptance struct {
	*census
	// drive is the one that was asked for. The census also has its drives of re-scans.
	drive     *driveState
	lists     *lists
	standards standards
	tally     deliveryTally
	// named are the paths that have a problem of their own, and so need none as a frame's lacking file.
	named map[string]bool
	// uncompared counts the rolls whose names are not on record, and unusual those that wholly lack a
	// kind of file.
	uncompared, unusual int64
	// repeats counts the duplicates that are neither notes nor targets.
	repeats int64
}

// Acceptance writes the verdict on one drive, with any re-scans that came for it, as an HTML page to
// send to its vendor. The full lists go beside it, in CSV and text files named after it.
func Acceptance(ctx context.Context, catalogue sink.Catalogue, drive sink.Drive, path string, options Options) (Summary, error) {
	if err := output.Check(ctx, catalogue, path); err != nil {
		return Summary{}, err
	}
	options = options.withDefaults()
	a, err := newAcceptance(ctx, catalogue, drive, options)
	if err != nil {
		return Summary{}, err
	}
	defer a.duplicates.contents.Close()
	if a.lists, err = newLists(ctx, catalogue, path); err != nil {
		return Summary{}, err
	}
	defer a.lists.discard()
	if err := a.count(ctx); err != nil {
		return Summary{}, err
	}
	tests := a.tests()
	p, err := a.layOut(ctx, options, tests)
	if err == nil {
		err = p.Save(path)
	}
	if err != nil {
		return Summary{}, err
	}
	summary := a.summary(p.Verdict)
	// A retired drive has no problems of its own.
	summary.Damaged, summary.Incomplete = summary.Damaged || worstOf(tests) == failed, summary.Incomplete || a.tally.unread > 0
	summary.Reasons, summary.Vendors, summary.Written = p.Reasons, a.tally.vendors, append([]string{path}, a.lists.paths()...)
	return summary, a.lists.publish()
}

func newAcceptance(ctx context.Context, catalogue sink.Catalogue, drive sink.Drive, options Options) (*acceptance, error) {
	if drive.Settings.Ended == sink.DriveWithdrawn {
		return nil, fmt.Errorf("drive %s has been withdrawn, and has no file to judge", drive.Name)
	}
	all, err := catalogue.Drives(ctx)
	if err != nil {
		return nil, err
	}
	drives := []sink.Drive{drive}
	if drive.Settings.Replaces == uuid.Nil {
		drives = append(drives, slices.DeleteFunc(sink.Delivery(all, drive), func(d sink.Drive) bool { return d.ID == drive.ID })...)
	}
	loaded, err := query.LoadDrives(ctx, catalogue, drives, options.Now.Add(-options.Interval))
	if err != nil {
		return nil, err
	}
	c, err := newCensus(ctx, catalogue, query.Status{Drives: loaded})
	if err != nil {
		return nil, err
	}
	c.delivery = c.drives[0]
	return &acceptance{census: c, drive: c.delivery, standards: newStandards(all, drives), named: map[string]bool{}}, nil
}

func (a *acceptance) count(ctx context.Context) error {
	var drives []sink.Drive
	for _, d := range a.drives {
		drives = append(drives, d.Drive.Drive)
	}
	for file, err := range query.Deliveries(ctx, a.catalogue, drives) {
		if err == nil {
			err = a.addDelivered(&file)
		}
		if err != nil {
			return err
		}
	}
	err := cmp.Or(a.addOpenProblems(ctx, a.addOpenProblem), a.gatherRolls(ctx, a.addStoredFinding))
	a.rolls.sort()
	err = cmp.Or(err, a.compareFrames(ctx))
	a.rolls.settle()
	err = cmp.Or(err, a.compareKinds(), a.listDuplicates(ctx))
	for _, r := range a.rolls.all {
		err = cmp.Or(err, a.lists.addRoll(r, a.judgeRoll(r)))
	}
	return cmp.Or(err, a.lists.rescan.write(), a.lists.resend.write(), a.lists.blank.write())
}

func (a *acceptance) addDelivered(file *query.Delivered) error {
	p, c := &file.Profile, &file.Copy
	current := p.SupersededBy == uuid.Nil
	switch {
	case c.State == sink.Retired && current && !file.Again:
		a.tally.gone++
		return a.lists.addProblem(problem{path: c.Path, Finding: premis.Finding{Code: "no-copy-left", Severity: premis.SeverityWarning,
			Message: "its drive has been retired, and no copy of it is kept"}})
	case c.State == sink.Retired && file.Again:
		return nil
	case file.Again:
		a.tally.addCopy(c, false)
		for _, found := range appendCopyProblems(nil, a.drive.Name, &sink.Copy{Path: c.Path, State: c.State, MovedTo: c.MovedTo}, current) {
			a.note(found)
			if err := a.lists.addProblem(found); err != nil {
				return err
			}
		}
		return nil
	}
	underPolicy := a.standards.covers(p, c)
	p.Copies = []sink.Copy{*c}
	problems, err := a.add(p)
	if a.tally.addCopy(c, current); current && err == nil {
		folder := a.rolls.folders[folderKey{a.drive, p.Parent}]
		folder.first = cmp.Or(folder.first, c.Path)
		folder.mixed = folder.mixed || !rolls.SameKind(folder.first, c.Path)
		a.tally.addFile(file, underPolicy, &folder.fileCounts)
		a.lists.addRequests(p, c)
	}
	return cmp.Or(err, a.lists.addFile(p, problems))
}

// addOpenProblem also holds a problem against the roll that it lies in.
func (a *acceptance) addOpenProblem(p query.Problem, found problem) error {
	rollOf := func(folder string) *roll {
		return a.rolls.at(a.drive, p.On.Name, sink.Delivery(a.everyDrive, p.On), rolls.Locate(folder))
	}
	switch absent := p.Code == query.NotDelivered || p.Code == query.FileUnreadable; {
	case absent && !a.named[p.Path]:
		a.named[p.Path] = true
		of := rollOf(rolls.Folder(p.Path))
		of.absent++
		of.contents.Add(p.Path)
		a.lists.resend.add(p.Path)
	case absent, !p.Verdict.Damaged:
	case p.Path != "":
		rollOf(rolls.Folder(p.Path)).open++
	case p.Code == query.BagInvalid:
		rollOf(p.Source).open++
	}
	return a.lists.addProblem(found)
}

// addStoredFinding leaves out the lacking files, which compareFrames finds in full.
func (a *acceptance) addStoredFinding(of *roll, found problem) error {
	if found.Code == rolls.LacksFile {
		of.lackedAtIngest = true
		return nil
	}
	return a.addRollFinding(of, found)
}

func (a *acceptance) addRollFinding(of *roll, found problem) error {
	return cmp.Or(a.rolls.note(of, found), a.lists.addProblem(found))
}

func (a *acceptance) listDuplicates(ctx context.Context) error {
	return a.duplicates.find(func(group duplicateGroup) error {
		frames, err := a.lists.addDuplicates(ctx, a.census, a.duplicates.groups+1, group)
		a.repeats += max(0, frames-1)
		return err
	})
}
