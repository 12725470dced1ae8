package notify

import (
	"context"
	"time"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/sink"
)

const week = 7 * 24 * time.Hour

// summary is the weekly account of the collection. The totals also cover drives that are not listed.
type summary struct {
	holdings
	DriveCount int64          `json:"driveCount"`
	Drives     []driveSummary `json:"drives"`
}

// holdings counts copies. Checked are those whose last check was in the past week.
type holdings struct {
	Copies       int64 `json:"copies"`
	Bytes        int64 `json:"bytes"`
	Checked      int64 `json:"checked"`
	NeverChecked int64 `json:"neverChecked"`
}

type driveSummary struct {
	Drive string `json:"drive"`
	holdings
	OldestCheck time.Time `json:"oldestCheck,omitzero"`
}

func summarize(ctx context.Context, copies sink.CopyReader, status query.Status, now time.Time) (*summary, error) {
	s := &summary{DriveCount: int64(len(status.Drives)), Drives: []driveSummary{}}
	for _, d := range status.Drives {
		t, err := copies.Tally(ctx, d.ID, now.Add(-week))
		if err != nil {
			return nil, err
		}
		h := holdings{Copies: t.Files, Bytes: t.Bytes, Checked: t.Files - t.DueFiles, NeverChecked: t.NeverChecked}
		s.holdings = holdings{s.Copies + h.Copies, s.Bytes + h.Bytes, s.Checked + h.Checked, s.NeverChecked + h.NeverChecked}
		if len(s.Drives) < maxListed {
			s.Drives = append(s.Drives, driveSummary{clip(d.Name), h, t.OldestCheck})
		}
	}
	return s, nil
}
