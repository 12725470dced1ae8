package pipeline

import (
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/analyze"
	"github.com/rollcall-archive/rollcall/pipeline/internal/checklist"
	"github.com/rollcall-archive/rollcall/pipeline/internal/custody"
	"github.com/rollcall-archive/rollcall/pipeline/internal/distribute"
	"github.com/rollcall-archive/rollcall/pipeline/internal/ingest"
	"github.com/rollcall-archive/rollcall/pipeline/internal/inspect"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/reidentify"
)

// A job, and what it has to tell. Each type is described where it is defined.
type (
	Job      = job.Job
	Progress = job.Progress
	Result   = job.Result
	Status   = job.Status
	Summary  = job.Summary
)

// The options of the jobs, and their parts.
type (
	Options           = job.Options
	Analysis          = analyze.Analysis
	Filter            = walk.Filter
	List              = checklist.List
	Destination       = custody.Destination
	Label             = ingest.Label
	Transfer          = ingest.Transfer
	Subject           = query.Subject
	Decision          = custody.Decision
	Spreader          = distribute.Spreader
	AcceptOptions     = custody.AcceptOptions
	InspectOptions    = inspect.Options
	ReidentifyOptions = reidentify.Options
	RepairOptions     = custody.RepairOptions
	ReplicateOptions  = custody.ReplicateOptions
	RunnerOptions     = distribute.RunnerOptions
)

// The statuses of a result.
const (
	OK           = job.OK
	Changed      = job.Changed
	Missing      = job.Missing
	Moved        = job.Moved
	Unreadable   = job.Unreadable
	Unstable     = job.Unstable   // the file did not read the same way twice
	New          = job.Unrecorded // on the drive, but not in the catalogue or list
	Unchecked    = job.Unchecked  // a comparison or validation that was asked for could not be made
	Invalid      = job.Invalid
	Malformed    = job.Malformed
	Rejected     = job.Rejected // by the acceptance policy
	Offline      = job.Offline
	Busy         = job.Busy
	NotCopied    = job.NotCopied
	Repaired     = job.Repaired
	Accepted     = job.Accepted
	Reidentified = job.Reidentified
)

// The decisions.
const (
	Move        = custody.Move        // a new name on the same drive
	Change      = custody.Change      // new content, or content that differs from the vendor's list
	Deaccession = custody.Deaccession // a copy that is no longer kept
)

// The layouts of a destination.
const (
	MirrorLayout = custody.MirrorLayout // keeps each file's path
	UUIDLayout   = custody.UUIDLayout   // stores a file as ID/ID.ext
)
