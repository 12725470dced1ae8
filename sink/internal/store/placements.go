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

// placements is one statement, so that it sees one moment. Its first part counts all files by their
// untroubled copies, from an index alone. The second has the exceptions, which that miscounts: files
// with a troubled copy, and superseded ones.
const placements = `WITH unsound AS MATERIALIZED (SELECT object_id, drive_id FROM copies WHERE ` + troubled + `),
	superseded AS (SELECT object_id FROM replacements WHERE successor IS NOT NULL)
	SELECT ok, '', 0, count(*) FROM (SELECT ` + driveList + ` AS ok FROM copies WHERE ` + untroubled + ` GROUP BY object_id) f GROUP BY ok
	UNION ALL SELECT ok, bad, replaced, count(*) FROM (
		SELECT coalesce((SELECT ` + driveList + ` FROM copies WHERE object_id = e.object_id AND ` + untroubled + `), '') AS ok,
			coalesce(` + driveList + `, '') AS bad, max(replaced) AS replaced
		FROM (SELECT object_id, drive_id, 0 AS replaced FROM unsound UNION ALL SELECT object_id, NULL, 1 FROM superseded) e GROUP BY object_id
	) f GROUP BY ok, bad, replaced`

const driveList = `string_agg(CAST(drive_id AS text), ' ')`

// Placements implements sink.Finder.
func (s *Store) Placements(ctx context.Context) ([]sink.Placement, error) {
	type lists struct{ ok, troubled string }
	type row struct {
		lists
		superseded, files int64
	}
	rows, err := collect(ctx, s, func(r Row) (c row, err error) {
		err = r.Scan(&c.ok, &c.troubled, &c.superseded, &c.files)
		return c, err
	}, placements)
	files := map[lists]int64{}
	for _, r := range rows {
		ok := sortedWords(r.ok)
		if r.superseded == 0 {
			files[lists{ok, sortedWords(r.troubled)}] += r.files
		}
		if ok != "" && (r.troubled != "" || r.superseded > 0) {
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
