package exchange

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/ident"
	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/selection"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// linker sees to it that a document's links run both ways and lead somewhere, and that no
// event is in it twice.
type linker struct {
	within *selection.Selection
	// flat documents describe only files and bitstreams. Others of a whole catalogue have everything.
	flat, everything bool
	// entities are the ids of the objects that a flat document passes over.
	entities map[string]bool
	general  []premis.Event
	// cited has every general event and rights statement, and is true for those that are linked to.
	cited map[uuid.UUID]bool
	// written has the identifiers of the events that may come again, with what they were of.
	written map[uuid.UUID]uuid.UUID
	named   map[premis.AgentIdentifier]bool
	// cut counts the links, other than structural ones, that had to go.
	cut int64
}

func rightsKey(link premis.RightsLink) uuid.UUID {
	return ident.Derive("rights", link.Type, link.Value)
}

// occurrence tells apart events that were given one identifier.
func occurrence(e *premis.Event) uuid.UUID {
	return ident.Derive("event", e.Identifier.Type, e.Identifier.Value, string(e.Type), e.DateTime, e.Outcome())
}

func newLinker(ctx context.Context, catalogue sink.Catalogue, within *selection.Selection, flat bool) (l *linker, err error) {
	l = &linker{within: within, flat: flat, everything: within.Whole() && !flat, entities: map[string]bool{},
		cited: map[uuid.UUID]bool{}, written: map[uuid.UUID]uuid.UUID{}, named: map[premis.AgentIdentifier]bool{}}
	for statement, err := range catalogue.RightsStatements(ctx) {
		if err != nil {
			return nil, err
		}
		l.cited[rightsKey(premis.RightsLink(statement.Identifier))] = false
	}
	l.general, err = catalogue.GeneralEvents(ctx)
	for i := range l.general {
		l.cited[occurrence(&l.general[i])] = false
		l.admit(&l.general[i], "general", true)
	}
	return l, err
}

// link readies a dossier for its encoder, and reports whether the document describes the object.
func (l *linker) link(d *premis.Dossier, inherited selection.Inherited) bool {
	o := &d.Object
	if l.flat && o.Category != premis.File && o.Category != premis.Bitstream {
		l.entities[d.ID], d.Events = true, nil
		return false
	}
	if l.flat {
		d.Events, o.Rights = slices.Concat(inherited.Events, d.Events), slices.Concat(inherited.Rights, o.Rights)
	}
	l.pruneRelationships(o)
	for _, link := range o.Rights {
		if !l.cite(rightsKey(link)) {
			d.Unresolved = append(d.Unresolved, link.Value)
		}
	}
	var links []premis.EventLink
	var fresh []premis.Event
	for _, e := range d.Events {
		general := len(l.general) > 0 && l.cite(occurrence(&e))
		if l.admit(&e, d.ID, general) {
			e.Objects = l.tidy(e.Objects, e.Agents)
			fresh = append(fresh, e)
		}
		links = append(links, premis.EventLink(e.Identifier))
	}
	for _, link := range o.Events {
		if !slices.Contains(links, link) {
			links, d.Unresolved = append(links, link), append(d.Unresolved, link.Value)
		}
	}
	o.Events, d.Events = links, fresh
	return true
}

func (l *linker) cite(key uuid.UUID) (exists bool) {
	if _, exists = l.cited[key]; exists {
		l.cited[key] = true
	}
	return exists
}

// ofOneObject are the types that make up nearly all of a history. They are not remembered.
var ofOneObject = []premis.EventType{
	premis.FixityCheck, premis.IdentifierAssignment, premis.MessageDigestCalculation, premis.FormatIdentification,
	premis.MetadataExtraction, premis.Validation, premis.Accession, premis.Replication, premis.FilenameChange,
}

// admit reports whether an event is new to the document. One that has the identifier of a
// different event gets its object's id added to the identifier's type.
func (l *linker) admit(e *premis.Event, object string, shared bool) bool {
	if _, unique := ident.AsUUID(e.Identifier.Value); unique && !shared && len(e.Objects) <= 1 && slices.Contains(ofOneObject, e.Type) {
		return true
	}
	for this := occurrence(e); ; e.Identifier.Type += " of " + object {
		key := ident.Derive(e.Identifier.Type, e.Identifier.Value)
		if earlier, taken := l.written[key]; !taken || earlier == this {
			l.written[key] = this
			return !taken
		}
	}
}

func (l *linker) pruneRelationships(o *premis.Object) {
	var kept []premis.Relationship
	dropRepeats(o.Relationships)
	for _, r := range o.Relationships {
		before := len(r.Objects)
		r.Objects = slices.DeleteFunc(r.Objects, func(related premis.RelatedObject) bool { return l.within.Excludes(related.Value) })
		if r.Type != premis.Structural {
			l.cut += int64(before - len(r.Objects))
		}
		toEntity := r.Type == premis.Dependency || o.Category == premis.File && (r.SubType == premis.IsPartOf || r.SubType == premis.IsIncludedIn)
		if len(r.Objects) > 0 && (!l.flat || !toEntity) {
			kept = append(kept, r)
		}
	}
	o.Relationships = kept
}

// dropRepeats is for a link to a part that was kept from one import, and then got its part from
// another, so that the catalogue derives it too.
func dropRepeats(relationships []premis.Relationship) {
	for i := 1; i < len(relationships); i++ {
		later := &relationships[i]
		first := slices.IndexFunc(relationships[:i], func(r premis.Relationship) bool { return r.SubType == later.SubType })
		if first < 0 || later.Type != premis.Structural {
			continue
		}
		later.Objects = slices.DeleteFunc(later.Objects, func(o premis.RelatedObject) bool {
			id := ident.Namespace("").Key(o.Type, o.Value).String()
			return id != o.Value && slices.ContainsFunc(relationships[first].Objects, func(have premis.RelatedObject) bool { return have.Value == id })
		})
	}
}

// tidy notes the agents that an entity names, and returns its links to what the document has.
func (l *linker) tidy(objects []premis.ObjectLink, agents []premis.AgentLink) []premis.ObjectLink {
	for _, a := range agents {
		l.named[premis.AgentIdentifier{Type: a.Type, Value: a.Value}] = true
	}
	return slices.DeleteFunc(slices.Clone(objects), func(link premis.ObjectLink) bool {
		return l.entities[link.Value] || l.within.Excludes(link.Value)
	})
}

// linkRights reports whether the document is to have a statement.
func (l *linker) linkRights(r *premis.RightsStatement) bool {
	if !l.everything && !l.cited[rightsKey(premis.RightsLink(r.Identifier))] {
		return false
	}
	r.Objects = l.tidy(r.Objects, r.Agents)
	return true
}

func (l *linker) generalEvents() (events []premis.Event) {
	for _, e := range l.general {
		// One that admit has renamed is no longer on the list, and is kept to be safe.
		if cited, listed := l.cited[occurrence(&e)]; l.everything || cited || !listed {
			e.Objects = l.tidy(e.Objects, e.Agents)
			events = append(events, e)
		}
	}
	return events
}
