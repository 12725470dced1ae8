package main

import (
	"cmp"
	"errors"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/config"
)

// app is what all commands share.
type app struct {
	out *console
	// db is the --db flag.
	db string
	// operator and organization go into the events that a command records.
	operator, organization string
	// settings are those of the configuration file.
	settings config.Config
	// started is set once the command line has been understood.
	started bool
	// onlyReads is set for a command that works on a catalogue that cannot be written.
	onlyReads bool
}

const rootHelp = `rollcall takes in drives of scanned microfilm. It reads each file once to hash, identify
and characterize it, keeps the result as PREMIS, and proves night after night that every
copy is still what it was.

Exit status: 0 all good; 1 could not run; 2 wrong usage; 3 damage found; 4 incomplete
(something could not be read, or a drive is offline); 130 interrupted.`

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use:     "rollcall",
		Short:   "Take in drives of scans, and prove that they stay unchanged",
		Long:    rootHelp,
		Example: "  rollcall ingest /media/HD01\n  rollcall verify",
		Version: version,
		// Errors are reported by exit.
		SilenceErrors: true, SilenceUsage: true,
		PersistentPreRunE: func(command *cobra.Command, _ []string) error {
			if err := errors.Join(command.ValidateRequiredFlags(), command.ValidateFlagGroups()); err != nil {
				return err
			}
			dryRun, _ := command.Flags().GetBool("dry-run") // false where there is no such flag
			a.started, a.onlyReads = true, dryRun || command.Annotations[readsOnly] != ""
			return a.configure()
		},
	}
	root.SetVersionTemplate("rollcall {{.Version}}\n")
	flags := root.PersistentFlags()
	flags.StringVar(&a.db, "db", "", "the `catalogue`: a postgres:// URL or a SQLite file (default $ROLLCALL_DB, or rollcall.db in your data folder)")
	flags.BoolVar(&a.out.json, "json", false, "print results as JSON Lines")

	for _, group := range []struct {
		title    string
		commands []*cobra.Command
	}{
		{"Take in and check:", []*cobra.Command{a.ingest(), a.verify(), a.inspect(), a.check()}},
		{"Look at the catalogue:", []*cobra.Command{reader(a.status()), reader(a.list()), reader(a.show()), reader(a.log())}},
		{"Keep and repair copies:", []*cobra.Command{a.replicate(), a.repair(), a.accept(), a.reject(), a.drive()}},
		{"Exchange records:", []*cobra.Command{a.record(), reader(a.export()), a.importRecords(), reader(a.migrate())}},
		{"Report and plan:", []*cobra.Command{reader(a.report()), reader(a.bench())}},
		{"Upkeep:", []*cobra.Command{reader(a.audit()), a.signatures(), a.reidentify(), a.compact(), a.worker(), a.notify()}},
	} {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, command := range group.commands {
			command.GroupID = group.title
			command.Flags().SortFlags = false
			root.AddCommand(command)
		}
	}
	addManual(root)
	fitHelp(root)
	cobra.EnableCommandSorting = false
	return root
}

const readsOnly = "readsOnly"

// reader marks a command that changes nothing in the catalogue that --db names.
func reader(command *cobra.Command) *cobra.Command {
	command.Annotations = map[string]string{readsOnly: "yes"}
	return command
}

// needs is cobra.RangeArgs with an error that says what the arguments are.
func needs(least, most int, what string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most {
			return usagef("%s takes %s", command.Name(), what)
		}
		return nil
	}
}

// configure takes from the configuration file what the flags leave open.
func (a *app) configure() (err error) {
	a.settings, err = config.Load()
	a.operator, a.organization = cmp.Or(a.operator, a.settings.Operator), cmp.Or(a.organization, a.settings.Organization)
	return err
}
