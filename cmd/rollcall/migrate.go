package main

import (
	"cmp"
	"context"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/output"
	"github.com/rollcall-archive/rollcall/internal/paths"
	"github.com/rollcall-archive/rollcall/pipeline/exchange"
	"github.com/rollcall-archive/rollcall/sink"
)

func (a *app) migrate() *cobra.Command {
	var to string
	command := &cobra.Command{
		Use:   "migrate --to URL|FILE",
		Short: "Copy the whole catalogue to another database",
		Long: `Copies everything, routine checks and runs included, from the catalogue in use into an empty
one: from SQLite to PostgreSQL or back. The target gets all or nothing, and the source stays as
it is. To record that a file was converted to another format, see rollcall record migration.`,
		Example: "  rollcall migrate --to postgres://rollcall@localhost/archive\n  rollcall migrate --db postgres://rollcall@localhost/archive --to backup.db",
		Args:    needs(0, 0, "no argument: name the target with --to"),
		RunE: a.onCatalogue(func(ctx context.Context, catalogue sink.Catalogue, _ []string) error {
			if to == "" {
				return usagef("name the target with --to")
			}
			if err := checkMigrationTarget(ctx, catalogue, to); err != nil {
				return err
			}
			target, err := openCatalogue(ctx, to, true)
			if err != nil {
				return err
			}
			defer target.Close()
			counts, err := exchange.Migrate(ctx, catalogue, target)
			if err != nil {
				return err
			}
			rows := map[string]int64{}
			for _, c := range counts {
				rows[c.Table] = c.Rows
			}
			if a.out.json {
				return emit(a.out, summaryOf[map[string]int64]{rows})
			}
			if copied := counted(tally{rows["drives"], "drive"}, tally{rows["objects"], "object"}, tally{rows["events"], "event"},
				tally{rows["checks"], "routine check"}); copied != "" {
				a.out.line("Copied %s.", copied)
			}
			a.out.line("To work on %s from now on, name it with --db or ROLLCALL_DB.", name(target.Location()))
			return nil
		}),
	}
	command.Flags().StringVar(&to, "to", "", "the empty `catalogue` to fill: a postgres:// URL or a SQLite file")
	require(command, "to")
	return command
}

// checkMigrationTarget keeps a new SQLite file off the drives. exchange.Migrate refuses the source itself.
func checkMigrationTarget(ctx context.Context, from sink.DriveStore, to string) error {
	if strings.Contains(to, "://") || paths.Resolved(to) == from.Location() {
		return nil
	}
	drives, err := from.Drives(ctx)
	opened, _ := filepath.Abs(to) // as package sqlite reads the name
	return cmp.Or(err, output.CheckPlace(opened, from.Location(), drives...))
}
