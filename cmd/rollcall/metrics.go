package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/rollcall-archive/rollcall/internal/atomicfile"
	"github.com/rollcall-archive/rollcall/internal/output"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/report"
	"github.com/rollcall-archive/rollcall/sink"
)

// checkMetrics keeps the metrics off the drives and the catalogue. Without the catalogue the
// drives are not known, and so only earlier metrics may be replaced.
func (c *verifyCommand) checkMetrics(ctx context.Context, catalogue sink.Catalogue) error {
	if c.metrics == "" {
		return nil
	}
	address, _ := c.address() // without one there is no catalogue to keep clear of
	if err := output.CheckApart(c.metrics, address, c.mounts...); err != nil {
		return err
	}
	if catalogue != nil {
		return output.Check(ctx, catalogue, c.metrics)
	}
	if info, err := os.Stat(c.metrics); err == nil && info.Mode().IsRegular() && !holdsMetrics(c.metrics) {
		return fmt.Errorf("%s holds something other than metrics, and is left alone", c.metrics)
	}
	return nil
}

func holdsMetrics(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	const start = "# HELP rollcall_"
	found, err := io.ReadAll(io.LimitReader(f, int64(len(start))))
	return err == nil && string(found) == start
}

// withMetrics also writes a sweep that could not run: last night's file would say all is well.
func (c *verifyCommand) withMetrics(ctx context.Context, catalogue sink.Catalogue, s pipeline.Summary, outcome error) error {
	if c.metrics == "" {
		return outcome
	}
	sweep := report.Sweep{Ended: time.Now(), Seconds: s.Seconds, ExitStatus: exitStatus(ctx, outcome),
		Files: s.Files, Bytes: s.Bytes, Due: s.Due, New: s.New, Offline: s.Offline}
	var err error
	if catalogue == nil {
		err = c.checkMetrics(ctx, nil)
	}
	if sweep.ExitStatus == exitCouldNotRun {
		catalogue = nil
	}
	if err == nil {
		err = atomicfile.Write(c.metrics, func(w io.Writer) error { return report.WriteMetrics(context.WithoutCancel(ctx), w, catalogue, sweep) })
	}
	if err == nil || outcome == nil {
		return cmp.Or(outcome, err)
	}
	c.out.say("rollcall: %s", text(err.Error()))
	return outcome
}
