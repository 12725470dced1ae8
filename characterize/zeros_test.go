package characterize

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"image/png"
	"maps"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/internal/fixture"
	"github.com/rollcall-archive/rollcall/characterize/internal/tiff/tag"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
	"github.com/rollcall-archive/rollcall/internal/corpus"
	"github.com/rollcall-archive/rollcall/premis"
)

var (
	grey8, bitonal = fixture.Pixels{Bits: 8}, fixture.Pixels{Bits: 1, WhiteIsZero: true}
	everyDepth     = []fixture.Pixels{grey8, bitonal, {Bits: 1}, {Bits: 8, WhiteIsZero: true}, {Bits: 16}, {Bits: 24}}
)

// coding is a compression of TIFF, by its name in tiffcp. Only tiffcp writes those without encode.
type coding struct {
	name   string
	code   uint64
	pixels []fixture.Pixels
	encode func(data []byte, width, rowSize int) []byte
}

var codings = []coding{
	{"none", 1, everyDepth, func(data []byte, _, _ int) []byte { return data }},
	{"packbits", 32773, everyDepth[:2], func(data []byte, _, rowSize int) []byte { return fixture.PackBits(data, rowSize) }},
	{"lzw", 5, everyDepth[:2], func(data []byte, _, _ int) []byte { return fixture.LZW(data) }},
	{"lzw:2", 5, everyDepth[:1], nil},
	{"zip", 8, everyDepth[:2], func(data []byte, _, _ int) []byte { return fixture.Zlib(data) }},
	{"g3", 3, everyDepth[1:2], func(data []byte, width, _ int) []byte { return fixture.Group3(data, width) }},
	{"g3:2d:fill", 3, everyDepth[1:2], nil},
	{"g4", 4, everyDepth[1:2], func(data []byte, width, _ int) []byte { return fixture.Group4(data, width) }},
	{"jpeg", 7, everyDepth[:1], func(data []byte, width, _ int) []byte { return fixture.JPEG(width, len(data)/width, data) }},
}

// files maps a description to the bytes of a file.
type files map[string][]byte

// tiffs writes a picture in one strip, in many and in tiles, each with its directory last and first.
func (c coding) tiffs(t *testing.T, picture *image.Gray, pixels fixture.Pixels, libtiff bool) files {
	written := files{}
	for i, cut := range []struct{ tileWidth, rows int }{{0, picture.Rect.Dy()}, {0, 16}, {256, 128}} {
		page, name := pixels.Page(picture, cut.tileWidth, cut.rows), fmt.Sprintf("%v %+v %+v", picture.Rect.Max, pixels, cut)
		if libtiff {
			options := fmt.Sprintf("-c %s -s -r %d", c.name, (cut.rows+7)&^7)
			if cut.tileWidth > 0 {
				options = fmt.Sprintf("-c %s -t -w %d -l %d", c.name, cut.tileWidth, cut.rows)
			}
			written[name] = tiffcp(t, pixels.Page(picture, 0, 16), options)
			var err error
			if page, err = fixture.FirstPage(written[name]); err != nil {
				t.Fatal(err)
			}
		} else {
			width := cmp.Or(cut.tileWidth, picture.Rect.Dx())
			for i, segment := range page.Segments {
				page.Segments[i] = c.encode(segment, width, pixels.RowSize(width))
			}
			page = page.Set(tag.Compression, c.code)
			written[name] = page.TIFF()
		}
		written[name+", directory first"] = page.DirectoryFirst([]int{2, zeros.Block}[(i+picture.Rect.Dx())%2])
	}
	return written
}

// eachFormat runs a test for every compression and writer, on the pictures for each depth.
func eachFormat(t *testing.T, pictures func(bits int) []*image.Gray, test func(*testing.T, files)) {
	run := func(name string, depths []fixture.Pixels, write func(*testing.T, *image.Gray, fixture.Pixels) files) {
		t.Run(name, func(t *testing.T) {
			all := files{}
			for _, pixels := range depths {
				for _, picture := range pictures(pixels.Bits) {
					maps.Copy(all, write(t, picture, pixels))
				}
			}
			test(t, all)
		})
	}
	for _, c := range codings {
		if c.encode != nil {
			run(c.name, c.pixels, func(t *testing.T, p *image.Gray, as fixture.Pixels) files { return c.tiffs(t, p, as, false) })
		}
		run("tiffcp "+c.name, c.pixels, func(t *testing.T, p *image.Gray, as fixture.Pixels) files { return c.tiffs(t, p, as, true) })
	}
	for name, encode := range map[string]func(*testing.T, *image.Gray) []byte{
		"JPEG": func(_ *testing.T, p *image.Gray) []byte { return fixture.JPEG(p.Rect.Dx(), p.Rect.Dy(), p.Pix) },
		"PNG":  encodePNG, "GIF": encodeGIF,
		"cjpeg optimized": cjpeg("-optimize"), "cjpeg progressive": cjpeg("-progressive"),
		"cjpeg restarts": cjpeg("-restart", "8"), "cjpeg arithmetic": cjpeg("-arithmetic"),
	} {
		run(name, everyDepth[:1], func(t *testing.T, p *image.Gray, _ fixture.Pixels) files {
			return files{p.Rect.Max.String(): encode(t, p)}
		})
	}
}

