package checklist

import (
	"context"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/hashing/manifest"
	"github.com/rollcall-archive/rollcall/internal/listrounds"
	"github.com/rollcall-archive/rollcall/premis"
)

// readHistory learns the drive's round, and the files that earlier lists of its delivery await.
func (l *Lists) readHistory(ctx context.Context) error {
	d := l.on.Drive
	l.awaited = map[string][]listrounds.Missing{}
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
	if l == nil || listing.Listed() {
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

// locate ends the wait for entries that a list now finds in another folder than they were missed in.
func (l *Lists) locate(m *matched) {
	if len(l.missedBefore) == 0 {
		return
	}
	missedAt := map[string][]listrounds.Missing{}
	for _, missed := range l.missedBefore {
		missedAt[missed.Name] = append(missedAt[missed.Name], missed)
	}
	settings := &l.on.Drive.Settings
	for _, entry := range m.list.Entries {
		for _, missed := range missedAt[premis.NameText(entry.Name)] {
			below, inside := strings.CutPrefix(missed.Path, premis.NameText(m.prefix))
			_, stillListed := m.search(below)
			if entry.Found && inside && !stillListed && sameDigests(missed.Expected, entry.Expected()) && !slices.Contains(settings.Located, missed.Path) {
				settings.Located = append(settings.Located, missed.Path)
			}
		}
	}
}

// sameDigests leaves the algorithms aside, which a list may have settled since.
func sameDigests(a, b string) bool {
	digest := func(expected string) string { return expected[strings.LastIndexAny(expected, "=?")+1:] }
	return a != "" && digest(a) == digest(b)
}
