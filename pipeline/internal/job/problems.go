package job

import (
	"cmp"
	"context"
	"time"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Raise adds to an entry the open problem that a result shows, and returns the result to report.
// A problem that a person has accepted is not opened, and its result becomes a warning.
func Raise(e *history.Entry, d sink.Drive, p sink.Problem, r Result) Result {
	p.Drive, p.Seen = d.ID, history.Now()
	if p.Message = cmp.Or(p.Message, r.Message); p.Message == "" {
		p.Message = "it is " + string(r.Status)
	}
	if !query.IsAccepted(d, p) {
		e.Problems = append(e.Problems, p)
		return r
	}
	r.Status, r.Message = "", ""
	r.Findings = []premis.Finding{{Code: "problem-accepted", Severity: premis.SeverityWarning, Message: p.Message + "; a person has accepted that"}}
	return r
}

// Raise stores and reports a problem of the recorder's drive, and says whether it is open.
func (r *Recorder) Raise(p sink.Problem, result Result) (open bool, err error) {
	e := r.run.NewEntry()
	result = Raise(e, r.drive, p, result)
	r.run.Report(result)
	return result.Status != "", r.Add(e)
}

// RaiseUnlisted is Raise for a folder that could not be listed.
func (r *Recorder) RaiseUnlisted(folder *walk.Folder) (open bool, err error) {
	if err := r.run.Context.Err(); err != nil {
		return false, err // an interrupted listing shows nothing
	}
	return r.Raise(sink.Problem{Code: query.FolderUnreadable, Path: folder.Path}, Unlisted(r.drive.Name, folder.Shown(), folder.Err))
}

// Resolve closes the drive's problems with a source and any of the codes, unless they were seen
// again since a time. Only a run that would have found them may call it.
func (r *Recorder) Resolve(since time.Time, source string, codes ...string) error {
	e := r.run.NewEntry()
	for _, code := range codes {
		e.Resolutions = append(e.Resolutions, sink.Resolution{Drive: r.drive.ID, Code: code, Source: source, Before: since})
	}
	return r.Add(e)
}

// CommitProblems stores an entry at once, in a run of its own. It is for a problem that must be on
// record before the work begins, or that no recorder is at hand for.
func (r *Run) CommitProblems(ctx context.Context, store sink.RunStore, e *history.Entry) error {
	if e.Err() != nil || e.Size() == 0 {
		return e.Err()
	}
	row := sink.Run{Command: "problems", Agent: r.Program(), Started: history.Now()}
	e.Agents = append(e.Agents, r.agents...)
	if err := store.BeginRun(ctx, &row); err != nil {
		return err
	}
	err := store.Commit(ctx, &row, &e.Batch)
	row.Ended = history.Now()
	return cmp.Or(err, store.EndRun(ctx, &row))
}
