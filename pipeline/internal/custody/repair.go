package custody

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/fixity"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// RepairOptions say what to repair.
type RepairOptions struct {
	job.Options
	// Drives are names. None is every drive.
	Drives []string
	// DryRun reports what would be restored from where. It reads no file and records nothing.
	DryRun bool
	// Force also restores the files that look like re-scans.
	Force bool
}

// repair works on one file at a time: damage is rare, and a failing disk is best not hurried.
type repair struct {
	run           *job.Run
	catalogue     sink.Catalogue
	dryRun, force bool
	all           []sink.Drive
	// open and failed have the drives that have been looked for.
	open   map[int64]*drives.Drive
	failed map[int64]error
	// badDonors are the copies that failed when they were read for another, and have not had
	// their own turn since.
	badDonors map[int64]job.Result
	// searched has, for each object whose pieces were tried, why that failed, or nil.
	searched map[uuid.UUID]error
}

// Repair is the work of pipeline.Repair.
func Repair(ctx context.Context, run *job.Run, catalogue sink.Catalogue, options RepairOptions) error {
	chosen, err := query.SelectDrives(ctx, catalogue, options.Drives...)
	if err != nil {
		return err
	}
	r := &repair{run: run, catalogue: catalogue, dryRun: options.DryRun, force: options.Force,
		open: map[int64]*drives.Drive{}, failed: map[int64]error{}, badDonors: map[int64]job.Result{}, searched: map[uuid.UUID]error{}}
	if r.all, err = catalogue.Drives(ctx); err != nil {
		return err
	}
	defer func() {
		for _, d := range r.open {
			d.Close()
		}
	}()
	for _, d := range chosen {
		if err := r.drive(ctx, d); err != nil {
			return err
		}
	}
	if err := r.revisit(ctx, chosen); err != nil {
		return err
	}
	for _, id := range slices.Sorted(maps.Keys(r.badDonors)) {
		run.Report(r.badDonors[id])
	}
	return nil
}

func (r *repair) attach(ctx context.Context, id int64) (*drives.Drive, error) {
	if r.open[id] != nil || r.failed[id] != nil {
		return r.open[id], r.failed[id]
	}
	i := slices.IndexFunc(r.all, func(d sink.Drive) bool { return d.ID == id })
	if i < 0 {
		return nil, &drives.Unavailable{Drive: fmt.Sprint("number ", id), Status: job.Busy, Reason: "it was added during this run"}
	}
	d, err := drives.Attach(ctx, r.run, r.catalogue, r.all[i].Name, drives.Search{ReadOnly: r.dryRun})
	if r.failed[id] = err; err == nil {
		r.open[id] = d
	}
	return d, err
}

func (r *repair) drive(ctx context.Context, recorded sink.Drive) error {
	tally, err := r.catalogue.Tally(ctx, recorded.ID, history.Now())
	if err != nil || len(tally.Troubled) == 0 {
		return err
	}
	d, err := r.attach(ctx, recorded.ID)
	if err != nil {
		return errors.Join(drives.ReportUnavailable(ctx, r.run, r.catalogue, err), fixity.ReportKnown(ctx, r.run, r.catalogue, recorded, time.Time{}))
	}
	troubled := r.catalogue.Copies(ctx, sink.CopyQuery{Drive: d.ID, Troubled: true})
	if r.dryRun {
		return query.Each(troubled, func(h *sink.Holding) error { return r.plan(ctx, d, h) })
	}
	return r.restoreAll(ctx, d, troubled)
}

func (r *repair) restoreAll(ctx context.Context, d *drives.Drive, troubled iter.Seq2[sink.Holding, error]) error {
	recorder, err := r.run.Record(ctx, r.catalogue, "repair", d.Drive)
	if err != nil {
		return err
	}
	m := &restorer{repair: r, damaged: d, recorder: recorder}
	err = query.Each(troubled, func(h *sink.Holding) error {
		return r.run.Pool.Do(ctx, d.Volume.Device(), func(slot *stream.Slot) error { return m.file(ctx, slot, h) })
	})
	if m.writer != nil {
		err = errors.Join(err, m.writer.Close())
	}
	return drives.ReportUnavailable(ctx, r.run, r.catalogue, recorder.Close(ctx, err))
}

