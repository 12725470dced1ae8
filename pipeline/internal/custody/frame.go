package custody

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/digests"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Frame is the file that now stands for a frame of a roll, whatever it has replaced.
type Frame struct {
	// Holding has the facts of the object, and of no copy.
	sink.Holding
	Copies []sink.Copy
}

// LoadFrame returns the latest replacement of a file, or the file itself.
func LoadFrame(ctx context.Context, catalogue sink.Catalogue, id uuid.UUID) (*Frame, error) {
	current, err := query.Current(ctx, catalogue, id)
	if err != nil {
		return nil, err
	}
	f := &Frame{Holding: sink.Holding{Parent: current.Parent, Sequence: current.Sequence, Validity: current.Validity, Failed: current.Failed}}
	f.Object = current.ID
	if f.Premis, err = current.Decode(); err != nil {
		return nil, err
	}
	if len(f.Premis.Characteristics) > 0 {
		f.Fixity = f.Premis.Characteristics[0].Fixity
	}
	f.Copies, err = catalogue.CopiesOf(ctx, f.Object)
	return f, err
}

// HasBytes reports whether a file that was read is the frame's own.
func (f *Frame) HasBytes(read stream.Outcome) bool {
	compared, mismatch := read.Digests.Compare(digests.Of(f.Fixity))
	return compared != 0 && mismatch == nil
}

// HasGoodCopy reports whether there is anything that a worse re-scan would put at risk.
func (f *Frame) HasGoodCopy() bool {
	return slices.ContainsFunc(f.Copies, func(c sink.Copy) bool { return query.IsGood(&c) })
}

// AddCopy registers a file with the frame's bytes. The copy can be changed until another is added.
func (f *Frame) AddCopy(e *history.Entry, d *drives.Drive, path string, read stream.Outcome) *sink.Copy {
	c := sink.Copy{Drive: d.ID, Object: f.Object, Path: path, Size: read.Info.Size, Modified: read.Info.Modified, State: sink.OK}
	if len(f.Copies) > 0 {
		c.Dispute, c.Waived = f.Copies[0].Dispute, f.Copies[0].Waived
	}
	e.Copies = append(e.Copies, c)
	e.Event(f.Object, replication("found with the same bytes", premis.Detail{Destination: premis.NameText(d.Path(path)), Drive: d.Name}, read))
	return &e.Copies[len(e.Copies)-1]
}

// Supersede puts a new object in the frame's place, and so settles what was wrong with the old one.
// A copy of that which is lost is let go, unless rollcall wrote it and so can carry the new one there.
func (f *Frame) Supersede(ctx context.Context, store sink.DriveStore, e *history.Entry, event premis.Event, replacement history.Relative) error {
	e.Supersede(event, history.Relative{ID: f.Object, Object: f.Premis}, replacement)
	all, err := store.Drives(ctx)
	for _, c := range f.Copies {
		written := slices.ContainsFunc(all, func(d sink.Drive) bool { return d.ID == c.Drive && d.Settings.Layout == MirrorLayout })
		switch {
		case (c.State == sink.Missing || c.State == sink.Unreadable) && !written:
			e.Retire(c)
		case c.Dispute != "":
			c.Dispute, c.Waived = "", c.Dispute
			e.Updates = append(e.Updates, c)
		}
	}
	return err
}
