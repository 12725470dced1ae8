package store

import (
	"context"
	"path"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/sink"
)

// Folders implements sink.Finder. The first copy in a folder gives its name, and so its range of keys.
func (s *Store) Folders(ctx context.Context, drive int64, in string) (folders []sink.Folder, err error) {
	const between = ` FROM copies WHERE drive_id = $1 AND sort_key >= $2 AND sort_key < $3`
	_, from := keyRange(sink.CopyQuery{Scope: sink.InFolder, Path: in})
	_, end := keyRange(sink.CopyQuery{Scope: sink.Below, Path: in})
	for {
		first, err := collect(ctx, s, scanValue[[]byte], `SELECT path`+between+` ORDER BY sort_key LIMIT 1`, drive, from, end)
		if len(first) == 0 {
			return folders, err
		}
		name, _, _ := strings.Cut(strings.TrimPrefix(string(first[0]), in+"/"), "/")
		f := sink.Folder{Path: path.Join(in, name)}
		_, to := keyRange(sink.CopyQuery{Scope: sink.Below, Path: f.Path})
		// A key that was shortened lies outside its folder's range, and must not be met again.
		to = slices.MaxFunc([][]byte{to, append(fileKey(string(first[0])), 0)}, slices.Compare)
		counted, err := collect(ctx, s, func(r Row) (sink.Folder, error) {
			err := r.Scan(&f.Files, &f.Bytes, &f.Troubled, &f.Failed)
			return f, err
		}, `SELECT count(*), CAST(coalesce(sum(size), 0) AS bigint), count(*) FILTER (WHERE `+troubled+`),
			count(*) FILTER (WHERE EXISTS (SELECT 1 FROM objects o WHERE o.id = object_id AND o.failed))`+between, drive, from, to)
		if err != nil {
			return nil, err
		}
		folders, from = append(folders, counted...), to
	}
}
