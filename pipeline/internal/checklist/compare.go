package checklist

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/hashing/manifest"
	"github.com/rollcall-archive/rollcall/internal/listrounds"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/analyze"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Listing is what the lists say of one file.
type Listing struct {
	claims []claim
	// unlisted is set if a list has no entry for the file, though it should.
	unlisted, replacing bool
}

// claim is one list's entry for a file.
type claim struct {
	from  *matched
	entry *manifest.Entry
	// awaited is set for a file that came after its list, or on another drive, and may lack its algorithm.
	awaited bool
}

// Listed reports whether any list has an entry for the file.
func (l Listing) Listed() bool { return len(l.claims) > 0 }

// Algorithms returns those that the comparison needs.
func (l Listing) Algorithms() (needed hashing.Set) {
	for _, c := range l.claims {
		needed |= c.entry.Algorithms()
	}
	return needed
}

// Matches reports whether a list has the file as it was read, and none has it otherwise.
func (l Listing) Matches(read stream.Outcome) bool {
	return l.has(manifest.Match, read) && !l.Contradicts(read)
}

// Contradicts reports whether any list has other bytes for the file.
func (l Listing) Contradicts(read stream.Outcome) bool { return l.has(manifest.Mismatch, read) }

func (l Listing) has(outcome manifest.Outcome, read stream.Outcome) bool {
	return slices.ContainsFunc(l.claims, func(c claim) bool { return c.entry.Check(read.Digests, read.Info.Size).Outcome == outcome })
}

// Compare holds a file to the vendor's lists, records that, and returns the worse of the outcome
// and the result so far. A file that differs from any stays disputed until a person accepts it.
// The read has only digests if they are those on record.
func (l Listing) Compare(e *history.Entry, c *sink.Copy, read stream.Outcome, result job.Result) job.Result {
	// A list that was corrected while the file was awaited has left two entries, of which either will do.
	if i := slices.IndexFunc(l.claims, func(k claim) bool { return k.awaited && k.entry.Check(read.Digests, c.Size).Outcome == manifest.Match }); i >= 0 {
		l.claims = l.claims[i : i+1]
	}
	var matches bool
	var differs *claim
	var dispute string
	for i, listed := range l.claims {
		verdict := listed.entry.Check(read.Digests, c.Size)
		if verdict.Outcome == manifest.Undecided && listed.awaited {
			result.Findings = append(slices.Clone(result.Findings), premis.Finding{Code: "list-not-used", Severity: premis.SeverityWarning,
				Message: "it could not be compared with the list that awaited it: " + verdict.Message})
			continue
		}
		if verdict.Outcome == manifest.Undecided {
			if result.Status == job.OK {
				result.Status, result.Message = job.Unchecked, verdict.Message
				result = listed.from.raise(e, result)
				result.Status = cmp.Or(result.Status, job.OK)
			}
			continue
		}
		listed.record(e, c, read, verdict)
		if matches = matches || verdict.Outcome == manifest.Match; verdict.Outcome == manifest.Mismatch && (differs == nil || dispute == c.Waived) {
			differs, dispute = &l.claims[i], premis.NameText("it differs from the vendor's list: "+verdict.Message)
		}
	}
	switch {
	case differs != nil && dispute == c.Waived:
		result.Findings = append(slices.Clone(result.Findings), premis.Finding{
			Code: "vendor-difference-accepted", Severity: premis.SeverityWarning, Message: dispute + "; a person's decision or a re-scan has settled that"})
	case differs != nil:
		c.Dispute = dispute
		result.Status, result.Message, result.List, result.Line = job.Changed, c.Dispute, differs.from.shown(differs.entry.Source), differs.entry.Line
	case c.Dispute != "" && matches: // the vendor has corrected the list
		result = clearDispute(c, result)
	case c.Dispute != "" && l.replacing && !l.Listed():
		result = dropDispute(e, c, result)
	}
	if l.unlisted && !l.Listed() && result.Status == job.OK {
		result.Status, result.Message = job.Unrecorded, "recorded, but not in the checksum list"
	}
	return result
}

func clearDispute(c *sink.Copy, result job.Result) job.Result {
	if result.Status == job.Changed && result.Message == c.Dispute {
		result.Status, result.Message = analyze.StatusOf(premis.Technical{Findings: result.Findings}), ""
	}
	c.Dispute = ""
	return result
}

