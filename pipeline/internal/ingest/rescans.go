package ingest

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/characterize/policy"
	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/analyze"
	"github.com/rollcall-archive/rollcall/pipeline/internal/custody"
	"github.com/rollcall-archive/rollcall/pipeline/internal/digests"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/fixity"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// findDelivery returns the first drive of the delivery that has the named one.
func findDelivery(ctx context.Context, store sink.DriveStore, name string) (sink.Drive, error) {
	found, err := query.SelectDrives(ctx, store, name)
	all, allErr := store.Drives(ctx)
	switch err := cmp.Or(err, allErr); {
	case err != nil:
		return sink.Drive{}, err
	case found[0].Settings.Layout != "":
		return sink.Drive{}, fmt.Errorf("drive %s holds copies: name the drive on which the frames were delivered, even if it has been retired", name)
	case found[0].Settings.Ended == sink.DriveWithdrawn:
		return sink.Drive{}, fmt.Errorf("drive %s has been withdrawn, and so has nothing to replace", name)
	}
	return sink.Delivery(all, found[0])[0], nil
}

// joinDelivery makes the source one of a delivery's drives of re-scans, unless first is the zero
// drive, and holds such a drive to the delivery's standard.
func (s *Source) joinDelivery(ctx context.Context, run *job.Run, store sink.Catalogue, first sink.Drive) error {
	d := s.Drive
	if first.ID != 0 && d.Settings.Replaces != first.Entity {
		used, err := drives.HasCopies(ctx, store, d.ID, "")
		switch {
		case err != nil:
			return err
		case d.ID == first.ID:
			return fmt.Errorf("%s is drive %s itself: take in re-scans that were put in place with `rollcall accept change`", d.Root, d.Name)
		case used || d.Settings.Layout != "":
			return fmt.Errorf("%s is on record already, as drive %s: to take it in as re-scans, first run `rollcall drive withdraw %s --reason TEXT`",
				d.Root, d.Name, page.ShellWord(d.Name))
		}
		d.Settings.Replaces = first.Entity
		if err := store.UpdateDrive(ctx, d.Drive); err != nil {
			return err
		}
	}
	all, err := store.Drives(ctx)
	if err != nil || d.Settings.Replaces == uuid.Nil {
		return err
	}
	if first = sink.Delivery(all, d.Drive)[0]; first.ID == d.ID {
		return nil // an import brought this drive alone
	}
	// Its lock keeps two drives of re-scans from replacing one frame at once.
	if s.first, err = drives.Lock(ctx, run, store, first.Name); err != nil {
		return err
	}
	if s.Options.Analysis, err = heldTo(ctx, store, first, d.Settings.Standard, s.Options.Analysis); err != nil {
		return err
	}
	if policy := s.Options.Analysis.Policy; policy != nil {
		run.Remark("Re-scans for drive %s are held to the policy %s.", first.Name, policy.Name())
	}
	return nil
}

// heldTo returns an analysis that meets a delivery's standard. A policy that its drive of re-scans
// was given goes first.
func heldTo(ctx context.Context, copies sink.CopyReader, first sink.Drive, own sink.Standard, a analyze.Analysis) (analyze.Analysis, error) {
	sample, err := sampleOf(ctx, copies, first)
	if err != nil {
		return a, err
	}
	standard := analyze.StandardOf(first, sample)
	if own.PolicyName != "" {
		standard.PolicyName, standard.PolicyText = own.PolicyName, own.PolicyText
	}
	return analyze.HoldTo(ctx, a, standard)
}

// standardSample is how many files may be tried for one that was held to a policy.
const standardSample = 100

func sampleOf(ctx context.Context, copies sink.CopyReader, d sink.Drive) (sample premis.Technical, err error) {
	tried := 0
	for _, retired := range []bool{false, true} {
		for h, err := range copies.Copies(ctx, sink.CopyQuery{Drive: d.ID, Retired: retired, WithObject: true}) {
			if tried++; err != nil || sample.Policy != "" || tried > standardSample {
				return sample, err
			}
			sample = h.Premis.Technical()
		}
	}
	return sample, nil
}

// relatedFrame is a file that the delivery has on another drive.
type relatedFrame struct {
	sink.Place
	frame policy.Frame
	// kept is false if all its copies have been let go.
	kept bool
}

// relatedFrames returns those of one folder, by name.
func (in *Ingest) relatedFrames(ctx context.Context, folder string) (map[string]*relatedFrame, error) {
	frames := map[string]*relatedFrame{}
	for _, d := range in.related {
		for _, retired := range []bool{true, false} {
			for h, err := range in.catalogue.Copies(ctx, sink.CopyQuery{Drive: d.ID, Scope: sink.InFolder, Path: folder, Retired: retired}) {
				f := &custody.Frame{Holding: h, Copies: []sink.Copy{h.Copy}}
				if err == nil && (retired || h.SupersededBy != uuid.Nil) {
					f, err = custody.LoadFrame(ctx, in.catalogue, h.Object)
				}
				if err != nil {
					return nil, err
				}
				if _, name := walk.Split(h.Path); len(f.Copies) > 0 || frames[name] == nil || !frames[name].kept {
					frames[name] = &relatedFrame{Place: sink.Place{ID: f.Object, Parent: f.Parent, Sequence: f.Sequence},
						frame: analyze.Frame(name, h.Size, digests.Of(f.Fixity)), kept: len(f.Copies) > 0}
				}
			}
		}
	}
	return frames, nil
}

