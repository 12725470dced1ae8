package checklist

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/hashing/manifest"
	"github.com/rollcall-archive/rollcall/internal/listrounds"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/digests"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// readHistory learns the drive's round, and the files that earlier lists of its delivery await.
func (l *Lists) readHistory(ctx context.Context) error {
	d := l.on.Drive
	l.awaited, l.located = map[string][]listrounds.Missing{}, map[string]bool{}
	for _, path := range d.Settings.Located {
		l.located[path] = true
	}
	for _, entity := range []uuid.UUID{d.Entity, d.Settings.Replaces} {
		if entity == uuid.Nil {
			continue
		}
		before, err := listrounds.Read(l.on.Catalogue.Failures(ctx, entity))
		if err != nil {
			return err
		}
		if entity == d.Entity {
			if l.round = before.Round; l.given.Replace {
				l.round++
				continue
			}
			l.missedBefore = before.Missing
		}
		for _, m := range before.Missing {
			l.awaited[m.Path] = append(l.awaited[m.Path], m)
		}
	}
	return nil
}

// VisitNew is Visit for a file that the delivery does not have yet. If no list of this run has it, it
// is held to the earlier one that awaits it.
func (l *Lists) VisitNew(path string) Listing {
	listing := l.Visit(path)
	if !listing.Listed() {
		listing.claims = l.awaiting(path).claims
	}
	return listing
}

func (l *Lists) awaiting(path string) (listing Listing) {
	if l == nil {
		return listing
	}
	for _, m := range l.awaited[premis.NameText(path)] {
		if entry, err := manifest.Expecting(m.Expected); err == nil && m.Expected != "" {
			entry.Source = "the list that awaited it"
			listing.claims = append(listing.claims, claim{from: &matched{originator: m.Originator}, entry: &entry, awaited: true})
		}
	}
	return listing
}

// Awaits reports whether a file as it was read is one that an earlier list has missed at a path. Any
// goroutine may call it.
func (l *Lists) Awaits(path string, read stream.Outcome) bool {
	return l.awaiting(path).has(manifest.Match, read)
}

// locate ends the wait for entries that a list now finds in another folder than they were missed in.
func (l *Lists) locate(m *matched) {
	if len(l.missedBefore) == 0 {
		return
	}
	missedAt := map[string][]listrounds.Missing{}
	for _, missed := range l.missedBefore {
		missedAt[missed.Name] = append(missedAt[missed.Name], missed)
	}
	for _, entry := range m.list.Entries {
		for _, missed := range missedAt[premis.NameText(entry.Name)] {
			below, inside := strings.CutPrefix(missed.Path, premis.NameText(m.prefix))
			_, stillListed := m.search(below)
			if entry.Found && inside && !stillListed && sameDigests(missed.Expected, entry.Expected()) {
				l.located[missed.Path] = true
			}
		}
	}
}

// KeepLocated puts those in the drive's settings, for the caller to store. The readers must have ended.
func (l *Lists) KeepLocated() {
	if l != nil {
		l.on.Drive.Settings.Located = slices.Sorted(maps.Keys(l.located))
	}
}

// sameDigests leaves the algorithms aside, which a list may have settled since.
func sameDigests(a, b string) bool {
	digest := func(expected string) string { return expected[strings.LastIndexAny(expected, "=?")+1:] }
	return a != "" && digest(a) == digest(b)
}

// checkElsewhere is for a listed file that the drive lacks, and that its delivery has or had.
func (l *Lists) checkElsewhere(ctx context.Context, m *matched, listed *manifest.Entry, path string) error {
	if l.on.Drive.Settings.Replaces != uuid.Nil {
		return l.checkRescanCame(ctx, m, listed, path)
	}
	return l.on.CompareLate(ctx, path, Listing{claims: []claim{{from: m, entry: listed, awaited: true}}})
}

// checkRescanCame is for a file that a drive of re-scans lacks, though its list has it. That is no
// fault if the list is that of the whole delivery, and so names the file that is there already.
func (l *Lists) checkRescanCame(ctx context.Context, m *matched, listed *manifest.Entry, path string) error {
	d, catalogue := l.on.Drive, l.on.Catalogue
	all, err := catalogue.Drives(ctx)
	differs, settled := false, false
	for _, on := range sink.Delivery(all, d.Drive) {
		for _, retired := range []bool{false, true} {
			at := sink.CopyQuery{Drive: on.ID, Scope: sink.Exactly, Path: path, Retired: retired}
			err = cmp.Or(err, query.Each(catalogue.Copies(ctx, at), func(h *sink.Holding) error {
				mismatch := listed.Check(digests.Of(h.Fixity), h.Size).Outcome == manifest.Mismatch
				differs = differs || mismatch
				settled = settled || !mismatch || on.ID == d.ID || h.Waived != "" && h.SupersededBy == uuid.Nil
				return nil
			}))
		}
	}
	if err != nil || !differs || settled {
		return err
	}
	_, err = l.on.Recorder.Raise(sink.Problem{Code: query.ListMismatch, Path: path, Source: m.source},
		job.Result{Drive: d.Name, Path: path, Status: job.Missing, List: m.shown(listed.Source), Line: listed.Line,
			Message: "the list has a new scan of it, which was not delivered"})
	return err
}
