package fixity

import (
	"context"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/analyze"
	"github.com/rollcall-archive/rollcall/pipeline/internal/digests"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
)

// offer says why a changed file looks like a re-scan and not like damage, or is empty.
func (c Copy) offer(ctx context.Context, slot *stream.Slot, read stream.Outcome) (string, error) {
	h := c.Holding
	if c.Listed != nil && c.Listed(read) {
		return query.RescanNote + "it matches the vendor's new list", nil
	}
	// A sweep has no list, so it goes by what was found of the same bytes before.
	for event, err := range c.Catalogue.Failures(ctx, h.Object) {
		if err != nil {
			return "", err
		}
		if len(event.Details) == 0 || !strings.HasPrefix(event.Details[0].Text, query.RescanNote) {
			continue
		}
		if x := event.Details[0].Extension; matches(read, []premis.Fixity{{Algorithm: x.Algorithm, Digest: x.MessageDigest}}) {
			return event.Details[0].Text, nil
		}
	}
	current, err := query.Current(ctx, c.Catalogue, h.Object)
	if err != nil {
		return "", err
	}
	recorded, err := current.Decode()
	switch {
	case err != nil:
		return "", err
	case current.ID != h.Object && len(recorded.Characteristics) > 0 && matches(read, recorded.Characteristics[0].Fixity):
		return query.RescanNote + "it is the one that has been accepted on another drive", nil
	case query.FaultOf(recorded.Technical()) == "" || read.Info.Size == h.Size && read.Info.Modified.Equal(h.Modified):
		return "", nil // rot keeps a file's size and time
	}
	if sound, err := c.isSound(ctx, slot, recorded); !sound {
		return "", err
	}
	return query.RescanNote + "it is sound, and the recorded file is not", nil
}

func matches(read stream.Outcome, fixity []premis.Fixity) bool {
	compared, mismatch := read.Digests.Compare(digests.Of(fixity))
	return compared != 0 && mismatch == nil
}

// isSound holds the file to its delivery's policy, where that is on record, and decodes it.
// Outside validators are left to the acceptance.
func (c Copy) isSound(ctx context.Context, slot *stream.Slot, recorded *premis.Object) (bool, error) {
	delivery, err := query.DeliveryOf(ctx, c.Catalogue, c.Holding.Parent)
	if err != nil {
		return false, err
	}
	standard := analyze.StandardOf(delivery, recorded.Technical())
	standard.Examined = nil
	analysis, _ := analyze.HoldTo(ctx, analyze.Analysis{Deep: true}, standard)
	analyzer, err := analyze.New(c.Run, analysis)
	if err != nil {
		return false, err
	}
	file, err := analyzer.Examine(ctx, slot, stream.Request{Volume: c.Drive.Volume, Path: c.Holding.Path})
	if err != nil {
		return false, ctx.Err()
	}
	described, result := analyzer.Describe(file)
	return result.Status == job.OK && described.Object.Technical().Validity == premis.Valid, nil
}
