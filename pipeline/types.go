package pipeline

import (
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/analyze"
	"github.com/rollcall-archive/rollcall/pipeline/internal/checklist"
	"github.com/rollcall-archive/rollcall/pipeline/internal/custody"
	"github.com/rollcall-archive/rollcall/pipeline/internal/decisions"
	"github.com/rollcall-archive/rollcall/pipeline/internal/distribute"
	"github.com/rollcall-archive/rollcall/pipeline/internal/ingest"
	"github.com/rollcall-archive/rollcall/pipeline/internal/inspect"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/reidentify"
)

// The types below are described in full where they are defined.

type (
	// Job is work that runs while its Results are read. Summary then gives its totals.
	Job = job.Job
	// Progress is how far a job has come.
	Progress = job.Progress
	// Result is one thing that a job has to tell.
	Result = job.Result
	// Status is what a job found or did.
	Status = job.Status
	// Summary is a job's totals.
	Summary = job.Summary

	// Options are common to all jobs. The zero value is a good default.
	Options = job.Options
	// Analysis says what to learn about each file.
	Analysis = analyze.Analysis
	// Filter chooses the files of a folder tree, by globs.
	Filter = walk.Filter
	// List names a checksum list, a bag, or a folder with lists and sidecars in it.
	List = checklist.List
	// Destination is where copies go.
	Destination = custody.Destination
	// Label is one level of an archive's arrangement.
	Label = ingest.Label
	// Transfer is one row of a batch.
	Transfer = ingest.Transfer
	// Subject is the file, folder or drive that Find found.
	Subject = query.Subject
	// Decision is what a person says has happened to a file.
	Decision = decisions.Decision
	// DriveDecision is what a person decides about a whole drive.
	DriveDecision = decisions.DriveDecision
	// Spreader takes a job's work to other machines.
	Spreader = distribute.Spreader

	// AcceptOptions say what is accepted, why, and by whom.
	AcceptOptions = decisions.AcceptOptions
	// DriveOptions say what is decided about a drive, why, and by whom.
	DriveOptions = decisions.DriveOptions
	// InspectOptions say what to learn about files that are not being recorded.
	InspectOptions = inspect.Options
	// ReidentifyOptions say which files to identify again, and with what.
	ReidentifyOptions = reidentify.Options
	// RepairOptions say what to repair.
	RepairOptions = custody.RepairOptions
	// ReplicateOptions say which drive to copy, and where to.
	ReplicateOptions = custody.ReplicateOptions
	// RunnerOptions are what a worker brings to the slices that it runs.
	RunnerOptions = distribute.RunnerOptions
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
	Recorded     = job.Recorded // a decision that accepts nothing
	Replaced     = job.Replaced // a file that supersedes another
)

// The decisions.
const (
	Move        = decisions.Move        // a new name, on the same drive or on another
	Change      = decisions.Change      // new content, or content that differs from the vendor's list
	Deaccession = decisions.Deaccession // a copy that is no longer kept
	Problem     = decisions.Problem     // an open problem of a drive, folder or list that is to stay as it is
	Fault       = decisions.Fault       // a faulty file that is kept
	Reject      = decisions.Reject      // a frame that a person finds unacceptable
)

// The decisions about a drive.
const (
	SetDrive      = decisions.SetDrive // its site, its interval, and whether it is shelved
	RenameDrive   = decisions.RenameDrive
	RetireDrive   = decisions.RetireDrive   // it has left
	WithdrawDrive = decisions.WithdrawDrive // it should never have been ingested
	LinkDrive     = decisions.LinkDrive     // it is a copy of another
)

// The layouts of a destination.
const (
	MirrorLayout = custody.MirrorLayout // keeps each file's path
	UUIDLayout   = custody.UUIDLayout   // stores a file as ID/ID.ext
)
