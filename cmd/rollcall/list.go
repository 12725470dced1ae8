package main

import (
	"cmp"
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

func (a *app) list() *cobra.Command {
	var filter query.Filter
	command := &cobra.Command{
		Use:   "list",
		Short: "List the recorded files",
		Long:  "Prints a line for each copy, in natural order: its state at the last check, its validity,\nformat, size and path. With --json the line has the id, digests and properties too.",
		Args:  needs(0, 0, "no argument: name a drive with --drive"),
		RunE: a.onCatalogue(func(ctx context.Context, catalogue sink.Catalogue, _ []string) error {
			for listed, err := range query.List(ctx, catalogue, filter) {
				if err == nil {
					err = a.listCopy(ctx, catalogue, listed, filter.Problems)
				}
				if err != nil {
					return err
				}
			}
			if !filter.Problems {
				return nil
			}
			return a.listOpenProblems(ctx, catalogue, filter.Drives)
		}),
	}
	a.drivesFlag(command, &filter.Drives)
	command.Flags().BoolVar(&filter.Problems, "problems", false, "only the open problems, each with its reason, its start and what to run")
	return command
}

func (a *app) listCopy(ctx context.Context, catalogue sink.Catalogue, listed query.Listed, withProblem bool) (err error) {
	d, h := listed.On, listed.Holding
	line := newFileLine(h.Path, h.Premis)
	line.ID, line.Drive, line.State = h.Object.String(), d.Name, string(h.EffectiveState())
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
	verdict := cmp.Or(query.FaultOf(h.Premis.Technical()), string(line.Validity))
	_, err = fmt.Fprintf(a.out, "%-10s %-9s %-9s %9s  %s\n", line.State, verdict, line.puids(), units.Bytes(line.Size), name(d.Name+"/"+h.Path))
	if withProblem {
		a.describeRemedy(problem, "Reason: "+problem.Message+".")
	}
	return err
}
