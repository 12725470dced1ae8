package query

import (
	"context"
	"iter"

	"github.com/rollcall-archive/rollcall/sink"
)

// Filter chooses the copies to list.
type Filter struct {
	// Drives are names. None is every drive.
	Drives []string
	// Problems keeps only the copies that are not good, or whose file is faulty.
	Problems bool
}

// Listed is a copy with its drive and its object.
type Listed struct {
	On sink.Drive
	sink.Holding
}

// List yields copies drive by drive, in natural order.
func List(ctx context.Context, catalogue sink.Catalogue, filter Filter) iter.Seq2[Listed, error] {
	return func(yield func(Listed, error) bool) {
		drives, err := catalogue.Drives(ctx)
		if len(filter.Drives) > 0 {
			drives, err = SelectDrives(ctx, catalogue, filter.Drives...)
		}
		if err != nil {
			yield(Listed{}, err)
			return
		}
		for _, d := range drives {
			for h, err := range catalogue.Copies(ctx, sink.CopyQuery{Drive: d.ID, WithObject: true}) {
				if (err != nil || !filter.Problems || h.Failed || !IsGood(&h.Copy)) && !yield(Listed{On: d, Holding: h}, err) {
					return
				}
			}
		}
	}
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
