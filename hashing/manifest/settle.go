package manifest

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"github.com/rollcall-archive/rollcall/hashing"
)

// Settle tries up to settleFiles files for each group of digests. When settleMinFiles files
// with content have failed, it goes on only while the total stays under settleBytes.
const (
	settleFiles    = 64
	settleMinFiles = 4
	settleBytes    = 1 << 30
)

// trialFile is a file that may show which algorithm a list uses.
type trialFile struct {
	path  string
	size  int64
	claim claim
}

// Settle finds out the algorithm of digests that have only their length to go by, from a
// few of the smallest files: one match proves it, and from then on a digest that differs
// is damage. Usually it hashes one file, and none if the list names its algorithm.
//
// The path given to hash is an [Entry.Path]. A file that cannot be read is left for the run
// to report: the only errors returned are those of a cancelled context.
func (l *List) Settle(hash func(path string, algs hashing.Set) (hashing.Digests, error)) error {
	for _, trialFiles := range l.trialFiles() {
		var spent int64
		tried := 0
		for _, f := range trialFiles {
			if spent += f.size; tried >= settleMinFiles && spent > settleBytes {
				break
			}
			actual, err := hash(f.path, f.claim.Candidates)
			if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
				return err
			}
			if agreeing := f.claim.agreeing(actual); err == nil && agreeing != 0 {
				f.claim.Candidates, f.claim.Stated = agreeing, true
				break
			}
			if f.size > 0 {
				tried++
			}
		}
	}
	return nil
}

// trialFiles samples each group whose algorithm is not stated, and orders each sample by size.
// It draws from the whole list, so that one damaged roll cannot supply every file.
func (l *List) trialFiles() [][]trialFile {
	var samples [][]trialFile
	type tally struct{ sample, seen int }
	tallies := map[*digestGroup]tally{}
	random := rand.New(rand.NewPCG(1, 1)) // the same list must give the same verdicts
	for i := range l.Entries {
		e := &l.Entries[i]
		for c := range e.eachClaim() {
			if !e.Found || c.Stated || c.Candidates == 0 {
				continue
			}
			t, ok := tallies[c.digestGroup]
			if !ok {
				t.sample, samples = len(samples), append(samples, nil)
			}
			t.seen++
			tallies[c.digestGroup] = t
			if f := (trialFile{path: e.Path, claim: c}); t.seen <= settleFiles {
				samples[t.sample] = append(samples[t.sample], f)
			} else if slot := random.IntN(t.seen); slot < settleFiles {
				samples[t.sample][slot] = f
			}
		}
	}
	for _, sample := range samples {
		for i, f := range sample {
			if info, err := os.Lstat(filepath.Join(l.Root, filepath.FromSlash(f.path))); err == nil {
				sample[i].size = info.Size()
			}
		}
		slices.SortStableFunc(sample, func(a, b trialFile) int { return cmp.Compare(a.size, b.size) })
	}
	return samples
}
