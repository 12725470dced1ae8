package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/atomicfile"
	"github.com/rollcall-archive/rollcall/internal/notify"
	"github.com/rollcall-archive/rollcall/internal/output"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/report"
	"github.com/rollcall-archive/rollcall/sink"
)

type verifyCommand struct {
	*app
	options    pipeline.VerifyOptions
	metrics    string
	distribute distribution
	// mounts are the places of drives that the catalogue may not know yet.
	mounts []sink.Drive
}

func (a *app) verify() *cobra.Command {
	c := &verifyCommand{app: a}
	command := &cobra.Command{
		Use:   "verify",
		Short: "Prove that recorded files are unchanged",
		Long: `Reads each copy from its medium, past the page cache, compares it with its
recorded digest and records the check. The files unchecked for longest go first,
so with --budget each night carries on where the last stopped.

A file is ok, changed, missing, moved, new, unreadable or unstable. A drive that
is not there is offline, and none of its files is marked missing.

Afterwards it sends the notices that are configured: see "rollcall notify".`,
		Example: `  rollcall verify
  rollcall verify --drive HD01 --at /mnt/usb
  rollcall verify --older-than 30d --budget 6h --metrics rollcall.prom`,
		Args: needs(0, 0, "no argument: name a drive with --drive, and a new mount point with --at"),
		RunE: func(command *cobra.Command, _ []string) error { return c.run(command.Context()) },
	}
	flags := command.Flags()
	a.drivesFlag(command, &c.options.Drives)
	flags.StringVar(&c.options.At, "at", "", "the `folder` at which the drive is now")
	flags.BoolVar(&c.options.Force, "force", false, "take that folder for the drive even if it does not look like it")
	c.addSweepFlags(command)
	a.recordingFlags(command, &c.options.Options)
	c.distribute.add(command, "at", "force")
	command.MarkFlagsMutuallyExclusive("detach", "metrics")
	return command
}

// addSweepFlags adds the flags that a worker's scheduled sweep has too.
func (c *verifyCommand) addSweepFlags(command *cobra.Command) {
	flags := command.Flags()
	flags.Var(value(&c.options.Algorithms, hashing.ParseSet), "hash", "`list` of digests to compare, or all (default: the cheapest strong one on record)")
	flags.Var(value(&c.options.OlderThan, units.ParseDuration), "older-than", "check only files unchecked for this `time`, such as 30d")
	flags.Var(value(&c.options.Budget, parseLimit), "budget", "stop the sweep after this `time`, such as 6h")
	flags.StringVar(&c.metrics, "metrics", "", "write the sweep's Prometheus metrics to this `file`")
}

func (c *verifyCommand) run(ctx context.Context) error {
	if len(c.options.Drives) > 1 && (c.options.At != "" || c.options.Force) {
		return usagef("--at and --force go with one --drive")
	}
	c.mounts = []sink.Drive{{Root: c.options.At}}
	opened := false
	err := c.withSpreader(ctx, c.distribute, false, c.options.Wait, func(catalogue sink.Catalogue, spreader pipeline.Spreader) error {
		opened, c.options.Spread = true, spreader
		return c.sweep(ctx, catalogue)
	})
	if !opened {
		return c.finish(ctx, nil, pipeline.Summary{}, err, c.withMetrics)
	}
	return err
}

func (c *verifyCommand) sweep(ctx context.Context, catalogue sink.Catalogue) error {
	if err := c.checkMetrics(ctx, catalogue); err != nil {
		c.metrics = ""
		return c.finish(ctx, catalogue, pipeline.Summary{}, err, c.withMetrics)
	}
	summary, err := c.check(ctx, catalogue)
	return c.finish(ctx, catalogue, summary, err, c.withMetrics)
}

// metricsStep records a sweep's outcome, and returns it or its own failure.
type metricsStep func(context.Context, sink.Catalogue, pipeline.Summary, error) error

// finish sends the messages, records the metrics and pings. Any of these can fail a good sweep,
// and the metrics and the ping must give the status that the command ends with.
func (c *verifyCommand) finish(ctx context.Context, catalogue sink.Catalogue, s pipeline.Summary, outcome error, record metricsStep) error {
	sweep := notify.Sweep{ExitStatus: exitStatus(ctx, outcome), Files: s.Files, Bytes: s.Bytes, Busy: s.Busy}
	switch sweep.ExitStatus {
	case exitUsage, exitInterrupted:
		return record(ctx, catalogue, s, outcome)
	case exitCouldNotRun:
		sweep.Failure = outcome
	}
	notifier := c.notifier()
	outcome = c.withUnsent(outcome, notifier.Tell(ctx, catalogue, &sweep))
	outcome = record(ctx, catalogue, s, outcome)
	// A detached sweep has read nothing yet, so it cannot say that all is well.
	if ctx.Err() != nil || c.distribute.detach && outcome == nil {
		return outcome
	}
	if err := notifier.Ping(ctx, exitStatus(ctx, outcome)); err != nil {
		return record(ctx, catalogue, s, c.withUnsent(outcome, err))
	}
	return outcome
}

