package main

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/pipeline/cluster"
	"github.com/rollcall-archive/rollcall/sink"
)

// distribution is the flags that send a command's work to the workers.
type distribution struct{ on, detach bool }

// add adds the flags. local names those that cannot be combined with --distribute.
func (d *distribution) add(command *cobra.Command, local ...string) {
	command.Flags().BoolVar(&d.on, "distribute", false, "have the machines that run \"rollcall worker\" do the reading")
	command.Flags().BoolVar(&d.detach, "detach", false, "with --distribute, queue the work and return at once")
	for _, flag := range append(local, "rate") {
		command.MarkFlagsMutuallyExclusive("distribute", flag)
	}
}

// withCluster refuses SQLite before anything creates a file.
func (a *app) withCluster(ctx context.Context, work func(sink.Catalogue, *cluster.Cluster) error) error {
	if address, err := a.address(); err == nil && !isPostgres(address) {
		return cluster.ErrNeedsPostgres
	}
	return a.withCatalogue(ctx, false, func(catalogue sink.Catalogue) error {
		machines, err := cluster.Open(ctx, catalogue)
		if err != nil {
			return err
		}
		return work(catalogue, machines)
	})
}

// withSpreader is withCatalogue for a command that may be distributed. If not, the spreader is nil.
func (a *app) withSpreader(ctx context.Context, d distribution, create bool, patience time.Duration, work func(sink.Catalogue, pipeline.Spreader) error) error {
	switch {
	case d.on:
		return a.withCluster(ctx, func(catalogue sink.Catalogue, machines *cluster.Cluster) error {
			return work(catalogue, machines.Spreader(cluster.SpreadOptions{Detach: d.detach, Patience: patience}))
		})
	case d.detach:
		return usagef("--detach needs --distribute")
	}
	return a.withCatalogue(ctx, create, func(catalogue sink.Catalogue) error { return work(catalogue, nil) })
}

// tell keeps a detached command from saying that all is well: nothing has been read yet.
func (d distribution) tell(otherwise func(*summaryText)) func(*summaryText) {
	if !d.detach {
		return otherwise
	}
	return func(s *summaryText) {
		s.verdict("Queued " + units.Plural(s.Queued, "file") + s.onDrives() + " for the workers; none of them has been read yet")
		s.next("%s shows the backlog, and then what was found", s.command("status"))
	}
}

// showCluster prints the workers and the backlog, and reports whether any of that is stuck.
func (a *app) showCluster(status cluster.Status) (stuck bool) {
	for _, w := range status.Workers {
		state := "alive"
		if !w.Alive {
			state = "silent since " + w.Seen.Local().Format(time.DateTime)
		}
		printLine(a.out, w, fmt.Sprintf("Worker %s: %s, serving %s", w.Name, state, cmp.Or(strings.Join(w.Drives, ", "), "no drive")))
	}
	for _, b := range status.Backlog {
		line := fmt.Sprintf("Backlog on %s: %s (%s) in %s", b.Drive, units.Plural(b.Files, "file"), units.Bytes(b.Bytes), units.Plural(b.Slices, "slice"))
		if b.Slices > 0 && !b.Served {
			line, stuck = line+"; no worker can reach the drive", true
		}
		if b.Failure != "" {
			line, stuck = line+"; some work was not done: "+b.Failure, true
		}
		printLine(a.out, b, line)
	}
	return stuck
}

// printLine prints a record as JSON or in words. The console keeps any error.
func printLine[T any](out *console, record T, words string) {
	if out.json {
		_ = emit(out, record)
	} else {
		out.line("%s", text(words))
	}
}
