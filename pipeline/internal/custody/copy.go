package custody

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/pipeline/internal/digests"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/fixity"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Copying is one copy in the making: Begin it, write the source's bytes to it, Finish and Note
// it, and in any case Discard it. A nil one does nothing.
type Copying struct {
	target *Target
	from   *drives.Drive
	path   string
	// old is set if the copy takes the place of an earlier scan.
	old *oldScan
	// draft is nil where a file has the name already. That file is adopted if it is the same.
	draft storage.Draft
	made  stream.Outcome
	// again is the id of the copy, if it is on record and was found missing.
	again int64
	// failure is why there is no copy. It costs this file alone.
	failure error
}

var (
	errNameTaken = errors.New("a different file is there already, and was left alone")
	errDiffers   = errors.New("what was read back differs from what was written: suspect the disk, cable or memory")
	errInfected  = errors.New("a virus was found in it")
)

// Begin starts the copy of a new object, which is to supersede another unless that is uuid.Nil.
// It returns an error only if the catalogue fails.
func (t *Target) Begin(ctx context.Context, id, supersedes uuid.UUID, sourcePath string) (*Copying, error) {
	return t.begin(ctx, t.source, id, supersedes, sourcePath)
}

func (t *Target) begin(ctx context.Context, from *drives.Drive, id, supersedes uuid.UUID, sourcePath string) (*Copying, error) {
	c, v := &Copying{target: t, from: from, path: t.pathFor(id, cmp.Or(t.rescanPaths[id], sourcePath))}, t.Drive.Volume
	there, err := t.occupantOf(ctx, c.path)
	if err := cmp.Or(err, t.markUnfinished(ctx)); err != nil {
		return nil, err
	}
	if there.recorded != nil || there.hasFile || supersedes != uuid.Nil || from != t.source || from.Settings.Replaces != uuid.Nil {
		if c.old, err = t.findOldScan(ctx, id, supersedes, c.path, there.recorded == nil && there.hasFile); err != nil {
			return nil, err
		}
	}
	if c.old != nil {
		c.path = c.old.Path
	}
	switch {
	case t.Drive.IsAway(c.path):
		c.failure = errors.New("the disk that belongs there is not mounted")
	case there.recorded != nil && c.old == nil:
		c.failure = errors.New("the copy of another file is there (give each delivery a folder of its own, or use --layout uuid)")
	case c.old != nil || !there.hasFile:
		c.draft = t.writer.Create(c.path)
	case v.SharesBytes(c.path, from.Volume, sourcePath):
		c.failure = errors.New("the file there is a hard link to the source, not a copy of it")
	case there.file.Linked:
		var linked string
		if linked, err = fixity.LinkedTo(ctx, t.run, t.catalogue, t.Drive, sink.Copy{Path: c.path, Object: id}); linked != "" {
			c.failure = fmt.Errorf("the file there is a hard link to %s, not a further copy", linked)
		}
	}
	return c, err
}

func (c *Copying) Write(p []byte) (int, error) {
	if c == nil || c.draft == nil || c.failure != nil {
		return len(p), nil
	}
	return c.draft.Write(p)
}

// Refuse keeps the copy of an infected file from being named.
func (c *Copying) Refuse() {
	if c != nil {
		c.failure = errInfected
	}
}

// Discard removes a copy that was not named.
func (c *Copying) Discard() {
	if c != nil && c.draft != nil {
		c.draft.Discard()
	}
}

// Finish reads the copy back and names it. It returns an error only when ctx ends.
func (c *Copying) Finish(ctx context.Context, slot *stream.Slot, source stream.Outcome) error {
	if c == nil || c.failure != nil {
		return nil
	}
	v := c.target.Drive.Volume
	if c.old != nil {
		c.failure = c.replaceOld(ctx, slot, source)
	} else if c.draft == nil {
		if c.made, c.failure = readBack(ctx, slot, v, c.path, source); errors.Is(c.failure, errDiffers) {
			c.failure = errNameTaken
		} else if c.failure == nil {
			c.failure = c.target.writer.Adopt(c.path)
		}
	} else {
		c.failure = c.publish(ctx, slot, source)
	}
	if c.failure != nil {
		return ctx.Err()
	}
	return nil
}

// loneSync is how many bytes a sync counts as where it is not shared. That keeps so few waiting
// that a slow disk gets to the last within the time limit.
const loneSync = 32 << 20

// publish lets other files be read while this one waits for the disk.
func (c *Copying) publish(ctx context.Context, slot *stream.Slot, source stream.Outcome) (err error) {
	waiting := source.Info.Size
	if !c.target.writer.SharesSyncs() {
		waiting = max(waiting, loneSync)
	}
	slot.StepAside(waiting)
	if c.made, err = sealAndReadBack(ctx, slot, c.target.Drive.Volume, c.draft, source); err != nil {
		return err
	}
	slot.StepAside(waiting)
	if err = c.draft.Publish(); errors.Is(err, fs.ErrExist) {
		return errNameTaken
	}
	return err
}

func sealAndReadBack(ctx context.Context, slot *stream.Slot, v storage.Volume, draft storage.Draft, source stream.Outcome) (stream.Outcome, error) {
	path, err := draft.Seal(source.Info)
	if err != nil {
		return stream.Outcome{}, storage.Cause(err)
	}
	return readBack(ctx, slot, v, path, source)
}

