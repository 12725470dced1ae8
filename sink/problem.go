package sink

import (
	"fmt"
	"time"

	"github.com/google/uuid"
)

// Problem is something found wrong that no copy's state and no object's findings hold, such as
// a drive that is absent. It is open until evidence or a person's decision closes it.
type Problem struct {
	// Drive is zero for a problem of no drive.
	Drive int64
	Code  string
	// Path is a file or folder on the drive, or empty for the whole. It may hold any bytes.
	Path string
	// Source names what the problem came with: a checksum list, the drive that was being copied,
	// or the flags that asked for a validation.
	Source string
	// Item tells apart the problems of one path and source, such as the faults of one list.
	Item    string
	Message string
	// Opened is when it was first found, and Seen when it was last.
	Opened, Seen time.Time
	// Closed is zero while the problem is open. Decision is that of the Resolution that closed it.
	Closed   time.Time
	Decision string
}

// Key is the same whenever the same thing is found on a drive.
func (p Problem) Key() uuid.UUID {
	return uuid.NewSHA1(uuid.Nil, fmt.Appendf(nil, "%q %q %q %q", p.Code, p.Path, p.Source, p.Item))
}

// Resolution closes those of a drive's open problems that have its code and source, and were
// last seen before its time.
type Resolution struct {
	Drive        int64
	Code, Source string
	// Key, unless it is uuid.Nil, narrows that to one problem.
	Key    uuid.UUID
	Before time.Time
	// Decision says who closed the problem, and why. It is empty for evidence.
	Decision string
}
