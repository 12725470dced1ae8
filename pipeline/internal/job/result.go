package job

import (
	"errors"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Status is what a job found or did.
type Status string

// What a file's bytes can be found to be.
const (
	OK         = Status(sink.OK)
	Changed    = Status(sink.Changed)
	Missing    = Status(sink.Missing)
	Moved      = Status(sink.Moved)
	Unreadable = Status(sink.Unreadable)
	Unstable   = Status(sink.Unstable)
	// Unrecorded files are on the drive but not in the catalogue or list.
	Unrecorded Status = "new"
	// Unchecked means that a comparison or validation that was asked for could not be made.
	Unchecked Status = "unchecked"
)

// What a file's content can be found to be.
const (
	Invalid   = Status(premis.Invalid)
	Malformed = Status(premis.Malformed)
	// Rejected files fail the acceptance policy.
	Rejected = Status(query.Rejected)
)

// What a drive can be found to be.
const (
	Offline Status = "offline"
	Busy    Status = "busy"
)

// What a job can have done, or failed to do.
const (
	NotCopied    Status = "not-copied"
	Repaired     Status = "repaired"
	Accepted     Status = "accepted"
	Reidentified Status = "reidentified"
	// Recorded is a decision that accepts nothing, and Replaced a file that supersedes another.
	Recorded Status = "recorded"
	Replaced Status = "replaced"
)

// Judge gives the verdict on a status.
func Judge(status Status) query.Verdict {
	if slices.Contains([]Status{Unrecorded, Repaired, Accepted, Reidentified, Recorded, Replaced}, status) {
		return query.Verdict{}
	}
	return query.Judge(string(status))
}

// Result is one thing that a job has to tell. Without a Status it is a remark: findings on a
// folder or a list, or just a Message.
type Result struct {
	Drive string
	// Path is relative to the drive, or for Inspect as it was given. It may hold any bytes.
	Path    string
	Status  Status
	Message string
	// Known marks what an earlier run found, and this one did not look at again.
	Known bool
	// MovedTo is where the bytes of a Moved file are now.
	MovedTo  string
	Findings []premis.Finding
	// List and Line say where in a checksum list a problem is.
	List string
	Line int
	// Object is set by Inspect.
	Object *premis.Object
}

// ReadFailure turns the error of a read into a status and a message.
func ReadFailure(err error) (Status, string) {
	switch {
	case errors.Is(err, stream.ErrUnstable):
		return Unstable, err.Error()
	case errors.Is(err, storage.ErrNotRegular):
		return Missing, "something other than a file is in its place"
	case storage.Absent(err):
		return Missing, ""
	default:
		return Unreadable, storage.Cause(err).Error()
	}
}

// Unread is the result for a file that was listed but could not be read. With no record of it,
// its vanishing is no damage.
func Unread(drive, path string, err error) Result {
	status, message := ReadFailure(err)
	if status == Missing {
		status, message = Unreadable, "the file was gone before it could be read"
	}
	return Result{Drive: drive, Path: path, Status: status, Message: message}
}

// Unlisted is the result for a folder that could not be listed.
func Unlisted(drive, path string, err error) Result {
	return Result{Drive: drive, Path: path, Status: Unreadable, Message: "cannot list this folder: " + storage.Cause(err).Error()}
}
