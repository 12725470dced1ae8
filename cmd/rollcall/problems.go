package main

import (
	"context"
	"time"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/sink"
)

// problemLine is the JSON of an open problem.
type problemLine struct {
	Drive      string `json:"drive,omitempty"`
	Path       string `json:"path,omitempty"`
	PathBase64 []byte `json:"pathBase64,omitempty"`
	problemFields
}

// problemFields are also part of a file's line in list --problems.
type problemFields struct {
	Code    string    `json:"problem,omitempty"`
	Reason  string    `json:"reason,omitempty"`
	Since   time.Time `json:"since,omitzero"`
	Command string    `json:"command,omitempty"`
	Accept  string    `json:"acceptCommand,omitempty"`
}

func (a *app) problemLineOf(p query.Problem) problemLine {
	line := problemLine{Drive: p.On.Name, Path: p.Path, PathBase64: exactly(p.Path),
		problemFields: problemFields{Code: p.Code, Reason: p.Message, Since: p.Opened, Command: commandLine(p.Command, a.db)}}
	if accept := p.AcceptCommand(); accept != "" {
		line.Accept = commandLine(accept, a.db)
	}
	return line
}

// describeProblem prints a problem of no recorded file, and what to do about it.
func (a *app) describeProblem(p query.Problem, headline string) {
	a.out.line("%s  %s", p.Code, text(headline))
	a.describeRemedy(p, "")
}

// describeRemedy prints the lines below a problem's own.
func (a *app) describeRemedy(p query.Problem, reason string) {
	line, since := a.problemLineOf(p), ""
	if !p.Opened.IsZero() {
		since = "Since " + p.Opened.Local().Format("2006-01-02 15:04") + "."
	}
	a.out.line("    %s", text(joinWords(" ", since, reason, p.Advice)))
	a.out.line("    Next: %s", text(line.Command))
	if line.Accept != "" {
		a.out.line("    Or, to leave it so: %s", text(line.Accept))
	}
}

// listOpenProblems prints the problems that no recorded file has.
func (a *app) listOpenProblems(ctx context.Context, catalogue sink.Catalogue, filter query.Filter) error {
	status, err := a.loadStatus(ctx, catalogue)
	if err != nil {
		return err
	}
	for p, err := range status.Problems(ctx, catalogue, filter.Drives) {
		switch {
		case err != nil:
			return err
		case filter.Name != nil && !filter.Name(p.Path):
		case a.out.json:
			printLine(a.out, a.problemLineOf(p), "")
		default:
			a.describeProblem(p, query.Group{Problem: p}.Headline())
		}
	}
	return nil
}
