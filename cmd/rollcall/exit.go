package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/pipeline/exchange"
)

// The exit statuses. Scripts rely on them.
const (
	exitGood        = 0
	exitCouldNotRun = 1
	exitUsage       = 2
	exitDamage      = 3
	exitIncomplete  = 4
	exitInterrupted = 130
)

// These end a command that has already said what is wrong.
var (
	errDamage     = errors.New("damage found")
	errIncomplete = errors.New("incomplete")
)

// usageError is a fault in the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// verdict turns a verdict into the error that ends a command.
func verdict(v query.Verdict) error {
	switch {
	case v.Damaged:
		return errDamage
	case v.Incomplete:
		return errIncomplete
	}
	return nil
}

func summaryVerdict(s pipeline.Summary) error {
	return verdict(query.Verdict{Damaged: s.Damaged(), Incomplete: s.Incomplete()})
}

func exchangeVerdict(v exchange.Verdict) error {
	return verdict(query.Verdict{Damaged: v.Damaged > 0, Incomplete: v.Incomplete > 0})
}

func exitStatus(ctx context.Context, err error) int {
	switch {
	case err == nil:
		return exitGood
	case errors.Is(err, errDamage):
		return exitDamage
	case errors.Is(err, errIncomplete):
		return exitIncomplete
	case errors.As(err, new(usageError)):
		return exitUsage
	case interrupted(ctx, err):
		return exitInterrupted
	}
	return exitCouldNotRun
}

func interrupted(ctx context.Context, err error) bool {
	return ctx.Err() != nil && (errors.Is(err, context.Canceled) || errors.Is(err, context.Cause(ctx)))
}

// exit reports a command's error, and is the one place that turns it into a status.
func (a *app) exit(ctx context.Context, command *cobra.Command, err error) int {
	if err != nil && !a.started {
		err = usageError{err}
	}
	if writeErr := a.out.flush(); writeErr != nil {
		err = fmt.Errorf("cannot write the results: %w", writeErr)
	}
	status := exitStatus(ctx, err)
	switch status {
	case exitUsage:
		a.out.say("rollcall: %s", lines(err.Error()))
		a.out.say("Run `%s --help` for usage.", command.CommandPath())
	case exitCouldNotRun:
		a.out.say("rollcall: %s", lines(err.Error()))
	case exitInterrupted:
		a.out.say("Interrupted. Finished work is kept.")
	}
	return status
}
