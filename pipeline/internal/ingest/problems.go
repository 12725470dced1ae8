package ingest

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/rollcall-archive/rollcall/internal/paths"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/analyze"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/sink"
)

// noteUnread reports a new file that could not be read, which leaves the ingest unfinished.
func (in *Ingest) noteUnread(path string, cause error) error {
	e := in.run.NewEntry()
	result := job.Raise(e, in.drive.Drive, sink.Problem{Code: query.FileUnreadable, Path: path}, job.Unread(in.drive.Name, path, cause))
	if result.Status != "" {
		in.incomplete.Store(true)
	}
	return in.Recorder.Finish(e, result, 0)
}

// noteUnexamined opens one problem for all the files that did not get the validation asked for, and
// one for those that did not get the virus scan.
func (in *Ingest) noteUnexamined(e *history.Entry, f *analyze.File) {
	if f.Unvalidated() {
		in.noteUnvalidated(e, f.Path)
	}
	if cause := f.NotScanned(); cause != nil {
		in.noteUnscanned(e, f.Path, cause)
	}
}

func (in *Ingest) noteUnvalidated(e *history.Entry, path string) {
	if !in.unvalidated.Swap(true) {
		job.Raise(e, in.drive.Drive, sink.Problem{Code: query.NotValidated, Source: in.Analyzer.Flags()},
			job.Result{Message: "not every file got the validation that was asked for; the first was " + path})
	}
}

func (in *Ingest) noteUnscanned(e *history.Entry, path string, cause error) {
	if in.Analyzer.VirusScan && !in.unscanned.Swap(true) {
		in.Analyzer.RaiseNotScanned(e, in.drive.Drive, path+": "+cause.Error())
	}
}

// reportScannerGone is for a run that had no file to read. It cannot know that their scans are up to date.
func (in *Ingest) reportScannerGone() error {
	cause := in.Analyzer.ScannerFailure()
	if cause == nil || in.unscanned.Load() || in.foundNew {
		return nil
	}
	e := in.run.NewEntry()
	in.run.Report(in.Analyzer.RaiseNotScanned(e, in.drive.Drive, cause.Error()))
	return in.Recorder.Add(e)
}

// policyFlag is the source of a policy's problem. Any policy that applies closes it.
const policyFlag = "--policy POLICY"

// ReportUnusedPolicy is the analyzer's, with an open problem.
func (in *Ingest) ReportUnusedPolicy() error {
	if result, unused := in.Analyzer.UnusedPolicy(); unused {
		_, err := in.Recorder.Raise(sink.Problem{Code: query.NotValidated, Source: policyFlag, Message: result.List + " applied to no file"}, result)
		return err
	}
	if in.Analyzer.Policy == nil {
		return nil
	}
	return in.Recorder.Resolve(in.began, policyFlag, query.NotValidated)
}

// Resolve closes the problems that a pass over the whole drive, begun at a time, did not find again.
func (in *Ingest) Resolve(began time.Time) error {
	if !in.SeesAll() {
		return nil
	}
	err := in.Recorder.Resolve(began, "", query.FolderUnreadable)
	if in.unlisted.Load() {
		return err // what lies in such a folder was not tried
	}
	if in.Analyzer.VirusScan {
		err = cmp.Or(err, in.Recorder.Resolve(began, "", query.NotScanned))
	}
	return cmp.Or(err, in.Recorder.Resolve(began, "", query.FileUnreadable, query.RescanRefused),
		in.Recorder.Resolve(began, in.Analyzer.Flags(), query.NotValidated))
}

// ResolveLists is Resolve for the lists, which only the machine that walked the drive has.
func (in *Ingest) ResolveLists(ctx context.Context) error {
	in.source.lists.KeepLocated()
	if in.SeesAll() && !in.unlisted.Load() {
		return in.source.lists.Resolve(ctx, in.began)
	}
	if in.source.Options.Manifest.Replace {
		in.run.Report(job.Result{Drive: in.drive.Name, Status: job.Unchecked,
			Message: "the earlier lists are not withdrawn, since this run did not see all of the drive that earlier ones took in"})
	}
	return nil
}

// SeesAll reports whether the filter takes in all that any ingest of the drive has asked for.
func (in *Ingest) SeesAll() bool {
	ours, all := in.source.Options.Filter, in.drive.Filter()
	within := func(some, others []string) bool {
		return !slices.ContainsFunc(some, func(glob string) bool { return !slices.Contains(others, glob) })
	}
	return within(ours.Exclude, all.Exclude) && (ours.KeepLitter || !all.KeepLitter) &&
		(len(ours.Include) == 0 || len(all.Include) > 0 && within(all.Include, ours.Include))
}

// settleSource closes the problem that a batch had with this source.
func (in *Ingest) settleSource() error {
	e, problem := in.run.NewEntry(), sink.Problem{Code: query.SourceUnreadable, Path: paths.Resolved(in.drive.Root)}
	e.Resolutions = []sink.Resolution{{Code: problem.Code, Key: problem.Key(), Before: in.began}}
	return in.Recorder.Add(e)
}
