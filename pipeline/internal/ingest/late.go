package ingest

import (
	"cmp"
	"context"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/pipeline/internal/checklist"
	"github.com/rollcall-archive/rollcall/pipeline/internal/custody"
	"github.com/rollcall-archive/rollcall/pipeline/internal/digests"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
)

// compareLate holds the records of a file that came on another drive of the delivery to this drive's
// list. A re-scan is not the file that was listed, so it may differ.
func (in *Ingest) compareLate(ctx context.Context, path string, listing checklist.Listing) error {
	for _, d := range in.related {
		h, err := query.CopyAt(ctx, in.catalogue, d.ID, path)
		if err != nil {
			return err
		}
		if h == nil || h.SupersededBy != uuid.Nil {
			continue
		}
		read := stream.Outcome{Digests: digests.Of(h.Fixity), Info: storage.Info{Size: h.Size}}
		earlier, err := query.Predecessors(ctx, in.catalogue, h.Object)
		if err != nil || len(earlier) > 0 && !listing.Matches(read) {
			return err
		}
		e, dispute := in.run.NewEntry(), h.Dispute
		if result := listing.Compare(e, &h.Copy, read, job.Result{Drive: d.Name, Path: path, Status: job.OK}); result.Status != job.OK || len(result.Findings) > 0 {
			in.run.Report(result)
		}
		if h.Dispute != dispute {
			err = custody.ShareDispute(ctx, in.catalogue, e, &h.Copy)
		}
		return cmp.Or(err, in.Recorder.Add(e))
	}
	return nil
}
