package main

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline"
)

func (a *app) inspect() *cobra.Command {
	var options pipeline.InspectOptions
	var analysis analysisFlags
	command := &cobra.Command{
		Use:     "inspect PATH...",
		Short:   "Hash, identify and validate files without recording them",
		Example: "  rollcall inspect roll_001/00001.tif\n  rollcall inspect /media/HD01 --deep --policy fadgi --json",
		Args:    needs(1, -1, "one or more files or folders"),
		RunE: func(command *cobra.Command, paths []string) (err error) {
			ctx := command.Context()
			a.complete(&options.Options)
			if options.Analysis, err = analysis.load(ctx, a.out); err != nil {
				return err
			}
			summary, err := a.out.follow(pipeline.Inspect(ctx, paths, options), a.showInspected)
			if summary.Unidentified > 0 && onlyCoreSet(options.Analysis) {
				a.out.say("%s", coreSetHint(summary.Unidentified))
			}
			if !a.out.json && err == nil && summary.Files != 1 {
				s := summaryText{Summary: summary, out: a.out}
				s.out.line("Inspected %s %s.", units.Plural(s.Files, "file"), s.effort())
				s.leftOut()
				s.verdict("No problems")
			}
			return cmp.Or(err, summaryVerdict(summary))
		},
	}
	analysis.add(command)
	filterFlags(command, &options.Filter)
	readingFlags(command, &options.Options)
	return command
}

// showInspected keeps standard output to one entry a file. What is said of a folder is a message.
func (a *app) showInspected(r pipeline.Result) error {
	switch {
	case r.Status == "":
		a.out.say("%s", strings.TrimSuffix(describeResult(r, r.Findings), "\n"))
	case r.Object == nil && a.out.json:
		a.out.say("%s", strings.TrimSuffix(describeResult(r, nil), "\n"))
		return emit(a.out, lineOf(r))
	case r.Object == nil:
		a.out.line("%s", describeResult(r, nil))
	case a.out.json:
		return emit(a.out, newFileLine(r.Path, r.Object))
	default:
		a.out.line("%s", name(r.Path))
		newFileLine(r.Path, r.Object).describe(a.out)
		a.out.line("")
	}
	return nil
}
