package sqlite

import (
	"context"
	"errors"
	"strings"

	driver "modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"

	"github.com/rollcall-archive/rollcall/sink"
	"github.com/rollcall-archive/rollcall/sink/internal/store"
)

func (db *database) Corrupt(err error) bool {
	failure, ok := errors.AsType[*driver.Error](err)
	return ok && failure.Code()&0xff == codes.SQLITE_CORRUPT
}

// CheckIntegrity reports the first hundred faults, where SQLite stops.
func (db *database) CheckIntegrity(ctx context.Context, report func(sink.Finding)) error {
	return db.Query(ctx, `PRAGMA integrity_check`, nil, func(r store.Row) error {
		var fault string
		if err := r.Scan(&fault); err != nil || fault == "ok" {
			return err
		}
		fault = strings.Join(strings.Fields(fault), " ")
		if strings.Contains(fault, " index ") {
			report(store.IndexDamage(fault, "REINDEX"))
		} else {
			report(store.DatabaseDamage(fault))
		}
		return nil
	})
}
