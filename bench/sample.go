package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"sync"
	"time"

	"github.com/rollcall-archive/rollcall/internal/trial"
	"github.com/rollcall-archive/rollcall/premis"
)

const (
	// runLength files that follow one another are taken together, as a sweep would read them:
	// scattered ones would make a spinning disk seek.
	runLength = 16
	mostRuns  = 2048
)

// sample is runs of files, spread evenly over a tree of any size.
type sample struct {
	runs [][]trial.File
	// seen counts the files offered. Of their runs, one in 2 to the power of thinning is kept.
	seen, thinning int
}

func (s *sample) offer(f trial.File) {
	run, first := s.seen/runLength, s.seen%runLength == 0
	s.seen++
	if run%(1<<s.thinning) != 0 {
		return
	}
	if first && len(s.runs) == mostRuns {
		for i := range mostRuns / 2 {
			s.runs[i] = s.runs[2*i]
		}
		s.runs, s.thinning = s.runs[:mostRuns/2], s.thinning+1
	}
	if first {
		s.runs = append(s.runs, nil)
	}
	s.runs[len(s.runs)-1] = append(s.runs[len(s.runs)-1], f)
}

// files orders the runs so that any first part of the result is spread over the whole tree.
func (s *sample) files() (files []trial.File) {
	width := bits.Len(uint(len(s.runs)))
	for i := range uint(1) << width {
		if run := int(bits.Reverse(i) >> (bits.UintSize - width)); run < len(s.runs) {
			files = append(files, s.runs[run]...)
		}
	}
	return files
}

// choose returns files that take about so many seconds, and at least one. A file that would
// take much of that time is cut short, so that a job still has several to read side by side.
func choose(files []trial.File, seconds float64, cost Cost) (chosen []trial.File) {
	longest := max(1, int64(seconds/cost.PerByte/runLength/blockSize)) * blockSize
	for _, f := range files {
		f.Size = min(f.Size, longest)
		if seconds -= cost.work(1, float64(f.Size)); seconds < 0 && len(chosen) > 0 {
			break
		}
		chosen = append(chosen, f)
	}
	return chosen
}

// readable returns the sample without the files that have failed.
func (s *session) readable() []trial.File {
	return slices.DeleteFunc(s.sample.files(), func(f trial.File) bool { return s.faults.has(f.Path) })
}

func (s *session) countFiles(ctx context.Context, limit time.Duration) error {
	counted := &s.result.Measured.Files
	counted.Complete = true
	// The first listing of a disk that was asleep takes seconds.
	deadline := time.Now().Add(max(limit, time.Second))
	for f, err := range s.source.Files() {
		if ctx.Err() != nil || counted.Bytes > 0 && time.Now().After(deadline) {
			counted.Complete = false
			break
		}
		if err != nil {
			s.faults.add(f.Path, err)
			continue
		}
		counted.Count, counted.Bytes = counted.Count+1, counted.Bytes+f.Size
		if f.Size > 0 {
			s.sample.offer(f)
		}
	}
	if counted.Bytes == 0 {
		return s.nothingToRead()
	}
	return nil
}

func (s *session) nothingToRead() error {
	_, first := s.faults.summary()
	return fmt.Errorf("%s has no file to measure with: %s", s.source.Root(), cmp.Or(first, "name a folder with files like those that you keep"))
}

// faults are the paths that could not be read. One bad file does not end a run.
type faults struct {
	mu    sync.Mutex
	paths map[string]bool
	first string
}

func (f *faults) add(path string, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.paths == nil {
		f.paths, f.first = map[string]bool{}, premis.NameText(fmt.Sprintf("%s: %v", cmp.Or(path, "."), cmp.Or(errors.Unwrap(err), err)))
	}
	f.paths[path] = true
}

func (f *faults) has(path string) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.paths[path]
}

func (f *faults) summary() (count int64, first string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return int64(len(f.paths)), f.first
}
