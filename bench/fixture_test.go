package bench

import (
	"math"
	"os"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/internal/pgtest"
)

func TestMain(m *testing.M) {
	status := m.Run()
	pgtest.Stop()
	os.Exit(status)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-9*math.Abs(want) }

// steady is five runs within 2% of a median.
func steady(median float64) Spread { return Spread{median, median * 0.98, median * 1.02, 5} }

// imagined is the measurements of a disk on which a sweep takes 0.1 s to start, 10 ms for
// each file and the given time for each byte. Its folder has 10,000 files of 20 MB.
func imagined(bytesASecond float64) Measured {
	job := func(digests string, files, bytes int64) Job {
		return Job{digests, files, bytes, steady(0.1 + 0.01*float64(files) + float64(bytes)/bytesASecond), 0.1}
	}
	m := Measured{
		Files:     Files{Count: 10_000, Bytes: 200e9, Complete: true},
		Storage:   Storage{Bypass: "direct", OpenSeconds: steady(0.008)},
		Hashes:    []Hash{{"md5", "avx2", steady(4e9)}, {"blake3", "", steady(3e9)}, {"md5,sha256,blake3", "avx2", steady(1e9)}},
		Catalogue: Catalogue{"SQLite", steady(5000), steady(40_000), 8000, 1000, 25},
		Ingest:    Job{"md5,sha256,blake3", 50, 1e9, steady(0.4), 1},
		Sweep:     job("blake3", 100, 2e9), Heads: job("blake3", 201, 0), Startup: Job{"blake3", 0, 0, steady(0.1), 0.1},
	}
	for i, readers := range readerCounts {
		m.Storage.ByReaders = append(m.Storage.ByReaders, Read{readers, blockSize, steady(bytesASecond * (1 - 0.15*float64(i)))})
	}
	for i, size := range blockSizes {
		m.Storage.ByBlockSize = append(m.Storage.ByBlockSize, Read{1, size, steady(bytesASecond * min(1, 0.6+0.2*float64(i)))})
	}
	return m
}

func imaginedResult(label string, bytesASecond float64, demand Demand) *Result {
	r := &Result{Format: formatVersion, Version: "0.1.0", Label: label, Started: time.Date(2026, 9, 14, 9, 0, 0, 0, time.UTC),
		Machine: Machine{"linux/amd64", 4, "avx2"}, Measured: imagined(bytesASecond)}
	r.Advice, r.Projected = advise(&r.Measured, "avx2", 4, 0), project(&r.Measured, demand)
	return r
}
