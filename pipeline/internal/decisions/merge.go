package decisions

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/analyze"
	"github.com/rollcall-archive/rollcall/pipeline/internal/custody"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

var errIsRescan = errors.New("it is a re-scan, and would lose its tie to the scan that it replaced")

// merge makes the copies of one object those of another with the same bytes. The first keeps its
// history. Each copy keeps its state, and what was held against the bytes goes with them.
func (p *decider) merge(ctx context.Context, e *history.Entry, from uuid.UUID, into *sink.Holding) error {
	if from == into.Object {
		return nil
	}
	copies, err := p.lockCopies(ctx, from)
	if err == nil {
		err = p.mergeFaults(ctx, e, from, into)
	}
	if err != nil {
		return err
	}
	verdict := into.Copy
	for _, c := range copies {
		d := p.locked[c.Drive]
		p.letGo(e, c, "now a copy of object "+into.Object.String())
		e.Event(into.Object, p.event(e, premis.Replication, premis.Detail{Destination: premis.NameText(d.Path(c.Path)), Drive: d.Name,
			Status: "on record before as object " + from.String()}))
		verdict.Dispute, verdict.Waived = cmp.Or(verdict.Dispute, c.Dispute), cmp.Or(verdict.Waived, c.Waived)
		c.ID, c.Object, c.Dispute, c.Waived = 0, into.Object, verdict.Dispute, verdict.Waived
		e.Copies = append(e.Copies, c)
	}
	if verdict == into.Copy {
		return nil
	}
	if _, err := p.lockCopies(ctx, into.Object); err != nil {
		return err
	}
	return custody.ShareDispute(ctx, p.catalogue, e, &verdict)
}

func (p *decider) mergeFaults(ctx context.Context, e *history.Entry, from uuid.UUID, into *sink.Holding) error {
	old, err := query.Object(ctx, p.catalogue, from)
	switch {
	case err != nil:
		return err
	case old.Related(premis.Supersedes) != "":
		return errIsRescan
	case !query.HasError(old.Technical().Findings) || into.SupersededBy != uuid.Nil:
		return nil
	}
	kept, err := query.Object(ctx, p.catalogue, into.Object)
	if err != nil {
		return err
	}
	t := &kept.Characteristics[0].Extension
	for _, f := range old.Technical().Findings {
		if f.Severity == premis.SeverityError && !slices.ContainsFunc(t.Findings, func(has premis.Finding) bool { return analyze.SameFinding(has, f) }) {
			t.Findings = append(t.Findings, f)
		}
	}
	if validity := old.Technical().Validity; validity.Damaged() && !t.Validity.Damaged() {
		t.Validity = validity
	}
	e.Revise(into.Object, kept)
	return nil
}
