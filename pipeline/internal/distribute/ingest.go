package distribute

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/hashing/manifest"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/ingest"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/sink"
)

// ingestTask is new files to record. The machine that plans it has dealt with the folders,
// and with the files that were on record.
type ingestTask struct {
	Files  []plannedFile
	Filter walk.Filter
	// Listed is set if the plan saw every folder, and all that an earlier ingest left unfinished.
	Listed bool
	// Began is when the plan was begun. Problems that were last seen before are over.
	Began time.Time

	Algorithms hashing.Set
	Deep       bool
	// The policy travels as text: no task names a file outside its drive.
	PolicyName, PolicyText string
	Validators             []string
}

type plannedFile struct {
	Path     string
	Size     int64
	Parent   uuid.UUID
	Sequence int
}

// Ingest is ingest.Run with the new files read by other machines.
func Ingest(ctx context.Context, run *job.Run, catalogue sink.Catalogue, path string, options ingest.Options, spreader Spreader) error {
	if options.Manifest.Path != "" || manifest.IsBag(path) || options.CopyTo.Root != "" || options.Replaces != "" {
		return errors.New("a bag, a checksum list, re-scans and copies need an ingest on one machine")
	}
	source, err := ingest.Open(ctx, run, catalogue, path, options)
	if err != nil {
		return err
	}
	defer source.Close()
	if source.Drive.Settings.Replaces != uuid.Nil {
		return errors.New("a drive of re-scans needs an ingest on one machine")
	}
	defer run.ExpectTree(ctx, source.Drive.Volume, options.Filter)()
	in, reading, err := ingest.Begin(ctx, run, catalogue, source)
	if err != nil {
		return err
	}
	s := &slicer{run: run, spreader: spreader, drive: source.Drive.Drive, runID: in.Recorder.ID(), named: true}
	if err = in.Wait(s.planIngest(reading, in, source)); err == nil {
		err = cmp.Or(in.ReportUnusedPolicy(), in.ResolveLists(ctx))
	}
	if err := in.Recorder.Close(ctx, err); err != nil {
		return err
	}
	if err := catalogue.UpdateDrive(ctx, source.Drive.Drive); err != nil {
		return err
	}
	source.Drive.Unlock()
	return follow(ctx, run, catalogue, spreader, s)
}

func (s *slicer) planIngest(ctx context.Context, in *ingest.Ingest, source *ingest.Source) error {
	a, wasPartial := in.Analyzer, source.Drive.Settings.Partial
	t := ingestTask{Began: in.Began(), Filter: source.Options.Filter, Algorithms: a.Algorithms, Deep: a.Deep, Validators: a.ValidatorNames()}
	if a.Policy != nil {
		t.PolicyName, t.PolicyText = a.Policy.Name(), a.Policy.Source()
	}
	send := func() error {
		defer func() { t.Files = nil }()
		if a.VirusScan {
			return s.send(ctx, task{ScannedIngest: &t})
		}
		return s.send(ctx, task{Ingest: &t})
	}
	plan := func(f *ingest.NewFile) error {
		if in.HasList(f) {
			return in.Add(ctx, f) // only this machine has the lists
		}
		info, _ := source.Drive.Volume.Stat(f.Path) // the worker reports a file that cannot be read
		t.Files = append(t.Files, plannedFile{Path: f.Path, Size: info.Size, Parent: f.Place.Parent, Sequence: f.Place.Sequence})
		if full := s.add(info.Size); full {
			return send()
		}
		return nil
	}
	for roll, err := range in.Rolls(ctx) {
		if err != nil {
			return err
		}
		for f := range roll.NewFiles() {
			if err := plan(f); err != nil {
				return err
			}
		}
	}
	if err := cmp.Or(in.FinishLists(ctx), send()); err != nil {
		return err
	}
	t.Listed, s.current.Last = in.Complete() && (in.SeesAll() || !wasPartial), true
	return send()
}

// run records a slice's files. The last slice checks the rolls, since only then is every frame
// on record, and ends the ingest if nothing was left out.
func (t *ingestTask) run(ctx context.Context, run *job.Run, catalogue sink.Catalogue, source *ingest.Source, last, intact bool) error {
	in, reading, err := ingest.Begin(ctx, run, catalogue, source)
	if err != nil {
		return err
	}
	if !last {
		return in.Recorder.Close(ctx, in.Wait(t.addAll(reading, run, catalogue, in, source.Drive)))
	}
	if err = in.Wait(in.CheckRolls(reading)); err == nil && intact && t.Listed {
		err = in.Resolve(t.Began)
	}
	if err := in.Recorder.Close(ctx, err); err != nil || !intact || !t.Listed || !in.Complete() {
		return err
	}
	source.Drive.Settings.Partial = false
	return catalogue.UpdateDrive(ctx, source.Drive.Drive)
}

// addAll looks at the catalogue again: another run may have got to the files since the plan.
func (t *ingestTask) addAll(ctx context.Context, run *job.Run, copies sink.CopyReader, in *ingest.Ingest, d *drives.Drive) (err error) {
	var recorded []string
	for i, f := range t.Files {
		if folder, _ := walk.Split(f.Path); i == 0 || f.Parent != t.Files[i-1].Parent {
			if recorded, err = copies.Paths(ctx, d.ID, folder); err != nil {
				return err
			}
			slices.Sort(recorded)
		}
		if _, found := slices.BinarySearch(recorded, f.Path); found {
			err = in.Revisit(ctx, f.Path)
		} else if info, statErr := d.Volume.Stat(f.Path); statErr == nil && info.Size != f.Size {
			run.Finish(job.Result{Drive: d.Name, Path: f.Path, Status: job.Unstable,
				Message: fmt.Sprintf("it has %d bytes at the worker, and had %d when the work was planned", info.Size, f.Size)}, 0)
		} else {
			err = in.Add(ctx, &ingest.NewFile{Path: f.Path, Place: sink.Place{Parent: f.Parent, Sequence: f.Sequence}})
		}
		if err != nil {
			return err
		}
	}
	return nil
}
