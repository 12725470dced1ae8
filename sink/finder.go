package sink

import (
	"context"
	"iter"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/premis"
)

// Finder answers questions about a whole collection without reading every record. Both catalogues
// implement it.
type Finder interface {
	// ProfilesByDigest streams the files that have a copy, and a digest that starts with the given
	// digits: eight or more, in lower-case hexadecimal.
	ProfilesByDigest(ctx context.Context, digest string) iter.Seq2[Profile, error]
	// Placements counts the files that have a copy and are not superseded, by where their copies are.
	Placements(ctx context.Context) ([]Placement, error)
	// Folders counts the copies below each folder that lies directly in one of a drive, in natural order.
	Folders(ctx context.Context, drive int64, in string) ([]Folder, error)
	// NotableEvents streams the failed checks, repairs, replacements, deaccessions and other
	// decisions from a time on, oldest first.
	NotableEvents(ctx context.Context, since time.Time) iter.Seq2[NotableEvent, error]
	// ProblemsSince returns the problems that were opened or closed from a time on, oldest first.
	ProblemsSince(ctx context.Context, since time.Time) ([]Problem, error)
}

// Placement is a number of files that have their copies on the same drives.
type Placement struct {
	// OK has the drive of each copy whose effective state is OK, and Troubled that of each other.
	OK, Troubled []int64
	Files        int64
}

// Folder counts the copies below a path on a drive.
type Folder struct {
	Path         string
	Files, Bytes int64
	// Troubled copies are not OK, or are disputed. Failed ones are of objects that have failed.
	Troubled, Failed int64
}

// NotableEvent is an event of one object.
type NotableEvent struct {
	premis.Event
	Object uuid.UUID
	At     time.Time
	// FirstDrive had the object's first copy. It is zero if there has been none.
	FirstDrive int64
}
