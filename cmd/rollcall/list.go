package main

import (
	"context"
	"fmt"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

func (a *app) list() *cobra.Command {
	var filter query.Filter
	var names pipeline.Filter
	command := &cobra.Command{
		Use:   "list",
		Short: "List or search the recorded files",
		Long: `Prints a line for each copy, in natural order: its state at the last check, its
validity, format, size and path. With --json the line has the id, digests and
properties too. A copy must pass all the filters that are given.`,
		Example: `  rollcall list --digest 0bee89b07a248e27c83fc3d5951213c1
  rollcall list --drive HD01 --name 'roll_00[1-4]/*.tif' --format fmt/353
  rollcall list --fewer-than 2`,
		Args: needs(0, 0, "no argument: name a drive with --drive, or files with --name"),
		RunE: a.onCatalogue(func(ctx context.Context, catalogue sink.Catalogue, _ []string) error {
			if len(names.Include) > 0 {
				filter.Name = func(path string) bool { return !walk.Excludes(names, path) }
			}
			for listed, err := range query.List(ctx, catalogue, filter) {
				if err == nil {
					err = a.listCopy(ctx, catalogue, listed, filter.Problems)
				}
				if err != nil {
					return err
				}
			}
			if !filter.Problems || filter.AsksOfFiles() {
				return nil
			}
			return a.listOpenProblems(ctx, catalogue, filter)
		}),
	}
	a.drivesFlag(command, &filter.Drives)
	flags := command.Flags()
	flags.BoolVar(&filter.Problems, "problems", false, "only the open problems, each with its reason, its start and what to run")
	flags.Var(value(&filter.Digest, parseDigest), "digest", "only files with this digest, in `hex`, of any algorithm on record")
	flags.Var(repeated(&names.Include, parseGlob), "name", "only paths that match this `glob`, as in ingest --include (repeatable)")
	flags.Var(value(&filter.Format, restrict(parseCode, func(puid string) bool { return strings.Contains(puid, "/") }, "give a PUID, such as fmt/353")), "format", "only files of the format with this `PUID`, such as fmt/353")
	flags.Var(value(&filter.Finding, parseCode), "finding", "only files with a finding of this `code`")
	flags.Var(value(&filter.FewerThan, parseUpTo(maxCopies)), "fewer-than", "only files with fewer good copies than this `number`")
	return command
}

var hexDigest = regexp.MustCompile(`^[0-9a-f]{8,128}$`)

var parseDigest = restrict(parseCode, hexDigest.MatchString, "give a digest in hexadecimal, or at least its first 8 digits")

// parseCode reads a word that the catalogue has in lower case.
func parseCode(text string) (string, error) {
	return parseWords(strings.ToLower(strings.TrimSpace(text)))
}

func parseGlob(text string) (string, error) {
	return text, pipeline.Filter{Include: []string{text}}.Validate()
}

func (a *app) listCopy(ctx context.Context, catalogue sink.Catalogue, listed query.Listed, withProblem bool) (err error) {
	d, h := listed.On, listed.Holding
	line := newFileLine(h.Path, h.Premis)
	line.ID, line.Drive, line.State = h.Object.String(), d.Name, string(h.EffectiveState())
	condition := query.ConditionOf(h.Premis.Technical(), h.SupersededBy)
	line.FaultAccepted, line.SupersededBy = condition.Accepted, h.SupersededBy
	if !h.Good.IsZero() {
		line.LastGood = premis.DateTime(h.Good)
	}
	var problem query.Problem
	if withProblem {
		if problem, err = query.ProblemOf(ctx, catalogue, listed); err != nil {
			return err
		}
		line.problemFields = a.problemLineOf(problem).problemFields
	}
	if a.out.json {
		return emit(a.out, line)
	}
	_, err = fmt.Fprintf(a.out, "%-10s %-9s %-9s %9s  %s\n", line.State, text(condition.Validity), line.puids(), units.Bytes(line.Size),
		name(d.Name+"/"+h.Path)+remarks(remarkOn(condition)))
	if withProblem {
		a.describeRemedy(problem, "Reason: "+problem.Message+".")
	}
	return err
}

func remarkOn(c query.Condition) string {
	switch {
	case c.Superseded:
		return "superseded"
	case c.Accepted:
		return "fault accepted"
	}
	return ""
}

// remarks follow a name.
func remarks(words ...string) string {
	if joined := joinWords(", ", words...); joined != "" {
		return "  (" + joined + ")"
	}
	return ""
}
