package exchange

import (
	"context"
	"errors"
	"io"
	"maps"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/selection"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/premis/csh"
)

// csh writes files alone: no other object has the digest, size and format that the profile demands.
func (x *export) csh(ctx context.Context, w io.Writer) error {
	encoder := csh.NewEncoder(w, x.Strict)
	err := x.selected.Walk(ctx, func(d *premis.Dossier, inherited selection.Inherited) error {
		if d.Object.Category != premis.File {
			return nil
		}
		d.Events = slices.Concat(inherited.Events, d.Events)
		if len(inherited.Events) > 0 {
			slices.SortStableFunc(d.Events, func(a, b premis.Event) int { return history.TimeOf(a.DateTime).Compare(history.TimeOf(b.DateTime)) })
		}
		err := encoder.File(d)
		if errors.Is(err, csh.ErrIncomplete) {
			x.tell(pipeline.Result{Path: label(&d.Object), Status: pipeline.Unchecked, Message: "left out: " + err.Error()})
			return nil
		}
		x.noteClaim(&d.Object)
		x.totals.Files++
		x.totals.Events += int64(len(d.Events))
		return err
	})
	if err != nil {
		return err
	}
	if x.totals.Objects, x.totals.LeftOut = x.totals.Files, encoder.LeftOut; x.totals.Files == 0 {
		return errNothing
	}
	for _, kind := range slices.Sorted(maps.Keys(encoder.LeftOut)) {
		x.totals.Events -= encoder.LeftOut[kind]
		x.remark("Left out %s, which the profile has no place for.", units.Plural(encoder.LeftOut[kind], string(kind)+" event"))
	}
	return encoder.Flush()
}

// label is what a message calls an object.
func label(o *premis.Object) string {
	if name := o.Name(); name != "" || len(o.Identifiers) == 0 {
		return name
	}
	return o.Identifiers[0].Value
}
