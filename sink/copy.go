package sink

import (
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/premis"
)

// State is what was last learned of a copy.
type State string

// The states of a copy.
const (
	OK         State = "ok"
	Changed    State = "changed"
	Missing    State = "missing"
	Moved      State = "moved"
	Unreadable State = "unreadable"
	Unstable   State = "unstable"
	// Retired copies are history: a person accepted that they are gone or replaced.
	Retired State = "retired"
)

// Damaged reports whether a copy in this state is known not to hold its object.
func (s State) Damaged() bool { return s == Changed || s == Missing || s == Moved }

// Copy is one place where an object's bytes live.
type Copy struct {
	ID     int64
	Drive  int64
	Object uuid.UUID
	// Path is relative to the drive's root, separated by slashes, and may hold any bytes.
	Path     string
	Size     int64
	Modified time.Time
	State    State
	// MovedTo is where the bytes of a Moved copy were found.
	MovedTo string
	// Dispute says how the object differs from its vendor's list, until a person accepts it.
	// Waived then keeps that text, so that the same list does not raise it again.
	Dispute, Waived string
	// Checked is the start of the last run that checked the copy, and Good that of the last
	// that found it good. Both are zero until the first.
	Checked, Good time.Time
}

// EffectiveState is the state to show and to judge by. A copy that differs from its vendor's
// list counts as changed, even if it matches its own record.
func (c Copy) EffectiveState() State {
	if c.Dispute != "" && !c.State.Damaged() && c.State != Retired {
		return Changed
	}
	return c.State
}

// Holding is a copy with the facts about its object that jobs need.
type Holding struct {
	Copy
	Parent   uuid.UUID
	Sequence int
	Fixity   []premis.Fixity
	Validity premis.Validity
	// Failed is set when the object has a finding of severity error that nobody has accepted.
	Failed bool
	// SupersededBy is the file that has taken the object's place, or uuid.Nil.
	SupersededBy uuid.UUID
	// Premis is the stored object, if the query asked for it.
	Premis *premis.Object
	// Arrival is set if the query asked for it, in place of all but Copy.
	Arrival *Arrival
	// Also is set when the object has a copy on one of the query's AlsoOn drives.
	Also bool
}

// CopyQuery selects copies. They come in natural order, a folder's files before its
// sub-folders, unless CheckedBefore or Troubled is set.
type CopyQuery struct {
	Drive int64
	// Scope says how Path narrows the query.
	Scope Scope
	Path  string
	// CheckedBefore selects the copies last checked before then, longest-unchecked first.
	CheckedBefore time.Time
	// Troubled selects the copies that are not OK or are disputed.
	Troubled bool
	// Superseded selects the copies of files that others have replaced, in no useful order.
	Superseded bool
	// Retired selects the retired copies instead. Those of one path come oldest first.
	Retired bool
	// After resumes the same query behind a copy that it gave.
	After *Copy
	// WithObject fills Holding.Premis, and AlsoOn names the drives for Holding.Also.
	WithObject bool
	AlsoOn     []int64
	// Lacking leaves out the copies whose object is on one of the AlsoOn drives.
	Lacking bool
	// WithArrival fills Holding.Arrival, which is much quicker than the whole object.
	WithArrival bool
}

// Scope is a way to select by path.
type Scope int

// The scopes. The path of a drive's top folder is "".
const (
	Below    Scope = iota // every file under the folder
	InFolder              // the folder's own files
	Exactly               // the one file
)

// ClockSkew is how far machines may disagree on the time. A check dated further ahead counts as none.
const ClockSkew = 10 * time.Minute

// Tally counts the copies on one drive.
type Tally struct {
	Files, Bytes       int64
	DueFiles, DueBytes int64
	// NeverChecked copies have not been read since they were recorded, or only by a clock that
	// was ahead.
	NeverChecked int64
	// OldestCheck is the earliest last check among the other copies.
	OldestCheck time.Time
	// Troubled counts copies by their effective state, other than OK.
	Troubled map[State]int64
	// Failed counts the objects that have a finding of severity error that nobody has accepted.
	Failed int64
	// Problems are the drive's open ones. Those of no drive are in the tally of drive zero.
	Problems []Problem
}

// Check is a routine check that passed. It is kept as one narrow row, and read as an event.
type Check struct {
	Copy int64
	At   time.Time
	// Algorithms are the labels of the digests that were compared.
	Algorithms []string
	// Cache is "direct", "evicted" or "none": how the read got past the page cache.
	Cache string
}