// unsentError fails a sweep that was good, because someone could not be told.
type unsentError struct{ error }

func (e unsentError) Unwrap() error { return e.error }

// withUnsent lets a failure to send take the place of a good outcome, and shows it beside any other.
func (c *verifyCommand) withUnsent(outcome, err error) error {
	switch {
	case err == nil:
	case outcome == nil:
		return unsentError{err}
	default:
		c.out.say("rollcall: %s", lines(err.Error()))
	}
	return outcome
}

func (c *verifyCommand) check(ctx context.Context, catalogue sink.Catalogue) (pipeline.Summary, error) {
	c.complete(&c.options.Options)
	return c.conclude(ctx, pipeline.Verify(ctx, catalogue, c.options), c.distribute.tell(tellVerify))
}

func tellVerify(s *summaryText) {
	s.out.line("Checked %s%s %s.", units.Plural(s.Files, "file"), s.onDrives(), s.effort())
	s.lineIf(s.NotDue, "Not due yet: %s.", units.Plural(s.NotDue, "file"))
	s.lineIf(s.Due, "Still due: %s (%s). The next sweep starts with them.", units.Plural(s.Due, "file"), units.Bytes(s.DueBytes))
	s.lineIf(s.New, "Not in the catalogue: %s.", units.Plural(s.New, "new file"))
	switch {
	case s.Files == 0:
		s.verdict("Nothing was due, and no damage is known")
	case s.Due+s.NotDue > 0:
		s.verdict("Every file that was checked is unchanged")
	default:
		s.verdict("Every recorded file is unchanged")
	}
	s.remedies()
	if s.New > 0 {
		s.next("%s records the new files", s.command("ingest PATH"))
	}
}

// checkMetrics keeps the metrics off the drives and the catalogue. Without the catalogue the
// drives are not known, and so only earlier metrics may be replaced.
func (c *verifyCommand) checkMetrics(ctx context.Context, catalogue sink.Catalogue) error {
	if c.metrics == "" {
		return nil
	}
	address, _ := c.address() // without one there is no catalogue to keep clear of
	err := output.CheckApart(c.metrics, address, c.mounts...)
	if catalogue != nil {
		return cmp.Or(output.Check(ctx, catalogue, c.metrics), err)
	}
	if start := output.Start(c.metrics); err == nil && start != "" && !strings.HasPrefix(start, "# HELP rollcall_") {
		return fmt.Errorf("%s holds something other than metrics, and is left alone", c.metrics)
	}
	return err
}

// withMetrics writes metrics even if the sweep could not run, or the old file would say all is well.
func (c *verifyCommand) withMetrics(ctx context.Context, catalogue sink.Catalogue, s pipeline.Summary, outcome error) error {
	if c.metrics == "" {
		return outcome
	}
	var err error
	if catalogue == nil {
		err = c.checkMetrics(ctx, nil)
	}
	if err == nil {
		err = atomicfile.Write(c.metrics, func(w io.Writer) error { return c.writeMetrics(ctx, w, catalogue, s, outcome) })
	}
	if err == nil || outcome == nil {
		return cmp.Or(outcome, err)
	}
	c.out.say("rollcall: %s", text(err.Error()))
	return outcome
}

func (a *app) writeMetrics(ctx context.Context, w io.Writer, catalogue sink.Catalogue, s pipeline.Summary, outcome error) error {
	sweep := report.Sweep{Ended: time.Now(), Seconds: s.Seconds, ExitStatus: exitStatus(ctx, outcome),
		Files: s.Files, Bytes: s.Bytes, Due: s.Due, New: s.New, Offline: s.Offline, RequiredCopies: a.settings.Copies, RequiredSites: a.settings.Sites}
	if sweep.ExitStatus == exitCouldNotRun && !errors.As(outcome, new(unsentError)) {
		catalogue = nil
	}
	return report.WriteMetrics(context.WithoutCancel(ctx), w, catalogue, sweep)
}
