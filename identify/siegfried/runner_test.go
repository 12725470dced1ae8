package siegfried

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/identify"
)

func openFake(t *testing.T, mode string) (*Runner, error) {
	t.Helper()
	t.Setenv(fakeMode, mode)
	t.Setenv("GORACE", "atexit_sleep_ms=0")
	program, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	return Open(t.Context(), program)
}

func fake(t *testing.T, mode string) *Runner {
	t.Helper()
	r, err := openFake(t, mode)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func create(t *testing.T, path, content string) File {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return File{path, int64(len(content))}
}

// numbered creates files that the fake names after their index.
func numbered(t *testing.T, n int, suffix string) []File {
	dir, files := t.TempDir(), make([]File, n)
	for i := range files {
		files[i] = create(t, filepath.Join(dir, fmt.Sprint(i, suffix)), fmt.Sprint(i))
	}
	return files
}

// summarize gives each file's PUIDs, or its error.
func summarize(t *testing.T, r *Runner, files []File) []string {
	outcomes, err := r.Identify(t.Context(), files)
	if err != nil || len(outcomes) != len(files) {
		t.Errorf("%d outcomes for %d files: %v", len(outcomes), len(files), err)
	}
	summaries := make([]string, len(outcomes))
	for i, o := range outcomes {
		if o.Err != nil {
			summaries[i] = "error: " + o.Err.Error()
		}
		for _, f := range o.Result.Formats {
			summaries[i] += f.PUID
		}
	}
	return summaries
}

func TestOpen(t *testing.T) {
	if got := fake(t, "sound").Describe(); got != (identify.Engine{Name: "siegfried", Version: "1.2.3", Release: "the release"}) {
		t.Errorf("got %+v", got)
	}
	for mode, want := range map[string]string{
		"no signatures": "error opening signature file", "another program": "not a siegfried report", "tika only": "no PRONOM signatures",
	} {
		if _, err := openFake(t, mode); err == nil || errors.Is(err, ErrNotFound) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", mode, err)
		}
	}
	t.Setenv("PATH", t.TempDir())
	for _, program := range []string{"", filepath.Join(t.TempDir(), "sf")} {
		if _, err := Open(t.Context(), program); !errors.Is(err, ErrNotFound) {
			t.Errorf("%q: got %v", program, err)
		}
	}
}

func TestOneBadFileCostsOnlyItself(t *testing.T) {
	for _, c := range []struct{ mode, content, want string }{
		{"sound", "crash", "the fake sf crashed"},
		{"no progress", "crash", "the fake sf crashed"},
		{"sound", "hang", "silent"},
		{"sound", "garble", "not a siegfried report"},
		{"sound", "misname", "no answer"},
	} {
		r, files := fake(t, c.mode), numbered(t, 20, "")
		if c.content == "hang" {
			r.maxSilence = time.Second
		}
		const bad = 12
		create(t, files[bad].Path, c.content)
		for i, got := range summarize(t, r, files) {
			if i != bad && got != fmt.Sprint("fmt/", i) || i == bad && !strings.Contains(got, c.want) {
				t.Errorf("%+v: file %d gave %q", c, i, got)
			}
		}
	}
}

func TestFilesThatAreNotThere(t *testing.T) {
	r, files := fake(t, "sound"), numbered(t, 5, "")
	create(t, files[0].Path, "remove "+files[1].Path) // vanishes while sf runs
	files[2].Path += "-absent"
	files[3].Path = t.TempDir()
	outcomes, err := r.Identify(t.Context(), files)
	if err != nil {
		t.Fatal(err)
	}
	for i, o := range outcomes {
		if fails := 1 <= i && i <= 3; (o.Err != nil) != fails || (len(o.Result.Formats) == 0) != fails {
			t.Errorf("file %d: %+v", i, o)
		}
	}
	if !errors.Is(outcomes[2].Err, fs.ErrNotExist) {
		t.Errorf("got %v", outcomes[2].Err)
	}
}

// awkwardFiles creates, in the working directory, those of the awkward names that the system allows.
func awkwardFiles(t *testing.T, content string) (files []File) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"plain", "-", "-z", "line\nbreak", `quote"`, `back\slash`, "caf\xE9", "esc\x1B", "[FILE] a", "*", " "} {
		if os.WriteFile(name, []byte(content), 0o644) == nil {
			files = append(files, File{name, int64(len(content))})
		}
	}
	if os.Symlink("plain", "link") == nil {
		files = append(files, File{"link", int64(len(content))})
	}
	return files
}

func TestAwkwardNames(t *testing.T) {
	r := fake(t, "sound")
	files := awkwardFiles(t, "4")
	for i, got := range summarize(t, r, files) {
		if got != "fmt/4" {
			t.Errorf("%q gave %q", files[i].Path, got)
		}
	}
}

func TestConcurrentCallsWithMoreFilesThanFitACommandLine(t *testing.T) {
	const nameLength = 200
	r, files := fake(t, "sound"), numbered(t, 2*commandLineLimit()/nameLength, strings.Repeat("x", nameLength))
	var calls sync.WaitGroup
	for range 3 {
		calls.Go(func() {
			for i, got := range summarize(t, r, files) {
				if got != fmt.Sprint("fmt/", i) {
					t.Errorf("file %d gave %q", i, got)
				}
			}
		})
	}
	calls.Wait()
}

func TestCancellationStopsSF(t *testing.T) {
	r, file := fake(t, "sound"), create(t, filepath.Join(t.TempDir(), "f"), "hang")
	r.maxSilence = time.Hour
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if _, err := r.Identify(ctx, []File{file}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}
