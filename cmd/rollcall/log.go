package main

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/sink"
)

// logLine is the JSON line of log.
type logLine struct {
	At         time.Time `json:"at"`
	Kind       string    `json:"kind"`
	What       string    `json:"what"`
	Drive      string    `json:"drive,omitempty"`
	Path       string    `json:"path,omitempty"`
	PathBase64 []byte    `json:"pathBase64,omitempty"`
	ID         uuid.UUID `json:"id,omitzero"`
	Files      int64     `json:"files"`
	Bytes      int64     `json:"bytes,omitempty"`
	Problems   int64     `json:"problems,omitempty"`
	Result     string    `json:"result,omitempty"`
	Reason     string    `json:"reason,omitempty"`
	Person     string    `json:"person,omitempty"`
	Summary    string    `json:"summary"`
}

func (a *app) log() *cobra.Command {
	var since time.Time
	var drives []string
	command := &cobra.Command{
		Use:   "log",
		Short: "Show the ingests, sweeps, damage, repairs and decisions",
		Long: `Prints a line for each run, and for all that a run found or a person decided
alike, oldest first. It reads no file, and no routine event. The exit status is
0 whatever it tells.`,
		Example: "  rollcall log\n  rollcall log --since 2026-01-01 --drive HD01",
		Args:    needs(0, 0, "no argument: name a drive with --drive"),
		RunE: a.onCatalogue(func(ctx context.Context, catalogue sink.Catalogue, _ []string) error {
			entries, err := query.Log(ctx, catalogue, since, drives)
			if err == nil && len(entries) == 0 {
				a.out.say("Nothing is on record since %s.", since.Local().Format("2006-01-02 15:04"))
			}
			a.printLog(entries)
			return err
		}),
	}
	command.Flags().Var(value(&since, parseSince).withDefault("90d"), "since", "`time` to look back, or a date such as 2026-01-01")
	a.drivesFlag(command, &drives)
	return command
}

func parseSince(text string) (time.Time, error) {
	if day, err := time.ParseInLocation(time.DateOnly, text, time.Local); err == nil {
		return day, nil
	}
	back, err := units.ParseDuration(text)
	if err != nil {
		err = fmt.Errorf("%w, or give a date like 2026-01-31", err)
	}
	return time.Now().Add(-back), err
}

func (a *app) printLog(entries []query.LogEntry) {
	width := 0
	for _, e := range entries {
		width = min(widestName, max(width, columns(name(e.On.Name))))
	}
	for _, e := range entries {
		printLine(a.out, logLine{At: e.At, Kind: e.Kind, What: e.What, Drive: e.On.Name, Path: e.Path, PathBase64: exactly(e.Path), ID: e.Object,
			Files: e.Files, Bytes: e.Bytes, Problems: e.Problems, Result: e.Result, Reason: e.Reason, Person: e.Person, Summary: e.Summary},
			fmt.Sprintf("%s  %-8s  %-*s  %s", e.At.Local().Format("2006-01-02 15:04"), e.Kind, width, cmp.Or(name(e.On.Name), "-"), e.Summary))
	}
}
