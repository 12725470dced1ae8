package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/sink"
)

func (a *app) drive() *cobra.Command {
	command := &cobra.Command{
		Use:   "drive",
		Short: "List drives, and record what becomes of them",
		Long:  "Each decision is recorded with its reason and author. None reads or deletes a\nfile.",
		Example: `  rollcall drive set HD01-offsite --site "county office" --shelved --every 365d
  rollcall drive retire HD01 --reason "returned to the vendor"
  rollcall drive link old-nas --copy-of HD01`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usagef("say what to do: list, show, set, rename, retire, withdraw or link")
		},
	}
	command.AddCommand(reader(a.driveList()), reader(a.driveShow()), a.driveSet(), a.driveRename(), a.driveRetire(), a.driveWithdraw(), a.driveLink())
	for _, sub := range command.Commands() {
		sub.Flags().SortFlags, sub.ValidArgsFunction = false, a.driveNames
	}
	return command
}

// driveDecision returns a command whose first argument is the drive. done words what was recorded.
func (a *app) driveDecision(options *pipeline.DriveOptions, command *cobra.Command, done func(*summaryText) string) *cobra.Command {
	if command.Args == nil {
		command.Args = needs(1, 1, "the name of one drive")
	}
	command.RunE = a.onCatalogue(func(ctx context.Context, catalogue sink.Catalogue, args []string) error {
		a.complete(&options.Options)
		if err := a.completePerson(&options.Person); err != nil {
			return err
		}
		options.Drive = args[0]
		_, err := a.conclude(ctx, pipeline.DecideDrive(ctx, catalogue, *options), func(s *summaryText) {
			if words := "Drive " + name(options.Drive) + " " + done(s); !s.verdict(words) && !s.cutShort {
				s.out.line("%s.", words)
				s.next("%s says what to do", s.command("list --problems"))
			}
			if options.DryRun {
				s.dryRun()
			}
		})
		return err
	})
	decisionFlags(command, &options.Reason, &options.Person)
	waitFlag(command, &options.Options)
	a.agentFlags(command)
	return command
}

func (a *app) driveSet() *cobra.Command {
	options := &pipeline.DriveOptions{Decision: pipeline.SetDrive}
	var shelved bool
	command := &cobra.Command{
		Use:   "set NAME",
		Short: "Give a drive a site or an interval, or put it on a shelf",
		Long: `A drive's own interval takes the place of --older-than in a sweep. A shelved
drive is expected to be away: it is swept when it is there, and is a problem
only once its interval, by default a year, has passed without a check.`,
		Example: "  rollcall drive set HD01-offsite --site annex --shelved --every 180d",
		PreRunE: func(command *cobra.Command, _ []string) error {
			if command.Flags().Changed("shelved") {
				options.Shelved = &shelved
			}
			return nil
		},
	}
	flags := command.Flags()
	flags.Var(value(&options.Site, optional(parseSite)), "site", "`text` that says where the drive is kept; '' for none")
	flags.Var(value(&options.Every, optional(units.ParseDuration)), "every", "`time` between checks, such as 365d; 0 for none")
	flags.BoolVar(&shelved, "shelved", false, "the drive is expected to be away; --shelved=false ends that")
	command.MarkFlagsOneRequired("site", "every", "shelved")
	return a.driveDecision(options, command, func(*summaryText) string { return "is set" })
}

func (a *app) driveRename() *cobra.Command {
	options := &pipeline.DriveOptions{Decision: pipeline.RenameDrive}
	return a.driveDecision(options, &cobra.Command{
		Use:   "rename OLD NEW",
		Short: "Give a drive another name",
		Long:  "Earlier events, and the original names of its files, keep the old name. A worker\nthat serves the drive needs the new one in --mount.",
		Args: func(command *cobra.Command, args []string) (err error) {
			if err = needs(2, 2, "the old name and the new")(command, args); err == nil {
				options.Name, err = parseDriveName(args[1])
			}
			return err
		},
	}, func(*summaryText) string { return "is now " + name(options.Name) })
}

func (a *app) driveRetire() *cobra.Command {
	return a.driveEnd(pipeline.RetireDrive, "is retired, with its %s", "copy", &cobra.Command{
		Use:   "retire NAME --reason TEXT",
		Short: "Record that a drive has left",
		Long: `The drive's copies are no longer checked. Its files stay in the collection, on
the other drives that have them, and its history stays. It is refused if a file
would lose its last good copy.`,
		Example: `  rollcall drive retire HD01 --reason "returned to the vendor"`,
	})
}

func (a *app) driveWithdraw() *cobra.Command {
	return a.driveEnd(pipeline.WithdrawDrive, "is withdrawn, with the %s that came on it", "file", &cobra.Command{
		Use:   "withdraw NAME --reason TEXT",
		Short: "Take back an ingest that was a mistake",
		Long: `The files that came on the drive leave all views and exports, and so do the
copies that were made of them. Its name, its folder and the paths of those copies
are free again. Its history stays, and no file is deleted.`,
		Example: `  rollcall drive withdraw Downloads --reason "the wrong folder"`,
	})
}

func (a *app) driveEnd(decision pipeline.DriveDecision, done, noun string, command *cobra.Command) *cobra.Command {
	options := &pipeline.DriveOptions{Decision: decision}
	command.Flags().BoolVar(&options.Force, "force", false, "even if files lose their last good copy")
	dryRunFlag(command, &options.DryRun)
	a.driveDecision(options, command, func(s *summaryText) string { return fmt.Sprintf(done, units.Plural(s.Recorded, noun)) })
	require(command, "reason")
	return command
}

func (a *app) driveLink() *cobra.Command {
	options := &pipeline.DriveOptions{Decision: pipeline.LinkDrive}
	command := &cobra.Command{
		Use:   "link NAME --copy-of OTHER",
		Short: "Record that two ingested drives are copies of each other",
		Long: `Each file of the drive becomes a copy of the file with the same digests on the
other, whatever its name. It then counts as a copy, and repair can use it. A file
that differs from its namesake is a problem.`,
		Example: "  rollcall drive link old-nas --copy-of HD01",
	}
	command.Flags().StringVar(&options.CopyOf, "copy-of", "", "`name` of the drive whose records are to stand")
	dryRunFlag(command, &options.DryRun)
	require(command, "copy-of")
	return a.driveDecision(options, command, func(s *summaryText) string {
		return "has " + units.Plural(s.Recorded+s.AlreadyCopied, "copy") + " of files on " + name(options.CopyOf)
	})
}
