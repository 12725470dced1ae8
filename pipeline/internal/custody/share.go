package custody

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Share gives the source a folder of its own in a mirror, unless it has one. Later runs keep to that.
func (t *Target) Share(ctx context.Context, folder string) error {
	if t.under != "" {
		return nil
	}
	t.under, t.Drive.Settings.Shares = folder, append(t.Drive.Settings.Shares, sink.Share{Source: t.delivery(), Folder: premis.Path(folder)})
	return t.catalogue.UpdateDrive(ctx, t.Drive.Drive)
}

func (t *Target) delivery() uuid.UUID { return cmp.Or(t.source.Settings.Replaces, t.source.Entity) }

// findShare returns the source's folder in a mirror, or "". Release 0.1.0 did not record that, so
// without a record the first copy shows it.
func (t *Target) findShare(ctx context.Context) (string, error) {
	settings := t.Drive.Settings
	if i := slices.IndexFunc(settings.Shares, func(s sink.Share) bool { return s.Source == t.delivery() }); i >= 0 {
		return string(settings.Shares[i].Folder), nil
	}
	all, err := t.catalogue.Drives(ctx)
	if err != nil || settings.Layout != MirrorLayout {
		return "", err
	}
	first := sink.Delivery(all, t.source.Drive)[0]
	folder := cmp.Or(first.Settings.Label, filepath.Base(first.Root))
	if used, err := drives.HasCopies(ctx, t.catalogue, t.Drive.ID, folder); !used {
		return "", err
	}
	for h, err := range t.catalogue.Copies(ctx, sink.CopyQuery{Drive: first.ID, AlsoOn: []int64{t.Drive.ID}}) {
		if err != nil {
			return "", err
		}
		if h.Also {
			there, err := query.CopyAt(ctx, t.catalogue, t.Drive.ID, folder+"/"+h.Path)
			if there == nil || there.Object != h.Object {
				folder = ""
			}
			return folder, err
		}
	}
	return "", nil
}
