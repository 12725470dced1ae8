package atomicfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestDraftIsWholeOrAbsent(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "page.html")
	for _, step := range []struct {
		content string
		publish bool
		want    string
	}{{"first", true, "first"}, {"half of the second", false, "first"}, {"third", true, "third"}} {
		draft, err := New(path)
		if err != nil {
			t.Fatal(err)
		}
		if fmt.Fprint(draft, step.content); step.publish {
			err = draft.Publish()
		}
		draft.Discard()
		got, _ := os.ReadFile(path)
		if entries, _ := os.ReadDir(folder); err != nil || string(got) != step.want || len(entries) != 1 {
			t.Errorf("after %q the file has %q, among %d files: %v", step.content, got, len(entries), err)
		}
	}
	for _, bad := range []string{folder, filepath.Join(folder, "absent", "page.html")} {
		if _, err := New(bad); err == nil || !strings.HasPrefix(err.Error(), "cannot write "+bad+": ") {
			t.Errorf("a draft of %s: %v", bad, err)
		}
	}
}

func TestAFolderIsWholeOrAbsent(t *testing.T) {
	parent := t.TempDir()
	for wantEntries, outcome := range []error{io.ErrUnexpectedEOF, nil} {
		err := WriteFolder(filepath.Join(parent, "bag"), func(draft string) error {
			return cmp.Or(WriteBytes(filepath.Join(draft, "bagit.txt"), []byte("x")), outcome)
		})
		_, absent := os.Stat(filepath.Join(parent, "bag", "bagit.txt"))
		if entries, _ := os.ReadDir(parent); !errors.Is(err, outcome) || len(entries) != wantEntries || (absent == nil) != (outcome == nil) {
			t.Errorf("after %v: %v, with %d entries", outcome, err, len(entries))
		}
	}
}
