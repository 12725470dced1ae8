package jp2

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/internal/fixture"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
	"github.com/rollcall-archive/rollcall/premis"
)

var profiles = map[string]string{
	"lossless": "", "lossy": "-I -r 8", "layers": "-r 40,20,10,5,1 -PLT", "terminated": "-M 4", "bypass in layers": "-M 1 -r 20,8,4,3,2,1",
	"NDK master": ndkMaster, "NDK access": ndkAccess, "NDNP": ndnp, "HTJ2K": "HT -reversible true",
}

func zeroed(data []byte, start, size int) []byte {
	return fixture.Patch(data, start, make([]byte, size)...)
}

func TestZeroedBlocksAndTailsShowWithoutDeep(t *testing.T) {
	const trials = 100
	frame := microfilm(768, 40)
	for name, options := range profiles {
		t.Run(name, func(t *testing.T) {
			data, random := encode(t, frame, options), rand.New(rand.NewPCG(2, 0))
			expectSound(t, name, data)
			for _, alignment := range []int{diskBlock, 1} {
				found, failed := 0, 0
				for range trials {
					report := scanned(t, zeroed(data, random.IntN(len(data)-diskBlock)/alignment*alignment, diskBlock), false)
					found += min(1, len(report.Findings))
					if report.Validity.Damaged() {
						failed++
					}
				}
				if t.Logf("of %d blocks at multiples of %d, %d get a finding and %d an error", trials, alignment, found, failed); failed < trials*9/10 {
					t.Error("nine in ten must get an error")
				}
			}
			for range trials {
				size := 1 + random.IntN(len(data)-1)>>random.IntN(20)
				if report := scanned(t, zeroed(data, len(data)-size, size), false); !report.Validity.Damaged() {
					t.Errorf("with a tail of %d zeros, it is %s", size, report.Validity)
				}
			}
		})
	}
}

func TestFlatFramesHoldZerosRightly(t *testing.T) {
	withRuns := 0
	for name, frame := range map[string][]byte{
		"black": picture(512, func(int, int) int { return 0 }), "white": picture(512, func(int, int) int { return 255 }), "bordered": microfilm(512, 200),
	} {
		for _, options := range []string{"", "-M 1 -n 1", "-M 1 -n 3", "-M 5 -n 2", ndkMaster, ndkAccess, ndnp} {
			data := encode(t, frame, options)
			withRuns += min(1, len(zeros.Of(data).Runs))
			expectSound(t, name+" "+options, data)
		}
	}
	if withRuns == 0 {
		t.Error("none of the frames has a long run of zeros")
	}
}

func TestStripesGetNoError(t *testing.T) {
	for _, rows := range [][]int{{0, 255, 0, 255}, {0, 0, 255, 255}, {10, 200, 90, 33}} {
		frame, withRuns := picture(512, func(_, y int) int { return rows[y%4] }), 0
		for _, options := range []string{"", "-n 1", "-I", "-M 4", "-r 40,20,10,5,1"} {
			data := encode(t, frame, options)
			withRuns += len(zeros.Of(data).Runs)
			if report := scanned(t, data, false); report.Validity != premis.Valid {
				t.Errorf("%v with %q: %+v", rows, options, report.Findings)
			}
		}
		if withRuns == 0 {
			t.Errorf("%v has no long run of zeros", rows)
		}
	}
}

// An embedded image, for one, comes without a map of its zeros.
func TestDeepFindsZerosByItself(t *testing.T) {
	data := encode(t, microfilm(256, 0), "")
	if report := parser.Run(t, zeroed(data, 6*diskBlock, diskBlock), true); !report.Validity.Damaged() {
		t.Errorf("got %+v", report)
	}
}

func TestZerosOutsideCodeBlocks(t *testing.T) {
	const layers = 2000
	blank := layered(layers, nil, partOf(0, 1, make([]byte, layers)...), partOf(1, 1, make([]byte, layers)...))
	text := append(holding(), boxOf("xml ", []byte("<a>"), bytes.Repeat([]byte("text "), 1000), []byte("</a>"))...)
	other := append(holding(), boxOf("uuid", bytes.Repeat([]byte{7}, 5000))...)
	for _, c := range []fixture.Case{
		is("empty packets", blank, premis.Valid),
		is("too many empty packets", layered(layers-1, nil, partOf(0, 1, make([]byte, layers)...), partOf(1, 1, 0)), premis.Malformed, "jp2-packets"),
		is("empty packets in part 2", fixture.Patch(blank, 6, 0x80), premis.Unchecked, "pixels-not-decoded"),
		is("free box", append(holding(), boxOf("free", make([]byte, 9000))...), premis.Valid),
		is("padding", append(holding(), make([]byte, 9000)...), premis.Valid, "trailing-data"),
		is("XML as a C string", zeroed(text, len(text)-1, 1), premis.Valid),
		is("short tail in XML", zeroed(text, len(text)-9, 9), premis.Valid, "jp2-zeros"),
		is("hole in XML", zeroed(text, 1000, 600), premis.Valid, "jp2-zeros"),
		is("zeros in private data", zeroed(other, 1000, 600), premis.Valid),
		is("sector in private data", zeroed(other, 1024, 512), premis.Valid, "jp2-zeros"),
		is("short tail in private data", zeroed(other, 5120, len(other)-5120), premis.Valid, "jp2-zeros"),
		is("tail in private data", zeroed(other, len(other)-600, 600), premis.Valid, "jp2-zeros"),
	} {
		if report := scanned(t, c.Data, false); report.Validity != c.Want || !slices.Equal(fixture.Codes(report.Findings), c.Codes) {
			t.Errorf("%s: got %s with %+v", c.Name, report.Validity, report.Findings)
		}
	}
}
