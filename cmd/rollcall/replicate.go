package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/sink"
)

func (a *app) replicate() *cobra.Command {
	var options pipeline.ReplicateOptions
	command := &cobra.Command{
		Use:   "replicate --drive NAME --to DIR",
		Short: "Make a verified copy of a drive",
		Long: `Checks each file of a drive and copies it from the same read. A copy is synced and read back
from its medium before it gets its name and is recorded. A different file is never
overwritten. Run it again to resume, to copy files that were ingested since, or to make anew
the copies that are gone.`,
		Example: "  rollcall replicate --drive HD01 --to /vault/HD01 --as HD01-vault",
		Args:    needs(0, 0, "no argument: use --drive and --to"),
		RunE: a.onCatalogue(func(ctx context.Context, catalogue sink.Catalogue, _ []string) error {
			a.complete(&options.Options)
			_, err := a.conclude(ctx, pipeline.Replicate(ctx, catalogue, options), func(s *summaryText) {
				s.out.line("Read %s%s %s.", units.Plural(s.Files, "file"), s.onDrives(), s.effort())
				s.copies()
				s.lineIf(s.New, "Not on record, and so not copied: %s. %s records them.", units.Plural(s.New, "file"), s.command("ingest PATH"))
				s.verdict("Every recorded file has its copy")
				s.remedies()
			})
			return err
		}),
	}
	flags := command.Flags()
	flags.StringVar(&options.Drive, "drive", "", "`name` of the drive to copy")
	flags.StringVar(&options.To.Root, "to", "", "the `folder` for the copies, which becomes a drive of the catalogue")
	flags.Var(value(&options.To.Name, parseDriveName), "as", "drive `name` for that folder (default: its last element, and the one before it if that is taken)")
	layoutFlag(command, &options.To)
	a.recordingFlags(command, &options.Options)
	a.completeDrives(command)
	require(command, "drive", "to")
	return command
}
