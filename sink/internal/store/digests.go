package store

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/google/uuid"
	"github.com/tidwall/gjson"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// startDigits is how much of each digest the table digest_starts has. It is part of the format.
const startDigits = 8

func digestStart(digest string) string {
	return strings.ToLower(fmt.Sprintf("%.*s", startDigits, digest))
}

func digestStarts(fixity gjson.Result) string {
	var starts []string
	fixity.ForEach(func(_, f gjson.Result) bool {
		starts = append(starts, digestStart(f.Get("messageDigest").Str))
		return true
	})
	return strings.Join(starts, " ")
}

// digestRows has a row for every file, even one without a digest.
func digestRows(objects []sink.Object) (rows [][]any) {
	for _, o := range objects {
		if o.Category == premis.File {
			rows = append(rows, []any{o.ID, digestStarts(gjson.GetBytes(o.JSON, "objectCharacteristics.0.fixity"))})
		}
	}
	return rows
}

// startsFromObjects selects what digest_starts would hold, in the SQL that both back ends share.
func startsFromObjects() string {
	starts := make([]string, len(algorithmBits))
	for i := range starts {
		starts[i] = fmt.Sprintf(`coalesce(substr(premis -> 'objectCharacteristics' -> 0 -> 'fixity' -> %d ->> 'messageDigest', 1, %d), '')`, i, startDigits)
	}
	return `SELECT id, lower(trim(` + strings.Join(starts, ` || ' ' || `) + `)) FROM objects WHERE category = 'file'`
}

// digestPage is large, since each page takes a scan, and a blank frame may occur very often.
const digestPage = 100 * pageSize

// ProfilesByDigest implements sink.Finder.
func (s *Store) ProfilesByDigest(ctx context.Context, digest string) iter.Seq2[sink.Profile, error] {
	return func(yield func(sink.Profile, error) bool) {
		for after := uuid.Nil; ; {
			ids, err := collect(ctx, s, scanValue[uuid.UUID], `SELECT object_id FROM digest_starts
				WHERE starts LIKE $1 AND object_id > $2 ORDER BY object_id LIMIT $3`, "%"+digestStart(digest)+"%", after, digestPage)
			if err != nil {
				yield(sink.Profile{}, err)
			}
			for some := range slices.Chunk(ids, idsPerQuery) {
				if page, err := s.withDigest(ctx, some, digest); !yieldAll(yield, page, err) {
					return
				}
			}
			if len(ids) < digestPage {
				return
			}
			after = ids[len(ids)-1]
		}
	}
}

// withDigest returns the profiles of those candidates that have the digest, and a copy.
func (s *Store) withDigest(ctx context.Context, candidates []uuid.UUID, digest string) ([]sink.Profile, error) {
	profiler := s.newProfiler()
	page, err := collectFor(ctx, s, profiler.scanFile, profiler.selectFiles()+` WHERE o.id`, candidates, `ORDER BY o.id`)
	if err != nil {
		return nil, err
	}
	copies, err := s.CopiesOf(ctx, candidates...)
	for i := range page {
		page[i].Copies = slices.DeleteFunc(slices.Clone(copies), func(c sink.Copy) bool { return c.Object != page[i].ID })
	}
	return slices.DeleteFunc(page, func(p sink.Profile) bool {
		return len(p.Copies) == 0 || !slices.ContainsFunc(p.Fixity, func(f premis.Fixity) bool { return strings.HasPrefix(strings.ToLower(f.Digest), digest) })
	}), err
}
