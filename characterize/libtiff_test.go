package characterize

import (
	"bytes"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/internal/fixture"
	"github.com/rollcall-archive/rollcall/characterize/internal/tiff/tag"
	"github.com/rollcall-archive/rollcall/internal/corpus"
	"github.com/rollcall-archive/rollcall/premis"
)

// scribbles is a bitonal page with runs of every length, so that every CCITT code is used.
func scribbles() fixture.Page {
	const width, height = 2800, 400
	random := rand.New(rand.NewPCG(1, 2))
	var pixels strings.Builder
	for row := range height {
		var line string
		for colour := row % 2; len(line) < width; colour ^= 1 {
			run := 1 + random.IntN(70)
			if line == "" {
				run += 64 * (row / 2 % 43)
			}
			line += strings.Repeat(strconv.Itoa(colour), run)
		}
		// A second row, slightly shifted, brings in the vertical and pass modes.
		shift := random.IntN(4)
		pixels.WriteString(line[:width] + line[shift:width] + line[:shift])
	}
	return fixture.Grey(width, 2*height).Set(tag.BitsPerSample, 1).Holding(fixture.Bits(pixels.String()))
}

func grain() fixture.Page {
	pixels := fixture.Noise(1, 300*200)
	for i := range pixels {
		pixels[i] = byte(i/500) + pixels[i]&7
	}
	return fixture.Grey(300, 200).Holding(pixels)
}

func writeTemp(t *testing.T, data []byte) string {
	path := filepath.Join(t.TempDir(), "scan.tif")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func tiffcp(t *testing.T, page fixture.Page, options string) []byte {
	return convert(t, page.TIFF(), options)
}

func convert(t *testing.T, data []byte, options string) []byte {
	in := writeTemp(t, data)
	command := exec.CommandContext(t.Context(), corpus.Tool(t, "tiffcp"), append(strings.Fields(options), in, in+".out")...)
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("tiffcp %s: %v: %s", options, err, output)
	}
	return readFile(t, in+".out")
}

func TestWhatLibtiffWritesIsValid(t *testing.T) {
	bitonal, grey := scribbles(), grain()
	for codings, page := range map[string]fixture.Page{
		"g3:1d g3:1d:fill g3:2d g3:2d:fill g4 lzw packbits": bitonal,
		"none packbits lzw lzw:2 zip zip:2 jpeg":            grey,
	} {
		for coding := range strings.FieldsSeq(codings) {
			for _, layout := range []string{"-r 9999", "-r 16 -B", "-r 48 -8 -f lsb2msb", "-t -w 64 -l 48"} {
				options := "-c " + coding + " " + layout
				if got := mustRead(t, "scan.tif", tiffcp(t, page, options), true).Technical; got.Validity != premis.Valid || got.Findings != nil {
					t.Errorf("tiffcp %s: %s with %+v", options, got.Validity, got.Findings)
				}
			}
		}
	}
}

const garbageTrials = 20

// segmentLine matches a strip or tile as tiffinfo -s lists it.
var segmentLine = regexp.MustCompile(`\d+: \[ *(\d+), *(\d+)\]`)

// checkGarbage overwrites part of one strip or tile at a time, and demands that we report
// it whenever libtiff does.
func checkGarbage(t *testing.T, name string, sound []byte, trials int) (theirs, ours int) {
	listing, err := exec.CommandContext(t.Context(), corpus.Tool(t, "tiffinfo"), "-0", "-s", writeTemp(t, sound)).Output()
	segments := segmentLine.FindAllSubmatch(listing, -1)
	if err != nil || segments == nil {
		t.Fatalf("%s: tiffinfo lists no strips: %v", name, err)
	}
	random := rand.New(rand.NewPCG(uint64(len(sound)), 0))
	for trial := range trials {
		segment := segments[random.IntN(len(segments))]
		start, _ := strconv.Atoi(string(segment[1]))
		size, _ := strconv.Atoi(string(segment[2]))
		garbage := fixture.Noise(random.Uint64(), min(1<<random.IntN(9), size/2))
		if fill := trial % 4; fill < 2 {
			garbage = bytes.Repeat([]byte{byte(255 * fill)}, len(garbage))
		}
		offset := start + random.IntN(size-len(garbage))
		spoiled := fixture.Patch(sound, offset, garbage...)
		complaints, reported := libtiffComplaints(t, writeTemp(t, spoiled)), damaged(t, name, spoiled, true)
		if complaints != nil {
			theirs++
		}
		if reported {
			ours++
		} else if complaints != nil {
			t.Errorf("%s passes with %d bytes of garbage at %d, but libtiff says %q", name, len(garbage), offset, complaints[0])
		}
	}
	return theirs, ours
}

func TestGarbageIsReportedWhereverLibtiffReportsIt(t *testing.T) {
	bitonal, grey := scribbles(), grain()
	for options, page := range map[string]fixture.Page{
		"-c lzw": grey, "-c lzw:2 -r 999": grey, "-c zip": grey, "-c packbits": grey, "-c jpeg -r 64": grey,
		"-c g4": bitonal, "-c g3:1d": bitonal, "-c g3:2d": bitonal,
	} {
		theirs, ours := checkGarbage(t, options, tiffcp(t, page, options), garbageTrials)
		if t.Logf("%s: libtiff reports %d, we %d", options, theirs, ours); theirs == 0 {
			t.Errorf("%s: libtiff reported nothing, so nothing was compared", options)
		}
	}
}

func TestGarbageInTheCorpusIsReportedWhereverLibtiffReportsIt(t *testing.T) {
	var files, theirs, ours int
	for _, file := range corpusFiles(t, "tiff") {
		sound := mustRead(t, file.name, file.data, true).Technical
		if sound.Validity == premis.Valid && libtiffComplaints(t, file.path) == nil &&
			slices.Contains([]string{"LZW", "Deflate", "CCITT Group 4"}, sound.Images[0].Compression) {
			a, b := checkGarbage(t, file.name, file.data, garbageTrials)
			files, theirs, ours = files+1, theirs+a, ours+b
		}
	}
	if t.Logf("in %d files libtiff reports %d, we %d", files, theirs, ours); theirs == 0 {
		t.Error("libtiff reported nothing, so nothing was compared")
	}
}
