package main

import (
	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline"
)

func (a *app) check() *cobra.Command {
	var options pipeline.CheckOptions
	var list pipeline.List
	command := &cobra.Command{
		Use:   "check LIST|BAG",
		Short: "Check files against a vendor's checksum list, or validate a bag",
		Long: `Compares files with a checksum list as vendors deliver them: from md5sum and its kin,
OpenSSL, hashdeep, rhash, certutil, PowerShell, DROID, FTK Imager and others, or as a CSV or
.xlsx spreadsheet. Given a folder, it validates the BagIt bag there, or else uses every list and sidecar in it.

Every line of the list is accounted for, and files that it leaves out are reported as new.
No catalogue is used.`,
		Example: "  rollcall check /media/HD01/checksums.md5\n  rollcall check hashes.csv --root /media/HD01\n  rollcall check /media/bag",
		Args:    needs(1, 1, "one checksum list, bag or folder"),
		RunE: func(command *cobra.Command, args []string) error {
			a.complete(&options.Options)
			list.Path = args[0]
			_, err := a.conclude(command.Context(), pipeline.Check(command.Context(), list, options), func(s *summaryText) {
				s.out.line("Checked %s %s.", units.Plural(s.Files, "listed file"), s.effort())
				s.lineIf(s.New, "Not in the list: %s.", units.Plural(s.New, "file"))
				s.verdict("Every listed file matches")
				if s.Missing > 0 && s.Missing == s.Files {
					s.next("no listed file was found; if they are in another folder, name it with --root")
				}
			})
			return err
		},
	}
	command.Flags().StringVar(&options.Root, "root", "", "the `folder` that the list's names start from (default: the list's own)")
	listFlags(command, &list)
	readingFlags(command, &options.Options)
	return command
}