func encodePNG(t *testing.T, picture *image.Gray) []byte {
	var out bytes.Buffer
	if err := png.Encode(&out, picture); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func encodeGIF(t *testing.T, picture *image.Gray) []byte {
	indexed := &image.Paletted{Pix: picture.Pix, Stride: picture.Stride, Rect: picture.Rect}
	for level := range 256 {
		indexed.Palette = append(indexed.Palette, color.Gray{Y: byte(level)})
	}
	var out bytes.Buffer
	if err := gif.Encode(&out, indexed, nil); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func cjpeg(options ...string) func(*testing.T, *image.Gray) []byte {
	return func(t *testing.T, picture *image.Gray) []byte {
		command := exec.CommandContext(t.Context(), corpus.Tool(t, "cjpeg"), append(options, "-quality", "90")...)
		command.Stdin = bytes.NewReader(append(fmt.Appendf(nil, "P5 %d %d 255\n", picture.Rect.Dx(), picture.Rect.Dy()), picture.Pix...))
		data, err := command.Output()
		if err != nil {
			t.Fatalf("cjpeg %v: %v", options, err)
		}
		return data
	}
}

// frames returns one frame without a border, whose rows are a multiple of a sector or a fraction
// of one, and one with a border and an odd width.
func frames(bits int) []*image.Gray {
	if bits == 1 {
		return []*image.Gray{fixture.Film(1, 2048, 700, 0), fixture.Film(2, 2501, 700, 40)}
	}
	return []*image.Gray{fixture.Film(3, 512, 300, 0), fixture.Film(4, 601, 400, 20)}
}

// judge returns the verdict without Deep, and demands that Deep loses nothing of it.
func judge(t *testing.T, name string, data []byte, alsoDeep bool) premis.Technical {
	t.Helper()
	result := mustRead(t, "frame", data, false)
	if finding, _ := Unmatched("frame.tif", int64(len(data))); result.Kind == "" {
		return premis.Technical{Validity: premis.Malformed, Findings: []premis.Finding{finding}}
	}
	if alsoDeep {
		deep := mustRead(t, "frame", data, true).Technical
		lost := func(code string) bool { return !slices.Contains(fixture.Codes(deep.Findings), code) }
		if slices.ContainsFunc(fixture.Codes(result.Technical.Findings), lost) {
			t.Errorf("%s: Deep finds %+v, and so loses some of %+v", name, deep.Findings, result.Technical.Findings)
		}
	}
	return result.Technical
}

// tally counts the damaged files of one kind, those with a new finding, and those with an error.
type tally struct{ damaged, found, errors int }

func (c tally) String() string {
	return fmt.Sprintf("%d of %d (%d errors)", c.found, c.damaged, c.errors)
}

// zero damages a copy of a file, and reports whether that went unnoticed.
func (c *tally) zero(t *testing.T, name string, sound []byte, known premis.Technical, start, end int) (missed bool) {
	data := slices.Clone(sound)
	if clear(data[start:min(end, len(data))]); bytes.Equal(data, sound) {
		return false
	}
	got := judge(t, fmt.Sprintf("%s, zeros from %d to %d", name, start, end), data, c.damaged%4 == 0)
	c.damaged++
	if got.Validity.Damaged() {
		c.errors++
	}
	// A tail on a file that already had that warning changes only its message.
	missed = !slices.ContainsFunc(got.Findings, func(f premis.Finding) bool {
		return !slices.ContainsFunc(known.Findings, func(k premis.Finding) bool { return k.Message == f.Message })
	})
	if !missed {
		c.found++
	}
	return missed
}

var trials = 150

func TestZeroedTailsAndBlocksAreFound(t *testing.T) {
	eachFormat(t, frames, func(t *testing.T, all files) {
		random := rand.New(rand.NewPCG(1, 14))
		var tails, blocks, unaligned, short tally
		for _, name := range slices.Sorted(maps.Keys(all)) {
			sound := all[name]
			known, size := judge(t, name, sound, true), len(sound)
			if known.Validity != premis.Valid {
				t.Fatalf("%s is %s before any damage: %+v", name, known.Validity, known.Findings)
			}
			if known.Findings != nil {
				t.Logf("%s: sound, with %v", name, fixture.Codes(known.Findings))
			}
			b := blocks
			for trial := range max(6, trials/len(all)) {
				// Copies stop at a block, at a sector, or anywhere.
				from := random.IntN(size) &^ []int{zeros.Block - 1, zeros.MinRun - 1, 0}[trial%3]
				if tails.zero(t, name, sound, known, from, size) {
					t.Errorf("%s: zeros from %d to the end at %d go unnoticed", name, from, size)
				}
				from = size - 1 - random.IntN(zeros.MinRun)
				if short.zero(t, name, sound, known, from, size) {
					t.Logf("%s: short %d", name, size-from)
				}
				from = random.IntN(size) &^ (zeros.Block - 1)
				blocks.zero(t, name, sound, known, from, from+zeros.Block)
				from = random.IntN(size)
				unaligned.zero(t, name, sound, known, from, from+zeros.Block)
			}
			if (blocks.found-b.found)*10 < (blocks.damaged-b.damaged)*9 {
				t.Logf("%s: blocks %d of %d", name, blocks.found-b.found, blocks.damaged-b.damaged)
			}
		}
		t.Logf("tails %v; blocks %v; blocks at any offset %v; tails within a sector %v", tails, blocks, unaligned, short)
		if blocks.found*10 < blocks.damaged*9 || blocks.damaged < 100 {
			t.Errorf("blocks: %v", blocks)
		}
	})
}

var _, _ = errors.New, strings.Cut
