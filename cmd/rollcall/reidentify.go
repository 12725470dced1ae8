package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/sink"
)

func (a *app) reidentify() *cobra.Command {
	var options pipeline.ReidentifyOptions
	var analysis analysisFlags
	command := &cobra.Command{
		Use:   "reidentify",
		Short: "Identify recorded files again, with newer signatures",
		Long: `Reads one copy of each recorded file and identifies it again. It lists the files whose format
changes, and records an event for those alone.`,
		Example: "  rollcall signatures update && rollcall reidentify",
		Args:    needs(0, 0, "no argument: name a drive with --drive"),
		RunE: a.onCatalogue(func(ctx context.Context, catalogue sink.Catalogue, _ []string) (err error) {
			a.complete(&options.Options)
			if options.Analysis, err = analysis.load(ctx, a.out); err != nil {
				return err
			}
			_, err = a.conclude(ctx, pipeline.Reidentify(ctx, catalogue, options), func(s *summaryText) {
				s.out.line("Read %s%s %s.", units.Plural(s.Files, "file"), s.onDrives(), s.effort())
				if options.DryRun {
					s.verdict("The format would change for " + units.Plural(s.Reidentified, "file") + "; nothing was recorded")
				} else {
					s.verdict("The format changed for " + units.Plural(s.Reidentified, "file"))
				}
				if s.Damaged() {
					s.next("%s records the damage; those files were not identified again", s.command("verify"))
				}
				s.accessRemedies()
			})
			return err
		}),
	}
	a.drivesFlag(command, &options.Drives)
	command.Flags().BoolVar(&options.DryRun, "dry-run", false, "list the changes without recording them")
	analysis.addIdentification(command)
	a.recordingFlags(command, &options.Options)
	return command
}
