// Package fixity compares a copy with its record, and turns the outcome into history, a state
// and a result. Every job that checks a copy does so here.
package fixity

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"time"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/pipeline/internal/digests"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Check is what comparing a copy with its record showed.
type Check struct {
	Read    stream.Outcome
	Status  job.Status
	Message string
	MovedTo string
	// Offer says why a changed file looks like a re-scan, which repair leaves alone.
	Offer string
	// compared are the algorithms that both the record and the read have.
	compared hashing.Set
	mismatch *hashing.Mismatch
	// badRecord is a digest that the file fails, although it matches all the others.
	badRecord *hashing.Mismatch
}

// Unread reports whether the file could not be opened or read, as when its drive has gone.
func (c Check) Unread() bool { return c.Status == job.Missing || c.Status == job.Unreadable }

// Copy is a recorded copy on an open drive.
type Copy struct {
	Run     *job.Run
	Drive   *drives.Drive
	Holding *sink.Holding
	// Catalogue, if set, has Compare tell a re-scan from damage. Listed, if set too, reports whether
	// a file as it was read matches the vendor's list.
	Catalogue sink.Catalogue
	Listed    func(stream.Outcome) bool
}

// Recorded returns the digests on record.
func (c Copy) Recorded() hashing.Digests { return digests.Of(c.Holding.Fixity) }

// Compare reads the copy from its medium, also into tee if that is set. It returns an error
// only when ctx ends or the catalogue fails.
func (c Copy) Compare(ctx context.Context, slot *stream.Slot, algorithms hashing.Set, tee io.Writer) (Check, error) {
	if algorithms&c.Recorded().Algorithms() == 0 {
		return Check{Status: job.Unchecked, Message: NoDigest}, nil
	}
	unmounted := Check{Status: job.Unchecked, Message: "the disk that it is on is not mounted"}
	if c.Drive.IsAway(c.Holding.Path) {
		return unmounted, nil
	}
	request := stream.Request{Volume: c.Drive.Volume, Path: c.Holding.Path, Mode: storage.Uncached,
		Algorithms: algorithms, Tee: tee, Progress: c.Run.BytesRead()}
	first, err := c.read(ctx, slot, request)
	if err == nil && first.Unread() && c.Drive.LostMount(c.Run, c.Holding.Path) {
		return unmounted, nil
	}
	if err != nil || first.Status != job.Changed {
		return first, err
	}
	// A cable or memory can flip a bit too, and that is no reason to replace the file. A budget
	// that runs out does not stop this read: a mismatch must not be dropped.
	request.Tee, request.Progress = nil, nil
	request.Algorithms |= c.Recorded().Algorithms()
	second, err := c.read(c.Run.Context, slot, request)
	_, unsteady := second.Read.Digests.Compare(first.Read.Digests)
	switch failed := c.failedDigests(second.Read.Digests); {
	case second.Status == job.OK:
		first.Status = job.Unstable
		first.Message = "the first read differed from the record and the second did not: suspect the disk, cable or memory"
	case unsteady == nil && failed.Len() == 1 && second.compared != failed:
		// No damage to a file leaves a digest as it was.
		return Check{Read: second.Read, Status: job.OK, compared: second.compared &^ failed, badRecord: second.mismatch}, err
	case unsteady == nil && second.Status == job.Changed && c.Catalogue != nil:
		first.Offer, err = c.offer(c.Run.Context, slot, second.Read)
	}
	return first, err
}

func (c Copy) failedDigests(found hashing.Digests) (failed hashing.Set) {
	recorded := c.Recorded()
	for a := range (found.Algorithms() & recorded.Algorithms()).Each() {
		if found.Get(a) != recorded.Get(a) {
			failed |= hashing.SetOf(a)
		}
	}
	return failed
}

// NoDigest is the message for a copy that cannot be compared with anything.
const NoDigest = "the catalogue has no digest for it that rollcall can check"

func (c Copy) read(ctx context.Context, slot *stream.Slot, request stream.Request) (check Check, err error) {
	if check.Read, err = slot.Read(ctx, request); err != nil {
		check.Status, check.Message = job.ReadFailure(err)
		return check, ctx.Err()
	}
	check.compared, check.mismatch = check.Read.Digests.Compare(c.Recorded())
	switch size := check.Read.Info.Size; {
	case check.mismatch == nil:
		check.Status = job.OK
	case size != c.Holding.Size:
		check.Status, check.Message = job.Changed, fmt.Sprintf("its size is %d bytes, expected %d", size, c.Holding.Size)
	default:
		check.Status, check.Message = job.Changed, check.mismatch.Error()
	}
	return check, nil
}

