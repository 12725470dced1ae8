package main

import (
	"os"
	"path/filepath"
	"testing"
)

// Release 0.1.0 gave each source of a shared mirror a folder, and did not record that.
func TestASourceKeepsAFolderThatIsNotOnRecord(t *testing.T) {
	t.Parallel()
	folder, db := t.TempDir(), filepath.Join(t.TempDir(), "catalogue.db")
	write := func(name, text string) {
		check(t, os.MkdirAll(filepath.Dir(filepath.Join(folder, name)), 0o777))
		check(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o666))
	}
	write("A/1.txt", "a")
	write("B/1.txt", "b")
	write("batch.csv", "source,destination\nA,vault\nB,vault\n")
	p := newProgram(t, db)
	p.run(exitGood, "ingest", "--batch", filepath.Join(folder, "batch.csv"))
	tamper(t, db, "UPDATE drives SET settings = json_remove(settings, '$.shares')")
	for _, source := range []string{"A", "B"} {
		write(source+"/2.txt", source)
		p.run(exitGood, "ingest", filepath.Join(folder, source), "--copy-to", filepath.Join(folder, "vault"))
		if text, err := os.ReadFile(filepath.Join(folder, "vault", source, "2.txt")); string(text) != source {
			t.Errorf("%s: %q, %v", source, text, err)
		}
	}
}