// deliveredRoll returns the entity that the files in a folder of re-scans become parts of. A folder
// that the delivery does not have is a roll of this drive's own.
func (in *Ingest) deliveredRoll(ctx context.Context, folder *walk.Folder, own folderEntity, frames map[string]*relatedFrame) (folderEntity, error) {
	first := in.source.first
	if first == nil {
		return own, nil
	}
	id := query.FolderID(first.Drive, folder.Path)
	if len(frames) > 0 {
		id = frames[slices.Min(slices.Collect(maps.Keys(frames)))].Parent
	}
	found, err := in.catalogue.Objects(ctx, id)
	if len(found) > 0 {
		return folderEntity{id: id, stored: &found[0]}, err
	}
	if len(folder.Files) > 0 {
		in.run.Report(job.Result{Drive: in.drive.Name, Path: folder.Shown(), Findings: []premis.Finding{{Code: "no-such-roll", Severity: premis.SeverityWarning,
			Message: "drive " + first.Name + " has no such folder, so its files are a roll of their own (if the paths are wrong, use `rollcall drive withdraw`)"}}})
	}
	return own, err
}

// replace deals with a new file at the path of a frame that the delivery has. The file is judged
// before its copy is named, since that takes the place of the old scan.
func (in *Ingest) replace(ctx context.Context, slot *stream.Slot, examined *analyze.File, f *NewFile, old *custody.Frame) error {
	e, read := in.run.NewEntry(), examined.Read
	if old.HasBytes(read) && !f.listing.Contradicts(read) {
		if f.copying = f.copying.AsCopyOf(old); query.IsInfected(old.Premis) {
			f.copying.Refuse()
		}
		if err := f.copying.Finish(ctx, slot, read); err != nil {
			return err
		}
		in.run.Count(func(s *job.Summary) { s.Resent++ })
		return in.resent(context.WithoutCancel(ctx), e, f, old, examined)
	}
	if err := in.Analyzer.Identify(ctx, examined); err != nil {
		return err
	}
	described, result := in.Analyzer.Describe(examined)
	objection, err := in.objection(ctx, e, f, old, read, described.Object)
	if err != nil {
		return err
	}
	if objection != "" && (!in.source.Options.Force || old.HasBytes(read)) {
		result.Status, result.Message = job.Rejected, "it "+objection+"; it was not recorded, and replaces nothing"
		result = job.Raise(e, in.drive.Drive, sink.Problem{Code: query.RescanRefused, Path: f.Path}, result)
		return cmp.Or(in.Recorder.Finish(e, result, read.Info.Size), in.release(f.roll))
	}
	if err := f.copying.Finish(ctx, slot, read); err != nil {
		return err
	}
	// The copy has taken the old scan's place. Unrecorded after an interrupt, it would look like damage.
	ctx, e.At = context.WithoutCancel(ctx), history.Now()
	event := premis.Event{Type: premis.Modification, Details: history.Details("replaced by a re-scan",
		premis.Detail{Source: premis.NameText(in.drive.Path(f.Path)), Drive: in.drive.Name})}
	if err := old.Supersede(ctx, in.catalogue, e, event, history.Relative{ID: f.Place.ID, Object: described.Object}); err != nil {
		return err
	}
	if result.Status == job.OK {
		result.Status, result.Message = job.Replaced, "it supersedes "+old.Premis.Name()
	} else {
		in.run.Count(func(s *job.Summary) { s.Replaced++ })
	}
	in.run.Count(func(s *job.Summary) { s.Added++ })
	return in.finish(e, f, e.Accession(in.drive.Drive, f.Path, f.Place, described), examined, result)
}

// objection adds to the frame's own the one that only a list can show. That goes into the drive's
// history, so that it holds for the same bytes in an ingest without the list.
func (in *Ingest) objection(ctx context.Context, e *history.Entry, f *NewFile, old *custody.Frame, read stream.Outcome, file *premis.Object) (string, error) {
	const differs = "differs from the vendor's list"
	fixity := file.Characteristics[0].Fixity[0]
	if f.listing.Contradicts(read) {
		e.EventOnce(in.drive.Entity, f.Path+fixity.Digest, premis.Event{Type: premis.FixityCheck, Outcomes: premis.NewOutcome(premis.Failure, premis.NameText(f.Path)+" "+differs),
			Details: history.Details("", premis.Detail{Source: premis.NameText(f.Path), Status: query.RescanRefused, Algorithm: fixity.Algorithm, MessageDigest: fixity.Digest})})
		return differs, nil
	}
	for event, err := range in.catalogue.Failures(ctx, in.drive.Entity) {
		if err != nil {
			return "", err
		}
		for _, detail := range event.Details {
			if x := detail.Extension; x.Status == query.RescanRefused && !f.listing.Matches(read) &&
				digests.Match(read.Digests, []premis.Fixity{{Algorithm: x.Algorithm, Digest: x.MessageDigest}}) {
				return differs + ", as an earlier ingest found", nil
			}
		}
	}
	return old.Objection(ctx, in.catalogue, read, file)
}

// resent records a file that came again unchanged as a further copy. A fault that it had still stands.
func (in *Ingest) resent(ctx context.Context, e *history.Entry, f *NewFile, old *custody.Frame, examined *analyze.File) error {
	read := examined.Read
	c := old.AddCopy(e, in.drive, f.Path, read)
	if c.Dispute != "" && f.listing.Matches(read) {
		c.Dispute = "" // the vendor has corrected the list
		if err := custody.ShareDispute(ctx, in.catalogue, e, c); err != nil {
			return err
		}
	}
	old.Path = f.Path
	news := examined
	if !examined.Infected() && !in.Analyzer.NeedsExamining(&old.Holding) {
		news = nil
	}
	result := fixity.WithDispute(in.Analyzer.Review(e, &old.Holding, news), c)
	if result.Status != job.OK {
		result.Message = strings.TrimSuffix("it has the same bytes as before; "+result.Message, "; ")
	}
	return in.finish(e, f, c, examined, result)
}
