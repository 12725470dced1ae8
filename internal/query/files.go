package query

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"time"

	"github.com/rollcall-archive/rollcall/internal/natural"
	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// The codes of a file's problems, besides the states of its copy.
const (
	Faulty       = "faulty"
	NotDelivered = "not-delivered"
	Unplaced     = "unplaced"
)

// RejectedByPerson is the code of the finding that `reject` records.
const RejectedByPerson = "rejected-by-person"

// Reason says in words why a copy's own state is not OK, or is empty.
func Reason(c *sink.Copy) string {
	switch c.State {
	case sink.OK, sink.Retired:
		return ""
	case sink.Changed:
		return "its content is no longer what was recorded"
	case sink.Missing:
		return "it is no longer on the drive"
	case sink.Moved:
		return "it is now at " + premis.NameText(c.MovedTo)
	case sink.Unstable:
		return "it did not read the same way twice"
	}
	return "it could not be read"
}

// ProblemOf returns the gravest problem of a listed copy that is not good, or whose file is faulty.
func ProblemOf(ctx context.Context, history sink.Survey, l Listed) (Problem, error) {
	state, subject := l.EffectiveState(), page.ShellWord(l.On.Name+"/"+l.Path)
	p := Problem{On: l.On, Kind: Kind{Verdict: Judge(string(state))},
		Problem: sink.Problem{Drive: l.Drive, Path: l.Path, Code: string(state), Message: Reason(&l.Copy)}}
	// since is the last time that the copy was known to be without this problem.
	since := l.Good
	offer, err := Offer(ctx, history, l.On, &l.Copy)
	copies, copiesErr := history.CopiesOf(ctx, l.Object)
	switch err := cmp.Or(err, copiesErr); {
	case err != nil:
		return p, err
	case offer != "":
		p.Message, p.Command = p.Message+"; "+offer, "accept change "+subject+" --reason TEXT"
	case l.State == sink.Moved:
		p.Command = "accept move " + subject + " --reason TEXT"
	case l.State.Damaged() && len(copies) == 1:
		p.Advice = "There is no other copy. Put it back from a backup and run verify, or record that it is lost."
		if p.Command = "accept deaccession " + subject + " --reason TEXT"; l.State == sink.Changed {
			p.Advice += " If the change was meant, use accept change."
		}
	case l.State.Damaged(), l.State == sink.Unreadable && len(copies) > 1:
		p.Command = "repair --drive " + page.ShellWord(l.On.Name)
	case l.Dispute != "":
		p.Message, p.Command, since = l.Dispute, "accept change "+subject+" --reason TEXT", time.Time{}
	case state != sink.OK:
		p.Advice, p.Command = readable, verifyAgain(l.On, p.Problem)
	default:
		findings := l.Premis.Technical().Findings
		if i := slices.IndexFunc(findings, func(f premis.Finding) bool { return f.Fails() && (f.Code == VirusFound || !IsInfected(l.Premis)) }); i >= 0 {
			p.Message = findings[i].Message + " [" + findings[i].Code + "]"
		}
		p.Code, p.Verdict, since = Faulty, damaged, time.Time{}
		p.Advice = "A new scan comes in by accept change or ingest --replaces. If none can be had, keep this one."
		p.Command = "accept fault " + subject + " --reason TEXT"
		if IsInfected(l.Premis) {
			p.Advice = "A clean file comes in by accept change or ingest --replaces, and accept fault overrules a false alarm. Otherwise let it go, and delete it."
			p.Command = "accept deaccession " + subject + " --reason TEXT"
		}
	}
	for event, err := range history.Failures(ctx, l.Object) {
		if err != nil {
			return p, err
		}
		at, _ := time.Parse(time.RFC3339, event.DateTime) // an imported date that is no time gives no start
		ours := len(event.Details) == 0 || IsNamed(l.On, cmp.Or(event.Details[0].Extension.Drive, l.On.Name))
		if ours && !at.Before(since.Truncate(time.Second)) && (p.Opened.IsZero() || at.Before(p.Opened)) {
			p.Opened = at
		}
	}
	return p, nil
}

// Undelivered yields a problem for each file that is only in a vendor's list, in natural order.
func Undelivered(ctx context.Context, catalogue sink.Catalogue, d sink.Drive) iter.Seq2[Problem, error] {
	return func(yield func(Problem, error) bool) {
		var paths []string
		for path, err := range sink.Undelivered(ctx, catalogue, d) {
			if err != nil {
				yield(Problem{On: d}, err)
				return
			}
			paths = append(paths, path)
		}
		natural.Sort(paths, func(path string) string { return path })
		for _, path := range paths {
			kind := Kind{Verdict: damaged, Advice: "A late file comes in by ingest, or ingest --replaces. If the list was wrong, ingest with the right one and --replace-list. If the file will not come, write it off."}
			p := Problem{On: d, Kind: kind, Command: "accept deaccession " + page.ShellWord(d.Name+"/"+path) + " --reason TEXT",
				Problem: sink.Problem{Drive: d.ID, Code: NotDelivered, Path: path, Opened: d.Added, Message: "it is in the vendor's list, but was not delivered"}}
			if !yield(p, nil) {
				return
			}
		}
	}
}

// Problems yields the problems that no recorded file has, on the named drives or on all.
func (s Status) Problems(ctx context.Context, catalogue sink.Catalogue, names []string) iter.Seq2[Problem, error] {
	return func(yield func(Problem, error) bool) {
		status := s
		if len(names) > 0 {
			status = Status{Drives: slices.DeleteFunc(slices.Clone(s.Drives), func(d Drive) bool { return !slices.Contains(names, d.Name) })}
		}
		problems := status.Open()
		if n := status.Unplaced; n > 0 {
			problems = append(problems, Problem{Kind: Kind{Verdict: incomplete}, Command: "import FILE --root FOLDER", Problem: sink.Problem{
				Code: Unplaced, Path: "the catalogue", Message: "no location is on record for " + units.Plural(n, "imported file")}})
		}
		for _, p := range problems {
			if !yield(p, nil) {
				return
			}
		}
		for _, d := range status.Drives {
			for p, err := range Undelivered(ctx, catalogue, d.Drive) {
				if !yield(p, err) {
					return
				}
			}
		}
	}
}
