package drives_test

import (
	"context"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/ingest"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/jobtest"
	"github.com/rollcall-archive/rollcall/sink"
)

var frames = []string{"r/1.txt", "r/2.txt", "r/3.txt", "r/4.txt"}

func TestOnlyTheDriveItselfIsThere(t *testing.T) {
	catalogue, root := jobtest.Catalogue(t), jobtest.Drive(t, "HD01", frames...)
	jobtest.Run(t, func(ctx context.Context, run *job.Run) error {
		return ingest.Run(ctx, run, catalogue, root, ingest.Options{})
	})
	for name, c := range map[string]struct {
		search drives.Search
		want   string
	}{
		"in its place":       {drives.Search{}, ""},
		"restored elsewhere": {drives.Search{At: jobtest.Drive(t, "HD01", frames...)}, ""},
		"absent":             {drives.Search{At: root + "-absent"}, "offline HD01"},
		"only litter":        {drives.Search{At: jobtest.Drive(t, "HD01", ".DS_Store")}, "offline HD01"},
		"the same names":     {drives.Search{At: jobtest.Drive(t, "HD02", frames...)}, "offline HD01"},
		"by force":           {drives.Search{At: jobtest.Drive(t, "HD02", frames...), Force: true}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			c.search.ReadOnly = true
			jobtest.Want(t, c.want, func(ctx context.Context, run *job.Run) error {
				d, err := drives.Attach(ctx, run, catalogue, "HD01", c.search)
				if err == nil {
					d.Close()
				}
				return drives.ReportUnavailable(ctx, run, catalogue, err)
			})
		})
	}
}

func TestDrivesAddedAtOnceGetNamesOfTheirOwn(t *testing.T) {
	catalogue := jobtest.Catalogue(t)
	var group errgroup.Group
	for range 3 {
		group.Go(func() error {
			return drives.Add(t.Context(), catalogue, &sink.Drive{Name: "HD01", Root: "/media/HD01"}, history.NewEntry(job.Options{}.Agents()))
		})
	}
	jobtest.Must(t, group.Wait())
	all, err := catalogue.Drives(t.Context())
	jobtest.Must(t, err)
	for i, want := range []string{"HD01", "HD01-2", "HD01-3"} {
		if entity, err := query.Object(t.Context(), catalogue, all[i].Entity); err != nil || all[i].Name != want || entity.Name() != want {
			t.Errorf("drive %+v has the entity %+v: %v", all[i], entity, err)
		}
	}
}
