// Package pieces puts a file together from copies that are damaged in different places.
//
// A first pass compares the copies byte by byte and hashes a few guesses, each of which settles
// every disagreement by one rule. If none is the file, the search lays patches over the guesses,
// the likeliest first: a patch takes one stretch from another copy. Only the digests judge.
package pieces

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/rollcall-archive/rollcall/hashing"
)

// MaxCopies is the most copies that are read. A set of them fits in a byte.
const MaxCopies = 8

// File is what is on record of the file to find.
type File struct {
	Size    int64
	Digests hashing.Digests
}

// The reasons why Find fails, other than an interrupt or a *GapError.
var (
	ErrNoDigest = errors.New("there is no digest to judge the result by")
	ErrAlike    = errors.New("the copies agree wherever they can be read, so they share their damage")
	ErrNoMatch  = errors.New("no combination matches the record, as when the copies are damaged in the same place")
	ErrLimit    = errors.New("the search reached its limit: the copies differ in too many places, or are damaged in the same one")
	ErrMismatch = errors.New("what was put together does not match every recorded digest")
)

// GapError is the error for a part of the file that no copy has.
type GapError struct{ Offset int64 }

func (e *GapError) Error() string { return fmt.Sprintf("byte %d can be read in no copy", e.Offset) }

// Recipe says which bytes to take from which copy.
type Recipe struct {
	file    File
	window  *window
	guess   guess
	patches []patch
}

// Find returns a recipe whose result has matched every digest. Reads are aligned for direct I/O.
// Patience is how long failed reads of one copy may take before its bad stretches are skipped.
func Find(ctx context.Context, file File, copies []io.ReaderAt, patience time.Duration) (*Recipe, error) {
	return find(ctx, file, copies, patience, limitsFor(file.Size))
}

func find(ctx context.Context, file File, copies []io.ReaderAt, patience time.Duration, limits limits) (*Recipe, error) {
	start, want, err := fastestDigest(file.Digests)
	if err != nil {
		return nil, err
	}
	s := search{window: newWindow(file.Size, copies[:min(len(copies), MaxCopies)], patience), want: want, prefix: start, left: limits}
	found, err := s.run(ctx)
	if err != nil {
		return nil, err
	}
	r := &Recipe{file: file, window: s.window, guess: found.guess, patches: found.patches()}
	if _, err := r.Write(ctx, io.Discard); err != nil {
		return nil, err
	}
	return r, nil
}

// Write reads the copies again, writes the file to out, and returns the indexes of the copies that
// it took bytes from. It checks every digest again, since a failing disk may answer differently.
func (r *Recipe) Write(ctx context.Context, out io.Writer) (used []int, err error) {
	w, stream := r.window, hashing.NewStream(r.file.Digests.Algorithms())
	var from copySet
	err = w.scan(ctx, 0, func() error {
		from |= w.settle(r.guess)
		for _, p := range r.patches {
			for at, part := range w.sources[p.copy].readable(max(p.start, w.start), min(p.end, w.end)) {
				copy(w.data[at-w.start:], part)
				from |= 1 << p.copy
			}
		}
		_, err := io.MultiWriter(stream, out).Write(w.data)
		return err
	})
	if err != nil {
		return nil, err
	}
	if _, mismatch := stream.Sum().Compare(r.file.Digests); mismatch != nil {
		return nil, fmt.Errorf("%w: its %w", ErrMismatch, mismatch)
	}
	for i := range w.sources {
		if from.has(i) {
			used = append(used, i)
		}
	}
	return used, nil
}
