package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/atomicfile"
	"github.com/rollcall-archive/rollcall/internal/notify"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/pipeline/cluster"
	"github.com/rollcall-archive/rollcall/sink"
)

// nightly is the schedule of a bare --schedule.
const nightly = "02:00"

// catchUpInterval is how often a scheduled worker looks whether it has a recovery to tell.
const catchUpInterval = 5 * time.Minute

type workerCommand struct {
	*app
	options  cluster.WorkerOptions
	analysis analysisFlags
	mounts   []string
	schedule string
	setup    bool
	sweep    verifyCommand
}

func (a *app) worker() *cobra.Command {
	c := &workerCommand{app: a, sweep: verifyCommand{app: a}}
	command := &cobra.Command{
		Use:   "worker --mount DRIVE=PATH...",
		Short: "Do this machine's share of distributed ingests and sweeps",
		Long: `Runs slices of the work that "ingest --distribute" and "verify --distribute"
queue in a PostgreSQL catalogue. It takes work only for the drives that it is
given, finds them at its own mount points, and reads nothing outside them. It
runs until it is interrupted.

With --schedule it sends the notices that are configured: see "rollcall notify".`,
		Example: `  rollcall worker --mount HD01=/mnt/a --mount HD02=/mnt/b
  rollcall worker --mount HD01=/mnt/a --schedule=01:30 --budget 6h`,
		Args: func(command *cobra.Command, args []string) error {
			// A flag whose value is optional does not take the next word by itself.
			if len(args) == 1 && c.schedule == nightly {
				c.schedule, args = args[0], nil
			}
			if c.schedule == "" && command.Flags().Changed("schedule") {
				return usagef("--schedule is empty: give it a time such as 02:00, or leave it out")
			}
			return needs(0, 0, "no argument: name each drive with --mount DRIVE=PATH")(command, args)
		},
		RunE: func(command *cobra.Command, _ []string) error { return c.run(command.Context()) },
	}
	flags := command.Flags()
	flags.StringArrayVar(&c.mounts, "mount", nil, "a drive to serve, as `DRIVE=PATH` (repeatable)")
	flags.StringVar(&c.schedule, "schedule", "", "start a sweep of all drives at this `time` of day, or on a cron schedule; however many\nworkers have it, it runs once")
	flags.Lookup("schedule").NoOptDefVal = nightly
	c.sweep.addSweepFlags(command)
	flags.BoolVar(&c.setup, "setup", false, "only create the tables, as the catalogue's owner, and exit")
	c.analysis.addIdentification(command)
	c.analysis.addClamd(command)
	flags.Var(value(&c.options.ValidatorLimit, parseLimit).withDefault("5m"), "validator-timeout", "`time` that a validator may take over one file")
	readingFlags(command, &c.options.Options)
	a.agentFlags(command)
	return command
}

func (c *workerCommand) parse() (schedule cluster.Schedule, err error) {
	c.options.Mounts = map[string]string{}
	for _, mount := range c.mounts {
		drive, path, _ := strings.Cut(mount, "=")
		if _, twice := c.options.Mounts[drive]; drive == "" || path == "" || twice {
			return schedule, usagef("--mount %s: give each drive once, as DRIVE=PATH", word(mount))
		}
		if c.options.Mounts[drive], err = filepath.Abs(path); err != nil {
			return schedule, err
		}
		c.sweep.mounts = append(c.sweep.mounts, sink.Drive{Name: drive, Root: path})
	}
	if len(c.mounts) == 0 && c.schedule == "" && !c.setup {
		return schedule, usagef("name the drives that this machine can reach, with --mount DRIVE=PATH")
	}
	if c.schedule != "" {
		if schedule, err = cluster.ParseSchedule(c.schedule); err != nil {
			return schedule, usageError{err}
		}
	}
	return schedule, nil
}