func readBack(ctx context.Context, slot *stream.Slot, v storage.Volume, path string, source stream.Outcome) (stream.Outcome, error) {
	read, err := slot.Read(ctx, stream.Request{Volume: v, Path: path, Mode: storage.Uncached, Algorithms: digests.Cheapest(source.Digests)})
	if err != nil {
		return read, fmt.Errorf("reading it back: %w", storage.Cause(err))
	}
	if compared, mismatch := read.Digests.Compare(source.Digests); compared == 0 || mismatch != nil {
		return read, errDiffers
	}
	return read, nil
}

// Note registers the copy of a source, or reports why there is none.
func (c *Copying) Note(e *history.Entry, source sink.Copy) {
	if c == nil {
		return
	}
	t, d := c.target, c.target.Drive
	from, to := premis.NameText(c.from.Path(source.Path)), premis.NameText(d.Path(c.path))
	if errors.Is(c.failure, errInfected) {
		t.run.Count(func(s *job.Summary) { s.Withheld++ })
	}
	if c.failure != nil {
		e.NotCopied = true
		t.run.Report(job.Result{Drive: c.from.Name, Path: source.Path, Status: job.NotCopied, Message: to + ": " + c.failure.Error()})
		return
	}
	c.noteOld(e)
	made := CheckedCopy(d, c.path, source, c.made)
	if made.ID = c.again; c.again != 0 {
		e.Updates = append(e.Updates, made)
	} else {
		e.Copies = append(e.Copies, made)
	}
	transfer := premis.Detail{Source: from, Destination: to, Drive: d.Name}
	e.Event(source.Object, replication("", transfer, c.made))
	if d.Settings.Layout == UUIDLayout && c.again == 0 {
		e.Event(source.Object, premis.Event{Type: premis.FilenameChange, Details: history.Details("named after its identifier", transfer)})
	}
	t.run.Count(func(s *job.Summary) {
		s.Copied++
		if c.made.Bypass == storage.NotBypassed {
			s.Cached++
		}
	})
}

// CheckedCopy returns a further copy of a source, which has just been read.
func CheckedCopy(d *drives.Drive, path string, source sink.Copy, read stream.Outcome) sink.Copy {
	return sink.Copy{
		Drive: d.ID, Object: source.Object, Path: path, Size: read.Info.Size, Modified: read.Info.Modified,
		State: sink.OK, Dispute: source.Dispute, Waived: source.Waived, Checked: d.CheckTime, Good: d.CheckTime,
	}
}

// replication records bytes that were written and then read back.
func replication(text string, transfer premis.Detail, readBack stream.Outcome) premis.Event {
	transfer.Cache = readBack.Bypass
	for a := range readBack.Digests.Algorithms().Each() {
		transfer.Algorithm, transfer.MessageDigest = a.Label(), readBack.Digests.Get(a)
	}
	return premis.Event{Type: premis.Replication, Details: history.Details(text, transfer)}
}

// CheckAndCopy checks a recorded file, computing any more digests too. If it is good and there
// is a target that lacks it, it is copied from the same read. The caller stores the source's copy.
func CheckAndCopy(ctx context.Context, slot *stream.Slot, e *history.Entry, source fixity.Copy, more hashing.Set, t *Target) (check fixity.Check, r job.Result, err error) {
	var copying *Copying
	if h := source.Holding; t != nil && h.Also {
		copying, err = t.beginAgain(ctx, slot, e, h)
	} else if t != nil && h.SupersededBy == uuid.Nil {
		copying, err = t.begin(ctx, source.Drive, h.Object, uuid.Nil, h.Path)
	}
	defer copying.Discard()
	if copying != nil && err == nil {
		var infected bool
		if infected, err = query.HoldsVirus(ctx, t.catalogue, source.Holding); infected {
			copying.Refuse()
		}
	}
	if err != nil {
		return check, r, err
	}
	if check, err = source.Compare(ctx, slot, digests.Cheapest(source.Recorded())|more, copying); err != nil {
		return check, r, err
	}
	if check.Unread() && source.Drive.Gone() {
		return check, r, source.Drive.ErrGone()
	}
	if check.Status != job.OK {
		copying = nil
	}
	if err := copying.Finish(ctx, slot, check.Read); err != nil {
		return check, r, err
	}
	e.At = history.Now()
	r = source.Note(e, check)
	copying.Note(e, source.Holding.Copy)
	return check, r, nil
}

// ShareDispute gives all copies of an object, also those in an entry, what one of them says about
// the vendor's list. That is a fact about the bytes, wherever they are.
func ShareDispute(ctx context.Context, catalogue sink.Survey, e *history.Entry, from *sink.Copy) error {
	copies, err := catalogue.CopiesOf(ctx, from.Object)
	for _, c := range copies {
		if !slices.ContainsFunc(e.Updates, func(updated sink.Copy) bool { return updated.ID == c.ID }) {
			e.Updates = append(e.Updates, c)
		}
	}
	for _, list := range [][]sink.Copy{e.Copies, e.Updates} {
		for i := range list {
			list[i].Dispute, list[i].Waived = from.Dispute, from.Waived
		}
	}
	return err
}
