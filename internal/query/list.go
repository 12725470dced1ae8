package query

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Filter chooses the copies to list. A copy must meet all the fields that are set.
type Filter struct {
	// Drives are names. None is every drive.
	Drives []string
	// Problems keeps only the copies that are not good, or whose file is faulty.
	Problems bool
	// Name judges a copy's path, with and without its drive's name.
	Name func(path string) bool
	// Digest is as sink.Finder takes it, Format is a PUID and Finding is a code.
	Digest, Format, Finding string
	// FewerThan keeps the files of the collection with fewer good copies than that.
	FewerThan int
}

// AsksOfFiles reports whether the filter asks for something that only a recorded file has.
func (f Filter) AsksOfFiles() bool {
	return f.Digest != "" || f.Format != "" || f.Finding != "" || f.FewerThan > 0
}

// matches leaves out what a profile cannot tell: the other copies.
func (f Filter) matches(p *sink.Profile, drive string, c *sink.Copy) bool {
	return (!f.Problems || p.Failed || !IsGood(c)) && (f.Name == nil || f.Name(c.Path) || f.Name(drive+"/"+c.Path)) &&
		(f.Format == "" || slices.ContainsFunc(p.Formats, func(format premis.PronomFormat) bool { return format.PUID == f.Format })) &&
		(f.Finding == "" || slices.ContainsFunc(p.Findings, func(finding premis.Finding) bool { return finding.Code == f.Finding })) &&
		(f.FewerThan == 0 || p.SupersededBy == uuid.Nil)
}

// Listed is a copy with its drive and its object.
type Listed struct {
	On sink.Drive
	sink.Holding
}

// errStopped unwinds a listing whose reader has had enough.
var errStopped = errors.New("stopped")

// List yields copies drive by drive, in natural order. A search by digest yields them file by file.
func List(ctx context.Context, catalogue sink.Catalogue, filter Filter) iter.Seq2[Listed, error] {
	return func(yield func(Listed, error) bool) {
		l := lister{catalogue: catalogue, filter: filter, yield: yield}
		if err := l.run(ctx); err != nil && !errors.Is(err, errStopped) {
			yield(Listed{}, err)
		}
	}
}

// objectsAtOnce bounds the records that are held.
const objectsAtOnce = 250

// lister sifts profiles, and decodes only the objects that pass: that takes most of the time.
type lister struct {
	catalogue sink.Catalogue
	filter    Filter
	yield     func(Listed, error) bool
	drives    []sink.Drive
	judges    DrivesByID
	pending   []Listed
}

func (l *lister) run(ctx context.Context) (err error) {
	f := l.filter
	if l.drives, err = l.catalogue.Drives(ctx); len(f.Drives) > 0 {
		l.drives, err = SelectDrives(ctx, l.catalogue, f.Drives...)
	}
	if err == nil && f.FewerThan > 0 {
		var status Status
		status, err = LoadStatus(ctx, l.catalogue, time.Now())
		l.judges = status.ByID()
	}
	if err != nil {
		return err
	}
	if f.Digest != "" {
		finder, err := finderOf(l.catalogue)
		if err != nil {
			return err
		}
		return l.sift(ctx, finder.ProfilesByDigest(ctx, f.Digest))
	}
	for _, d := range l.drives {
		if f.AsksOfFiles() || f.Problems || f.Name != nil {
			err = l.sift(ctx, l.catalogue.ProfilesOn(ctx, d.ID))
		} else {
			err = l.all(ctx, d)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (l *lister) all(ctx context.Context, d sink.Drive) error {
	for h, err := range l.catalogue.Copies(ctx, sink.CopyQuery{Drive: d.ID, WithObject: true}) {
		if err != nil {
			return err
		}
		if !l.yield(Listed{On: d, Holding: h}, nil) {
			return errStopped
		}
	}
	return nil
}

func (l *lister) sift(ctx context.Context, profiles iter.Seq2[sink.Profile, error]) error {
	for p, err := range profiles {
		for _, c := range p.Copies {
			if i := slices.IndexFunc(l.drives, func(d sink.Drive) bool { return d.ID == c.Drive }); i >= 0 && l.filter.matches(&p, l.drives[i].Name, &c) {
				l.pending = append(l.pending, Listed{On: l.drives[i], Holding: sink.Holding{Copy: c, Fixity: p.Fixity}})
			}
		}
		if err == nil && len(l.pending) >= objectsAtOnce {
			err = l.flush(ctx)
		}
		if err != nil {
			return err
		}
	}
	return l.flush(ctx)
}

func (l *lister) pendingIDs() (ids []uuid.UUID) {
	for i := range l.pending {
		ids = append(ids, l.pending[i].Object)
	}
	return ids
}

// flush yields the pending copies, unless their files have enough good ones.
func (l *lister) flush(ctx context.Context) error {
	if l.filter.FewerThan > 0 {
		copies, err := copiesByObject(ctx, l.catalogue, l.pendingIDs())
		if err != nil {
			return err
		}
		l.pending = slices.DeleteFunc(l.pending, func(c Listed) bool { return l.judges.GoodCopies(copies[c.Object]) >= l.filter.FewerThan })
	}
	objects, err := l.catalogue.Objects(ctx, l.pendingIDs()...)
	if err != nil {
		return err
	}
	for _, c := range l.pending {
		o := objects[slices.IndexFunc(objects, func(o sink.Object) bool { return o.ID == c.Object })] // none is ever deleted
		c.Parent, c.Sequence, c.Validity, c.Failed, c.SupersededBy = o.Parent, o.Sequence, o.Validity, o.Failed, o.SupersededBy
		if c.Premis, err = o.Decode(); err != nil {
			return err
		}
		if !l.yield(c, nil) {
			return errStopped
		}
	}
	l.pending = l.pending[:0]
	return nil
}

func copiesByObject(ctx context.Context, survey sink.Survey, ids []uuid.UUID) (map[uuid.UUID][]sink.Copy, error) {
	copies, err := survey.CopiesOf(ctx, ids...)
	byObject := map[uuid.UUID][]sink.Copy{}
	for _, c := range copies {
		byObject[c.Object] = append(byObject[c.Object], c)
	}
	return byObject, err
}

func finderOf(catalogue sink.Catalogue) (sink.Finder, error) {
	if finder, ok := catalogue.(sink.Finder); ok {
		return finder, nil
	}
	return nil, fmt.Errorf("searching a catalogue that is no sink.Finder: %w", errors.ErrUnsupported)
}

// CopyAt returns the copy on record at a path of a drive, or nil.
func CopyAt(ctx context.Context, copies sink.CopyReader, drive int64, path string) (*sink.Holding, error) {
	for h, err := range copies.Copies(ctx, sink.CopyQuery{Drive: drive, Scope: sink.Exactly, Path: path}) {
		return &h, err
	}
	return nil, nil
}

// Each calls do for each copy, until an error.
func Each(copies iter.Seq2[sink.Holding, error], do func(*sink.Holding) error) error {
	for h, err := range copies {
		if err == nil {
			err = do(&h)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
