package query

import (
	"context"
	"path"
	"path/filepath"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/sink"
)

// aliasSample is how many files are looked for under the other drive's name.
const aliasSample = 9

// findAlias returns the problem of a drive whose files another has too, in the very same place: a
// drive above it, or an older one at its top. rollcall refuses to record that, but release 0.1.0 did not.
func findAlias(ctx context.Context, copies sink.CopyReader, d sink.Drive, all []sink.Drive) (*sink.Problem, error) {
	for _, other := range all {
		below, nested := strings.CutPrefix(filepath.ToSlash(d.Root), strings.TrimSuffix(filepath.ToSlash(other.Root), "/")+"/")
		var same bool
		var err error
		switch {
		case other.ID < d.ID && sameTop(other, d):
			if same, err = holdsFilesOf(ctx, copies, other, "", d); !same && err == nil {
				same, err = holdsFilesOf(ctx, copies, d, "", other)
			}
		case nested && other.ID != d.ID:
			same, err = holdsFilesOf(ctx, copies, other, below, d)
		}
		if same || err != nil {
			return &sink.Problem{Drive: d.ID, Code: SameFolder, Source: other.Name, Opened: d.Added,
				Message: "its files are those of drive " + other.Name + ", in the same folder, and so no further copy"}, err
		}
	}
	return nil, nil
}

// sameTop goes by the catalogue alone. Disks that take turns at one mount point have one root, but
// different identities.
func sameTop(a, b sink.Drive) bool {
	return storage.Compare(a.Medium, b.Medium) == storage.SameFolder || a.Medium == b.Medium && a.Root == b.Root
}

// holdsFilesOf reports whether a drive has, below a folder, most of a sample of another's files.
func holdsFilesOf(ctx context.Context, copies sink.CopyReader, outer sink.Drive, below string, inner sink.Drive) (bool, error) {
	sample, err := copies.Sample(ctx, inner.ID, aliasSample)
	shared := 0
	for _, h := range sample {
		other, err := CopyAt(ctx, copies, outer.ID, path.Join(below, h.Path))
		if err != nil {
			return false, err
		}
		if other != nil && other.Size == h.Size && other.Modified.Equal(h.Modified) {
			shared++
		}
	}
	// One file in common, such as a vendor's read-me in a staging folder, shows nothing.
	return 2*shared > len(sample), err
}
