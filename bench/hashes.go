package bench

import (
	"cmp"
	"context"
	"crypto/rand"
	"time"

	"github.com/rollcall-archive/rollcall/hashing"
)

const (
	// hashChunk keeps all lanes' bytes in the processor's cache, as a job does.
	hashChunk = 32 << 10
	// longestHashTrial is enough for work that waits for nothing.
	longestHashTrial = 40 * time.Millisecond
)

// hashTrial is one set of digests on one engine.
type hashTrial struct {
	engine  *hashing.Engine
	digests hashing.Set
	rates   []float64
}

// hashTrials has each algorithm on every path, and last the digests of an ingest together.
func (s *session) hashTrials() ([]hashTrial, error) {
	chosen, err := hashing.NewEngine(s.Kernel)
	if err != nil {
		return nil, err
	}
	s.result.Machine.Kernel = chosen.Path()
	var trials []hashTrial
	for algorithm := range hashing.All.Each() {
		for _, path := range hashing.Paths() {
			engine, err := hashing.NewEngine(path)
			if err != nil {
				return nil, err
			}
			trials = append(trials, hashTrial{engine: engine, digests: hashing.SetOf(algorithm)})
		}
	}
	if s.Algorithms.Len() > 1 {
		trials = append(trials, hashTrial{engine: chosen, digests: s.Algorithms})
	}
	return trials, nil
}

func (s *session) measureHashes(ctx context.Context, limit time.Duration) error {
	trials, err := s.hashTrials()
	if err != nil {
		return err
	}
	data := make([]byte, hashing.MaxLanes*hashChunk)
	_, _ = rand.Read(data) // never fails
	err = s.repeat(ctx, limit, func() error {
		for i := range trials {
			trials[i].run(data, min(s.slice(limit, len(trials)), longestHashTrial))
		}
		return nil
	})
	for _, t := range trials {
		s.result.Measured.Hashes = append(s.result.Measured.Hashes, Hash{t.digests.String(), t.engine.Path(), spreadOf(t.rates)})
	}
	return err
}

func (t *hashTrial) run(data []byte, limit time.Duration) {
	lanes, chunks := t.engine.NewLanes(), make([]hashing.Chunk, hashing.MaxLanes)
	for i := range chunks {
		chunks[i] = hashing.Chunk{Stream: t.engine.NewStream(t.digests), Data: data[i*hashChunk:][:hashChunk]}
	}
	lanes.Write(chunks) // the first write takes memory, which a short trial would be charged for
	start, bytes := time.Now(), 0
	for bytes == 0 || time.Since(start) < limit {
		lanes.Write(chunks)
		bytes += len(data)
	}
	t.rates = append(t.rates, float64(bytes)/since(start))
}

// hashRate is one core's throughput for a list of digests on a path, or zero if it was not measured.
func (m *Measured) hashRate(digests, path string) Spread {
	for _, h := range m.Hashes {
		if h.Digests == digests && cmp.Or(h.Kernel, path) == path {
			return h.Rate
		}
	}
	return Spread{}
}

// sweepDigests is what a sweep compares for files that were ingested with some digests.
func sweepDigests(recorded hashing.Set) hashing.Set {
	for _, a := range []hashing.Algorithm{hashing.BLAKE3, hashing.SHA256, hashing.SHA512} {
		if recorded.Has(a) {
			return hashing.SetOf(a)
		}
	}
	return recorded
}
