package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// shown is the JSON of show.
type shown struct {
	Object premis.Object            `json:"object"`
	Events []premis.Event           `json:"events"`
	Copies []copyLine               `json:"copies"`
	Rights []premis.RightsStatement `json:"rights,omitempty"`
}

type copyLine struct {
	Drive      string     `json:"drive"`
	Path       string     `json:"path"`
	PathBase64 []byte     `json:"pathBase64,omitempty"`
	State      sink.State `json:"state"`
	LastGood   time.Time  `json:"lastGoodCheck,omitzero"`
}

func (a *app) show() *cobra.Command {
	var drive string
	command := &cobra.Command{
		Use:     "show ID|PATH",
		Short:   "Show one file, roll or drive with its whole history",
		Example: "  rollcall show HD01/roll_001/00001.tif\n  rollcall show /media/HD01/roll_001 --json",
		Args:    needs(1, 1, "one id or path"),
		RunE: a.onCatalogue(func(ctx context.Context, catalogue sink.Catalogue, args []string) error {
			record, err := query.Show(ctx, catalogue, args[0], drive)
			if err != nil {
				return err
			}
			if a.out.json {
				return emit(a.out, shownOf(record))
			}
			shownOf(record).describe(a.out)
			return nil
		}),
	}
	command.Flags().StringVar(&drive, "drive", "", "look for the path on the drive of this `name`")
	a.completeDrives(command)
	return command
}

func shownOf(r query.Record) shown {
	s := shown{Object: r.Object, Events: append([]premis.Event{}, r.Events...), Copies: []copyLine{}, Rights: r.Rights}
	for _, c := range r.Copies {
		s.Copies = append(s.Copies, copyLine{Drive: r.DriveNames[c.Drive], Path: c.Path, PathBase64: exactly(c.Path), State: c.EffectiveState(), LastGood: c.Good})
	}
	return s
}

// relatedShown keeps a roll's thousand frames to one line.
const relatedShown = 3

func (s shown) describe(out *console) {
	o := &s.Object
	out.line("%s", joinWords(" ", name(o.Name()), "("+string(o.Category)+")"))
	for _, id := range o.Identifiers {
		out.line("  %-10s%s", "id", text(id.Value))
	}
	if len(o.Characteristics) > 0 {
		newFileLine("", o).describe(out)
	}
	for _, f := range o.Findings {
		out.line("  %-10s%s", f.Severity, describeFinding(f))
	}
	for _, r := range o.Relationships {
		if len(r.Objects) > relatedShown {
			out.line("  %-10s%s %s", "related", text(r.SubType), units.Plural(int64(len(r.Objects)), "object"))
			continue
		}
		for _, related := range r.Objects {
			out.line("  %-10s%s %s", "related", text(r.SubType), text(related.Value))
		}
	}
	for _, statement := range s.Rights {
		var acts []string
		for _, grant := range statement.Granted {
			acts = append(acts, joinWords(", but ", grant.Act, strings.Join(grant.Restrictions, ", ")))
		}
		out.line("  %-10s%s", "rights", text(joinWords(": ", statement.Basis, strings.Join(acts, "; "))))
	}
	for _, c := range s.Copies {
		checked := "not checked since it was recorded"
		if !c.LastGood.IsZero() {
			checked = "last found good on " + c.LastGood.Local().Format(time.DateOnly)
		}
		out.line("  %-10s%s: %s, %s", "copy", name(c.Drive+"/"+c.Path), c.State, checked)
	}
	out.line("\nHistory")
	for _, e := range s.Events {
		out.line("  %s", text(strings.TrimSpace(fmt.Sprintf("%-20s  %-24s %-8s %s", e.DateTime, e.Type, e.Outcome(), gistOf(e)))))
	}
}

// gistOf picks what a reader of the history needs from an event's details.
func gistOf(e premis.Event) string {
	var parts []string
	add := func(part string) {
		if part != "" && !slices.Contains(parts, part) {
			parts = append(parts, part)
		}
	}
	for _, d := range e.Details {
		x := d.Extension
		add(d.Text)
		if x.Destination != "" && e.Type != premis.FixityCheck {
			add(joinWords(" -> ", x.Source, x.Destination))
		} else {
			add(joinWords(" ", x.Algorithm, prefixed("on ", x.Drive)))
		}
		if e.Type == premis.Validation || e.Type == premis.FormatIdentification {
			add(x.Method)
		}
	}
	for _, outcome := range e.Outcomes {
		for _, d := range outcome.Details {
			add(d.Note)
		}
	}
	for _, agent := range e.Agents {
		if agent.Type != "program" || slices.Contains(agent.Roles, premis.Validator) {
			add("by " + agent.Value)
		}
	}
	return strings.Join(parts, "; ")
}