func (c *workerCommand) run(ctx context.Context) error {
	schedule, err := c.parse()
	if err != nil {
		return err
	}
	opened := false
	err = c.withCluster(ctx, func(catalogue sink.Catalogue, machines *cluster.Cluster) (err error) {
		opened = true
		if c.setup {
			c.out.say("The catalogue and its queue are ready.")
			return nil
		}
		if err := c.sweep.checkMetrics(ctx, catalogue); err != nil {
			return err
		}
		c.complete(&c.options.Options)
		if c.options.Analysis, err = c.analysis.load(ctx, c.out); err != nil {
			return err
		}
		c.options.Log = func(message string) { c.out.say("%s %s", time.Now().Format(time.DateTime), text(message)) }
		ctx, stop := context.WithCancel(ctx)
		metrics := machines.ShareMetrics(ctx, c.metricsWriter(catalogue), c.options.Log)
		defer metrics.Close()
		var scheduler sync.WaitGroup
		if c.schedule != "" {
			c.options.Log(fmt.Sprintf("The next sweep starts at %s.", schedule.Next(time.Now()).Format("2006-01-02 15:04:05 MST")))
			scheduler.Go(func() { c.catchUp(ctx, catalogue) })
			scheduler.Go(func() {
				machines.OnSchedule(ctx, schedule, cluster.SpreadOptions{Patience: time.Minute}, func(spreader pipeline.Spreader, err error) {
					metrics.Publish(c.nightly(ctx, catalogue, spreader, err))
				})
			})
		}
		defer scheduler.Wait()
		defer stop()
		if err := machines.Work(ctx, c.options); err != nil {
			return err
		}
		return ctx.Err()
	})
	if !opened && c.schedule != "" && !c.setup && exitStatus(ctx, err) == exitCouldNotRun {
		// No sweep was due, so there is no ping.
		return c.sweep.withUnsent(err, c.notifier().Tell(ctx, nil, &notify.Sweep{ExitStatus: exitCouldNotRun, Failure: err}))
	}
	return err
}

// catchUp tells that the catalogue is back. Only this machine knows that it told of the outage,
// and the sweeps may all fall to others.
func (c *workerCommand) catchUp(ctx context.Context, catalogue sink.Catalogue) {
	for ctx.Err() == nil {
		if err := c.notifier().CatchUp(ctx, catalogue); err != nil && ctx.Err() == nil {
			c.options.Log(err.Error())
		}
		select {
		case <-time.After(catchUpInterval):
		case <-ctx.Done():
		}
	}
}

// nightly reports a sweep as verify does. Whatever it finds, the worker goes on.
func (c *workerCommand) nightly(ctx context.Context, catalogue sink.Catalogue, spreader pipeline.Spreader, err error) cluster.Metrics {
	var summary pipeline.Summary
	if err == nil {
		c.options.Log("Starting the scheduled sweep.")
		c.sweep.options.Spread = spreader
		summary, err = c.sweep.check(ctx, catalogue)
	}
	var metrics bytes.Buffer
	err = c.sweep.finish(ctx, catalogue, summary, err, func(ctx context.Context, catalogue sink.Catalogue, s pipeline.Summary, outcome error) error {
		metrics.Reset()
		if failure := c.writeMetrics(ctx, &metrics, catalogue, s, outcome); failure != nil {
			// Without new metrics the old ones would say that all is well.
			outcome = failure
			metrics.Reset()
			_ = c.writeMetrics(ctx, &metrics, nil, s, outcome) // this reads nothing, and a buffer takes all
		}
		return outcome
	})
	if status := exitStatus(ctx, err); status == exitCouldNotRun {
		c.options.Log("The scheduled sweep failed: " + err.Error())
	} else {
		c.options.Log(fmt.Sprintf("The scheduled sweep ended with status %d.", status))
	}
	// Another worker may have run this sweep, and then its result must count as the later one.
	if claim, ok := errors.AsType[*cluster.ClaimError](err); ok {
		return cluster.Metrics{At: claim.Start, Text: metrics.Bytes()}
	}
	return cluster.Metrics{At: time.Now(), Text: metrics.Bytes()}
}

func (c *workerCommand) metricsWriter(catalogue sink.Catalogue) cluster.MetricsWriter {
	if c.sweep.metrics == "" {
		return nil
	}
	return func(ctx context.Context, metrics []byte, online bool) error {
		drives := catalogue
		if !online {
			drives = nil
		}
		if err := c.sweep.checkMetrics(ctx, drives); err != nil {
			return err
		}
		return atomicfile.WriteBytes(c.sweep.metrics, metrics)
	}
}