// Note adds a check to an entry, brings the holding up to date, and returns the result to
// report. The caller stores the copy.
func (c Copy) Note(e *history.Entry, check Check) job.Result {
	d, h := c.Drive, c.Holding
	result := job.Result{Drive: d.Name, Path: h.Path, Status: check.Status, Message: check.Message, MovedTo: check.MovedTo}
	if check.Status == job.Unchecked {
		return result
	}
	h.Checked = d.CheckTime
	if check.Status == job.OK {
		h.State, h.MovedTo, h.Good = sink.OK, "", d.CheckTime
		h.Size, h.Modified = check.Read.Info.Size, check.Read.Info.Modified
		passed := sink.Check{Copy: h.ID, At: e.Tick(), Cache: check.Read.Bypass}
		for a := range check.compared.Each() {
			passed.Algorithms = append(passed.Algorithms, a.Label())
		}
		e.Checks = append(e.Checks, passed)
		if check.Read.Bypass == storage.NotBypassed {
			c.Run.Count(func(s *job.Summary) { s.Cached++ })
		}
		if m := check.badRecord; m != nil {
			result.Status, result.Message = job.Unchecked, fmt.Sprintf("the catalogue is damaged, not the file: it matches its other digests, "+
				"but its %s is on record as %s (run `rollcall audit`)", m.Algorithm.Label(), m.Expected)
			result = job.Raise(e, d.Drive, sink.Problem{Code: query.CatalogueDamaged, Path: h.Path, Item: m.Expected}, result)
			result.Status = cmp.Or(result.Status, job.OK)
		}
		return WithDispute(result, &h.Copy)
	}

	detail := premis.Detail{Source: premis.NameText(d.Path(h.Path)), Drive: d.Name, Status: string(check.Status), Cache: check.Read.Bypass}
	if m := check.mismatch; m != nil {
		detail.Algorithm, detail.MessageDigest, detail.ExpectedDigest = m.Algorithm.Label(), m.Actual, m.Expected
	}
	if check.MovedTo != "" {
		detail.Destination = premis.NameText(d.Path(check.MovedTo))
	}
	note := string(check.Status)
	if check.Message != "" {
		note += ": " + check.Message
	}
	if check.Offer != "" {
		result.Message = check.Offer
		c.Run.Count(func(s *job.Summary) { s.Offered++ })
	}
	e.Event(h.Object, premis.Event{Type: premis.FixityCheck, Details: history.Details(check.Offer, detail), Outcomes: premis.NewOutcome(premis.Failure, note)})
	if state := sink.State(check.Status); state.Damaged() || !h.State.Damaged() {
		h.State, h.MovedTo = state, check.MovedTo
		return WithDispute(result, &h.Copy)
	}
	// Failing to read a file does not clear the damage that it is known to have.
	result = Known(d.Name, &h.Copy)
	result.Message = "now also " + note
	return result
}

// Store records and reports a check that has nothing else to it.
func (c Copy) Store(recorder *job.Recorder, check Check) error {
	e := c.Run.NewEntry()
	result := c.Note(e, check)
	e.Updates = append(e.Updates, c.Holding.Copy)
	return recorder.Finish(e, result, check.Read.Info.Size)
}

// WithDispute gives a result the effective state of a copy that differs from its vendor's list.
func WithDispute(r job.Result, c *sink.Copy) job.Result {
	if found := (sink.Copy{State: sink.State(r.Status), Dispute: c.Dispute}); found.EffectiveState() != found.State {
		r.Status, r.Message = job.Status(found.EffectiveState()), c.Dispute
	}
	return r
}

// Known is the result for a troubled copy that this run has not read.
func Known(driveName string, c *sink.Copy) job.Result {
	return WithDispute(job.Result{Drive: driveName, Path: c.Path, Status: job.Status(c.State), MovedTo: c.MovedTo, Known: true,
		Message: "as found on " + c.Checked.Local().Format(time.DateOnly)}, c)
}

// ReportKnown keeps trouble in view on the nights when its file is not read. It leaves out the
// copies that were checked at the given time, unless that is zero.
func ReportKnown(ctx context.Context, run *job.Run, copies sink.CopyReader, d sink.Drive, except time.Time) error {
	for h, err := range copies.Copies(ctx, sink.CopyQuery{Drive: d.ID, Troubled: true}) {
		if err != nil {
			return err
		}
		if except.IsZero() || !h.Checked.Equal(except) {
			run.Report(Known(d.Name, &h.Copy))
		}
	}
	return nil
}

// Confirm checks copies in which a job that is no sweep has seen damage, so that it goes on record.
func Confirm(ctx context.Context, run *job.Run, store drives.Store, driveName string, paths []string) error {
	d, err := drives.Attach(ctx, run, store, driveName, drives.Search{})
	if err != nil {
		return err
	}
	defer d.Close()
	recorder, err := run.Record(ctx, store, "confirm", d.Drive)
	if err != nil {
		return err
	}
	return recorder.Close(ctx, run.Pool.Do(ctx, d.Volume.Device(), func(slot *stream.Slot) error {
		for _, path := range paths {
			// The record is read again, now that the drive is locked.
			h, err := query.CopyAt(ctx, store, d.ID, path)
			if h == nil || err != nil {
				return err
			}
			e, held := run.NewEntry(), Copy{Run: run, Drive: d, Holding: h}
			check, err := held.Compare(ctx, slot, digests.Cheapest(held.Recorded()), nil)
			if err != nil || check.Unread() && d.Gone() {
				return cmp.Or(err, d.ErrGone())
			}
			held.Note(e, check)
			e.Updates = append(e.Updates, h.Copy)
			if err := recorder.Add(e); err != nil {
				return err
			}
		}
		return nil
	}))
}
