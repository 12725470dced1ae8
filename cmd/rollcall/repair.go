package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/sink"
)

func (a *app) repair() *cobra.Command {
	var options pipeline.RepairOptions
	command := &cobra.Command{
		Use:   "repair",
		Short: "Restore damaged copies from good ones",
		Long: `Restores each copy that a check found changed, missing, moved or unreadable, from another
copy that it verifies as it reads. The damaged bytes are kept in .rollcall-damaged at the top
of the drive. Where there is no good copy, the file is put together from pieces of the damaged
ones. If that does not give every recorded digest, nothing is changed.`,
		Example: "  rollcall repair --dry-run\n  rollcall repair --drive HD01",
		Args:    needs(0, 0, "no argument: name a drive with --drive"),
		RunE: a.onCatalogue(func(ctx context.Context, catalogue sink.Catalogue, _ []string) error {
			a.complete(&options.Options)
			_, err := a.conclude(ctx, pipeline.Repair(ctx, catalogue, options), func(s *summaryText) {
				if options.DryRun {
					s.out.line("This was a dry run: nothing was read or changed.")
					s.Known = 0
				} else {
					s.out.line("Repaired %s.", units.Plural(s.Repaired, "file"))
				}
				good := s.verdict("No damage is known now")
				s.offerHint()
				if !good && !options.DryRun && s.Files-s.Repaired-s.OK+s.Offline+s.Busy > s.Offered {
					s.next("run this again with a good copy online, or record the loss or change with `rollcall accept`")
				}
			})
			return err
		}),
	}
	a.drivesFlag(command, &options.Drives)
	command.Flags().BoolVar(&options.DryRun, "dry-run", false, "only show what would be restored from where")
	command.Flags().BoolVar(&options.Force, "force", false, "also restore the files that look like re-scans")
	a.recordingFlags(command, &options.Options)
	return command
}
