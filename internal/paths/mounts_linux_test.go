package paths

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/looptest"
)

func TestBindMountsAreSeenThrough(t *testing.T) {
	home := t.TempDir()
	at := func(name string) string { return filepath.Join(home, name) }
	for _, name := range []string{"the source/roll", "the source 2", "other"} {
		if err := os.MkdirAll(at(name), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	source := at("the source")
	if Overlap(source, at("alias")) {
		t.Fatal("they overlap before anything is mounted")
	}
	looptest.Bind(t, source, at("alias"))
	looptest.Bind(t, at("the source/roll"), at("vault/part"))
	looptest.Bind(t, at("other"), at("the source/guest"))
	if !Within(source, at("alias")) || !Within(at("alias"), at("the source/new")) || !Within(source, at("other/new")) {
		t.Error("a path through a bind mount is not within the source")
	}
	if got := Relative(source, at("vault/part/new/1.tif")); got != "roll/new/1.tif" {
		t.Errorf("the way is %q", got)
	}
	if !Overlap(source, at("vault")) || Within(source, at("vault")) || Overlap(at("alias"), at("the source 2")) {
		t.Error("folders that overlap were not told from those that do not")
	}
	looptest.Bind(t, at("the source 2"), at("vault"))
	if Within(source, at("vault/part")) {
		t.Error("a hidden mount still counts")
	}
}
