package walk

import (
	"os"
	"slices"
	"testing"
	"testing/fstest"

	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/local"
)

func volumeOf(t *testing.T, paths ...string) storage.Volume {
	files := fstest.MapFS{}
	for _, path := range paths {
		files[path] = &fstest.MapFile{}
	}
	root := t.TempDir()
	if err := os.CopyFS(root, files); err != nil {
		t.Fatal(err)
	}
	v, err := local.Open(root)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = v.Close() })
	return v
}

func TestTheWalkAndExcludesAgreeWithTheManual(t *testing.T) {
	all := []string{"z.txt", "r2/9.tif", "r2/10.tif", "r2/tmp/1.tif", "r10/1.tif"}
	v := volumeOf(t, append([]string{"r2/Thumbs.db", ".rollcall-damaged/1.tif"}, all...)...)
	for _, c := range []struct {
		filter Filter
		want   []string
	}{
		{Filter{}, all},
		{Filter{Include: []string{"*.tif"}, Exclude: []string{"tmp"}}, []string{"r2/9.tif", "r2/10.tif", "r10/1.tif"}},
		{Filter{Include: []string{"r1*/**"}}, []string{"r10/1.tif"}},
		{Filter{Include: []string{"*.db"}, KeepLitter: true}, []string{"r2/Thumbs.db"}},
	} {
		var got []string
		for folder := range Tree(v, c.filter) {
			for _, name := range folder.Files {
				got = append(got, folder.Join(name))
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%+v chose %q", c.filter, got)
		}
		for _, path := range all {
			if Excludes(c.filter, path) == slices.Contains(c.want, path) {
				t.Errorf("%+v: Excludes is wrong about %s", c.filter, path)
			}
		}
	}
}

func TestLitterAloneLeavesAVolumeEmpty(t *testing.T) {
	for path, want := range map[string]bool{".DS_Store": true, "lost+found/1": true, ".rollcall-partial/1": true, "roll/1.tif": false} {
		if empty, err := IsEmpty(volumeOf(t, path)); empty != want || err != nil {
			t.Errorf("with %s: empty %v, %v", path, empty, err)
		}
	}
}
