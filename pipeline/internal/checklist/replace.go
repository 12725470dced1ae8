package checklist

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/rollcall-archive/rollcall/internal/listrounds"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// withdrawOthers ends what the drive's earlier lists have left: their open problems, and the wait for
// files that only they had. Compare has dealt with the files that differed from them.
func (l *Lists) withdrawOthers(ctx context.Context, since time.Time) error {
	run, d := l.on.Run, l.on.Drive
	tally, err := l.on.Catalogue.Tally(ctx, d.ID, history.Now())
	if err != nil {
		return err
	}
	e, reason := run.NewEntry(), premis.NameText("replaced by "+cmp.Or(l.sources[0], "the bag"))
	for _, p := range tally.Problems {
		if slices.Contains(problemCodes, p.Code) && !slices.Contains(l.sources, p.Source) {
			e.Resolutions = append(e.Resolutions, sink.Resolution{Drive: d.ID, Code: p.Code, Source: p.Source, Key: p.Key(), Before: since, Decision: "its list was " + reason})
		}
	}
	event := premis.Event{Type: premis.Validation, Outcomes: premis.NewOutcome(premis.Failure, "the earlier checksum lists are withdrawn"),
		Details: history.Details(reason, premis.Detail{Method: listrounds.Withdrawal, Source: "earlier checksum lists", Drive: d.Name})}
	if person := run.Options.Operator; person != "" {
		event.Agents = e.By(premis.Person(person), premis.Authorizer)
	}
	e.Event(d.Entity, event)
	run.Remark("All earlier checksum lists of drive %s are withdrawn: only this run's count.", d.Name)
	return l.on.Recorder.Add(e)
}

// dropDispute clears a difference from a withdrawn list, for a file that the new one does not have.
func dropDispute(e *history.Entry, c *sink.Copy, result job.Result) job.Result {
	type note struct {
		Difference string `json:"difference,omitempty"`
	}
	e.Event(c.Object, premis.Event{Type: premis.MetadataModification, Details: history.Details("the checksum list that it differed from is withdrawn",
		premis.Detail{Before: history.JSON(e, note{c.Dispute}), After: history.JSON(e, note{})})})
	return clearDispute(c, result)
}
