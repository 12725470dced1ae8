package bench

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/rollcall-archive/rollcall/internal/units"
)

// Advice is what follows from the measurements.
type Advice struct {
	// Sweep and Ingest name what limits each: "storage", "opening files", "hashing", "catalogue",
	// "processor", "starting up" or "unknown".
	Sweep  string `json:"sweepBottleneck"`
	Ingest string `json:"ingestBottleneck"`
	// Readers is the fewest that reach the storage's speed.
	Readers int `json:"readers"`
	// Settings are flags for ingest and verify, or empty where the defaults do as well.
	Settings string `json:"settings"`
	// Cautions say why a figure may mislead.
	Cautions []string `json:"cautions,omitempty"`
}

// The bottlenecks.
const (
	byStorage   = "storage"
	byOpening   = "opening files"
	byHashing   = "hashing"
	byCatalogue = "catalogue"
	byProcessor = "processor"
	byStartup   = "starting up"
	byUnknown   = "unknown"
)

// stage is one part of a job, and how long it alone would take over the job's sample.
type stage struct {
	name    string
	seconds float64
	noisy   bool
}

// stages run side by side, so the slowest sets the pace.
func (m *Measured) stages(job Job, recordRate Spread, kernel string, workers int) []stage {
	files, bytes := float64(job.Files), float64(job.Bytes)
	reading := stage{byStorage, bytes / m.Storage.best().Rate.Median, m.Storage.best().Rate.noisy()}
	if alone := bytes / m.Storage.ByReaders[0].Rate.Median; files*m.Storage.OpenSeconds.Median > alone/2 {
		reading.name = byOpening
	}
	stages := []stage{reading, {byCatalogue, files / recordRate.Median, recordRate.noisy()}}
	if rate := m.hashRate(job.Digests, kernel); rate.Median > 0 {
		stages = append(stages, stage{byHashing, bytes / rate.Median / float64(workers), rate.noisy()})
	}
	return stages
}

func slowest(stages []stage) stage {
	return slices.MaxFunc(stages, func(a, b stage) int { return cmp.Compare(a.seconds, b.seconds) })
}

const (
	// A sweep that reaches fairShare of the storage's speed gains nothing from other settings.
	fairShare = 0.8
	// unexplained is the share below which the slowest stage cannot be the only limit.
	unexplained = 0.5
	// saturated is the share of the time from which cores count as busy. Many short waits for small
	// files keep them from getting much beyond it.
	saturated = 0.6
	// diskCache is more than a disk or its controller keeps for itself.
	diskCache = 512e6
	// unsteady is a range, as a share of the median, beyond which runs disagree.
	unsteady = 0.3
)

// bottleneck holds the slowest stage against the time that a job took. Where that stage leaves much of
// the time unexplained, it is not what limits the job.
func (m *Measured) bottleneck(limit stage, job Job) string {
	switch reached := limit.seconds / job.Seconds.Median; {
	case reached < unexplained && m.Startup.Seconds.Median > job.Seconds.Median/3:
		return byStartup
	case job.Busy >= saturated && (reached < unexplained || limit.reads() && limit.seconds/m.worked(job) < fairShare):
		return byProcessor
	case reached < unexplained || limit.noisy:
		return byUnknown
	}
	return limit.name
}

// worked is a job's time without that of starting up.
func (m *Measured) worked(job Job) float64 {
	return max(job.Seconds.Median-m.Startup.Seconds.Median, job.Seconds.Median/10)
}

func (s stage) reads() bool { return s.name == byStorage || s.name == byOpening }

func advise(m *Measured, kernel string, workers, readers int) Advice {
	sweep := slowest(m.stages(m.Sweep, m.Catalogue.CheckRate, kernel, workers))
	ingest := slowest(m.stages(m.Ingest, m.Catalogue.FileRate, kernel, workers))
	a := Advice{
		Sweep: m.bottleneck(sweep, m.Sweep), Ingest: m.bottleneck(ingest, m.Ingest),
		Readers: m.Storage.enough().Readers, Cautions: cautions(m),
	}
	// A sweep with a fixed number of readers says nothing of how the default would do.
	fallsShort := sweep.reads() && a.Sweep != byProcessor && sweep.seconds/m.worked(m.Sweep) < fairShare
	if (readers != 0 || fallsShort) && !m.Storage.enough().Rate.noisy() {
		a.Settings = "--readers " + strconv.Itoa(a.Readers)
	}
	return a
}

func cautions(m *Measured) (all []string) {
	add := func(holds bool, format string, args ...any) {
		if holds {
			all = append(all, fmt.Sprintf(format, args...))
		}
	}
	sweep := m.Sweep.Seconds
	add(m.Files.Unreadable > 0, "Could not be read, and left out: %s. The first: %s.", units.Plural(m.Files.Unreadable, "path"), m.Files.FirstError)
	add(m.Storage.Bypass == "none", "Reads could not get past the page cache, so these figures may show memory and not the storage.")
	add(!m.Files.Complete, "Time ran out after counting %s, and only those were sampled. Raise --time.", units.Plural(m.Files.Count, "file"))
	if m.Sweep.Bytes < diskCache {
		cure := "Raise --time."
		if m.Sweep.Bytes == m.Files.Bytes {
			cure = "Measure a larger folder."
		}
		add(true, "The sweep read only %s, which a disk's own cache can hold: projections are rough. %s", units.Bytes(m.Sweep.Bytes), cure)
	}
	add(sweep.Max-sweep.Min > unsteady*sweep.Median, "The sweeps took from %s to %s: something else may be using the storage or the processor.",
		brief(sweep.Min), brief(sweep.Max))
	return all
}
