package query

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// The kinds of a log's entries. docs/finding.md describes each.
const (
	LogIngest   = "ingest"
	LogSweep    = "sweep"
	LogCopy     = "copy"
	LogRepair   = "repair"
	LogRecord   = "record"
	LogDamage   = "damage"
	LogChange   = "change"
	LogDecision = "decision"
	LogProblem  = "problem"
)

// LogEntry is one thing that happened: a run, or all that one run found or decided alike.
type LogEntry struct {
	At   time.Time
	Kind string
	// What is a run's command, a failed check's status, an event's type, or a problem's code.
	What string
	// On is the zero drive for an entry of none.
	On sink.Drive
	// Path and Object are those of the first file or folder that it concerns, if any.
	Path   string
	Object uuid.UUID
	// Files counts the files concerned. Bytes and Problems are those of a run.
	Files, Bytes, Problems int64
	Result                 string
	Reason, Person         string
	// Summary says it all in words, apart from the time, the kind and the drive.
	Summary string
}

// The results of a run, and what may happen to a problem.
const (
	RunGood       = "good"
	RunProblems   = "problems"
	RunUnfinished = "unfinished"
	ProblemOpened = "opened"
	ProblemClosed = "closed"
)

// runKinds has the commands whose runs are entries. The others show in their events.
var runKinds = map[string]string{
	"ingest": LogIngest, "verify": LogSweep, "replicate": LogCopy, "repair": LogRepair,
	"reidentify": LogRecord, "import": LogRecord, "record": LogRecord,
}

// RunEntry describes a run. Its kind is empty if the log leaves it out.
func RunEntry(run sink.Run) LogEntry {
	e := LogEntry{At: run.Started, Kind: runKinds[run.Command], What: run.Command, Files: run.Files, Bytes: run.Bytes, Problems: run.Problems, Result: RunGood}
	e.Summary = units.Plural(run.Files, "file") + " (" + units.Bytes(run.Bytes) + ")"
	switch {
	case run.Ended.IsZero():
		e.Result, e.Summary = RunUnfinished, "it was cut off, or is still running"
	case run.Problems > 0:
		e.Result, e.Summary = RunProblems, e.Summary+": "+units.Count(run.Problems)+" not good"
	case run.Drive == 0:
		e.Summary = "records were added"
	case run.Files == 0:
		e.Summary = "no file was read"
	default:
		e.Summary += ": all good"
	}
	if e.Kind == LogRecord {
		e.Summary = run.Command + ": " + e.Summary
	}
	return e
}

// Log returns what happened from a time on, oldest first, on the named drives or on all. It reads
// the runs, the problems and the index of notable events.
func Log(ctx context.Context, catalogue sink.Catalogue, since time.Time, names []string) ([]LogEntry, error) {
	finder, err := finderOf(catalogue)
	if err == nil && len(names) > 0 {
		_, err = SelectDrives(ctx, catalogue, names...)
	}
	if err != nil {
		return nil, err
	}
	l := &logbook{catalogue: catalogue, runs: map[int64][]sink.Run{}, lines: map[lineKey]*eventLine{}}
	runs, err := catalogue.Runs(ctx, math.MaxInt32)
	problems, problemsErr := finder.ProblemsSince(ctx, since)
	var drivesErr error
	l.drives, drivesErr = catalogue.Drives(ctx)
	if err := cmp.Or(err, problemsErr, drivesErr); err != nil {
		return nil, err
	}
	l.addRuns(runs, since)
	l.addProblems(problems, runs, since)
	if err := l.addEvents(ctx, finder.NotableEvents(ctx, since)); err != nil {
		return nil, err
	}
	entries := slices.DeleteFunc(l.entries, func(e LogEntry) bool { return len(names) > 0 && !slices.Contains(names, e.On.Name) })
	slices.SortStableFunc(entries, func(a, b LogEntry) int { return a.At.Compare(b.At) })
	return entries, nil
}

// logbook is a log while it is put together.
type logbook struct {
	catalogue sink.Catalogue
	drives    []sink.Drive
	// runs has each drive's, and decisions those of a person on any drive, by their start.
	runs      map[int64][]sink.Run
	decisions []sink.Run
	lines     map[lineKey]*eventLine
	entries   []LogEntry
}

func (l *logbook) drive(fits func(sink.Drive) bool) sink.Drive {
	if i := slices.IndexFunc(l.drives, fits); i >= 0 {
		return l.drives[i]
	}
	return sink.Drive{}
}

func (l *logbook) driveWith(id int64) sink.Drive {
	return l.drive(func(d sink.Drive) bool { return d.ID == id })
}

func (l *logbook) addRuns(runs []sink.Run, since time.Time) {
	slices.SortFunc(runs, func(a, b sink.Run) int { return cmp.Or(a.Started.Compare(b.Started), cmp.Compare(a.ID, b.ID)) })
	for _, run := range runs {
		l.runs[run.Drive] = append(l.runs[run.Drive], run)
		if run.Command == "accept" || run.Command == "drive" {
			l.decisions = append(l.decisions, run)
		}
		if e := RunEntry(run); e.Kind != "" && !run.Started.Before(since) {
			e.On = l.driveWith(run.Drive)
			l.entries = append(l.entries, e)
		}
	}
}

// runAt returns the last run that had started at a time, or the zero run.
func runAt(runs []sink.Run, at time.Time) sink.Run {
	next := sort.Search(len(runs), func(i int) bool { return runs[i].Started.After(at) })
	if next == 0 {
		return sink.Run{}
	}
	return runs[next-1]
}

// addProblems gives one entry to the problems of a drive and code that a run opened, or closed.
func (l *logbook) addProblems(problems []sink.Problem, runs []sink.Run, since time.Time) {
	type key struct {
		drive, run   int64
		code, result string
	}
	runs = slices.DeleteFunc(slices.Clone(runs), func(run sink.Run) bool { return runKinds[run.Command] == "" })
	places, counts := map[key]int{}, map[key]int64{}
	add := func(p sink.Problem, at time.Time, result, summary string) {
		if at.Before(since) || at.IsZero() {
			return
		}
		k := key{p.Drive, runAt(runs, at).ID, p.Code, result}
		if counts[k]++; counts[k] == 1 {
			places[k] = len(l.entries)
			l.entries = append(l.entries, LogEntry{At: at, Kind: LogProblem, What: p.Code, On: l.driveWith(p.Drive), Path: p.Path, Result: result, Summary: summary})
		}
	}
	for _, p := range problems {
		// Every copying opens this first, in case it is killed. One that takes up another's work sees it again.
		if p.Code == CopyUnfinished && !p.Closed.IsZero() && p.Decision == "" && p.Seen.Equal(p.Opened) {
			continue
		}
		subject := strings.TrimSpace(p.Code + " " + premis.NameText(p.Path))
		add(p, p.Opened, ProblemOpened, subject+": "+p.Message)
		if p.Decision == "" { // a decision has its own entry
			add(p, p.Closed, ProblemClosed, subject+" is closed")
		}
	}
	for k, i := range places {
		l.entries[i].Summary += andMore(counts[k])
	}
}

func andMore(all int64) string {
	if all < 2 {
		return ""
	}
	return " (and " + units.Count(all-1) + " more)"
}
