package pipeline

import (
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/trial"
	"github.com/rollcall-archive/rollcall/pipeline/internal/distribute"
	"github.com/rollcall-archive/rollcall/sink"
)

// Runner does slices that another machine has planned.
//
// Deprecated: use cluster.Cluster.Work.
type Runner = distribute.Runner

// Slice is a part of one drive's work.
//
// Deprecated: only package cluster handles slices.
type Slice = distribute.Slice

// Finished is a slice's work, which is in no catalogue yet.
//
// Deprecated: only package cluster handles slices.
type Finished = distribute.Finished

// NoWorker is a Spreader's failure for the slices of a drive that no machine has.
//
// Deprecated: only package cluster handles slices.
const NoWorker = distribute.NoWorker

// NewRunner must be followed by Close.
//
// Deprecated: use cluster.Cluster.Work.
func NewRunner(catalogue sink.Catalogue, options RunnerOptions) (*Runner, error) {
	return distribute.NewRunner(catalogue, options)
}

// Source is a folder tree that is read as jobs read it.
//
// Deprecated: use bench.Run to measure storage.
type Source = trial.Source

// SourceFile is a file of a Source.
//
// Deprecated: use bench.Run to measure storage.
type SourceFile = trial.File

// ColdFile reads from the medium, at multiples of 4 KiB and into a ColdBuffer.
//
// Deprecated: use bench.Run to measure storage.
type ColdFile = trial.ColdFile

// OpenSource opens the tree at a path.
//
// Deprecated: use bench.Run to measure storage.
func OpenSource(root string) (*Source, error) { return trial.Open(root) }

// ColdBuffer returns memory for a ColdFile to read into. Its size must be a multiple of 4 KiB.
//
// Deprecated: use bench.Run to measure storage.
func ColdBuffer(size int) []byte { return storage.NewLargeBuffer(size) }
