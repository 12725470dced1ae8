// Package report turns the catalogue into pages, tables and metrics.
package report

import (
	"context"
	"io"
	"time"

	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/expfmt"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/sink"
)

// Sweep is the outcome of one verify command.
type Sweep struct {
	Ended      time.Time
	Seconds    float64
	ExitStatus int
	// Files and Bytes were checked; Due files were not reached; Offline counts drives.
	Files, Bytes, Due, New, Offline int64
	// RequiredCopies and RequiredSites are as in Options.
	RequiredCopies, RequiredSites int
}

// WriteMetrics writes a sweep, and the state of every drive, in Prometheus's text format.
// With a nil catalogue, as when it could not be reached, it writes the sweep alone.
func WriteMetrics(ctx context.Context, w io.Writer, catalogue sink.Catalogue, sweep Sweep) error {
	var gauges []*gauge
	newGauge := func(name, help string) *gauge {
		gauges = append(gauges, &gauge{Name: new("rollcall_" + name), Help: &help, Type: dto.MetricType_GAUGE.Enum()})
		return gauges[len(gauges)-1]
	}
	set(newGauge("sweep_exit_status", "Exit status of the last sweep: 0 good, 1 could not run, 3 damage, 4 incomplete."), sweep.ExitStatus)
	set(newGauge("sweep_end_timestamp_seconds", "When the last sweep ended."), sweep.Ended.Unix())
	set(newGauge("sweep_duration_seconds", "How long it took."), sweep.Seconds)
	set(newGauge("sweep_files", "Files that it checked."), sweep.Files)
	set(newGauge("sweep_bytes", "Bytes that it checked."), sweep.Bytes)
	set(newGauge("sweep_due_files", "Files that were still due when it ended."), sweep.Due)
	set(newGauge("sweep_new_files", "Files that it found and that are not in the catalogue."), sweep.New)
	set(newGauge("sweep_offline_drives", "Drives that it could not find."), sweep.Offline)

	var status query.Status
	var err error
	if catalogue != nil {
		status, err = query.Requirement{Copies: sweep.RequiredCopies, Sites: sweep.RequiredSites}.Load(ctx, catalogue, sweep.Ended)
	}
	files, bytes := newGauge("drive_files", "Copies on record."), newGauge("drive_bytes", "Their size.")
	oldest := newGauge("drive_oldest_check_timestamp_seconds", "The earliest last check; for a copy never checked, when the drive was added.")
	problems := newGauge("drive_problem_files", "Copies that are known not to be good, by state.")
	open := newGauge("open_problems", "Open problems of drives, folders and lists, by code.")
	if catalogue != nil {
		set(newGauge("collection_status", "What rollcall status gives: 0 good, 3 damage, 4 incomplete."), status.Verdict().ExitStatus())
	}
	for _, group := range query.Grouped(status.Open()) {
		set(open, group.Count, label("drive", group.On.Name), label("code", group.Code))
	}
	for _, d := range status.Drives {
		drive := label("drive", d.Name)
		if d.NeverChecked > 0 || d.OldestCheck.IsZero() {
			d.OldestCheck = d.Added
		}
		set(files, d.Files, drive)
		set(bytes, d.Bytes, drive)
		set(oldest, d.OldestCheck.Unix(), drive)
		for _, state := range query.TroubledStates {
			set(problems, d.Troubled[state], drive, label("state", string(state)))
		}
	}
	for _, g := range gauges {
		if err == nil && len(g.Metric) > 0 {
			_, err = expfmt.MetricFamilyToText(w, g)
		}
	}
	return err
}

type gauge = dto.MetricFamily

func label(name, value string) *dto.LabelPair { return &dto.LabelPair{Name: &name, Value: &value} }

func set[T int | int64 | float64](g *gauge, value T, labels ...*dto.LabelPair) {
	g.Metric = append(g.Metric, &dto.Metric{Label: labels, Gauge: &dto.Gauge{Value: new(float64(value))}})
}
