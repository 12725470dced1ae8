package store

import (
	"strings"

	"github.com/rollcall-archive/rollcall/sink"
)

// A retired copy has no sort key, and is found by the start of its path: all of one might not
// fit into a PostgreSQL index. pathStart must read as in the schema.
const (
	pathStart      = `substr(c.path, 1, 1000)`
	pathStartBytes = 1000
)

func startOf(path string) []byte { return []byte(path[:min(len(path), pathStartBytes)]) }

// retiredSelection may select too much, which inScope then leaves out.
func retiredSelection(q sink.CopyQuery, last *sink.Copy) (where, order string, args arguments) {
	where = `c.drive_id = ` + args.add(q.Drive) + ` AND c.state = 'retired'`
	switch {
	case q.Scope == sink.Exactly:
		where += ` AND ` + pathStart + ` = ` + args.add(startOf(q.Path))
	case q.Path != "":
		// "0" follows the slash.
		where += ` AND ` + pathStart + ` BETWEEN ` + args.add(startOf(q.Path+"/")) + ` AND ` + args.add(startOf(q.Path+"0"))
	}
	if last != nil {
		where += ` AND ` + pathStart + ` >= ` + args.add(startOf(last.Path)) +
			` AND (` + pathStart + ` > ` + args.add(startOf(last.Path)) + ` OR c.id > ` + args.add(last.ID) + `)`
	}
	return where, pathStart + `, c.id`, args
}

func inScope(q sink.CopyQuery, path string) bool {
	rest, below := strings.CutPrefix(path, strings.TrimPrefix(q.Path+"/", "/"))
	switch q.Scope {
	case sink.Exactly:
		return path == q.Path
	case sink.InFolder:
		return below && !strings.Contains(rest, "/")
	}
	return below
}
