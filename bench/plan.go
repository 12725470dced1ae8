package bench

import (
	"cmp"
	"math"
)

// Plan holds the figures that are projected. None of them was timed.
type Plan struct {
	Cost Cost `json:"sweepCost"`
	// FolderSeconds is a sweep of the files that were counted in the measured folder.
	FolderSeconds float64 `json:"folderSweepSeconds"`
	Basis         Basis   `json:"basis"`
	// FullDriveSeconds is a sweep of a full drive of the basis's size.
	FullDriveSeconds float64 `json:"fullDriveSweepSeconds"`
	// Drives are the catalogue's, as if each were as fast as the storage that was measured.
	Drives []DriveSweep `json:"drives,omitempty"`
	// Years starts with today.
	Years []Year `json:"years"`
}

// Basis is the collection that a plan is for.
type Basis struct {
	// Source is where its size is from: "flags", "catalogue", "folder" or "part of the folder".
	Source       string  `json:"source"`
	Bytes        float64 `json:"bytes"`
	Files        float64 `json:"files"`
	Copies       float64 `json:"copies"`
	Growth       Growth  `json:"growth"`
	WindowHours  float64 `json:"windowHours"`
	IntervalDays int     `json:"intervalDays"`
	DriveSize    float64 `json:"driveSize"`
}

const (
	fromFlags     = "flags"
	fromCatalogue = "catalogue"
	fromFolder    = "folder"
	fromPart      = "part of the folder"
)

// DriveSweep is the time to check one drive.
type DriveSweep struct {
	Name    string  `json:"drive"`
	Files   int64   `json:"files"`
	Bytes   int64   `json:"bytes"`
	Seconds float64 `json:"sweepSeconds"`
}

// Year is the collection so many years from now.
type Year struct {
	Year int `json:"year"`
	// Bytes and Files are those of one copy, and Stored the bytes of all.
	Bytes  float64 `json:"bytes"`
	Files  float64 `json:"files"`
	Stored float64 `json:"storedBytes"`
	// Drives keeps each copy on drives of its own.
	Drives float64 `json:"drives"`
	// SweepSeconds and Nights are for one machine to check every copy once.
	SweepSeconds float64 `json:"sweepSeconds"`
	Nights       float64 `json:"nights"`
	// NeededRate and Machines are what checking every copy within the interval takes.
	NeededRate     float64 `json:"neededBytesPerSecond"`
	Machines       float64 `json:"machines"`
	CatalogueBytes float64 `json:"catalogueBytes"`
}

func project(m *Measured, demand Demand) Plan {
	cost, b := fitCost(m), demand.basis(m.Files)
	filesPerByte := b.Files / b.Bytes
	plan := Plan{
		Cost: cost, Basis: b,
		FolderSeconds:    cost.seconds(float64(m.Files.Count), float64(m.Files.Bytes)),
		FullDriveSeconds: cost.seconds(b.DriveSize*filesPerByte, b.DriveSize),
	}
	for _, h := range demand.Drives {
		plan.Drives = append(plan.Drives, DriveSweep{h.Name, h.Files, h.Bytes, cost.seconds(float64(h.Files), float64(h.Bytes))})
	}

	window := b.WindowHours * 3600
	available := window * float64(b.IntervalDays)
	bytes, checks := b.Bytes, 0.0
	for n := range cmp.Or(demand.Years, DefaultYears) + 1 {
		y := Year{Year: n, Bytes: bytes, Files: math.Round(bytes * filesPerByte), Stored: bytes * b.Copies}
		y.Drives = math.Ceil(bytes/b.DriveSize) * math.Ceil(b.Copies)
		y.SweepSeconds = cost.seconds(y.Files*b.Copies, y.Stored)
		y.Nights, y.Machines = math.Ceil(y.SweepSeconds/window), math.Ceil(y.SweepSeconds/available)
		y.NeededRate = y.Stored / available
		y.CatalogueBytes = y.Files*(m.Catalogue.FileBytes+(b.Copies-1)*m.Catalogue.CopyBytes) + checks*m.Catalogue.CheckBytes
		plan.Years = append(plan.Years, y)

		next := bytes*(1+b.Growth.Share) + float64(b.Growth.Bytes)
		checks += (bytes + next) / 2 * filesPerByte * b.Copies * 365 / float64(b.IntervalDays)
		bytes = next
	}
	return plan
}

// Cost is the time that a sweep takes, in seconds: so much to start, for each file and for each byte.
type Cost struct {
	Startup float64 `json:"startupSeconds"`
	PerFile float64 `json:"secondsPerFile"`
	PerByte float64 `json:"secondsPerByte"`
}

func (c Cost) work(files, bytes float64) float64 { return files*c.PerFile + bytes*c.PerByte }

func (c Cost) seconds(files, bytes float64) float64 { return c.Startup + c.work(files, bytes) }

// fitCost returns the cost under which the sweep of the sample takes just the time that it
// took. The sweep of heads says how much of that is due to files and not to bytes.
func fitCost(m *Measured) Cost {
	sweep, heads := m.Sweep, m.Heads
	// A sample that took hardly longer than starting up must not come out as costing nothing.
	c := Cost{Startup: min(m.Startup.Seconds.Median, sweep.Seconds.Median*0.9)}
	work, files, bytes := sweep.Seconds.Median-c.Startup, float64(sweep.Files), float64(sweep.Bytes)
	if more := heads.Files - m.Startup.Files; more > 0 {
		c.PerFile = max(0, heads.Seconds.Median-m.Startup.Seconds.Median) / float64(more)
	}
	// Work on files overlaps with reading. Where it would explain all of the time, bytes
	// still cost what plain reading showed, or larger files would come out as free.
	leastForBytes := min(work, bytes/m.Storage.best().Rate.Median)
	c.PerFile = min(c.PerFile, (work-leastForBytes)/files)
	c.PerByte = (work - files*c.PerFile) / bytes
	return c
}
