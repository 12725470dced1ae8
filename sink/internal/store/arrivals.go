package store

import (
	"context"
	"iter"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/sink"
)

const (
	// comparisons are the events in which the file of "copies c" was held to a list. No others name
	// who made a digest. A failure that left no dispute was against a list that has been corrected or withdrawn.
	comparisons = `events e WHERE e.object_id = c.object_id AND e.type = 'fixityCheck' AND CAST(e.premis AS text) LIKE '%"messageDigestOriginator"%'
		AND (e.outcome = 'success' OR c.dispute IS NOT NULL OR c.waived IS NOT NULL)`
	originator = `coalesce(e.premis -> 'eventDetailInformation' -> 0 -> 'eventDetailExtension' ->> 'messageDigestOriginator', '` + sink.UnnamedVendor + `')`
	// vendorColumn prefers a name, so that an ingest which is repeated without one does not lose it.
	vendorColumn = `, coalesce((SELECT ` + originator + ` FROM ` + comparisons + `
		ORDER BY ` + originator + ` = '` + sink.UnnamedVendor + `', e.at DESC LIMIT 1), '')`
)

// arrivals is Copies for a query WithArrival.
func (s *Store) arrivals(ctx context.Context, q sink.CopyQuery) iter.Seq2[sink.Holding, error] {
	return func(yield func(sink.Holding, error) bool) {
		profiler := s.newProfiler()
		for page, err := range readAhead(ctx, func(ctx context.Context, last *sink.Holding) ([]sink.Holding, error) {
			after := q.After
			if last != nil {
				after = &last.Copy
			}
			sql, args := profiler.selectPage(q, after, vendorColumn)
			return collect(ctx, s, func(r Row) (h sink.Holding, err error) {
				h.Arrival = &sink.Arrival{}
				if h.Arrival.Profile, err = profiler.scanWithCopy(r, &h.Arrival.Vendor); err == nil {
					h.Copy = h.Arrival.Copies[0]
				}
				return h, err
			}, sql, args...)
		}) {
			if err == nil {
				page = slices.DeleteFunc(page, func(h sink.Holding) bool { return !inScope(q, h.Path) })
				err = s.addEveryCopy(ctx, page)
			}
			if !yieldAll(yield, page, err) {
				return
			}
		}
	}
}

func (s *Store) addEveryCopy(ctx context.Context, page []sink.Holding) error {
	byObject := make(map[uuid.UUID][]sink.Copy, len(page))
	var ids []uuid.UUID
	for _, h := range page {
		if _, known := byObject[h.Object]; !known {
			byObject[h.Object], ids = nil, append(ids, h.Object)
		}
	}
	copies, err := collectFor(ctx, s, scanCopy, `SELECT `+copyColumns+` FROM copies c WHERE c.object_id`, ids, `ORDER BY c.id`)
	for _, c := range copies {
		byObject[c.Object] = append(byObject[c.Object], c)
	}
	for _, h := range page {
		h.Arrival.Copies = byObject[h.Object]
	}
	return err
}
