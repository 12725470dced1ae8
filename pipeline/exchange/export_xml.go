package exchange

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"path"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/selection"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/premis/premisxml"
)

// document is an XML export while it is written.
type document struct {
	*export
	*linker
	encoder premisxml.Encoder
}

func (x *export) xml(ctx context.Context, w io.Writer, format string) (err error) {
	var temporary scratch
	defer temporary.remove()
	d := document{export: x}
	if d.linker, err = newLinker(ctx, x.catalogue, x.selected, format == NDK); err != nil {
		return err
	}
	if format == PREMIS {
		d.encoder, err = premisxml.NewPREMIS(w, temporary.file)
	} else {
		d.encoder, err = premisxml.NewMETS(w, temporary.file, premisxml.Package{
			Label: path.Join(x.Subject.Drive.Name, x.Subject.Path), Program: "rollcall " + x.Version, Organization: x.Organization, NDK: format == NDK})
	}
	if err != nil {
		return err
	}
	if err := x.selected.Walk(ctx, d.object); err != nil {
		return err
	}
	if x.totals.Objects == 0 {
		return errNothing
	}
	for _, e := range d.generalEvents() {
		if x.totals.Events++; err == nil {
			err = d.encoder.Event(&e)
		}
	}
	// Rights name agents, but come after them. So they are read twice.
	if err := cmp.Or(err, d.rights(ctx, func(*premis.RightsStatement) error { return nil })); err != nil {
		return err
	}
	if err := d.agents(ctx); err != nil {
		return err
	}
	if err := d.rights(ctx, d.encoder.Rights); err != nil {
		return err
	}
	if d.cut > 0 {
		x.remark("Left out %s to derivatives, sources or environments outside this export.", units.Plural(d.cut, "link"))
	}
	return d.encoder.Close()
}

func (d document) object(dossier *premis.Dossier, inherited selection.Inherited) error {
	if d.link(dossier, inherited) {
		d.totals.Objects++
	}
	if dossier.Object.Category == premis.File {
		d.totals.Files++
	}
	d.noteClaim(&dossier.Object)
	d.totals.Events += int64(len(dossier.Events))
	return d.encoder.Object(dossier)
}

func (d document) rights(ctx context.Context, write func(*premis.RightsStatement) error) error {
	for statement, err := range d.catalogue.RightsStatements(ctx) {
		if err == nil && d.linkRights(&statement) {
			err = write(&statement)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// agents makes up a bare agent for each that is named but not described, so that links resolve.
func (d document) agents(ctx context.Context) error {
	agents, err := d.catalogue.Agents(ctx)
	if err != nil {
		return err
	}
	missing := maps.Clone(d.named)
	agents = slices.DeleteFunc(agents, func(a premis.Agent) bool {
		wanted := d.everything
		for _, id := range a.Identifiers {
			wanted = wanted || d.named[id]
			delete(missing, id)
		}
		return !wanted
	})
	for id := range missing {
		agents = append(agents, premis.Agent{Identifiers: []premis.AgentIdentifier{id}})
	}
	slices.SortFunc(agents, func(a, b premis.Agent) int {
		return cmp.Or(cmp.Compare(a.Identifiers[0].Type, b.Identifiers[0].Type), cmp.Compare(a.Identifiers[0].Value, b.Identifiers[0].Value))
	})
	for _, a := range agents {
		if !d.everything {
			a.Events, a.Rights, a.Environments = nil, nil, nil
		}
		if err := d.encoder.Agent(&a); err != nil {
			return err
		}
	}
	return nil
}

// scratch hands out temporary files.
type scratch struct{ files []*os.File }

func (s *scratch) file() (io.ReadWriteSeeker, error) {
	f, err := os.CreateTemp("", "rollcall-export-")
	if err != nil {
		return nil, fmt.Errorf("%w (set TMPDIR to use another folder)", err)
	}
	// Where an open file can lose its name, not even a kill leaves it behind.
	_ = os.Remove(f.Name())
	s.files = append(s.files, f)
	return f, nil
}

func (s *scratch) remove() {
	for _, f := range s.files {
		_, _ = f.Close(), os.Remove(f.Name())
	}
}
