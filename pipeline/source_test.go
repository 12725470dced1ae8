package pipeline

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/seeded"
	"github.com/rollcall-archive/rollcall/sink"
	"github.com/rollcall-archive/rollcall/sink/sqlite"
)

func TestSourceAndTrial(t *testing.T) {
	root, content := t.TempDir(), seeded.Bytes(7, 3<<20+5)
	for _, name := range []string{"a/10.bin", "a/9.bin", "a/b/1.bin", "c/1.bin", "c/Thumbs.db"} {
		must(t, os.MkdirAll(filepath.Join(root, filepath.Dir(name)), 0o777))
		must(t, os.WriteFile(filepath.Join(root, name), content, 0o666))
	}
	source, err := OpenSource(root)
	must(t, err)
	defer source.Close()
	var names []string
	for f, err := range source.Files() {
		must(t, err)
		names = append(names, fmt.Sprint(f.Path, " ", f.Size-3<<20))
	}
	if want := []string{"a/9.bin 5", "a/10.bin 5", "a/b/1.bin 5", "c/1.bin 5"}; !slices.Equal(names, want) {
		t.Errorf("files %v, want %v", names, want)
	}
	file, err := source.OpenCold("c/1.bin")
	must(t, err)
	defer file.Close()
	block := ColdBuffer(8192)
	if _, err := file.ReadAt(block, 4096); err != nil || !bytes.Equal(block, content[4096:][:8192]) {
		t.Errorf("a cold read gave other bytes: %v", err)
	}

	chosen := []SourceFile{{Path: "a/9.bin", Size: 4096}, {Path: "a/10.bin", Size: 1 << 20}, {Path: "a/b/1.bin", Size: int64(len(content))}}
	options := Options{}.Trial(chosen)
	catalogue, err := sqlite.Create(t.Context(), filepath.Join(t.TempDir(), "scratch.db"))
	must(t, err)
	defer catalogue.Close()
	for _, job := range []*Job{Ingest(t.Context(), catalogue, root, IngestOptions{Options: options}), Verify(t.Context(), catalogue, VerifyOptions{Options: options})} {
		results := slices.Collect(job.Results())
		if summary, err := job.Summary(); err != nil || summary.OK != 3 || summary.New != 0 || summary.Bytes != int64(4096+1<<20+len(content)) {
			t.Fatalf("%+v, %v: %+v", summary, err, results)
		}
	}
	for h, err := range catalogue.Copies(t.Context(), sink.CopyQuery{Drive: 1}) {
		must(t, err)
		if got, want := DigestsOf(h.Fixity).SHA256, fmt.Sprintf("%x", sha256.Sum256(content[:chosen[0].Size])); got != want {
			t.Errorf("%s has the digest %s, want %s", h.Path, got, want)
		}
		chosen = chosen[1:]
	}
}
