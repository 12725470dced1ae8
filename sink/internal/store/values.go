package store

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"
)

// never stands for the zero time in copies.checked_at, which an index needs to be not null.
var never = time.Unix(0, 0)

// instant scans PostgreSQL's timestamptz and SQLite's microseconds since 1970.
type instant struct{ to *time.Time }

func (i instant) Scan(value any) error {
	switch v := value.(type) {
	case nil:
		*i.to = time.Time{}
	case int64:
		*i.to = time.UnixMicro(v).UTC()
	case time.Time:
		*i.to = v.UTC()
	default:
		return fmt.Errorf("a time is stored as %T", value)
	}
	if i.to.Equal(never) {
		*i.to = time.Time{}
	}
	return nil
}

func orNever(t time.Time) time.Time {
	if t.IsZero() {
		return never
	}
	return t
}

// orNull stores a zero value as NULL.
func orNull[T comparable](value T) any {
	var zero T
	if value == zero {
		return nil
	}
	return value
}

// arguments numbers the placeholders of a statement that is put together in steps.
type arguments []any

func (a *arguments) add(value any) string {
	*a = append(*a, value)
	return "$" + strconv.Itoa(len(*a))
}

func addAll[T any](a *arguments, ids []T) string {
	marks := make([]string, len(ids))
	for i, id := range ids {
		marks[i] = a.add(id)
	}
	return "(" + strings.Join(marks, ",") + ")"
}

// rowsOf turns records into lists of arguments.
func rowsOf[T any](records []T, values func(*T) []any) [][]any {
	rows := make([][]any, len(records))
	for i := range records {
		rows[i] = values(&records[i])
	}
	return rows
}

// keyed is a JSON document with the id that came before it in its row.
type keyed[T any] struct {
	id       uuid.UUID
	document T
}

func scanKeyed[T any](r Row) (k keyed[T], err error) {
	var encoded []byte
	if err := r.Scan(&k.id, &encoded); err != nil {
		return k, err
	}
	err = json.Unmarshal(encoded, &k.document)
	return k, err
}
