package validator

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/characterize/internal/fixture"
	"github.com/rollcall-archive/rollcall/internal/corpus"
	"github.com/rollcall-archive/rollcall/premis"
)

func TestOpenJPEGLive(t *testing.T) {
	source := write(t, "in.pgm", "P5\n64 64\n255\n"+string(fixture.Noise(1, 64*64)))
	encoded := filepath.Join(t.TempDir(), "out.jp2")
	if output, err := exec.CommandContext(t.Context(), corpus.Tool(t, "opj_compress"), "-i", source, "-o", encoded, "-SOP").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	sound, err := os.ReadFile(encoded)
	if err != nil {
		t.Fatal(err)
	}
	tool, err := Open(t.Context(), "opj_decompress", time.Minute)
	if err != nil {
		t.Fatal(err)
	}
	if !regexp.MustCompile(`^\d+\.\d+\.\d+$`).MatchString(tool.Version()) {
		t.Errorf("got the version %q", tool.Version())
	}
	scratch := t.TempDir()
	t.Setenv("TMPDIR", scratch)

	const profile = "full decoding"
	start := bytes.Index(sound, []byte("\xFF\x4F\xFF\x51"))
	for _, name := range append(awkwardNames(), "frame.jpt") { // that extension would choose another codec
		path := write(t, name, string(sound))
		expect(t, validate(t, tool, path, "JPEG 2000"), premis.Valid, profile, "")
		if beside, _ := os.ReadDir(filepath.Dir(path)); len(beside) != 1 {
			t.Errorf("%q: its folder now holds %v", name, beside)
		}
	}
	for name, c := range map[string]struct {
		data             []byte
		validity         premis.Validity
		profile, mention string
	}{
		"bare codestream": {sound[start:], premis.Valid, profile, ""},
		"cut short":       {sound[:len(sound)/2], premis.Malformed, profile, "openjpeg-message"},
		"no SOP":          {withoutFirstSOP(sound), premis.Valid, profile, "Expected SOP"},
		"no tiles":        {fixture.Patch(sound, start+24, 0, 0, 0, 0), premis.Malformed, profile, "tile size"},
		"HTJ2K":           {fixture.Patch(sound, start+6, 0x40), premis.Unchecked, "", "validator-unsupported"},
		"part 2":          {fixture.Patch(sound[start:], 6, 0x80), premis.Unchecked, "", "validator-unsupported"},
		"fragments":       {fixture.Patch(sound, start-4, []byte("ftbl")...), premis.Unchecked, "", "validator-unsupported"},
		"38 bits":         {fixture.Patch(sound[start:], 42, 37), premis.Unchecked, "", "validator-unsupported"},
	} {
		t.Run(name, func(t *testing.T) {
			expect(t, validate(t, tool, write(t, "frame.jp2", string(c.data)), "JPEG 2000"), c.validity, c.profile, c.mention)
		})
	}
	if left, _ := os.ReadDir(scratch); len(left) > 0 {
		t.Errorf("%v is left in the temporary folder", left)
	}
}

// withoutFirstSOP also takes the length from the only tile-part and from its box.
func withoutFirstSOP(data []byte) []byte {
	data = fixture.Patch(data, bytes.Index(data, []byte("jp2c"))-4, 0, 0, 0, 0)
	data = fixture.Patch(data, bytes.Index(data, []byte("\xFF\x90\x00\x0A"))+6, 0, 0, 0, 0)
	at := bytes.Index(data, []byte("\xFF\x91\x00\x04"))
	return slices.Delete(data, at, at+6)
}

func TestOpenJPEGOnAFailingMachineGivesNoVerdict(t *testing.T) {
	for _, output := range []string{
		"",
		"[INFO] Header of tile 1 / 1 has been read.\n", // it says on stderr that the disk is full
		"[ERROR] Not enough memory for tile data\n[ERROR] Failed to decode tile 1/1\n",
	} {
		if verdict, err := parseOpenJPEG(strings.NewReader(output)); err == nil || errors.Is(err, errUnsupported) {
			t.Errorf("%q: got %+v, %v", output, verdict, err)
		}
	}
}

func FuzzOpenJPEG(f *testing.F) {
	f.Add([]byte("[WARNING] Unknown marker\n[INFO] Generated Outfile output.pgx\n[ERROR] Stream too short\n"))
	f.Add([]byte("\x00\x00\x00\x0cjP  \r\n\x87\n\x00\x00\x00\x00jp2c\xFF\x4F\xFF\x51\x00\x29\x40\x00 and the rest"))
	f.Fuzz(func(t *testing.T, data []byte) {
		beyondOpenJPEG(bytes.NewReader(data))
		if verdict, err := parseOpenJPEG(bytes.NewReader(data)); err == nil {
			expect(t, verdict, verdict.Validity, "full decoding", "")
		}
	})
}
