package query

import (
	"cmp"
	"context"
	"encoding/json"
	"iter"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// lineKey is what the events of one entry share.
type lineKey struct {
	drive, run                   int64
	kind, status, reason, person string
	event                        premis.EventType
	wholeDrive                   bool
}

// eventLine is an entry, and the events that speak for it: the first of a file, and the first of a
// drive or folder.
type eventLine struct {
	entry          LogEntry
	ofFile, ofRest *sink.NotableEvent
	// last is the id of the latest event. That of a replacement is stored under both files.
	last string
}

func (l *logbook) addEvents(ctx context.Context, events iter.Seq2[sink.NotableEvent, error]) error {
	var order []*eventLine
	for e, err := range events {
		if err != nil {
			return err
		}
		on := l.driveOf(&e)
		key := l.keyOf(&e, on)
		if key.kind == "" {
			continue
		}
		if l.lines[key] == nil {
			l.lines[key] = &eventLine{entry: LogEntry{At: e.At, Kind: key.kind, On: on, Person: key.person}}
			order = append(order, l.lines[key])
		}
		switch {
		case concludes(&e, on):
			l.lines[key].ofRest = &e
			delete(l.lines, key)
		case !key.wholeDrive || e.Type == premis.Deaccession: // each file has one, and may have others
			l.lines[key].add(&e)
		}
	}
	for _, line := range order {
		if line.ofFile == nil && line.ofRest == nil {
			continue
		}
		if err := line.describe(ctx, l.catalogue); err != nil {
			return err
		}
		l.entries = append(l.entries, line.entry)
	}
	return nil
}

func firstDetail(e *premis.Event) premis.EventDetail {
	if len(e.Details) == 0 {
		return premis.EventDetail{}
	}
	return e.Details[0]
}

// driveOf goes by the name in the event. A name that was given up and used again is that of the
// youngest drive which had been added by then.
func (l *logbook) driveOf(e *sink.NotableEvent) (found sink.Drive) {
	if own := l.drive(func(d sink.Drive) bool { return d.Entity == e.Object }); own.ID != 0 {
		return own
	}
	name := firstDetail(&e.Event).Extension.Drive
	for _, d := range l.drives {
		if IsNamed(d, name) && !d.Added.After(e.At) && d.ID > found.ID {
			found = d
		}
	}
	return l.driveWith(cmp.Or(found.ID, e.FirstDrive))
}

// keyOf has no kind for an event that the log leaves out.
func (l *logbook) keyOf(e *sink.NotableEvent, on sink.Drive) lineKey {
	detail, run := firstDetail(&e.Event), runAt(l.runs[on.ID], e.At)
	key := lineKey{drive: on.ID, run: run.ID, event: e.Type}
	inRepair := run.Command == "repair" && (run.Ended.IsZero() || !e.At.After(run.Ended))
	switch {
	case len(e.Agents) > 0 && slices.Contains(e.Agents[0].Roles, premis.Authorizer):
		run = runAt(l.decisions, e.At)
		key.kind, key.run, key.reason, key.person = LogDecision, run.ID, detail.Text, e.Agents[0].Value
		// Retiring, withdrawing and linking a drive take several runs, and several types of event.
		if run.Command == "drive" && detail.Extension.Before == nil || concludes(e, on) {
			key.run, key.event, key.wholeDrive = 0, "", true
		}
	case e.Type == premis.FixityCheck:
		// A repair first checks again what is known to be damaged.
		if !inRepair {
			key.kind, key.status = LogDamage, detail.Extension.Status+" "+detail.Extension.Originator
		}
	case e.Type == premis.Recovery || e.Type == premis.Replication && inRepair:
		key.kind = LogRepair
	case e.Type == premis.Modification || e.Type == premis.Deaccession:
		key.kind, key.reason = LogChange, detail.Text
	}
	return key
}

// concludes reports whether an event is the drive's own, which ends a decision on all its files.
func concludes(e *sink.NotableEvent, on sink.Drive) bool {
	x := firstDetail(&e.Event).Extension
	return e.Object == on.Entity && e.Type != premis.FixityCheck && x.Status != "" && x.Status != string(sink.Missing)
}

func (line *eventLine) add(e *sink.NotableEvent) {
	if e.Identifier.Value != "" && e.Identifier.Value == line.last {
		return
	}
	line.last = e.Identifier.Value
	// A file that was listed and never came has its events on the drive.
	if e.FirstDrive != 0 || firstDetail(&e.Event).Extension.Status == string(sink.Missing) {
		line.entry.Files++
		line.ofFile = cmp.Or(line.ofFile, e)
	} else {
		line.ofRest = cmp.Or(line.ofRest, e)
	}
}

func (line *eventLine) describe(ctx context.Context, objects sink.ObjectReader) (err error) {
	entry, first := &line.entry, cmp.Or(line.ofFile, line.ofRest)
	detail := firstDetail(&first.Event)
	if entry.Path, err = pathOf(ctx, objects, entry.On, first); err != nil {
		return err
	}
	entry.What, entry.Object = string(first.Type), first.Object
	if first.Object == entry.On.Entity && line.ofFile != nil {
		entry.Object = uuid.Nil
	}
	subject := premis.NameText(entry.Path) + andMore(entry.Files)
	switch entry.Kind {
	case LogDamage:
		entry.What = cmp.Or(detail.Extension.Status, premis.Failure)
		entry.Summary = subject + " " + failureOf(first)
	case LogRepair:
		entry.Summary = subject + " restored (" + detail.Text + ")"
	case LogChange:
		entry.Summary = subject + ": " + cmp.Or(detail.Text, decisionOf(&first.Event, entry.On))
	default:
		entry.Reason, entry.Summary = detail.Text, subject+" "+decisionOf(&first.Event, entry.On)
		if line.ofRest != nil && concludes(line.ofRest, entry.On) {
			entry.What, entry.Path, entry.Object = string(line.ofRest.Type), "", entry.On.Entity
			entry.Summary = "drive " + firstDetail(&line.ofRest.Event).Extension.Status + ", with " + units.Plural(entry.Files, "file")
		}
		if entry.Person != "" {
			entry.Summary += ", by " + entry.Person
		}
		if entry.Reason != "" {
			entry.Summary += ": " + entry.Reason
		}
	}
	entry.Summary = strings.TrimSpace(entry.Summary)
	return nil
}

func belowRoot(d sink.Drive, path string) (string, bool) {
	return strings.CutPrefix(filepath.ToSlash(path), filepath.ToSlash(d.Root)+"/")
}

// pathOf returns where on a drive an event took place.
func pathOf(ctx context.Context, objects sink.ObjectReader, d sink.Drive, e *sink.NotableEvent) (string, error) {
	source := firstDetail(&e.Event).Extension.Source
	if e.Object == d.Entity || e.Object == uuid.Nil {
		return source, nil
	}
	// The copy's path is the new one, if it has moved.
	if below, ok := belowRoot(d, source); ok && e.Type != premis.Replication && firstDetail(&e.Event).Extension.Destination != "" {
		return below, nil
	}
	records, err := objects.Records(ctx, e.Object)
	if len(records) == 0 {
		return source, err
	}
	for _, c := range slices.Backward(records[0].Copies) {
		if c.Drive == d.ID {
			return c.Path, nil
		}
	}
	_, below, _ := strings.Cut(records[0].Object.Name(), "/")
	return below, nil
}

func failureOf(e *sink.NotableEvent) string {
	switch x := firstDetail(&e.Event).Extension; {
	case x.Status == string(sink.Missing) && e.FirstDrive == 0:
		return "listed, but not delivered"
	case x.Originator != "":
		return "not as in the vendor's list"
	case x.Status != "":
		return "found " + x.Status
	}
	return "failed a check"
}

func decisionOf(e *premis.Event, on sink.Drive) string {
	x := firstDetail(e).Extension
	switch {
	case e.Type == premis.Deaccession && x.Status == string(sink.DriveWithdrawn):
		return x.Status
	case e.Type == premis.Deaccession:
		return "deaccessioned"
	case e.Type == premis.Modification:
		return "replaced"
	case e.Type == premis.FilenameChange:
		to, _ := belowRoot(on, x.Destination)
		return "moved to " + to
	case e.Type == premis.Validation:
		return "rejected"
	}
	return cmp.Or(Change(x), x.Status)
}

// Change words the fields that an event has changed, as in "site: (none) -> Annex".
func Change(x premis.Detail) string {
	var before, after map[string]json.RawMessage
	if len(x.Before) > 0 && json.Unmarshal(x.Before, &before) != nil || len(x.After) > 0 && json.Unmarshal(x.After, &after) != nil {
		return string(x.Before) + " -> " + string(x.After)
	}
	word := func(value json.RawMessage) (text string) {
		if json.Unmarshal(value, &text) != nil {
			text = string(value)
		}
		return cmp.Or(text, "(none)")
	}
	switch {
	case before["faults"] != nil:
		return "kept with its fault"
	case before["dispute"] != nil:
		return "kept, though it differs from the vendor's list"
	case before["problem"] != nil:
		return "problem " + word(before["problem"]) + " closed"
	}
	var changes []string
	for _, field := range slices.Compact(slices.Sorted(slices.Values(slices.AppendSeq(slices.Collect(maps.Keys(before)), maps.Keys(after))))) {
		if was, is := word(before[field]), word(after[field]); was != is {
			changes = append(changes, field+": "+was+" -> "+is)
		}
	}
	return strings.Join(changes, ", ")
}
