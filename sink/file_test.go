package sink_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/sink/sqlite"
)

func TestAnEmptyFileBecomesACatalogueOnlyIfItNeverWasOne(t *testing.T) {
	for _, c := range []struct {
		beside  []string
		creates bool
	}{
		{nil, true},
		{[]string{"-journal"}, true}, // killed while it was created
		{[]string{"-locks/1"}, false},
		{[]string{"-wal"}, false},
		{[]string{"-locks/1", "-locks/creating"}, true}, // the same, where another had been removed
	} {
		path := filepath.Join(t.TempDir(), "catalogue.db")
		for _, suffix := range append(c.beside, "") {
			check(t, os.MkdirAll(filepath.Dir(path+suffix), 0o777))
			check(t, os.WriteFile(path+suffix, nil, 0o666))
		}
		if _, err := sqlite.Open(t.Context(), path); err == nil || !strings.Contains(err.Error(), "empty") {
			t.Errorf("Open beside %q: %v", c.beside, err)
		}
		catalogue, err := sqlite.Create(t.Context(), path)
		if (err == nil) != c.creates {
			t.Fatalf("Create beside %q: %v", c.beside, err)
		}
		if err == nil {
			check(t, catalogue.Close())
		}

		// Removing the file is the way to start again, and the new catalogue is guarded too.
		check(t, os.Remove(path))
		catalogue, err = sqlite.Create(t.Context(), path)
		check(t, err)
		check(t, catalogue.Close())
		check(t, os.Truncate(path, 0))
		if _, err := sqlite.Create(t.Context(), path); err == nil {
			t.Errorf("an emptied file beside %q was taken", c.beside)
		}
	}
}
