package checklist

import (
	"slices"

	"github.com/rollcall-archive/rollcall/hashing/manifest"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// problemCodes are those of the open problems that a list can have.
var problemCodes = []string{query.BagInvalid, query.ListMismatch, query.ListUnreadable}

// begin reports what is wrong with the list itself. With a recorder, all that the list shows and
// that no copy's state holds becomes an open problem of that recorder's drive.
func (l *matched) begin(run *job.Run, recorder *job.Recorder) error {
	l.recorder = recorder
	for _, p := range l.ownProblems() {
		result := job.Result{List: l.shown(p.Source), Line: p.Line, Findings: []premis.Finding{{Code: p.Code, Severity: premis.SeverityError, Message: p.Message}}}
		problem := sink.Problem{Source: l.source, Item: p.Source + ": " + p.Message, Message: result.List + ": " + p.Message}
		switch p.Level {
		case manifest.Warning:
			result.Findings[0].Severity = premis.SeverityWarning
		case manifest.Invalid:
			result.Status, problem.Code = job.Invalid, query.BagInvalid
		default:
			result.Status, problem.Code = job.Unchecked, query.ListUnreadable
		}
		if recorder == nil || result.Status == "" {
			run.Report(result)
		} else if _, err := recorder.Raise(problem, result); err != nil {
			return err
		}
	}
	return nil
}

// ownProblems leaves out, in an ingest, that a bag has absent files. Each of those is a
// problem of its own there, which closes when the file comes, on whichever drive.
func (l *matched) ownProblems() []manifest.Problem {
	type place struct {
		source string
		line   int
	}
	absent := map[place]bool{}
	for _, entry := range l.list.Entries {
		if !entry.Found && l.recorder != nil {
			absent[place{entry.Source, entry.Line}] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(l.list.Problems), func(p manifest.Problem) bool {
		return p.Code == "bag-incomplete" && absent[place{p.Source, p.Line}]
	})
}

// finish reports a listed file that is not on record.
func (l *matched) finish(run *job.Run, result job.Result, bytes int64) error {
	if l.recorder == nil || result.Status == job.OK {
		run.Finish(result, bytes)
		return nil
	}
	e := run.NewEntry()
	if result.Status != job.Missing { // the drive's history has the files that were not delivered
		result = l.raise(e, result)
	}
	run.Finish(result, bytes)
	return l.recorder.Add(e)
}

func (l *matched) raise(e *history.Entry, result job.Result) job.Result {
	problem := sink.Problem{Code: query.ListUnreadable, Path: result.Path, Source: l.source}
	if job.Judge(result.Status).Damaged {
		problem.Code = query.ListMismatch
	}
	return job.Raise(e, l.recorder.Drive(), problem, result)
}
