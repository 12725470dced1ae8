package sink

import (
	"context"
	"iter"
	"net/url"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/listrounds"
)

// Undelivered yields the files that a vendor's list had and a drive had not, unless they have
// arrived since, were written off, or were only in a list that has been withdrawn. Each is a failed
// check on the drive's entity, whose detail has the status "missing" and the path as its source.
func Undelivered(ctx context.Context, c Catalogue, d Drive) iter.Seq2[string, error] {
	return func(yield func(string, error) bool) {
		if d.Settings.Ended == DriveWithdrawn {
			return
		}
		history, err := listrounds.Read(c.Failures(ctx, d.Entity))
		if err != nil {
			yield("", err)
			return
		}
		settled := map[string]bool{}
		for _, path := range slices.Concat(d.Settings.WrittenOff, d.Settings.Located) {
			settled[path] = true
		}
		for _, missing := range history.Missing {
			path := missing.Path
			if settled[path] {
				continue
			}
			settled[path] = true
			if arrived, err := HasArrived(ctx, c, d, path); !arrived && (!yield(path, err) || err != nil) {
				return
			}
		}
	}
}

// HasArrived reports whether a file of a delivery has ever been recorded, on any of its drives. It
// also tries the bytes that premis.NameText may have written as %XX.
func HasArrived(ctx context.Context, c Catalogue, d Drive, path string) (bool, error) {
	all, err := c.Drives(ctx)
	exact, _ := url.PathUnescape(path) // empty where a percent sign stands for itself
	for _, on := range Delivery(all, d) {
		for _, name := range slices.Compact([]string{path, exact}) {
			for _, retired := range []bool{false, true} {
				for _, err := range c.Copies(ctx, CopyQuery{Drive: on.ID, Scope: Exactly, Path: name, Retired: retired}) {
					return err == nil, err
				}
			}
		}
	}
	return false, err
}
