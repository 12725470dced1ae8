package storage_test

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/internal/seeded"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/local"
)

// backEnds has a way to make an empty volume for each back end. All must pass every test here.
var backEnds = map[string]func(*testing.T) (storage.Volume, error){
	"local": func(t *testing.T) (storage.Volume, error) {
		return local.Create(filepath.Join(t.TempDir(), "new", "HD01"))
	},
}

var modified = time.Date(2019, 5, 17, 14, 30, 0, 0, time.UTC)

type volume struct {
	storage.Volume
	t      *testing.T
	writer storage.Writer
}

func onEach(t *testing.T, test func(*testing.T, volume)) {
	for name, create := range backEnds {
		t.Run(name, func(t *testing.T) {
			v, err := create(t)
			must(t, err)
			defer v.Close()
			writer, err := v.Writer()
			must(t, err)
			test(t, volume{Volume: v, t: t, writer: writer})
		})
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (v volume) sealed(path, content string) (draft storage.Draft, readBack string) {
	draft = v.writer.Create(path)
	_, _ = io.WriteString(draft, content)
	readBack, err := draft.Seal(storage.Info{Modified: modified})
	must(v.t, err)
	return draft, readBack
}

func (v volume) put(path, content string) {
	draft, _ := v.sealed(path, content)
	defer draft.Discard()
	must(v.t, draft.Publish())
}

func (v volume) read(path string, mode storage.Mode) string {
	f, err := v.Open(path, mode)
	must(v.t, err)
	defer f.Close()
	buffer := storage.NewBuffer(3 * storage.Alignment)
	n, err := f.ReadAt(buffer, 0)
	if !errors.Is(err, io.EOF) {
		v.t.Fatalf("a read past the end of %s gave %v", path, err)
	}
	return string(buffer[:n])
}

func (v volume) names(folder string) (names []string) {
	listing, err := v.List(folder)
	must(v.t, err)
	for _, e := range listing.Entries {
		names = append(names, e.Type.String()[:1]+e.Name)
	}
	slices.Sort(names)
	return names
}

func TestWhatIsPublishedReadsBackInEveryMode(t *testing.T) {
	onEach(t, func(t *testing.T, v volume) {
		for _, size := range []int{0, 1, storage.Alignment - 1, storage.Alignment, storage.Alignment + 1} {
			path, content := fmt.Sprintf("roll 1/%d žluť\n.tif", size), string(seeded.Bytes(1, size))
			v.put(path, content)
			info, err := v.Stat(path)
			if err != nil || info.Size != int64(size) || !info.Modified.Equal(modified) {
				t.Errorf("%q: %+v, %v", path, info, err)
			}
			if v.read(path, storage.Cached) != content || v.read(path, storage.Uncached) != content || v.read(path, storage.Refreshed) != content {
				t.Errorf("%q has other bytes", path)
			}
			if v.writer.Adopt(path) != nil || v.writer.Adopt(path+"absent") == nil {
				t.Errorf("%q and an absent file were not told apart for adoption", path)
			}
		}
	})
}

func TestADraftCanBeReadBackButHasNoName(t *testing.T) {
	onEach(t, func(t *testing.T, v volume) {
		draft, readBack := v.sealed("roll/1.tif", "frame")
		if _, err := v.Stat("roll/1.tif"); !storage.Absent(err) || v.read(readBack, storage.Uncached) != "frame" {
			t.Errorf("before it is published: %v", err)
		}
		draft.Discard()
		must(t, v.writer.Close())
		if left := v.names(""); len(left) > 0 {
			t.Errorf("a discarded draft left %q", left)
		}
	})
}

func TestTheNextWriterClearsWhatAKilledOneLeft(t *testing.T) {
	onEach(t, func(t *testing.T, v volume) {
		_, readBack := v.sealed("1.tif", "frame")
		_, err := v.Writer()
		must(t, err)
		if _, err := v.Stat(readBack); !storage.Absent(err) {
			t.Errorf("the draft is still there: %v", err)
		}
	})
}

func TestPublishNeverReplacesAndReplaceKeepsTheOld(t *testing.T) {
	onEach(t, func(t *testing.T, v volume) {
		v.put("roll/1.tif", "old")
		draft, _ := v.sealed("roll/1.tif", "new")
		if err := draft.Publish(); !errors.Is(err, fs.ErrExist) || v.read("roll/1.tif", storage.Cached) != "old" {
			t.Fatalf("publishing over a file: %v", err)
		}
		kept, err := draft.Replace("aside/1.tif")
		draft.Discard()
		if !kept || err != nil || v.read("roll/1.tif", storage.Cached) != "new" || v.read("aside/1.tif", storage.Cached) != "old" {
			t.Errorf("replacing: kept %v, %v", kept, err)
		}
		draft, _ = v.sealed("roll/2.tif", "new")
		if kept, err := draft.Replace("aside/2.tif"); kept || err != nil || v.read("roll/2.tif", storage.Cached) != "new" {
			t.Errorf("replacing nothing: kept %v, %v", kept, err)
		}
	})
}

func TestListingTellsFilesFromFolders(t *testing.T) {
	onEach(t, func(t *testing.T, v volume) {
		v.put("a/b/1.tif", "x")
		v.put("a/2.tif", "x")
		if got := v.names("a"); !slices.Equal(got, []string{"-2.tif", "db"}) {
			t.Errorf("listed %q", got)
		}
		for _, path := range []string{"a/b", "a/3.tif", "a/2.tif/4.tif"} {
			if _, err := v.Stat(path); !storage.Absent(err) {
				t.Errorf("%s passes for a file: %v", path, err)
			}
		}
		if !v.Attached() || v.SharesBytes("a/2.tif", v, "a/b/1.tif") || !v.SharesBytes("a/2.tif", v, "a/2.tif") {
			t.Error("equal files pass for one, or one for two")
		}
	})
}

func TestNoPathLeadsOutside(t *testing.T) {
	onEach(t, func(t *testing.T, v volume) {
		draft, _ := v.sealed("../escaped.tif", "x")
		defer draft.Discard()
		_, listErr := v.List("..")
		if draft.Publish() == nil || listErr == nil {
			t.Error("the volume's parent was reached")
		}
	})
}