// revisit repairs the copies whose damage came to light only after their drive's turn, when they
// were read for a file that then had to be put together.
func (r *repair) revisit(ctx context.Context, chosen []sink.Drive) error {
	if len(r.badDonors) == 0 || len(r.searched) == 0 {
		return nil
	}
	for _, recorded := range chosen {
		d := r.open[recorded.ID]
		if d == nil {
			continue
		}
		var late []sink.Holding
		err := query.Each(r.catalogue.Copies(ctx, sink.CopyQuery{Drive: d.ID, Troubled: true}), func(h *sink.Holding) error {
			_, bad := r.badDonors[h.ID]
			if failure, searched := r.searched[h.Object]; bad && searched && failure == nil {
				late = append(late, *h)
			}
			return nil
		})
		if err == nil && len(late) > 0 {
			err = r.restoreAll(ctx, d, listed(late))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func listed(copies []sink.Holding) iter.Seq2[sink.Holding, error] {
	return func(yield func(sink.Holding, error) bool) {
		for _, h := range copies {
			if !yield(h, nil) {
				return
			}
		}
	}
}

// donors returns the other copies to restore from, those last found good first, and why any
// others are of no use.
func (r *repair) donors(ctx context.Context, h *sink.Holding) (donors []fixity.Copy, reasons []string, err error) {
	copies, err := r.catalogue.CopiesOf(ctx, h.Object)
	for _, c := range copies {
		if c.ID == h.ID {
			continue
		}
		d, err := r.attach(ctx, c.Drive)
		switch u, unavailable := errors.AsType[*drives.Unavailable](err); {
		case unavailable:
			reasons = append(reasons, fmt.Sprintf("drive %s is %s", u.Drive, u.Status))
		case err != nil:
			return nil, nil, err
		case c.State.Damaged():
			reasons = append(reasons, fmt.Sprintf("the copy on %s is %s", d.Name, c.State))
		default:
			donors = append(donors, fixity.Copy{Run: r.run, Drive: d, Holding: &sink.Holding{Copy: c, Fixity: h.Fixity}})
		}
	}
	slices.SortStableFunc(donors, func(a, b fixity.Copy) int { return b.Holding.Good.Compare(a.Holding.Good) })
	return donors, reasons, err
}

func nameOf(c fixity.Copy) string { return premis.NameText(c.Drive.Name + "/" + c.Holding.Path) }

func noDonor(reasons []string) string {
	if len(reasons) == 0 {
		return "not repaired: there is no other copy"
	}
	return "not repaired: no good copy is at hand (" + strings.Join(reasons, "; ") + ")"
}

func leftAlone(offer string) string {
	return "not repaired: " + offer + " (--force puts the recorded file back)"
}

const leftInfected = "not repaired: a virus was found in it (let it go with accept deaccession; for a false alarm, run accept fault first)"

const onlyDisputed = "not repaired: it arrived this way, so ask the vendor for it again, or accept it"

func (r *repair) plan(ctx context.Context, d *drives.Drive, h *sink.Holding) error {
	result := fixity.Known(d.Name, &h.Copy)
	donors, reasons, err := r.donors(ctx, h)
	offer, offerErr := query.Offer(ctx, r.catalogue, d.Drive, &h.Copy)
	infected, infectedErr := query.HoldsVirus(ctx, r.catalogue, h)
	switch err := cmp.Or(err, offerErr, infectedErr); {
	case err != nil:
		return err
	case offer != "" && !r.force:
		result.Message = leftAlone(offer)
	case h.State == sink.OK:
		result.Message = onlyDisputed
	case infected:
		result.Message = leftInfected
	case len(donors) == 0:
		sources, err := r.pieceSources(ctx, h)
		if err != nil {
			return err
		}
		if result.Message = noDonor(reasons); len(sources) > 0 {
			result.Message = "no good copy is at hand: pieces of " + namesOf(sources) + " would be tried"
		}
	default:
		result.Message = "would be restored from " + nameOf(donors[0])
	}
	r.run.Finish(result, 0)
	return nil
}
