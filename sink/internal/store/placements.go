package store

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/rollcall-archive/rollcall/sink"
)

// untroubled must read as in the schema's partial index, or the index goes unused.
const untroubled = `state = 'ok' AND dispute IS NULL`

// placements is one statement, so that it sees one moment. The first part counts all files by
// their untroubled copies, from an index alone. The second counts again those with a troubled one.
const placements = `SELECT ok, '', count(*) FROM (
		SELECT object_id, ` + driveList + ` AS ok FROM copies WHERE ` + untroubled + ` GROUP BY object_id
	) f WHERE ` + notSuperseded + ` GROUP BY ok
	UNION ALL SELECT ok, troubled, count(*) FROM (
		SELECT object_id, ` + driveList + ` AS troubled,
			coalesce((SELECT ` + driveList + ` FROM copies WHERE object_id = t.object_id AND ` + untroubled + `), '') AS ok
		FROM (SELECT object_id, drive_id FROM copies WHERE drive_id IN (SELECT id FROM drives) AND ` + troubled + `) t GROUP BY object_id
	) f WHERE ` + notSuperseded + ` GROUP BY ok, troubled`

const (
	driveList     = `string_agg(CAST(drive_id AS text), ' ')`
	notSuperseded = `NOT EXISTS (SELECT 1 FROM replacements r WHERE r.object_id = f.object_id AND r.successor IS NOT NULL)`
)

// Placements implements sink.Finder.
func (s *Store) Placements(ctx context.Context) ([]sink.Placement, error) {
	type lists struct{ ok, troubled string }
	type row struct {
		lists
		files int64
	}
	rows, err := collect(ctx, s, func(r Row) (c row, err error) {
		err = r.Scan(&c.ok, &c.troubled, &c.files)
		return c, err
	}, placements)
	files := map[lists]int64{}
	for _, r := range rows {
		ok := sortedWords(r.ok)
		files[lists{ok, sortedWords(r.troubled)}] += r.files
		if r.troubled != "" && ok != "" {
			files[lists{ok: ok}] -= r.files
		}
	}
	maps.DeleteFunc(files, func(_ lists, n int64) bool { return n == 0 })
	var all []sink.Placement
	for on, n := range files {
		all = append(all, sink.Placement{OK: driveIDs(on.ok), Troubled: driveIDs(on.troubled), Files: n})
	}
	return all, err
}

func sortedWords(list string) string {
	return strings.Join(slices.Sorted(strings.FieldsSeq(list)), " ")
}

func driveIDs(list string) (ids []int64) {
	for word := range strings.FieldsSeq(list) {
		id, _ := strconv.ParseInt(word, 10, 64) // the database wrote it from an integer
		ids = append(ids, id)
	}
	return ids
}
