package exchange

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/digest"
	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/stage"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// pageItems bounds the records that are looked up at once.
const pageItems = 250

func (in *importer) objects(ctx context.Context) error {
	roots, err := in.catalogue.Roots(ctx)
	if in.roots = len(roots); err != nil {
		return err
	}
	var page []stage.Item
	size := 0
	for item := range in.staged.Items() {
		if page, size = append(page, item), size+item.Size; size < batchBytes && len(page) < pageItems {
			continue
		}
		if err := in.page(ctx, page); err != nil {
			return err
		}
		page, size = nil, 0
	}
	return in.page(ctx, page)
}

// page commits objects together with their copies and events.
func (in *importer) page(ctx context.Context, items []stage.Item) error {
	ids := make([]uuid.UUID, len(items))
	for i := range items {
		ids[i] = items[i].ID
	}
	records, err := in.catalogue.Records(ctx, ids...)
	if err != nil {
		return err
	}
	known := map[uuid.UUID]*sink.Record{}
	for i := range records {
		known[records[i].ID] = &records[i]
	}
	var copies []claim
	for i := range items {
		claims, err := in.item(ctx, &items[i], known[items[i].ID])
		if err != nil {
			return err
		}
		copies = append(copies, claims...)
	}
	if err := in.addCopies(ctx, copies); err != nil {
		return err
	}
	return in.commit(ctx)
}

// item adds an object and those of its events that are new, and returns its copies.
func (in *importer) item(ctx context.Context, item *stage.Item, known *sink.Record) ([]claim, error) {
	if item.Object == nil {
		if known == nil {
			return nil, nil
		}
		in.staged.MarkKnown(item.ID)
		_, err := in.events(item, known.Events)
		return nil, err
	}
	custody := item.Object.Custody
	item.Object.Custody = nil
	if known == nil {
		if item.Parent == uuid.Nil {
			in.roots++
			item.Sequence = in.roots
		}
		in.entry.Object(item.Place, item.Object)
		in.totals.Objects++
		in.unresolved += int64(len(item.Object.Events))
		known = &sink.Record{Object: *item.Object}
	} else if conflict := conflictWith(&known.Object, item.Object); conflict != "" {
		in.about(item, pipeline.Changed, "not imported: the catalogue has its identifier for other bytes ("+conflict+
			"); if identifiers repeat from document to document, give each a --namespace")
		return nil, nil
	} else {
		in.totals.Known++
		in.noteUnusedDigests(&known.Object, item.Object)
	}
	added, err := in.events(item, known.Events)
	if err != nil || item.Object.Category != premis.File {
		return nil, err
	}
	if pipeline.DigestsOf(digest.Of(&known.Object)).Algorithms() == 0 {
		in.about(item, pipeline.Unchecked, "its record has no digest that rollcall can check")
	}
	if custody != nil {
		return in.heldCopies(item, custody.Copies, known), nil
	}
	return in.locatedCopy(ctx, item, added, known)
}

func conflictWith(ours, theirs *premis.Object) string {
	if ours.Category != theirs.Category {
		return string(ours.Category) + " and " + string(theirs.Category)
	}
	return digest.Conflict(digest.Of(ours), digest.Of(theirs))
}

func (in *importer) noteUnusedDigests(ours, theirs *premis.Object) {
	for _, f := range digest.Of(theirs) {
		if !slices.ContainsFunc(digest.Of(ours), func(have premis.Fixity) bool { return have.Algorithm == f.Algorithm }) {
			in.staged.Skipped("a further digest of an object that the catalogue has")
		}
	}
}

func (in *importer) about(item *stage.Item, status pipeline.Status, message string) {
	in.tell(pipeline.Result{Path: label(item.Object), Status: status, Message: message})
}

// sameEvent ignores the type of the identifier, and details: formats differ in how they carry those.
func sameEvent(e *premis.Event) [4]string {
	return [4]string{e.Identifier.Value, string(e.Type), e.DateTime, e.Outcome()}
}

// events adds those that the object's history lacks, and returns them.
func (in *importer) events(item *stage.Item, history []premis.Event) (added []premis.Event, err error) {
	have, taken := map[[4]string]bool{}, map[string]bool{}
	for i := range history {
		have[sameEvent(&history[i])], taken[history[i].Identifier.Value] = true, true
	}
	keys := map[uuid.UUID]bool{}
	for i := range item.Events {
		e := &item.Events[i]
		if have[sameEvent(&e.Event)] {
			continue
		}
		if taken[e.Identifier.Value] || keys[e.Key] {
			e.Key = occurrence(&e.Event)
		}
		keys[e.Key] = true
		stored, err := sink.NewEvent(e.Key, item.ID, e.At, &e.Event)
		if err != nil {
			return nil, err
		}
		have[sameEvent(&e.Event)], added = true, append(added, e.Event)
		if len(history) == 0 {
			in.entry.Events = append(in.entry.Events, stored)
		} else {
			in.entry.EventsOnce = append(in.entry.EventsOnce, stored)
		}
		in.totals.Events++
	}
	return added, nil
}
