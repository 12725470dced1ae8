package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// driveFacts is the JSON line of drive list and drive show.
type driveFacts struct {
	driveLine
	// State is "in use", "shelved", "retired" or "withdrawn".
	State       string    `json:"state"`
	Every       float64   `json:"everySeconds,omitempty"`
	NextCheck   time.Time `json:"nextCheck,omitzero"`
	Added       time.Time `json:"added"`
	Layout      string    `json:"layout,omitempty"`
	Replaces    string    `json:"replaces,omitempty"`
	Policy      string    `json:"policy,omitempty"`
	Examined    []string  `json:"examined,omitempty"`
	FormerNames []string  `json:"formerNames,omitempty"`
	// Events are given by drive show.
	Events []premis.Event `json:"events,omitempty"`
}

func (a *app) factsOf(d query.Drive, all []sink.Drive) driveFacts {
	s := d.Settings
	facts := driveFacts{driveLine: a.driveLineOf(d), State: cmp.Or(string(s.Ended), "in use"), Every: query.Interval(d.Drive).Seconds(),
		Added: d.Added, Layout: s.Layout, Policy: s.Standard.PolicyName, Examined: s.Standard.Examined, FormerNames: s.FormerNames}
	if s.Shelved && s.Ended == "" {
		facts.State = "shelved"
	}
	if facts.Every > 0 && d.Files > 0 {
		facts.NextCheck = query.NextCheck(d.Drive, d.Tally)
	}
	if i := slices.IndexFunc(all, func(other sink.Drive) bool { return other.Entity == s.Replaces }); i >= 0 {
		facts.Replaces = all[i].Name
	}
	return facts
}

func (f driveFacts) interval() string {
	switch every := time.Duration(f.Every * float64(time.Second)); {
	case every == 0:
		return ""
	case every%(24*time.Hour) == 0:
		return fmt.Sprintf("%dd", every/(24*time.Hour))
	default:
		return units.Duration(every)
	}
}

func (a *app) driveList() *cobra.Command {
	var withdrawn bool
	command := &cobra.Command{
		Use:   "list",
		Short: "List the drives, with their sites and intervals",
		Args:  needs(0, 0, "no argument"),
		RunE: a.onCatalogue(func(ctx context.Context, catalogue sink.Catalogue, _ []string) error {
			all, err := catalogue.Drives(ctx)
			shown := slices.DeleteFunc(slices.Clone(all), func(d sink.Drive) bool { return d.Settings.Ended == sink.DriveWithdrawn && !withdrawn })
			loaded, loadErr := query.LoadDrives(ctx, catalogue, shown, time.Now())
			if err := cmp.Or(err, loadErr); err != nil {
				return err
			}
			table := tabwriter.NewWriter(a.out, 0, 0, 2, ' ', 0)
			if !a.out.json {
				fmt.Fprintln(table, "DRIVE\tSTATE\tFILES\tSIZE\tEVERY\tSITE")
			}
			for _, d := range loaded {
				if f := a.factsOf(d, all); a.out.json {
					printLine(a.out, f, "")
				} else {
					fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\n", name(d.Name), f.State, units.Count(d.Files), units.Bytes(d.Bytes), cmp.Or(f.interval(), "-"), cmp.Or(text(f.Site), "-"))
				}
			}
			return table.Flush()
		}),
	}
	command.Flags().BoolVar(&withdrawn, "all", false, "also the drives that were withdrawn")
	return command
}

func (a *app) driveShow() *cobra.Command {
	return &cobra.Command{
		Use:   "show NAME",
		Short: "Show one drive's settings, problems and history",
		Args:  needs(1, 1, "the name of one drive"),
		RunE: a.onCatalogue(func(ctx context.Context, catalogue sink.Catalogue, args []string) error {
			found, err := query.SelectDrives(ctx, catalogue, args[0])
			if err != nil {
				return err
			}
			all, err := catalogue.Drives(ctx)
			loaded, loadErr := query.LoadDrives(ctx, catalogue, found, time.Now())
			records, recordsErr := catalogue.Records(ctx, found[0].Entity)
			if err := cmp.Or(err, loadErr, recordsErr); err != nil {
				return err
			}
			facts := a.factsOf(loaded[0], all)
			if len(records) > 0 {
				facts.Events = records[0].Events
			}
			if a.out.json {
				return emit(a.out, facts)
			}
			a.describeDrive(loaded[0], facts)
			return nil
		}),
	}
}

func (a *app) describeDrive(d query.Drive, f driveFacts) {
	date := func(t time.Time) string {
		if t.IsZero() {
			return ""
		}
		return t.Local().Format(time.DateOnly)
	}
	a.out.line("%s (%s)", name(f.Drive), f.State)
	for _, field := range [][2]string{
		{"last seen at", f.Root}, {"taken in", date(f.Added)}, {"former names", strings.Join(f.FormerNames, ", ")},
		{"layout", f.Layout}, {"re-scans for", f.Replaces}, {"held to", joinWords(", ", prefixed("policy ", f.Policy), strings.Join(f.Examined, ", "))},
		{"site", f.Site}, {"copies", units.Count(f.Files) + ", " + units.Bytes(f.Bytes)}, {"oldest check", oldestCheck(d)},
		{"every", f.interval()}, {"next check", date(f.NextCheck)}, {"problems", cmp.Or(strings.Join(d.Troubles(), ", "), "none known")},
	} {
		if field[1] != "" {
			a.out.line("  %-14s%s", field[0], text(field[1]))
		}
	}
	for _, group := range query.Grouped(d.Open) {
		a.describeProblem(group.Problem, group.Headline())
	}
	a.out.line("\nHistory")
	for _, e := range f.Events {
		a.out.line("  %s", text(strings.TrimSpace(fmt.Sprintf("%-20s  %-24s %s", e.DateTime, e.Type, gistOf(e)))))
	}
}
