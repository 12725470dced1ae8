//go:build unix

package local

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/internal/storage"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newVolume(t *testing.T) (storage.Volume, func(string) string) {
	root := filepath.Join(t.TempDir(), "HD01")
	v, err := Create(root)
	must(t, err)
	t.Cleanup(func() { must(t, v.Close()) })
	at := func(name string) string { return filepath.Join(root, name) }
	must(t, os.Mkdir(at("roll"), 0o777))
	must(t, os.WriteFile(at("roll/1.tif"), []byte("frame"), 0o666))
	return v, at
}

func TestLinksAndPipesAreNeitherReadNorWrittenThrough(t *testing.T) {
	v, at := newVolume(t)
	must(t, errors.Join(os.Symlink("roll/1.tif", at("link.tif")), os.Symlink("roll", at("linked")), syscall.Mkfifo(at("pipe"), 0o666)))
	for _, path := range []string{"link.tif", "pipe"} {
		f, err := v.Open(path, storage.Cached)
		if err == nil {
			_, err = f.Stat()
			must(t, f.Close())
		}
		if !storage.Absent(err) {
			t.Errorf("%s passes for a file: %v", path, err)
		}
	}
	writer, err := v.Writer()
	must(t, err)
	draft := writer.Create("linked/1.tif")
	defer draft.Discard()
	_, err = draft.Seal(storage.Info{Modified: time.Now()})
	must(t, err)
	_, err = draft.Replace("aside")
	if content, _ := os.ReadFile(at("roll/1.tif")); err == nil || string(content) != "frame" {
		t.Errorf("a write went through a link: %v", err)
	}
}

func TestAHardLinkSharesItsBytes(t *testing.T) {
	v, at := newVolume(t)
	other, otherAt := newVolume(t)
	must(t, os.Link(at("roll/1.tif"), otherAt("same.tif")))
	if !other.SharesBytes("same.tif", v, "roll/1.tif") || other.SharesBytes("roll/1.tif", v, "roll/1.tif") {
		t.Error("a link and a copy were not told apart")
	}
}

func TestIdentityFollowsTheFolderNotItsName(t *testing.T) {
	v, at := newVolume(t)
	must(t, errors.Join(os.Rename(at(""), at("../away")), os.Mkdir(at(""), 0o777)))
	if v.Attached() {
		t.Error("another folder passes for the one that was opened")
	}
	if !strings.Contains(v.Identity(), "inode=") && runtime.GOOS == "linux" {
		t.Skip("the temporary folder's file system gives no lasting identity")
	}
	for path, want := range map[string]bool{at("../away"): true, at(""): false} {
		reopened, err := Open(path)
		must(t, err)
		if (storage.Compare(v.Identity(), reopened.Identity()) == storage.SameFolder) != want {
			t.Errorf("%s is %q, and the original %q", path, reopened.Identity(), v.Identity())
		}
		must(t, reopened.Close())
	}
}

func TestALargeFolderIsListedWhole(t *testing.T) {
	v, at := newVolume(t)
	for i := range 2500 {
		must(t, os.WriteFile(at(fmt.Sprint("roll/f", i)), nil, 0o666))
	}
	if listing, err := v.List("roll"); err != nil || len(listing.Entries) != 2501 {
		t.Errorf("%d entries, %v", len(listing.Entries), err)
	}
}
