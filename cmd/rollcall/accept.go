package main

import (
	"cmp"
	"context"
	"os/user"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/sink"
)

func (a *app) accept() *cobra.Command {
	command := &cobra.Command{
		Use:   "accept",
		Short: "Record that a move, change or removal was meant",
		Long: `A file that differs from its record fails every sweep until it is repaired or a person accepts
the difference, with a reason. PATH is a file, or a folder or drive for all the files in it;
give it as DRIVE/PATH, as a path on this machine, or as an object's id.`,
		Example: `  rollcall accept move HD01/roll_001/00007.tif --reason "frame was misnumbered"
  rollcall accept change HD01/roll_001/00012.tif --reason "rescanned by the vendor"
  rollcall accept deaccession HD01/roll_009 --reason "returned to the depositor"
  rollcall accept problem bag-invalid --drive HD01 --reason "the extra file is a cover note"`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usagef("say what to accept: move, change, deaccession or problem")
		},
	}
	command.AddCommand(
		a.decision(pipeline.Move, "PATH [NEW-PATH]", "Record a file's new name, once its bytes there match the record"),
		a.decision(pipeline.Change, "PATH", "Record a changed file as a new object, derived from the old"),
		a.decision(pipeline.Deaccession, "PATH", "Stop checking a copy (given an id, every copy); no file is deleted"),
		a.decision(pipeline.Problem, "CODE [PATH]", "Close an open problem of a drive, folder or list, and leave it as it is"),
	)
	return command
}

func (a *app) decision(decision pipeline.Decision, arguments, short string) *cobra.Command {
	options := pipeline.AcceptOptions{Decision: decision}
	var analysis analysisFlags
	var drive string
	noun := "file"
	if decision == pipeline.Problem {
		noun = "problem"
	}
	command := &cobra.Command{
		Use:   string(decision) + " " + arguments + " --reason TEXT",
		Short: short,
		Args:  needs(1, len(strings.Fields(arguments)), arguments),
		RunE: a.onCatalogue(func(ctx context.Context, catalogue sink.Catalogue, args []string) (err error) {
			a.complete(&options.Options)
			if options.Person = cmp.Or(options.Person, options.Operator, loginName()); options.Person == "" {
				return usagef("say who decides, with --by")
			}
			if err := acceptSubject(ctx, catalogue, &options, append(args, ""), drive); err != nil {
				return err
			}
			if decision == pipeline.Change {
				if options.Analysis, err = analysis.load(ctx, a.out); err != nil {
					return err
				}
			}
			_, err = a.conclude(ctx, pipeline.Accept(ctx, catalogue, options), func(s *summaryText) {
				s.verdict("Accepted for " + units.Plural(s.Accepted, noun) + ", by " + text(options.Person))
			})
			return err
		}),
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.Var(value(&options.Reason, parseWords), "reason", "`text` that says why, for the record")
	flags.Var(value(&options.Person, parseWords), "by", "`name` of the person who decides (default: the operator, or your login name)")
	flags.StringVar(&drive, "drive", "", "look for the path on the drive of this `name`")
	if decision == pipeline.Change {
		flags.BoolVar(&options.Force, "force", false, "accept a faulty or empty file in the place of a sound one")
		analysis.add(command)
	}
	if decision == pipeline.Problem {
		command.Long = short + ".\nCODE is as `rollcall list --problems` gives it:\n\n  " + strings.Join(query.AcceptableCodes(), "\n  ")
		command.Example = `  rollcall accept problem folder-unreadable HD01/private --reason "not ours"`
	}
	a.recordingFlags(command, &options.Options)
	a.completeDrives(command)
	require(command, "reason")
	return command
}

// acceptSubject reads a decision's arguments, of which there are at least two.
func acceptSubject(ctx context.Context, catalogue sink.Catalogue, options *pipeline.AcceptOptions, args []string, drive string) (err error) {
	if options.Decision != pipeline.Problem {
		options.To = args[1]
		options.Subject, err = pipeline.Find(ctx, catalogue, args[0], drive)
		return err
	}
	options.Code = args[0]
	options.Subject, err = query.FindProblem(ctx, catalogue, args[0], args[1], drive)
	return err
}

func loginName() string {
	current, err := user.Current()
	if err != nil {
		return ""
	}
	return current.Username
}
