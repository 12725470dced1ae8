package characterize

import (
	"bytes"
	"cmp"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"image/png"
	"maps"
	"math/rand/v2"
	"os/exec"
	"path"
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
	return fmt.Sprintf("%d of %d (%d with an error)", c.found, c.damaged, c.errors)
}

// zero damages a copy of a file. It returns the copy if that has no finding beyond the known ones.
func (c *tally) zero(t *testing.T, name string, sound []byte, known premis.Technical, start, end int) (missed []byte) {
	data := fixture.Zero(sound, start, end)
	if bytes.Equal(data, sound) {
		return nil
	}
	got := judge(t, fmt.Sprintf("%s, zeros from %d to %d", name, start, end), data, c.damaged%8 == 0)
	c.damaged++
	if got.Validity.Damaged() {
		c.errors++
	}
	isNew := func(f premis.Finding) bool {
		return !slices.ContainsFunc(known.Findings, func(k premis.Finding) bool { return k.Message == f.Message })
	}
	if !slices.ContainsFunc(got.Findings, isNew) {
		return data
	}
	c.found++
	return nil
}

func TestZeroedTailsAndBlocksAreFound(t *testing.T) {
	const trials = 120
	eachFormat(t, frames, func(t *testing.T, all files) {
		random := rand.New(rand.NewPCG(1, 14))
		var tails, blocks tally
		for _, name := range slices.Sorted(maps.Keys(all)) {
			sound := all[name]
			known, size := judge(t, name, sound, true), len(sound)
			if known.Validity != premis.Valid {
				t.Fatalf("%s is %s before any damage: %+v", name, known.Validity, known.Findings)
			}
			for trial := range max(8, trials/len(all)) {
				// Copies stop at a block, at a sector, anywhere, or within the last sector.
				from := random.IntN(size)
				from = []int{from &^ (zeros.Block - 1), from &^ (zeros.MinRun - 1), from, size - 8 - from%zeros.MinRun}[trial%4]
				if missed := tails.zero(t, name, sound, known, from, size); missed != nil && !samePixels(t, sound, missed) {
					t.Errorf("%s: zeros from %d to the end at %d go unnoticed", name, from, size)
				}
				from = random.IntN(size) &^ (zeros.Block - 1)
				blocks.zero(t, name, sound, known, from, from+zeros.Block)
			}
		}
		if t.Logf("tails %v; blocks %v", tails, blocks); blocks.found*10 < blocks.damaged*9 || min(tails.damaged, blocks.damaged) < 100 {
			t.Error("too few blocks were found, or too few files damaged")
		}
	})
}

// samePixels allows for the padding of tiles: libtiff leaves old pixels there, and others zeros.
func samePixels(t *testing.T, a, b []byte) bool {
	page, err := fixture.FirstPage(a)
	if _, tiled := page.Tags[tag.TileWidth]; err != nil || !tiled || page.Tags[tag.Compression].Numbers[0] != 1 {
		return false
	}
	return bytes.Equal(convert(t, a, "-s -r 16"), convert(t, b, "-s -r 16"))
}

// plainFrames returns white and black frames, and frames whose borders make long runs of zeros.
func plainFrames(bits int) []*image.Gray {
	white := image.NewGray(image.Rect(0, 0, 512, 200))
	for i := range white.Pix {
		white.Pix[i] = 255
	}
	frames := []*image.Gray{white, fixture.Film(5, 512, 300, 64)}
	if bits > 8 { // the larger ones would add only time
		return frames
	}
	return append(frames, image.NewGray(image.Rect(0, 0, 1025, 700)), fixture.Film(6, 701, 640, 280))
}

func TestBlackWhiteAndBorderedFramesAreValid(t *testing.T) {
	withRuns := map[string]int{}
	eachFormat(t, plainFrames, func(t *testing.T, all files) {
		for name, data := range all {
			got := judge(t, name, data, true)
			// Arithmetic JPEG has no decoder to acquit its zeros.
			warnings := slices.DeleteFunc(fixture.Codes(got.Findings), func(code string) bool {
				return code == "image-blank" || (code == "zeros-not-decoded" && strings.HasSuffix(t.Name(), "arithmetic"))
			})
			if got.Validity != premis.Valid || len(warnings) > 0 {
				t.Errorf("%s is %s with %+v", name, got.Validity, got.Findings)
			}
			if zeros.Of(data).Runs != nil && !strings.HasSuffix(name, "first") { // there, they may be padding
				withRuns[path.Base(t.Name())]++
			}
		}
	})
	if t.Logf("files with long runs of zeros: %v", withRuns); withRuns["none"] == 0 || withRuns["zip"] == 0 {
		t.Error("there were no zeros to acquit")
	}
}

func TestZerosChangeNoVerdictInTheCorpus(t *testing.T) {
	// The first two end in black pixels, and the last in padding that cannot be decoded.
	warned := []string{
		"jhove_peppers.tif", "twelvemonkeys_BigTIFFLong8Tiles.tif", "twelvemonkeys_old-style-jpeg-bogus-jpeginterchangeformatlength.tif",
	}
	for _, file := range corpusFiles(t, "tiff", "jpeg", "png", "gif") {
		for _, deep := range []bool{false, true} {
			without, err := File(t.Context(), file.name, bytes.NewReader(file.data), int64(len(file.data)), Options{Deep: deep})
			before, got := without.Technical, mustRead(t, file.name, file.data, deep).Technical
			if err != nil || got.Validity != before.Validity || (len(got.Findings) > len(before.Findings) && !slices.Contains(warned, file.name)) {
				t.Errorf("%s (deep: %t) is %s with %+v; without the scan it is %s: %v", file.name, deep, got.Validity, got.Findings, before.Validity, err)
			}
		}
	}
}

func TestOnlyWhatZerosTouchIsRead(t *testing.T) {
	page := grey8.Page(fixture.Film(1, 1000, 1000, 0), 0, 10)
	for name, encode := range map[uint64]func([]byte) []byte{1: slices.Clone[[]byte], 8: fixture.Zlib} {
		coded := page.Set(tag.Compression, name).Holding()
		for _, strip := range page.Segments {
			coded.Segments = append(coded.Segments, encode(strip))
		}
		source := &flakyReader{data: fixture.Zero(coded.TIFF(), 50*zeros.Block, 51*zeros.Block)}
		var scan ZeroScan
		_, _ = scan.Write(source.data)
		result, err := File(t.Context(), "scan", source, int64(len(source.data)), Options{Zeros: &scan})
		if err != nil || result.Technical.Findings == nil || source.bytes > len(source.data)/20 {
			t.Errorf("compression %d: reading %d of %d bytes gave %+v, %v", name, source.bytes, len(source.data), result.Technical.Findings, err)
		}
	}
}
