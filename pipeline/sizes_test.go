package pipeline

import (
	"crypto/md5"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/seeded"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
)

// halfCached has the first 100,000 bytes and the last of each file in the page cache.
type halfCached struct{ storage.Volume }

type halfCachedFile struct{ storage.File }

func (v halfCached) Open(path string, mode storage.Mode) (storage.File, error) {
	f, err := v.Volume.Open(path, mode)
	return halfCachedFile{f}, err
}

func (f halfCachedFile) ReadCached(p []byte, off int64) int {
	if len(p) > 1 {
		p = p[:max(0, min(int64(len(p)), 100_000-off))]
	}
	n, _ := f.ReadAt(p, off)
	return n
}

func TestEveryWayOfReadingGivesTheSameDigestsAtEveryBufferEdge(t *testing.T) {
	root, want := t.TempDir(), map[string]hashing.Digests{}
	for _, edge := range []int{1, 4096, 32 << 10, 64 << 10, 1 << 20, 5 << 20} {
		for size := edge - 1; size <= edge+1; size++ {
			name, data := fmt.Sprint(size, ".raw"), seeded.Bytes(uint64(size), size)
			want[name] = hashing.Digests{MD5: fmt.Sprintf("%x", md5.Sum(data)), SHA256: fmt.Sprintf("%x", sha256.Sum256(data))}
			must(t, os.WriteFile(filepath.Join(root, name), data, 0o666))
		}
	}
	for way, options := range map[string]Options{
		"cached":          {},
		"cores to spare":  {Workers: 32},
		"from the device": faults{read: func(_ string, f storage.File, p []byte, off int64) (int, error) { return f.ReadAt(p, off) }}.options(),
		"half cached":     job.WrapStorage(Options{}, func(v storage.Volume) storage.Volume { return halfCached{v} }),
	} {
		t.Run(way, func(t *testing.T) {
			a := newArchive(t)
			a.root = root
			a.ingest(options)
			recorded := a.holdings(filepath.Base(root))
			for name, digests := range want {
				if compared, mismatch := DigestsOf(recorded[name].Fixity).Compare(digests); compared.Len() != 2 || mismatch != nil {
					t.Errorf("%s: compared %q: %v", name, compared, mismatch)
				}
			}
			if got := run(t, Verify(t.Context(), a.catalogue, VerifyOptions{Options: options, Algorithms: hashing.All})); got.OK != int64(len(want)) {
				t.Errorf("%+v", got)
			}
		})
	}
}
