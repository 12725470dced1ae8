package bench

import (
	"slices"
	"time"
)

// formatVersion changes when a saved result can no longer be read as before.
const formatVersion = 1

// Result is all that one run found. Its JSON is what Load reads.
type Result struct {
	Format    int       `json:"rollcallBench"`
	Version   string    `json:"version"`
	Started   time.Time `json:"started"`
	Label     string    `json:"label"`
	Path      string    `json:"path"`
	Machine   Machine   `json:"machine"`
	Measured  Measured  `json:"measured"`
	Advice    Advice    `json:"advice"`
	Projected Plan      `json:"projected"`
}

// Machine is where a run was made.
type Machine struct {
	System string `json:"system"`
	Cores  int    `json:"cores"`
	// Kernel is the path of package hashing that jobs used.
	Kernel string `json:"kernel"`
}

// Measured holds the figures that were timed or counted.
type Measured struct {
	Files     Files     `json:"files"`
	Storage   Storage   `json:"storage"`
	Hashes    []Hash    `json:"hashes"`
	Catalogue Catalogue `json:"catalogue"`
	// Ingest reads from the page cache.
	Ingest Job `json:"ingest"`
	// Sweep reads past it. Heads is a sweep of only the start of each file, and Startup of one.
	Sweep   Job `json:"sweep"`
	Heads   Job `json:"sweepOfHeads"`
	Startup Job `json:"sweepOfOneHead"`
	// Peers are the races that were run, and AbsentPeers those that are not installed.
	Peers       []Race   `json:"peers,omitempty"`
	AbsentPeers []string `json:"absentPeers,omitempty"`
}

// Files is what the folder holds.
type Files struct {
	Count int64 `json:"count"`
	Bytes int64 `json:"bytes"`
	// Complete is false if time ran out before all were counted.
	Complete bool `json:"complete"`
	// Unreadable counts the files and folders that were tried and left out.
	Unreadable int64  `json:"unreadable"`
	FirstError string `json:"firstError,omitempty"`
}

// Storage is plain reading, without hashing.
type Storage struct {
	// Bypass is the weakest way in which a read got past the page cache: "direct", "evicted" or "none".
	Bypass      string `json:"cacheBypass"`
	ByReaders   []Read `json:"byReaders"`
	ByBlockSize []Read `json:"byBlockSize"`
	// OpenSeconds is the time to open a file, read its first block and close it.
	OpenSeconds Spread `json:"secondsPerOpen"`
}

// Read is the throughput of one way of reading.
type Read struct {
	Readers   int    `json:"readers"`
	BlockSize int    `json:"blockSize"`
	Rate      Spread `json:"bytesPerSecond"`
}

// Hash is the throughput of one core, on sixteen streams in memory.
type Hash struct {
	Digests string `json:"digests"`
	// Kernel is the path of package hashing, that was timed.
	Kernel string `json:"kernel,omitempty"`
	Rate   Spread `json:"bytesPerSecond"`
}

// Catalogue is the speed and size of a scratch catalogue.
type Catalogue struct {
	Kind      string `json:"kind"`
	FileRate  Spread `json:"filesPerSecond"`
	CheckRate Spread `json:"checksPerSecond"`
	// FileBytes is the room for a file with its first copy, and CopyBytes for each further copy.
	FileBytes  float64 `json:"bytesPerFile"`
	CopyBytes  float64 `json:"bytesPerCopy"`
	CheckBytes float64 `json:"bytesPerCheck"`
}

// Job is a real job on a sample of the files.
type Job struct {
	Digests string `json:"digests"`
	Files   int64  `json:"files"`
	Bytes   int64  `json:"bytes"`
	Seconds Spread `json:"seconds"`
	// Busy is the share of the time that the cores which the job can use were working for it.
	Busy float64 `json:"processorShare,omitempty"`
}

func (j Job) byteRate() Spread { return j.Seconds.rate(float64(j.Bytes)) }
func (j Job) fileRate() Spread { return j.Seconds.rate(float64(j.Files)) }

// Spread is a measurement that was repeated.
type Spread struct {
	Median float64 `json:"median"`
	Min    float64 `json:"min"`
	Max    float64 `json:"max"`
	Runs   int     `json:"runs"`
}

func spreadOf(values []float64) Spread {
	if len(values) == 0 {
		return Spread{}
	}
	sorted, n := slices.Sorted(slices.Values(values)), len(values)
	return Spread{Median: (sorted[(n-1)/2] + sorted[n/2]) / 2, Min: sorted[0], Max: sorted[n-1], Runs: n}
}

// noisy reports whether a run lay so far from the median that the figure is of no use.
func (s Spread) noisy() bool { return s.furthest() > s.Median/2 }

func (s Spread) furthest() float64 { return max(s.Max-s.Median, s.Median-s.Min) }

// rate turns times for some work into work a second.
func (s Spread) rate(work float64) Spread {
	if s.Min <= 0 {
		return Spread{}
	}
	return Spread{Median: work / s.Median, Min: work / s.Max, Max: work / s.Min, Runs: s.Runs}
}

// since is never zero, as it can be on a coarse clock.
func since(start time.Time) float64 { return max(time.Since(start), time.Microsecond).Seconds() }
