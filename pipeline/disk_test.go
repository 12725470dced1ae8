package pipeline

import (
	"fmt"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/storage"
)

// These disks run on synctest's simulated clock, so the machine's speed plays no part.
type simulatedDisk struct {
	files, fileSize int64
	// rate is in bytes a second for one read. A read that does not follow the last costs a seek.
	rate float64
	seek time.Duration
	// heads is how many reads it serves at once.
	heads int
}

// throughput returns the bytes a second at which the pipeline reads the disk.
func (d simulatedDisk) throughput(t *testing.T, options Options) (rate float64) {
	root, starts := t.TempDir(), map[string]int64{}
	for i := range d.files {
		name := fmt.Sprintf("%d.raw", i+1)
		starts[name] = i * d.fileSize
		must(t, os.WriteFile(filepath.Join(root, name), nil, 0o666))
		must(t, os.Truncate(filepath.Join(root, name), d.fileSize))
	}
	synctest.Test(t, func(t *testing.T) {
		heads := make(chan struct{}, d.heads)
		var position atomic.Int64
		options = faults{read: func(path string, _ storage.File, p []byte, off int64) (int, error) {
			clear(p)
			if int64(len(p)) < min(d.fileSize, 1<<20) {
				return len(p), nil // a parser's small read, of what the pass has left in the page cache
			}
			heads <- struct{}{}
			defer func() { <-heads }()
			if at := starts[path] + off; position.Swap(at+int64(len(p))) != at {
				time.Sleep(d.seek)
			}
			time.Sleep(time.Duration(float64(len(p)) / d.rate * float64(time.Second)))
			return len(p), nil
		}}.over(options)
		start := time.Now()
		got := run(t, Inspect(t.Context(), []string{root}, InspectOptions{Options: options, Analysis: Analysis{Algorithms: hashing.SetOf(hashing.BLAKE3)}}))
		if got.OK != d.files {
			t.Fatalf("%+v", got.Summary)
		}
		rate = float64(got.Bytes) / time.Since(start).Seconds()
	})
	return rate
}

func TestASeekingDiskIsReadAtItsSequentialRate(t *testing.T) {
	for _, disk := range []simulatedDisk{
		{files: 20, fileSize: 20 << 20, rate: 150e6, seek: 12 * time.Millisecond, heads: 1},
		{files: 3000, fileSize: 128 << 10, rate: 150e6, seek: 12 * time.Millisecond, heads: 1},
	} {
		if share := disk.throughput(t, Options{Workers: 4}) / disk.rate; share < 0.9 {
			t.Errorf("files of %d bytes were read at %.0f%% of the sequential rate", disk.fileSize, 100*share)
		}
	}
}

func TestTheSimulatedDiskPunishesParallelReaders(t *testing.T) {
	disk := simulatedDisk{files: 8, fileSize: 8 << 20, rate: 150e6, seek: 12 * time.Millisecond, heads: 1}
	if share := disk.throughput(t, Options{Readers: 4}) / disk.rate; share > 0.5 {
		t.Errorf("four readers got %.0f%% of the sequential rate", 100*share)
	}
}

func TestADiskThatGainsFromReadersGetsThem(t *testing.T) {
	for name, disk := range map[string]simulatedDisk{
		"solid state":   {files: 64, fileSize: 4 << 20, rate: 1e9, heads: 8},
		"network share": {files: 96, fileSize: 4 << 20, rate: 20e6, heads: 8},
	} {
		if gain := disk.throughput(t, Options{Workers: 2}) / disk.rate; gain < 4 {
			t.Errorf("%s: %.1f times one reader's rate, of a possible 8", name, gain)
		}
	}
}

func TestTheRateLimitHolds(t *testing.T) {
	disk := simulatedDisk{files: 10, fileSize: 4 << 20, rate: 2e9, heads: 8}
	if rate := disk.throughput(t, Options{Rate: 10e6}); rate > 10e6 || rate < 9.5e6 {
		t.Errorf("read %.0f bytes a second at a limit of 10 million", rate)
	}
}
