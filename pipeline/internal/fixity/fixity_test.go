package fixity_test

import (
	"context"
	"crypto/sha256"
	"fmt"
	"testing"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/fixity"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/jobtest"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

func TestACheckMovesACopysStateOnlyAsFarAsItsEvidenceGoes(t *testing.T) {
	root := jobtest.Drive(t, "HD01", "1.txt", "2.txt")
	recorded := []premis.Fixity{{Algorithm: "SHA-256", Digest: fmt.Sprintf("%x", sha256.Sum256([]byte("HD01/1.txt")))}}
	for _, c := range []struct {
		before sink.Copy
		fixity []premis.Fixity
		status job.Status
		after  sink.State
		// A pass is stored as a routine check, and a failure as an event.
		checks, events int
	}{
		{sink.Copy{Path: "1.txt", State: sink.Missing}, recorded, job.OK, sink.OK, 1, 0},
		{sink.Copy{Path: "1.txt", State: sink.OK, Dispute: "differs"}, recorded, job.Changed, sink.OK, 1, 0},
		{sink.Copy{Path: "2.txt", State: sink.OK}, recorded, job.Changed, sink.Changed, 0, 1},
		{sink.Copy{Path: "3.txt", State: sink.OK}, recorded, job.Missing, sink.Missing, 0, 1},
		{sink.Copy{Path: "1.txt", State: sink.Changed}, nil, job.Unchecked, sink.Changed, 0, 0},
	} {
		jobtest.Want(t, string(c.status)+" "+c.before.Path, func(ctx context.Context, run *job.Run) error {
			v, err := run.Open(root)
			jobtest.Must(t, err)
			defer v.Close()
			e, held := run.NewEntry(), fixity.Copy{Run: run, Drive: &drives.Drive{Volume: v}, Holding: &sink.Holding{Copy: c.before, Fixity: c.fixity}}
			return run.Pool.Do(ctx, v.Device(), func(slot *stream.Slot) error {
				check, err := held.Compare(ctx, slot, hashing.SetOf(hashing.SHA256), nil)
				run.Report(held.Note(e, check))
				if held.Holding.State != c.after || len(e.Checks) != c.checks || len(e.Events) != c.events {
					t.Errorf("%+v became %s, with %d checks and %d events", c.before, held.Holding.State, len(e.Checks), len(e.Events))
				}
				return err
			})
		})
	}
}
