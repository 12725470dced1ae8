// Package pipeline is the door to the jobs that read files. Each function returns a Job, which
// runs on a bounded pool of readers and hash workers while its results are read.
package pipeline

import (
	"context"
	"time"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/checklist"
	"github.com/rollcall-archive/rollcall/pipeline/internal/custody"
	"github.com/rollcall-archive/rollcall/pipeline/internal/decisions"
	"github.com/rollcall-archive/rollcall/pipeline/internal/digests"
	"github.com/rollcall-archive/rollcall/pipeline/internal/distribute"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/ingest"
	"github.com/rollcall-archive/rollcall/pipeline/internal/inspect"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/reidentify"
	"github.com/rollcall-archive/rollcall/pipeline/internal/sweep"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// IngestOptions say how to take in a drive.
type IngestOptions struct {
	Options
	Analysis
	Filter
	// Drive is the drive's name. Empty is the last element of its path.
	Drive string
	// Manifest is the vendor's checksum list. A bag needs none to be recognized.
	Manifest List
	// CopyTo, if it has a Root, gets a verified copy of each file.
	CopyTo Destination
	// Arrangement places the drive in the archive, outermost level first.
	Arrangement []Label
	// Replaces names the drive for which this one has re-scans and late frames, at the same paths.
	Replaces string
	// Spread, if set, has other machines read the new files, with their own identification
	// engines. It goes with neither a checksum list nor copies. Package cluster makes one.
	Spread Spreader
}

func (o IngestOptions) local() ingest.Options {
	return ingest.Options{Analysis: o.Analysis, Filter: o.Filter, Drive: o.Drive, Manifest: o.Manifest, CopyTo: o.CopyTo, Arrangement: o.Arrangement,
		Replaces: o.Replaces}
}

// Ingest records the files under a path. Run again, it adds the files that are new, checks
// those whose size or time differs from their record, and reads no others.
func Ingest(ctx context.Context, catalogue sink.Catalogue, path string, options IngestOptions) *Job {
	return job.New(ctx, options.Options, func(ctx context.Context, run *job.Run) error {
		if options.Spread != nil {
			return drives.ReportUnavailable(ctx, run, catalogue, distribute.Ingest(ctx, run, catalogue, path, options.local(), options.Spread))
		}
		return drives.ReportUnavailable(ctx, run, catalogue, ingest.Run(ctx, run, catalogue, path, options.local()))
	})
}

// IngestBatch ingests each transfer's source as a drive. One that fails does not stop the
// others. Mirrors that share a destination each get a folder in it, named after their source.
func IngestBatch(ctx context.Context, catalogue sink.Catalogue, transfers []Transfer, options IngestOptions) *Job {
	return job.New(ctx, options.Options, func(ctx context.Context, run *job.Run) error {
		if options.Spread == nil {
			return ingest.RunBatch(ctx, run, catalogue, transfers, options.local())
		}
		return ingest.EachTransfer(ctx, run, catalogue, transfers, options.local(), func(path string, row ingest.Options) error {
			return distribute.Ingest(ctx, run, catalogue, path, row, options.Spread)
		})
	})
}

// VerifyOptions say what a sweep checks.
type VerifyOptions struct {
	Options
	// Drives are names. None is every drive.
	Drives []string
	// At is where to find the one drive named. Force takes what is there for that drive even
	// if it does not look like it.
	At    string
	Force bool
	// Algorithms are the digests to compare. Zero is the cheapest strong one on record, and
	// hashing.All every one on record.
	Algorithms hashing.Set
	// OlderThan leaves out the copies that were checked more recently.
	OlderThan time.Duration
	// Budget is how long to read for. Zero is no limit.
	Budget time.Duration
	// Spread, if set, has other machines do the reading. Package cluster makes one.
	Spread Spreader
}

// Verify reads copies from their media, longest-unchecked first and different devices side
// by side, and records whether each still holds its object.
func Verify(ctx context.Context, catalogue sink.Catalogue, options VerifyOptions) *Job {
	return job.New(ctx, options.Options, func(ctx context.Context, run *job.Run) error {
		local := sweep.Options{Drives: options.Drives, Search: drives.Search{At: options.At, Force: options.Force},
			Plan: sweep.Plan{Started: history.Now(), OlderThan: options.OlderThan, Budget: options.Budget, Algorithms: options.Algorithms}}
		if options.Spread != nil {
			return distribute.Verify(ctx, run, catalogue, local, options.Spread)
		}
		return sweep.Run(ctx, run, catalogue, local)
	})
}

// Inspect hashes, identifies and characterizes files and folders. Its results come in the
// order of the paths, and within a folder in natural order.
func Inspect(ctx context.Context, names []string, options InspectOptions) *Job {
	return job.New(ctx, options.Options, func(ctx context.Context, run *job.Run) error {
		return inspect.Run(ctx, run, names, options)
	})
}

// CheckOptions say how to check files against a list.
type CheckOptions struct {
	Options
	// Root is the folder that the list's names start from. Empty is the list's own.
	Root string
}

// Check compares files with a checksum list or validates a bag, without a catalogue.
func Check(ctx context.Context, list List, options CheckOptions) *Job {
	return job.New(ctx, options.Options, func(ctx context.Context, run *job.Run) error {
		return checklist.Check(ctx, run, list, options.Root)
	})
}

// Replicate checks each file of a drive and, from the same read, writes a verified copy of
// those that the destination lacks.
func Replicate(ctx context.Context, catalogue sink.Catalogue, options ReplicateOptions) *Job {
	return job.New(ctx, options.Options, func(ctx context.Context, run *job.Run) error {
		return drives.ReportUnavailable(ctx, run, catalogue, custody.Replicate(ctx, run, catalogue, options))
	})
}

// Repair restores the copies that a check found changed, missing or unreadable, each from
// another copy that it verifies as it reads. What it replaces is kept aside on the same drive.
func Repair(ctx context.Context, catalogue sink.Catalogue, options RepairOptions) *Job {
	return job.New(ctx, options.Options, func(ctx context.Context, run *job.Run) error {
		return custody.Repair(ctx, run, catalogue, options)
	})
}

// Accept records a person's decision, which is the only thing besides a repair that ends a failure.
func Accept(ctx context.Context, catalogue sink.Catalogue, options AcceptOptions) *Job {
	return job.New(ctx, options.Options, func(ctx context.Context, run *job.Run) error {
		return drives.ReportUnavailable(ctx, run, catalogue, decisions.Accept(ctx, run, catalogue, options))
	})
}

// DecideDrive records a person's decision about a whole drive. It reads no file, and deletes none.
func DecideDrive(ctx context.Context, catalogue sink.Catalogue, options DriveOptions) *Job {
	return job.New(ctx, options.Options, func(ctx context.Context, run *job.Run) error {
		return drives.ReportUnavailable(ctx, run, catalogue, decisions.DecideDrive(ctx, run, catalogue, options))
	})
}

// Reidentify identifies recorded files again, and records an event for each whose formats
// change. It reads one copy of each object, and believes only one that matches its digest.
func Reidentify(ctx context.Context, catalogue sink.Catalogue, options ReidentifyOptions) *Job {
	return job.New(ctx, options.Options, func(ctx context.Context, run *job.Run) error {
		return reidentify.Run(ctx, run, catalogue, options)
	})
}

// Find resolves an object's id, a path on this machine, DRIVE/PATH, or a path that one drive
// has. With driveName it looks on that drive alone.
func Find(ctx context.Context, catalogue sink.Catalogue, word, driveName string) (Subject, error) {
	return query.Find(ctx, catalogue, word, driveName)
}

// SelectDrives returns the drives with the given names, or with no name all of them. Finding
// none is an error.
func SelectDrives(ctx context.Context, catalogue sink.Catalogue, names ...string) ([]sink.Drive, error) {
	return query.SelectDrives(ctx, catalogue, names...)
}

// DigestsOf returns those of an object's digests that package hashing can compute.
func DigestsOf(fixity []premis.Fixity) hashing.Digests { return digests.Of(fixity) }
