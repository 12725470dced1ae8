package exchange

import (
	"context"
	"reflect"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/ident"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

func (in *importer) agents(ctx context.Context) error {
	agents, err := in.catalogue.Agents(ctx)
	if err != nil {
		return err
	}
	known := map[premis.AgentIdentifier]premis.Agent{}
	for _, a := range agents {
		known[a.Identifiers[0]] = a
	}
	for a := range in.staged.Agents() {
		switch have, exists := known[a.Identifiers[0]]; {
		case isBare(a):
			in.entry.Agents = append(in.entry.Agents, a)
		case !exists || isBare(have):
			known[a.Identifiers[0]], in.entry.AgentRevisions = a, append(in.entry.AgentRevisions, a)
			in.totals.Agents++
		case !reflect.DeepEqual(have, a):
			in.staged.Skipped("a second description of one agent")
		}
	}
	return nil
}

// isBare reports whether an agent says no more than a link to it does.
func isBare(a premis.Agent) bool {
	return reflect.DeepEqual(a, premis.Agent{Identifiers: a.Identifiers[:1]})
}

func (in *importer) generalEvents(ctx context.Context) error {
	events, err := in.catalogue.GeneralEvents(ctx)
	if err != nil {
		return err
	}
	known := map[uuid.UUID]bool{}
	for i := range events {
		known[occurrence(&events[i])] = true
	}
	var added int64
	for e := range in.staged.General() {
		id := occurrence(&e.Event)
		if known[id] {
			continue
		}
		stored, err := sink.NewEvent(id, uuid.Nil, e.At, &e.Event)
		if err != nil {
			return err
		}
		known[id], in.entry.Events = true, append(in.entry.Events, stored)
		if !e.Crowded {
			added++
		}
		if err := in.commitAt(ctx, len(in.entry.Events)); err != nil {
			return err
		}
	}
	if in.totals.Events += added; added > 0 {
		in.remark("Kept %s of no object that the catalogue has.", units.Plural(added, "event"))
	}
	return nil
}

// commitAt stores the batch once it has a page of records.
func (in *importer) commitAt(ctx context.Context, records int) error {
	if records < pageItems {
		return nil
	}
	return in.commit(ctx)
}

func (in *importer) rights(ctx context.Context) error {
	known := map[uuid.UUID]uuid.UUID{}
	content := func(r *premis.RightsStatement) (uuid.UUID, error) {
		terms := *r
		terms.Objects = nil // an export of a part has only some of them
		encoded, err := sink.NewRights(uuid.Nil, nil, &terms)
		return ident.Derive(string(encoded.JSON)), err
	}
	for r, err := range in.catalogue.RightsStatements(ctx) {
		if err == nil {
			known[rightsKey(premis.RightsLink(r.Identifier))], err = content(&r)
		}
		if err != nil {
			return err
		}
	}
	for r := range in.staged.Statements() {
		key := rightsKey(premis.RightsLink(r.Identifier))
		terms, err := content(&r)
		if err != nil {
			return err
		}
		if have, exists := known[key]; !exists {
			known[key] = terms
			in.totals.Rights++
		} else if have != terms {
			in.staged.Skipped("a different rights statement under a known identifier")
			continue
		}
		var objects []uuid.UUID
		for _, link := range r.Objects {
			objects = append(objects, in.staged.Resolve(link.Type, link.Value))
		}
		stored, err := sink.NewRights(key, objects, &r)
		if in.entry.Rights = append(in.entry.Rights, stored); err == nil {
			err = in.commitAt(ctx, len(in.entry.Rights))
		}
		if err != nil {
			return err
		}
	}
	return nil
}
