package validator

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/internal/corpus"
	"github.com/rollcall-archive/rollcall/premis"
)

// write puts a file, which may be run, in a folder of its own.
func write(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o700); err != nil {
		t.Fatal(err)
	}
	return path
}

func validate(t *testing.T, tool *Tool, path, kind string) Verdict {
	t.Helper()
	verdict, err := tool.Validate(t.Context(), path, kind)
	if err != nil {
		t.Fatal(err)
	}
	return verdict
}

// awkwardNames ends with the worst that this system allows.
func awkwardNames() []string {
	names := []string{"--help", "@a b&c", "100% #1 Deník"}
	if runtime.GOOS == "linux" {
		names = append(names, "-line\nbreak \xFF\xFE")
	}
	return names
}

func TestOpenExplains(t *testing.T) {
	t.Setenv("PATH", filepath.Dir(write(t, "epubcheck.jar", "PK\x03\x04")))
	t.Setenv("JAVA_HOME", "")
	t.Setenv("ROLLCALL_VERAPDF", "")
	t.Setenv("ROLLCALL_EPUBCHECK", "")
	t.Setenv("ROLLCALL_JHOVE", filepath.Join(t.TempDir(), "absent"))
	for name, mention := range map[string]string{
		"droid": "verapdf, epubcheck, jhove", "verapdf": "ROLLCALL_VERAPDF", "epubcheck": "Java", "jhove": "absent",
	} {
		_, err := Open(t.Context(), name, time.Minute)
		if err == nil || !strings.Contains(err.Error(), mention) || errors.Is(err, ErrNotInstalled) == (name == "droid") {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if _, err := Open(t.Context(), "jhove", 0); err == nil || !strings.Contains(err.Error(), "time limit") {
		t.Errorf("no time limit: got %v", err)
	}
}

func TestApplies(t *testing.T) {
	for _, c := range []struct {
		kind string
		doc  *premis.Document
		want string
	}{
		{"TIFF", nil, "jhove"},
		{"JPEG 2000", nil, "jhove opj_decompress"},
		{"PDF", nil, "jhove"},
		{"PDF", &premis.Document{Version: "1.4", PDFA: "1b"}, "verapdf jhove"},
		{"PDF", &premis.Document{Version: "2.0", PDFA: "4"}, "verapdf"},
		{"EPUB", &premis.Document{Version: "3.0"}, "epubcheck jhove"},
		{"", nil, ""},
	} {
		var got []string
		for _, p := range programs() {
			if (&Tool{program: p}).Applies(c.kind, c.doc) {
				got = append(got, p.name)
			}
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s %+v: got %v, want %s", c.kind, c.doc, got, c.want)
		}
	}
}

func TestEPUBCheckLive(t *testing.T) {
	folder := corpus.Path(t, "epub")
	tool, err := Open(t.Context(), "epubcheck", 5*time.Minute)
	if errors.Is(err, ErrNotInstalled) {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	sound, err := os.ReadFile(filepath.Join(folder, "kb_epub20_minimal.epub"))
	if err != nil {
		t.Fatal(err)
	}
	names := awkwardNames()
	for _, c := range []struct {
		path             string
		validity         premis.Validity
		profile, mention string
	}{
		{write(t, names[len(names)-1], string(sound)), premis.Valid, "EPUB 2.0.1", ""},
		{filepath.Join(folder, "kb_epub20_missingfontresource.epub"), premis.Invalid, "EPUB 2.0.1", "RSC-007"},
		{filepath.Join(folder, "epubcheck_ocf-zip-unreadable-no-end-header-fatal.epub"), premis.Malformed, "EPUB", "PKG-008"},
	} {
		t.Run(string(c.validity), func(t *testing.T) {
			t.Parallel()
			expect(t, validate(t, tool, c.path, "EPUB"), c.validity, c.profile, c.mention)
		})
	}
}
