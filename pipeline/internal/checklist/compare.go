package checklist

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/rollcall-archive/rollcall/hashing/manifest"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/analyze"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Compare holds a file to the vendor's list, records that, and returns the worse of its
// outcome and the result so far. A file that differs stays disputed until a person accepts it.
// The read has only digests if they are those on record.
func (l Listing) Compare(e *history.Entry, c *sink.Copy, read stream.Outcome, result job.Result) job.Result {
	digests := read.Digests
	if l.entry == nil {
		if l.unlisted && result.Status == job.OK {
			result.Status, result.Message = job.Unrecorded, "recorded, but not in the checksum list"
		}
		return result
	}
	verdict := l.entry.Check(digests, c.Size)
	if verdict.Outcome == manifest.Undecided {
		if result.Status == job.OK {
			result.Status, result.Message = job.Unchecked, verdict.Message
			result = l.from.raise(e, result)
			result.Status = cmp.Or(result.Status, job.OK)
		}
		return result
	}

	event, key := l.from.event(e, l.entry, verdictStatus(verdict), verdict.Message)
	event.Details[0].Extension.Cache = read.Bypass
	for a := range verdict.Matched.Each() {
		event.Details = append(event.Details, premis.EventDetail{Extension: premis.Detail{
			Algorithm: a.Label(), MessageDigest: digests.Get(a), ExpectedDigest: digests.Get(a), Originator: l.from.originator}})
	}
	e.EventOnce(c.Object, key+verdict.Matched.String(), event)
	switch dispute := premis.NameText("it differs from the vendor's list: " + verdict.Message); {
	case dispute == c.Waived:
		result.Findings = append(slices.Clone(result.Findings), premis.Finding{
			Code: "vendor-difference-accepted", Severity: premis.SeverityWarning, Message: dispute + "; a person has accepted that"})
	case verdict.Outcome == manifest.Mismatch:
		c.Dispute = dispute
		result.Status, result.Message, result.List, result.Line = job.Changed, c.Dispute, l.entry.Source, l.entry.Line
	case c.Dispute != "":
		// The vendor has corrected the list.
		if result.Status == job.Changed && result.Message == c.Dispute {
			result.Status, result.Message = analyze.StatusOf(premis.Technical{Findings: result.Findings}), ""
		}
		c.Dispute = ""
	}
	return result
}

// Matches reports whether the list has the file as it was read.
func (l Listing) Matches(read stream.Outcome) bool {
	return l.entry != nil && l.entry.Check(read.Digests, read.Info.Size).Outcome == manifest.Match
}

// Contradicts reports whether the list has other bytes for the file.
func (l Listing) Contradicts(read stream.Outcome) bool {
	return l.entry != nil && l.entry.Check(read.Digests, read.Info.Size).Outcome == manifest.Mismatch
}

// event returns a fixity check against the list, and the key by which a rerun knows it.
func (l *Matched) event(e *history.Entry, listed *manifest.Entry, status job.Status, message string) (premis.Event, string) {
	text := premis.NameText(fmt.Sprintf("compared with %s, line %d (%s)", listed.Source, listed.Line, l.list.Kind))
	event := premis.Event{Type: premis.FixityCheck, Details: history.Details(text, premis.Detail{Status: string(status), Originator: l.originator})}
	if status != job.OK {
		event.Outcomes = premis.NewOutcome(premis.Failure, premis.NameText(string(status)+": "+message))
	}
	e.Agents = append(e.Agents, premis.Organization(l.originator))
	return event, fmt.Sprint("vendor ", l.originator, " ", status, " ", message)
}

// Finish accounts for the entries that an ingest's walk did not come to: files that were never
// delivered, and listed litter. Only if the walk saw every folder does a file's absence go on record.
func (l *Matched) Finish(ctx context.Context, run *job.Run, catalogue sink.Catalogue, group *stream.Group, d *drives.Drive, filter walk.Filter, sawAll bool) error {
	for listed, path := range l.unvisited() {
		if walk.Excludes(filter, path) || d.IsAway(path) || !listed.Found && slices.Contains(d.Settings.WrittenOff, premis.NameText(path)) {
			continue
		}
		if !listed.Found {
			// It may have come on another drive of the delivery, or been moved from this one.
			if arrived, err := sink.HasArrived(ctx, catalogue, d.Drive, path); err != nil {
				return err
			} else if arrived {
				continue
			}
		}
		if err := l.checkEntry(ctx, run, group, d.Volume, d.Name, path, listed); err != nil {
			return err
		}
		if !listed.Found && sawAll {
			e := run.NewEntry()
			event, key := l.event(e, listed, job.Missing, path+" is listed but was not delivered")
			event.Details[0].Extension.Source = premis.NameText(path)
			e.EventOnce(d.Entity, key, event)
			if err := l.recorder.Add(e); err != nil {
				return err
			}
		}
	}
	return nil
}

// unvisited yields entries with their paths on the volume.
func (l *Matched) unvisited() iter.Seq2[*manifest.Entry, string] {
	return func(yield func(*manifest.Entry, string) bool) {
		for i := 0; l != nil && i < len(l.visited); i++ {
			if entry := &l.list.Entries[i]; !l.visited[i] && !yield(entry, l.prefix+entry.Path) {
				return
			}
		}
	}
}

// AwaitsMedium reports whether a recorded file is listed, and yet has never been read from its
// medium. Its digests on record may then be those of the page cache.
func (l Listing) AwaitsMedium(ctx context.Context, objects sink.ObjectReader, h *sink.Holding) (bool, error) {
	if l.entry == nil || !h.Checked.IsZero() {
		return false, nil
	}
	records, err := objects.Records(ctx, h.Object)
	return err == nil && !slices.ContainsFunc(records[0].Events, func(e premis.Event) bool { return e.Type == premis.FixityCheck }), err
}
