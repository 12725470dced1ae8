package main

import (
	"context"
	"errors"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/pipeline/exchange"
	"github.com/rollcall-archive/rollcall/premis/edtf"
	"github.com/rollcall-archive/rollcall/sink"
)

func (a *app) record() *cobra.Command {
	command := &cobra.Command{
		Use:   "record",
		Short: "Record events, derivatives, agents, rights and other metadata",
		Long: `Adds to the catalogue what was done or decided outside rollcall. PATH is a file, roll or drive:
give it as DRIVE/PATH, as a path on this machine, or as an object's id. Dates are in EDTF:
2019, 2019-05-17, 2019-05-17T14:30:00Z, 2019-05~ (about), 2019-05-17/2019-05-20 (a range).`,
		Example: `  rollcall record event creation HD01/roll_001 --date 2019-05-17 --agent "organization:Scan Co"
  rollcall record migration HD01/roll_001/00001.tif access/00001.jp2 --agent "program:OpenJPEG 2.5"
  rollcall record rights HD01 --basis copyright --status "public domain" --jurisdiction us --act use
  rollcall record metadata HD01/roll_001 --set identifier:shelfmark=MF-1041`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usagef("say what to record: event, migration, agent, rights, metadata, representation, environment or signature")
		},
	}
	command.AddCommand(a.recordEvent(), a.recordMigration(), a.recordAgent(), a.recordRights(), a.recordMetadata(),
		a.recordRepresentation(), a.recordEnvironment(), a.recordSignature())
	return command
}

// recording is one run of a record command.
type recording struct {
	exchange.Recorder
	out   *console
	drive string
}

// recordWith completes a record command whose own flags have been added.
func (a *app) recordWith(command *cobra.Command, work func(context.Context, *recording, []string) error) *cobra.Command {
	r := &recording{out: a.out}
	command.RunE = a.onCatalogue(func(ctx context.Context, catalogue sink.Catalogue, args []string) error {
		r.Catalogue = catalogue
		a.complete(&r.Options)
		err := work(ctx, r, args)
		if errors.Is(err, exchange.ErrInvalid) {
			return usageError{err}
		}
		return err
	})
	command.Flags().SortFlags = false
	if command.Name() == "migration" {
		timeoutFlag(command, &r.Options)
	}
	if command.Name() != "agent" {
		command.Flags().StringVar(&r.drive, "drive", "", "look for the path on the drive of this `name`")
		a.completeDrives(command)
		a.agentFlags(command)
	}
	return command
}

func (r *recording) objects(ctx context.Context, words ...string) ([]uuid.UUID, error) {
	ids := make([]uuid.UUID, len(words))
	for i, word := range words {
		var err error
		if ids[i], err = r.Object(ctx, word, r.drive); err != nil {
			return nil, err
		}
	}
	return ids, nil
}

// recordedLine is the JSON of a record command.
type recordedLine struct {
	Recorded string    `json:"recorded"`
	ID       string    `json:"id"`
	Event    uuid.UUID `json:"event,omitzero"`
	Changed  []string  `json:"changed,omitempty"`
}

func (r *recording) done(line recordedLine, format string, args ...any) error {
	if r.out.json {
		return emit(r.out, line)
	}
	r.out.line(format, args...)
	return nil
}

// repeated is a flag that may be given many times.
func repeated[T any](into *[]T, parse func(string) (T, error)) *parsed[[]T] {
	return value(into, func(text string) ([]T, error) {
		one, err := parse(text)
		return append(*into, one), err
	})
}

func wordsFlag(command *cobra.Command, into *string, flag, usage string) {
	command.Flags().Var(value(into, parseWords), flag, usage)
}

func dateFlag(command *cobra.Command, into *string, flag, usage string) {
	command.Flags().Var(value(into, func(text string) (string, error) {
		_, err := edtf.Parse(text)
		return text, err
	}), flag, usage)
}

func termFlag(command *cobra.Command, into *string, flag string, terms exchange.Vocabulary, usage string) {
	term := value(into, terms.Parse)
	term.text = *into
	command.Flags().Var(term, flag, usage+": "+terms.String())
	_ = command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(terms, cobra.ShellCompDirectiveNoFileComp))
}

func participantsFlag(command *cobra.Command, into *[]exchange.Participant, roles exchange.Vocabulary, usage string) {
	parse := func(text string) (p exchange.Participant, err error) {
		if text, err = parseWords(text); err != nil {
			return p, err
		}
		return exchange.ParseParticipant(text, roles)
	}
	command.Flags().Var(repeated(into, parse), "agent", "`TYPE:NAME[=ROLE]` "+usage+" (repeatable) types: "+
		exchange.AgentTypes().String()+"\nroles: "+roles.String())
}
