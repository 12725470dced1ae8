package main

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// shown is the JSON of show. A folder of copies has no object.
type shown struct {
	Object premis.Object            `json:"object,omitzero"`
	Events []premis.Event           `json:"events"`
	Copies []copyLine               `json:"copies"`
	Rights []premis.RightsStatement `json:"rights,omitempty"`
	// GoodCopies is set for a file, and Contents for a drive or folder.
	GoodCopies   *int          `json:"goodCopies,omitempty"`
	SupersededBy uuid.UUID     `json:"supersededBy,omitzero"`
	Contents     *contentsLine `json:"contents,omitempty"`
}

type copyLine struct {
	Drive      string     `json:"drive"`
	Path       string     `json:"path"`
	PathBase64 []byte     `json:"pathBase64,omitempty"`
	State      sink.State `json:"state"`
	LastGood   time.Time  `json:"lastGoodCheck,omitzero"`
	LastCheck  time.Time  `json:"lastCheck,omitzero"`
	Modified   time.Time  `json:"modified,omitzero"`
	Site       string     `json:"site,omitempty"`
	MovedTo    string     `json:"movedTo,omitempty"`
	// Dispute says how the file differs from its vendor's list, and Waived how it did until that was accepted.
	Dispute string `json:"dispute,omitempty"`
	Waived  string `json:"waived,omitempty"`
}

func (a *app) show() *cobra.Command {
	var drive string
	command := &cobra.Command{
		Use:   "show ID|PATH",
		Short: "Show one file, roll or drive with its whole history",
		Long: `For a file, shows all that is recorded of it. For a drive, roll or other folder,
shows the name, size and state of what lies directly in it.`,
		Example: "  rollcall show HD01/roll_001/00001.tif\n  rollcall show /media/HD01/roll_001 --json",
		Args:    needs(1, 1, "one id or path"),
		RunE: a.onCatalogue(func(ctx context.Context, catalogue sink.Catalogue, args []string) error {
			record, err := query.Show(ctx, catalogue, args[0], drive)
			if err != nil {
				return err
			}
			if a.out.json {
				return emit(a.out, a.shownOf(record))
			}
			a.describeRecord(record)
			return nil
		}),
	}
	command.Flags().StringVar(&drive, "drive", "", "look for the path on the drive of this `name`")
	a.completeDrives(command)
	return command
}

func (a *app) shownOf(r query.Record) shown {
	s := shown{Object: r.Object, Events: append([]premis.Event{}, r.Events...), Copies: []copyLine{}, Rights: r.Rights, SupersededBy: r.SupersededBy}
	for _, c := range r.Copies {
		d := r.Drives[c.Drive]
		line := copyLine{Drive: d.Name, Path: c.Path, PathBase64: exactly(c.Path), State: c.EffectiveState(), LastGood: c.Good,
			LastCheck: c.Checked, Site: d.Settings.Site, MovedTo: premis.NameText(c.MovedTo), Dispute: c.Dispute, Waived: c.Waived}
		// An import may give a copy no time, which the catalogue stores as one before 1970.
		if c.Modified.Unix() > 0 {
			line.Modified = c.Modified.UTC()
		}
		s.Copies = append(s.Copies, line)
	}
	if r.Object.Category == premis.File {
		s.GoodCopies = &r.GoodCopies
	}
	if r.Contents != nil {
		s.Contents = a.contentsLineOf(r.Contents)
	}
	return s
}

// field prints a labelled line, unless there is nothing to say.
func field(out *console, label, words string) {
	if words != "" {
		out.line("  %-9s %s", text(label), text(words))
	}
}

func (a *app) describeRecord(r query.Record) {
	out, o := a.out, &r.Object
	if r.ID == uuid.Nil {
		out.line("%s (folder of copies)", name(r.Contents.On.Name+"/"+r.Contents.Path))
	} else {
		superseded := remarkOn(query.Condition{Superseded: r.SupersededBy != uuid.Nil})
		out.line("%s", joinWords(" ", name(o.Name()), "("+text(joinWords(", ", string(o.Category), superseded))+")"))
	}
	describeObject(out, o)
	describeRelations(out, r)
	for _, statement := range r.Rights {
		var acts []string
		for _, grant := range statement.Granted {
			acts = append(acts, joinWords(", but ", grant.Act, strings.Join(grant.Restrictions, ", ")))
		}
		field(out, "rights", joinWords(": ", statement.Basis, strings.Join(acts, "; ")))
		field(out, "", members(statement))
	}
	for _, c := range a.shownOf(r).Copies {
		c.describe(out)
	}
	if o.Category == premis.File {
		field(out, "good", units.Plural(int64(r.GoodCopies), "copy"))
	}
	if r.Contents != nil {
		describeContents(out, r.Contents)
	}
	if len(r.Events) > 0 {
		out.line("\nHistory")
	}
	for _, e := range r.Events {
		out.line("  %s", text(strings.TrimSpace(fmt.Sprintf("%-20s  %-24s %-8s %s", e.DateTime, e.Type, e.Outcome(), gistOf(e)))))
	}
}

func describeRelations(out *console, r query.Record) {
	for _, relationship := range r.Object.Relationships {
		if n := len(relationship.Objects); n > query.RelatedNamed {
			field(out, "related", relationship.SubType+" "+units.Plural(int64(n), "object"))
			continue
		}
		for _, related := range relationship.Objects {
			field(out, "related", relationship.SubType+" "+related.Value+remarks(name(r.Names[related.Value])))
		}
	}
	if r.Parent != uuid.Nil {
		field(out, "sequence", strconv.Itoa(r.Sequence))
	}
}

func (c copyLine) describe(out *console) {
	day := func(t time.Time) string { return t.Local().Format(time.DateOnly) }
	checked := "not checked since it was recorded"
	if !c.LastGood.IsZero() {
		checked = "last found good on " + day(c.LastGood)
	}
	if c.LastCheck.After(c.LastGood) {
		checked = "last checked on " + day(c.LastCheck)
		if !c.LastGood.IsZero() {
			checked += ", and last found good on " + day(c.LastGood)
		}
	}
	field(out, "copy", fmt.Sprintf("%s: %s, %s", name(c.Drive+"/"+c.Path), c.State, checked))
	var modified string
	if !c.Modified.IsZero() {
		modified = "modified " + premis.DateTime(c.Modified)
	}
	field(out, "", joinWords("; ", modified, prefixed("at site ", c.Site), prefixed("now at ", c.MovedTo), c.Dispute, prefixed("accepted: ", c.Waived)))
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
		if len(x.Before)+len(x.After) > 0 {
			add(query.Change(x))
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
