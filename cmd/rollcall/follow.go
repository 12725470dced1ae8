package main

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/premis"
)

// resultLine is the JSON line for a result. A line without a status is only a warning.
type resultLine struct {
	Drive         string           `json:"drive,omitempty"`
	Path          string           `json:"path,omitempty"`
	PathBase64    []byte           `json:"pathBase64,omitempty"`
	Status        pipeline.Status  `json:"status,omitempty"`
	Message       string           `json:"message,omitempty"`
	MovedTo       string           `json:"movedTo,omitempty"`
	MovedToBase64 []byte           `json:"movedToBase64,omitempty"`
	Known         bool             `json:"known,omitempty"`
	List          string           `json:"list,omitempty"`
	Line          int              `json:"line,omitempty"`
	Findings      []premis.Finding `json:"findings,omitempty"`
}

// summaryOf is a command's last JSON line.
type summaryOf[T any] struct {
	Summary T `json:"summary"`
}

// exactly returns the bytes of a name that JSON would alter, and otherwise nil.
func exactly(name string) []byte {
	if utf8.ValidString(name) {
		return nil
	}
	return []byte(name)
}

func lineOf(r pipeline.Result) resultLine {
	line := resultLine{
		Drive: r.Drive, Path: r.Path, PathBase64: exactly(r.Path), Status: r.Status, Message: r.Message,
		MovedTo: r.MovedTo, MovedToBase64: exactly(r.MovedTo), Known: r.Known, List: r.List, Line: r.Line, Findings: r.Findings,
	}
	if r.Status == pipeline.OK {
		line.Status = ""
	}
	return line
}

// warningsShown is how often one warning is spelt out. A vendor's habit would otherwise bury
// the errors under a line for every file.
const warningsShown = 5

// follower prints a job's results.
type follower struct {
	*console
	warnings map[string]int64
}

// follow runs a job. Each result goes to show; a nil show prints those that need attention.
func (c *console) follow(job *pipeline.Job, show func(pipeline.Result) error) (pipeline.Summary, error) {
	f := follower{console: c, warnings: map[string]int64{}}
	if show == nil {
		show = f.show
	}
	var err error
	stop := c.watch(job)
	for result := range job.Results() {
		if result.Status == "" && len(result.Findings) == 0 {
			c.say("%s", text(result.Message))
		} else if err = show(result); err != nil {
			break
		}
	}
	stop()
	for _, code := range slices.Sorted(maps.Keys(f.warnings)) {
		if more := f.warnings[code] - warningsShown; more > 0 {
			c.line("%-11s %s more of %s; --json prints them all", "warning", units.Count(more), code)
		}
	}
	summary, jobErr := job.Summary()
	return summary, cmp.Or(err, jobErr)
}

func (f follower) show(r pipeline.Result) error {
	findings := slices.DeleteFunc(slices.Clone(r.Findings), func(finding premis.Finding) bool { return finding.Severity == premis.SeverityInfo })
	quiet := r.Status == "" || r.Status == pipeline.OK
	if f.json {
		if quiet && len(findings) == 0 {
			return nil
		}
		return emit(f.console, lineOf(r))
	}
	if quiet {
		findings = slices.DeleteFunc(findings, func(finding premis.Finding) bool {
			f.warnings[finding.Code]++
			return f.warnings[finding.Code] > warningsShown
		})
		if len(findings) == 0 && r.Message == "" {
			return nil
		}
	}
	_, err := fmt.Fprint(f, describeResult(r, findings))
	return err
}

func describeResult(r pipeline.Result, findings []premis.Finding) string {
	label := string(r.Status)
	if r.Status == "" || r.Status == pipeline.OK && len(findings) > 0 {
		label = "warning"
	}
	var details []string
	if r.MovedTo != "" && !strings.Contains(r.Message, premis.NameText(r.MovedTo)) {
		details = append(details, "its bytes are at "+name(r.MovedTo))
	}
	if r.Message != "" {
		details = append(details, text(r.Message))
	}
	if len(findings) == 1 && len(details) == 0 {
		details, findings = append(details, describeFinding(findings[0])), nil
	}
	description := fmt.Sprintf("%-11s %s", label, subjectOf(r))
	if len(details) > 0 {
		description += ": " + strings.Join(details, "; ")
	}
	for _, finding := range findings {
		description += fmt.Sprintf("\n%-11s   %s: %s", "", finding.Severity, describeFinding(finding))
	}
	return description + "\n"
}

func subjectOf(r pipeline.Result) string {
	switch {
	case r.Path == "" && r.Line > 0:
		return fmt.Sprintf("%s, line %d", name(r.List), r.Line)
	case r.Path == "" && r.Drive == "":
		return name(r.List)
	case r.Path == "" || r.Path == "." && r.Drive != "":
		return name(r.Drive)
	case r.Drive == "":
		return name(r.Path)
	}
	return name(r.Drive + "/" + r.Path)
}

func describeFinding(f premis.Finding) string {
	if f.Offset != nil {
		return fmt.Sprintf("%s [%s, at byte %d]", text(f.Message), f.Code, *f.Offset)
	}
	return fmt.Sprintf("%s [%s]", text(f.Message), f.Code)
}

// conclude runs a job, prints its results and its summary, and returns its verdict.
func (a *app) conclude(ctx context.Context, job *pipeline.Job, tell func(*summaryText)) (pipeline.Summary, error) {
	summary, err := a.out.follow(job, nil)
	// After a failure the totals may count what the catalogue did not get.
	if err != nil && !interrupted(ctx, err) {
		return summary, err
	}
	if a.out.json {
		type summaryLine struct {
			pipeline.Summary
			Interrupted bool `json:"interrupted,omitempty"`
		}
		err = cmp.Or(err, emit(a.out, summaryOf[summaryLine]{summaryLine{Summary: summary, Interrupted: err != nil}}))
	} else {
		tell(&summaryText{Summary: summary, out: a.out, cutShort: err != nil, db: a.db})
	}
	return summary, cmp.Or(err, summaryVerdict(summary))
}
