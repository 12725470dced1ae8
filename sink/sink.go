// Package sink is the catalogue: one interface, with implementations in sink/postgres and
// sink/sqlite that behave alike.
package sink

import (
	"context"
	"errors"
	"iter"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/premis"
)

// Errors that callers tell apart.
var (
	// ErrNotFound means that there is no such catalogue, drive or object.
	ErrNotFound = errors.New("not found")
	// ErrBusy means that another run holds a lock.
	ErrBusy = errors.New("in use by another run")
	// ErrLockLost means that another run took a lock while its holder was cut off from the
	// catalogue. Nothing more is stored until the holder gives it up.
	ErrLockLost = errors.New("another run took the lock while this one was cut off")
	// ErrDamaged means that the database finds its own files corrupt.
	ErrDamaged = errors.New("it is damaged")
	// ErrTooNew means that a later release has changed the catalogue's format.
	ErrTooNew = errors.New("written by a newer release of rollcall")
)

// Catalogue keeps objects, their copies and their history. It is safe for concurrent use.
// Releases may add methods: to wrap a catalogue, embed this interface.
type Catalogue interface {
	Locker
	DriveStore
	RunStore
	CopyReader
	ObjectReader
	Exchange
	Survey

	Close() error
	// Compact thins the routine checks made before a time. Of each copy it keeps the first,
	// the latest, and the one on either side of each failure. It returns how many it
	// removed or, in a dry run, would remove.
	Compact(ctx context.Context, before time.Time, dryRun bool) (int64, error)
}

// WriteChecker is implemented by both catalogues. One that may be read but not written opens
// all the same, and refuses each write.
type WriteChecker interface {
	// CheckWritable returns that refusal, if it is known beforehand.
	CheckWritable() error
}

// Locker keeps the users of a catalogue out of each other's way.
type Locker interface {
	// Lock takes a named lock among all users of the catalogue, or returns ErrBusy. The lock
	// ends with the process at the latest.
	Lock(ctx context.Context, name string) (unlock func(), err error)
}

// DriveStore knows where things are: the drives, and the catalogue itself.
type DriveStore interface {
	// Location says where the catalogue is, without any password.
	Location() string
	// Drives returns every drive, by name.
	Drives(ctx context.Context) ([]Drive, error)
	// AddDrive registers a drive together with the batch that holds its intellectual entity,
	// and sets its ID.
	AddDrive(ctx context.Context, drive *Drive, entity *Batch) error
	// UpdateDrive stores a drive's root, medium and settings.
	UpdateDrive(ctx context.Context, drive Drive) error
}

// RunStore keeps runs, through which all records are written.
type RunStore interface {
	// BeginRun registers a run and sets its ID.
	BeginRun(ctx context.Context, run *Run) error
	// Commit stores a batch whole or not at all, and only once even if the connection drops.
	// The commits of one run must not overlap.
	Commit(ctx context.Context, run *Run, batch *Batch) error
	// EndRun stores a run's times and totals.
	EndRun(ctx context.Context, run *Run) error
	// Runs returns the latest runs, newest first.
	Runs(ctx context.Context, limit int) ([]Run, error)
}

// CopyReader finds the copies on a drive.
type CopyReader interface {
	// Copies streams the copies that a query selects. Retired copies come only if it asks for them.
	Copies(ctx context.Context, query CopyQuery) iter.Seq2[Holding, error]
	// Paths returns the paths of the copies that are directly in a folder.
	Paths(ctx context.Context, drive int64, folder string) ([]string, error)
	// Sample returns up to n copies of files that are not empty, spread over a drive.
	// They are damaged only if all are.
	Sample(ctx context.Context, drive int64, n int) ([]Holding, error)
	// Tally counts a drive's copies. Those last checked before due count as due.
	Tally(ctx context.Context, drive int64, due time.Time) (Tally, error)
}

// ObjectReader finds objects and their history.
type ObjectReader interface {
	// Objects returns the stored form of those objects that exist, in the order asked.
	Objects(ctx context.Context, ids ...uuid.UUID) ([]Object, error)
	// Parts returns an object's parts of one category, in sequence.
	Parts(ctx context.Context, parent uuid.UUID, category premis.Category) ([]Object, error)
	// Records returns those objects that exist in full, in the order asked.
	Records(ctx context.Context, ids ...uuid.UUID) ([]Record, error)
	// Agents returns every agent.
	Agents(ctx context.Context) ([]premis.Agent, error)
}

// Record is an object with all that the catalogue knows of it.
type Record struct {
	ID       uuid.UUID
	Parent   uuid.UUID
	Sequence int
	// Object has its present storage, and its structural relationships in both directions.
	Object premis.Object
	// Events are in order of time, and include the routine checks.
	Events []premis.Event
	// Copies include the retired ones.
	Copies []Copy
}
