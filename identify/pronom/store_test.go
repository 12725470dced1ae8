package pronom_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/rollcall-archive/rollcall/identify/pronom"
)

func newStore(t *testing.T) pronom.Store {
	return pronom.Store{Dir: filepath.Join(t.TempDir(), "signatures"), CacheDir: t.TempDir()}
}

// inUse gives the versions of a store's two files.
func inUse(t *testing.T, store pronom.Store) string {
	t.Helper()
	info := must(store.Current())(t).Info()
	if info.Core {
		return "core"
	}
	return info.SignatureVersion + "+" + info.ContainerVersion
}

func TestImport(t *testing.T) {
	store, dir := newStore(t), t.TempDir()
	formats := func(v int) string { return write(t, dir, fmt.Sprint("formats", v), numberedRelease(v)) }
	containers := func(v int) string { return write(t, dir, fmt.Sprint("containers", v, ".xml"), numberedContainers(v)) }
	for i, step := range []struct {
		files []string
		fails bool
		want  string
	}{
		{nil, true, "core"},
		{[]string{containers(1)}, true, "core"},
		{[]string{formats(1)}, false, "1+"},
		{[]string{containers(1)}, false, "1+1"},
		{[]string{containers(2), formats(5), formats(3)}, false, "5+2"},
		{[]string{formats(2)}, false, "2+2"},
		{[]string{formats(6), write(t, dir, "cut.xml", numberedContainers(3)[:90])}, true, "2+2"},
		{[]string{formats(6), write(t, dir, "junk.xml", "junk")}, true, "2+2"},
		{[]string{filepath.Join(dir, "absent")}, true, "2+2"},
		{[]string{dir}, true, "2+2"},
		{[]string{formats(7), write(t, t.TempDir(), "formats7", numberedContainers(4))}, false, "7+4"},
		{[]string{write(t, dir, "c-20260801.xml", numberedContainers(38)), write(t, dir, "c-20260119.xml", numberedContainers(40))}, false, "7+38"},
	} {
		info, err := store.Import(step.files...)
		if got := inUse(t, store); got != step.want || (err != nil) != step.fails {
			t.Fatalf("step %d: %s is in use after error %v", i, got, err)
		}
		if err == nil && info != must(store.Current())(t).Info() {
			t.Errorf("step %d: Import reported %+v", i, info)
		}
	}
	if entries := must(os.ReadDir(store.Dir))(t); len(entries) != 2 {
		t.Errorf("old releases were left behind: %v", entries)
	}
}

func TestADamagedInstallationIsAnErrorUntilItIsReplaced(t *testing.T) {
	source := write(t, t.TempDir(), "release.xml", numberedRelease(1))
	for _, damage := range []func(pronom.Store, pronom.Info){
		func(_ pronom.Store, info pronom.Info) { write(t, info.Dir, info.SignatureFile, "junk") },
		func(store pronom.Store, _ pronom.Info) { write(t, store.Dir, "current", "../elsewhere") },
	} {
		store := newStore(t)
		damage(store, must(store.Import(source))(t))
		if _, err := store.Current(); err == nil || !strings.Contains(err.Error(), "import them again") {
			t.Errorf("got %v", err)
		}
		if must(store.Import(source))(t); inUse(t, store) != "1+" {
			t.Error("importing did not mend it")
		}
	}
}

func TestReadersSeeOnlyWholeReleases(t *testing.T) {
	store, dir := newStore(t), t.TempDir()
	install := func(v int) {
		must(store.Import(write(t, dir, "a.xml", numberedRelease(v)), write(t, dir, "b.xml", numberedContainers(v))))(t)
	}
	install(0)
	var readers sync.WaitGroup
	defer readers.Wait()
	done := make(chan struct{})
	defer close(done)
	readers.Go(func() {
		for {
			engine, err := store.Current()
			if err != nil || engine.Info().SignatureVersion != engine.Info().ContainerVersion {
				t.Errorf("a mixed or missing release: %v", err)
				return
			}
			select {
			case <-done:
				return
			default:
			}
		}
	})
	for v := range 30 {
		install(v + 1)
	}
}
