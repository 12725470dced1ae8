package tiff

import "fmt"

// What one file may cost. Past a limit it is unchecked, unless damage was already found.
const (
	maxDirectories = 1 << 15
	maxEntries     = 1 << 20
	maxSegments    = 1 << 22
	maxExtents     = 1 << 19
	maxDepth       = 8
	// maxDepthsListed keeps the record of an image with thousands of bands small.
	maxDepthsListed = 64
	// maxMetadata bounds the ICC and XMP that is parsed, which every page may point to again.
	maxMetadata = 64 << 20
	// maxPixelData bounds what is decoded for one file.
	maxPixelData = 64 << 30
	// maxFaults ends the decoding of a file whose verdict is long settled.
	maxFaults = 1000
)

// A file with more directories or extents than these needs one of the slots of largeFiles.
const (
	smallDirectories = 256
	smallExtents     = 1 << 13
)

// largeFiles bounds the memory of the process, however many files are read at once.
var largeFiles = make(chan struct{}, 2)

// budget is what a file has cost so far.
type budget struct {
	directories, entries int
	segments, metadata   int64
	// decodingZeros is for the segments that zeros touch, and decoding for the others.
	decoding, decodingZeros decodingBudget
	// rowsCompared is the bytes of uncompressed pixels in which zeros were looked at.
	rowsCompared int64
	holdsSlot    bool
}

// decodingBudget ends the decoding when it is exhausted, but not the check of the structure.
type decodingBudget struct {
	faults          int
	stored, decoded int64
	exhausted       bool
}

// mostStored allows for some strips or tiles that share their bytes.
func mostStored(fileSize int64) int64 { return 2*fileSize + 256<<10 }

func (spent *decodingBudget) check(fileSize int64) error {
	switch {
	case spent.faults > maxFaults:
		return limitError{maxFaults, "strips or tiles that fail"}
	case spent.decoded > maxPixelData:
		return limitError{maxPixelData >> 30, "GiB of pixels to decode"}
	case spent.stored > mostStored(fileSize):
		return limitError{2, "times its own size in strips or tiles to decode"}
	}
	return nil
}

// limitError names a limit that a file has passed.
type limitError struct {
	limit int64
	what  string
}

func (e limitError) Error() string { return fmt.Sprintf("%d %s", e.limit, e.what) }

// checkBudget is called between steps that each cost a bounded amount.
func (r *reader) checkBudget() error {
	switch spent := &r.spent; {
	case r.file.Err != nil:
		return r.file.Err
	case spent.directories > maxDirectories:
		return limitError{maxDirectories, "directories"}
	case spent.entries > maxEntries:
		return limitError{maxEntries, "tags"}
	case spent.segments > maxSegments:
		return limitError{maxSegments, "strips or tiles"}
	case len(r.extents) > maxExtents:
		return limitError{maxExtents, "separate pieces"}
	case !spent.holdsSlot && (spent.directories > smallDirectories || len(r.extents) > smallExtents):
		select {
		case largeFiles <- struct{}{}:
			spent.holdsSlot = true
		case <-r.ctx.Done():
		}
	}
	return r.ctx.Err()
}
