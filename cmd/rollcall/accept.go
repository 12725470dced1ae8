package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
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
		Short: "Record that a move, change, fault or removal is to stand",
		Long: `A file that differs from its record fails every sweep until it is repaired or a
person accepts the difference, with a reason. PATH is a file, or a folder or
drive for all the files in it; give it as DRIVE/PATH, as a path on this machine,
or as an object's id.`,
		Example: `  rollcall accept move HD01/roll_001/00007.tif --reason "misnumbered"
  rollcall accept move HD01/roll_002 HD07/roll_002 --reason "HD01 was full"
  rollcall accept change HD01/roll_001/00012.tif --reason "scanned again"
  rollcall accept fault HD01/roll_001/00031.tif --reason "the film is torn"
  rollcall accept deaccession HD01/roll_009 --all-copies --reason "not ours"
  rollcall accept problem bag-invalid --drive HD01 --reason "a cover note"`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usagef("say what to accept: move, change, fault, deaccession or problem")
		},
	}
	command.AddCommand(
		a.decision(pipeline.Move, "PATH [NEW-PATH]", "Record a new name or drive, once the bytes there match"),
		a.decision(pipeline.Change, "PATH", "Record a changed file as one that supersedes the old"),
		a.decision(pipeline.Fault, "PATH...", "Keep a faulty file; it stays faulty on record"),
		a.decision(pipeline.Deaccession, "PATH", "Stop checking a copy, or all copies; no file is deleted"),
		a.decision(pipeline.Problem, "CODE [PATH]", "Close a problem of a drive, folder or list as it is"),
	)
	return command
}

func (a *app) reject() *cobra.Command {
	command := a.decision(pipeline.Reject, "PATH...", "Record that a person finds a frame unacceptable")
	command.Long = `Records a person's verdict on a frame, or on all in a roll. It is then a problem
until a re-scan replaces it, or until "accept fault" keeps it.`
	command.Example = `  rollcall reject HD01/roll_001/00012.tif --reason "out of focus"`
	return command
}

type decisionCommand struct {
	*app
	options  pipeline.AcceptOptions
	analysis analysisFlags
	drive    string
}

func (a *app) decision(decision pipeline.Decision, arguments, short string) *cobra.Command {
	c, most := &decisionCommand{app: a, options: pipeline.AcceptOptions{Decision: decision}}, len(strings.Fields(arguments))
	if strings.HasSuffix(arguments, "...") {
		most = -1
	}
	command := &cobra.Command{
		Use:   string(decision) + " " + arguments + " --reason TEXT",
		Short: short,
		Args:  needs(1, most, arguments),
		RunE:  a.onCatalogue(c.run),
	}
	flags := command.Flags()
	flags.SortFlags = false
	decisionFlags(command, &c.options.Reason, &c.options.Person)
	flags.StringVar(&c.drive, "drive", "", "look for the path on the drive of this `name`")
	dryRunFlag(command, &c.options.DryRun)
	switch decision {
	case pipeline.Change:
		flags.BoolVar(&c.options.Force, "force", false, "accept a file even if it is worse than the recorded one, or an earlier scan")
		c.analysis.add(command)
	case pipeline.Deaccession:
		flags.BoolVar(&c.options.AllCopies, "all-copies", false, "also the copies on other drives, as when given a file's id")
	case pipeline.Problem:
		command.Long = short + ".\nCODE is as `rollcall list --problems` gives it:\n\n  " + strings.Join(query.AcceptableCodes(), "\n  ")
		command.Example = `  rollcall accept problem folder-unreadable HD01/private --reason "not ours"`
	}
	a.recordingFlags(command, &c.options.Options)
	a.completeDrives(command)
	require(command, "reason")
	return command
}

func decisionFlags(command *cobra.Command, reason, person *string) {
	command.Flags().Var(value(reason, parseWords), "reason", "`text` that says why, for the record")
	command.Flags().Var(value(person, parseWords), "by", "`name` of the person who decides (default: the operator, or your login name)")
}

func dryRunFlag(command *cobra.Command, dryRun *bool) {
	command.Flags().BoolVar(dryRun, "dry-run", false, "only show what would be recorded")
}

// announceDryRun comes before results that read as if the work were done.
func (a *app) announceDryRun(dryRun bool) {
	if dryRun && !a.out.json {
		a.out.line("This is a dry run, and records nothing. The result would be:")
	}
}

// completePerson falls back on the operator, and then on the login name.
func (a *app) completePerson(person *string) error {
	if *person = cmp.Or(*person, a.operator, loginName()); *person == "" {
		return usagef("say who decides, with --by")
	}
	return nil
}

func (c *decisionCommand) run(ctx context.Context, catalogue sink.Catalogue, args []string) (err error) {
	c.complete(&c.options.Options)
	if err := cmp.Or(c.completePerson(&c.options.Person), c.findSubjects(ctx, catalogue, args)); err != nil {
		return err
	}
	if c.options.Decision == pipeline.Change {
		if c.options.Analysis, err = c.analysis.load(ctx, c.out); err != nil {
			return err
		}
	}
	c.announceDryRun(c.options.DryRun)
	_, err = c.conclude(ctx, pipeline.Accept(ctx, catalogue, c.options), c.tell)
	return err
}

func (c *decisionCommand) findSubjects(ctx context.Context, catalogue sink.Catalogue, args []string) (err error) {
	o, second := &c.options, append(args, "")[1]
	switch o.Decision {
	case pipeline.Problem:
		o.Code = args[0]
		o.Subject, err = query.FindProblem(ctx, catalogue, o.Code, second, c.drive)
		return err
	case pipeline.Move:
		args, o.To = args[:1], second
	}
	subjects := make([]pipeline.Subject, len(args))
	for i, word := range args {
		if subjects[i], err = c.find(ctx, catalogue, word); err != nil {
			return err
		}
	}
	o.Subject, o.More = subjects[0], subjects[1:]
	return nil
}

// find also knows the files that frames lack, which can only be written off.
func (c *decisionCommand) find(ctx context.Context, catalogue sink.Catalogue, word string) (pipeline.Subject, error) {
	s, unknown := pipeline.Find(ctx, catalogue, word, c.drive)
	if !errors.Is(unknown, sink.ErrNotFound) {
		return s, unknown
	}
	s, err := query.FindLacking(ctx, catalogue, word, c.drive)
	if errors.Is(err, sink.ErrNotFound) {
		return s, unknown
	}
	if err == nil && c.options.Decision != pipeline.Deaccession {
		err = fmt.Errorf("%q never arrived: if it cannot be had, `rollcall accept deaccession` writes it off", word)
	}
	return s, err
}

func (c *decisionCommand) tell(s *summaryText) {
	done := "Accepted for " + units.Plural(s.Accepted, "file")
	switch c.options.Decision {
	case pipeline.Problem:
		done = "Accepted for " + units.Plural(s.Accepted, "problem")
	case pipeline.Reject:
		done = "Rejected " + units.Plural(s.Recorded, "file")
	}
	s.verdict(done + ", by " + text(c.options.Person))
	switch {
	case c.options.DryRun:
	case c.options.Decision == pipeline.Reject:
		s.next("%s lists them for the vendor", s.command("report --drive NAME -o vendor.html"))
	case s.Replaced > 0:
		s.carryHint()
	}
}

func loginName() string {
	current, err := user.Current()
	if err != nil {
		return ""
	}
	return current.Username
}
