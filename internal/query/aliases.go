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

// findAlias returns the problem of a drive whose files an older drive has too, in the very same
// place. rollcall refuses to record that, but release 0.1.0 did not.
func findAlias(ctx context.Context, copies sink.CopyReader, d sink.Drive, all []sink.Drive) (*sink.Problem, error) {
	for _, older := range all {
		if older.ID >= d.ID {
			continue
		}
		for _, pair := range [][2]sink.Drive{{older, d}, {d, older}} {
			same, err := holdsFilesOf(ctx, copies, pair[0], pair[1])
			if err != nil {
				return nil, err
			}
			if same {
				return &sink.Problem{Drive: d.ID, Code: SameFolder, Source: older.Name, Opened: d.Added,
					Message: "its files are those of drive " + older.Name + ", in the same folder, and so no further copy"}, nil
			}
		}
	}
	return nil, nil
}

// holdsFilesOf goes by the catalogue alone. Disks that take turns at one mount point have one root,
// but different identities.
func holdsFilesOf(ctx context.Context, copies sink.CopyReader, outer, inner sink.Drive) (bool, error) {
	below, nested := strings.CutPrefix(filepath.ToSlash(inner.Root), strings.TrimSuffix(filepath.ToSlash(outer.Root), "/")+"/")
	if sameTop := storage.Compare(outer.Medium, inner.Medium) == storage.SameFolder || outer.Medium+inner.Medium == "" && outer.Root == inner.Root; sameTop {
		below = ""
	} else if !nested {
		return false, nil
	}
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