func (l claim) record(e *history.Entry, c *sink.Copy, read stream.Outcome, verdict manifest.Verdict) {
	event, key := l.from.event(e, l.entry, verdictStatus(verdict), verdict.Message)
	event.Details[0].Extension.Cache = read.Bypass
	for a := range verdict.Matched.Each() {
		event.Details = append(event.Details, premis.EventDetail{Extension: premis.Detail{
			Algorithm: a.Label(), MessageDigest: read.Digests.Get(a), ExpectedDigest: read.Digests.Get(a), Originator: l.from.originator}})
	}
	e.EventOnce(c.Object, key+verdict.Matched.String(), event)
}

// event returns a fixity check against the list, and the key by which a rerun knows it.
func (l *matched) event(e *history.Entry, listed *manifest.Entry, status job.Status, message string) (premis.Event, string) {
	text := "compared with " + premis.NameText(l.shown(listed.Source))
	if l.list != nil {
		text += fmt.Sprintf(", line %d (%s)", listed.Line, l.list.Kind)
	}
	event := premis.Event{Type: premis.FixityCheck, Details: history.Details(text, premis.Detail{Status: string(status), Originator: l.originator})}
	if status != job.OK {
		event.Outcomes = premis.NewOutcome(premis.Failure, premis.NameText(string(status)+": "+message))
	}
	e.Agents = append(e.Agents, premis.Organization(l.originator))
	return event, fmt.Sprint("vendor ", l.originator, " ", status, " ", message)
}

// finish accounts for the entries that the walk did not come to, such as files that were never
// delivered. Only if the walk saw every folder does a file's absence go on record.
func (l *Lists) finish(ctx context.Context, m *matched, sawAll bool) error {
	run, d := l.on.Run, l.on.Drive
	l.locate(m)
	for listed, path := range m.unvisited() {
		if walk.Excludes(l.on.Filter, path) || d.IsAway(path) || !listed.Found && slices.Contains(d.Settings.WrittenOff, premis.NameText(path)) {
			continue
		}
		if !listed.Found {
			// It may have come on another drive of the delivery, or been moved from this one.
			if arrived, err := sink.HasArrived(ctx, l.on.Catalogue, d.Drive, path); err != nil {
				return err
			} else if arrived {
				if err := l.checkElsewhere(ctx, m, listed, path); err != nil {
					return err
				}
				continue
			}
		}
		if err := m.checkEntry(ctx, run, l.on.Readers, d.Volume, d.Name, path, listed); err != nil {
			return err
		}
		if !listed.Found && sawAll {
			e := run.NewEntry()
			event, key := m.event(e, listed, job.Missing, path+" is listed but was not delivered")
			delete(l.located, premis.NameText(path))
			detail := &event.Details[0].Extension
			detail.Source, detail.Method = premis.NameText(path), listrounds.Label(l.round)
			detail.FileName, detail.ExpectedDigest = premis.NameText(listed.Name), listed.Expected()
			e.EventOnce(d.Entity, key+detail.Method+detail.ExpectedDigest, event)
			if err := l.on.Recorder.Add(e); err != nil {
				return err
			}
		}
	}
	return nil
}

// unvisited yields entries with their paths on the volume.
func (l *matched) unvisited() iter.Seq2[*manifest.Entry, string] {
	return func(yield func(*manifest.Entry, string) bool) {
		for i := 0; i < len(l.visited); i++ {
			if entry := &l.list.Entries[i]; !l.visited[i] && !yield(entry, l.prefix+entry.Path) {
				return
			}
		}
	}
}

// AwaitsMedium reports whether a recorded file is listed, and yet has never been read from its
// medium. Its digests on record may then be those of the page cache.
func (l Listing) AwaitsMedium(ctx context.Context, objects sink.ObjectReader, h *sink.Holding) (bool, error) {
	if !l.Listed() || !h.Checked.IsZero() {
		return false, nil
	}
	records, err := objects.Records(ctx, h.Object)
	return err == nil && !slices.ContainsFunc(records[0].Events, func(e premis.Event) bool { return e.Type == premis.FixityCheck }), err
}
