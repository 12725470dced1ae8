package main

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/exchange"
)

func happeningFlags(command *cobra.Command, h *exchange.Happening) {
	dateFlag(command, &h.Date, "date", "`date` or range of the event, in EDTF (default: now)")
	participantsFlag(command, &h.Agents, exchange.EventRoles(), "of who or what did it; default: operator and organization")
	termFlag(command, &h.Outcome, "outcome", exchange.Outcomes(), "`outcome`, by default the first of")
	wordsFlag(command, &h.Detail, "detail", "`text` that says what was done")
	wordsFlag(command, &h.Method, "method", "`text` that names the method or command used")
	wordsFlag(command, &h.Note, "note", "`text` on the outcome")
}

func (a *app) recordEvent() *cobra.Command {
	var happening exchange.Happening
	command := &cobra.Command{
		Use:   "event TYPE PATH",
		Short: "Record an event, such as scanning or a virus check",
		Long: "TYPE is one of: " + exchange.EventTypes().String() + `.

The event joins the history, and changes no copy's state. Copies and new names are recorded by
rollcall replicate and rollcall accept move, which check the bytes first.`,
		Example: `  rollcall record event creation HD01/roll_001 --date 2019-05-17 --agent "organization:Scan Co"
  rollcall record event virusCheck HD01 --agent "program:ClamAV 1.4" --note "no threat found"`,
		Args: needs(2, 2, "a type of event, and a file, roll or drive"),
	}
	happeningFlags(command, &happening)
	return a.recordWith(command, func(ctx context.Context, r *recording, args []string) (err error) {
		if happening.Type, err = exchange.EventTypes().Parse(args[0]); err != nil {
			return usagef("%q is not a type of event that can be recorded here: %w", args[0], err)
		}
		objects, err := r.objects(ctx, args[1])
		if err != nil {
			return err
		}
		id, err := r.Event(ctx, objects[0], happening)
		if err != nil {
			return err
		}
		return r.done(recordedLine{Recorded: "event", ID: id.String()}, "Recorded the %s of %s as event %s.", happening.Type, name(args[1]), id)
	})
}

func (a *app) recordMigration() *cobra.Command {
	var migration exchange.Migration
	var analysis analysisFlags
	command := &cobra.Command{
		Use:   "migration SOURCE DERIVATIVE",
		Short: "Register a derivative that another tool made",
		Long: `SOURCE is a file in the catalogue. A DERIVATIVE that is not in it yet is read, described and
checked by every sweep from then on; if it lies on no drive, its folder becomes one. For many
derivatives, ingest their folder first.`,
		Example: `  rollcall record migration HD01/roll_001/00001.tif access/00001.jp2 --agent "program:OpenJPEG 2.5"`,
		Args:    needs(2, 2, "a source and its derivative"),
	}
	happeningFlags(command, &migration.Happening)
	analysis.add(command)
	return a.recordWith(command, func(ctx context.Context, r *recording, args []string) (err error) {
		if migration.Source, err = r.Object(ctx, args[0], r.drive); err != nil {
			return err
		}
		if migration.Analysis, err = analysis.load(ctx, a.out); err != nil {
			return err
		}
		migration.Derivative = args[1]
		derived, err := r.Migration(ctx, migration)
		if err != nil {
			return err
		}
		found, where := derived.Result, ""
		if found.Drive != "" {
			where = ", on drive " + name(found.Drive)
			err = follower{console: a.out, warnings: map[string]int64{}}.show(found)
		}
		return cmp.Or(err, r.done(recordedLine{Recorded: "migration", ID: derived.Object.String(), Event: derived.Event},
			"Recorded %s as a derivative of %s: object %s%s.", name(args[1]), name(args[0]), derived.Object, where),
			verdict(query.Judge(string(found.Status))))
	})
}
