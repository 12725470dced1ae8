package exchange

import (
	"context"
	"io"
	"path/filepath"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/hashing/manifest"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/selection"
	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/sheet"
	"github.com/rollcall-archive/rollcall/sink"
)

func (x *export) sheet(ctx context.Context, w io.Writer) (err error) {
	var rows interface {
		Add(selection.Copy) error
		Flush() error
	}
	if x.Format == DROID {
		rows, err = sheet.NewDroid(w)
	} else {
		rows, err = sheet.NewInventory(w)
	}
	if err != nil {
		return err
	}
	for c, err := range x.selected.Copies(ctx, true) {
		if x.totals.Files++; err == nil {
			x.noteClaim(c.Premis)
			err = rows.Add(c)
		}
		if err != nil {
			return err
		}
	}
	if x.totals.Files == 0 {
		return errNothing
	}
	return rows.Flush()
}

// commonAlgorithms returns those of the wanted that every selected copy has, leaving aside the
// copies that have none of them.
func (x *export) commonAlgorithms(ctx context.Context, wanted hashing.Set) (hashing.Set, error) {
	common := wanted
	for c, err := range x.selected.Copies(ctx, false) {
		if err != nil {
			return 0, err
		}
		if shared := common & pipeline.DigestsOf(c.Fixity).Algorithms(); shared != 0 {
			common = shared
		}
	}
	return common, nil
}

type listWriter interface {
	Add(path string, size int64, digests hashing.Digests) error
	Flush() error
}

func (x *export) newList(ctx context.Context, w io.Writer) (listWriter, hashing.Set, error) {
	switch x.Format {
	case MD5Sum:
		return manifest.NewSumWriter(w, hashing.MD5), hashing.SetOf(hashing.MD5), nil
	case SHA256Sum:
		return manifest.NewSumWriter(w, hashing.SHA256), hashing.SetOf(hashing.SHA256), nil
	}
	algorithms, err := x.commonAlgorithms(ctx, hashing.SetOf(hashing.MD5, hashing.SHA1, hashing.SHA256))
	if err != nil {
		return nil, 0, err
	}
	list, err := manifest.NewHashdeepWriter(w, algorithms)
	return list, algorithms, err
}

// list writes the digests on record, so a copy that has changed fails the list's check.
func (x *export) list(ctx context.Context, w io.Writer) error {
	list, algorithms, err := x.newList(ctx, w)
	if err != nil {
		return err
	}
	for c, err := range x.selected.Copies(ctx, false) {
		if err != nil {
			return err
		}
		digests := pipeline.DigestsOf(c.Fixity)
		if algorithms&^digests.Algorithms() != 0 {
			x.about(c, pipeline.Unchecked, "left out: the catalogue has no "+(algorithms&^digests.Algorithms()).String()+" digest of it")
			continue
		}
		if err := list.Add(x.listedPath(c), c.Size, digests); err != nil {
			x.about(c, pipeline.Unchecked, "left out: "+err.Error())
			continue
		}
		x.totals.Files++
		if c.Dispute != "" {
			x.about(c, pipeline.Changed, "listed as it arrived, which the list's check will pass, but "+c.Dispute)
		} else if c.State != sink.OK {
			x.remark("%s/%s was %s at its last check. The list has its digest on record.", c.On.Name, c.Path, c.State)
		}
	}
	if err := list.Flush(); err != nil || x.totals.Files > 0 {
		return err
	}
	if x.totals.Incomplete > 0 {
		return nil
	}
	return errNothing
}

func (x *export) about(c selection.Copy, status pipeline.Status, message string) {
	x.tell(pipeline.Result{Drive: c.On.Name, Path: c.Path, Status: status, Message: message})
}

// listedPath is relative to the top of the drive, if there is only one.
func (x *export) listedPath(c selection.Copy) string {
	switch {
	case len(x.selected.Drives) > 1:
		return filepath.ToSlash(c.On.Path(c.Path))
	case x.Format == Hashdeep:
		return "./" + c.Path
	}
	return c.Path
}
