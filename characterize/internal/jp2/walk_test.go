package jp2

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/internal/fixture"
	"github.com/rollcall-archive/rollcall/internal/corpus"
	"github.com/rollcall-archive/rollcall/premis"
)

// Places in streamOf.
const layersAt, blockFlagsAt = 51, 57

// layered is streamOf with so many layers, and more segments in its main header.
func layered(layers int, more []byte, parts ...[]byte) []byte {
	data := fixture.Patch(streamOf(parts...), layersAt, byte(layers>>8), byte(layers))
	return slices.Insert(data, bytes.Index(data, []byte{0xFF, 0x90}), more...)
}

// numbered is a tile-part with a header of its own.
func numbered(tile, number, parts byte, header []byte, packets ...byte) []byte {
	return slices.Concat(segment(0x90, []byte{0, tile}, fixture.Big32(14+len(header)+len(packets)), []byte{number, parts}), header, []byte{0xFF, 0x93}, packets)
}

// packet writes the bits of a header, which must not make a byte FF, and then a body.
func packet(bits string, body ...byte) (data []byte) {
	for i, bit := range strings.ReplaceAll(bits, " ", "") {
		if i%8 == 0 {
			data = append(data, 0)
		}
		data[i/8] |= byte(bit-'0') << (7 - i%8)
	}
	return append(data, body...)
}

func TestOrderOfTileParts(t *testing.T) {
	a, b, other := numbered(0, 0, 2, nil, 0), numbered(0, 1, 2, nil, 0), partOf(1, 1, 0, 0)
	index := func(entries ...byte) []byte { return segment(0x55, []byte{0, 0x10}, entries) }
	for _, deep := range []bool{false, true} {
		parser.Check(t, deep,
			is("interleaved", layered(2, nil, a, other, b), premis.Valid),
			is("swapped", layered(2, nil, b, a, other), premis.Malformed, "jp2-tile-order"),
			is("doubled", layered(2, nil, a, a, other), premis.Malformed, "jp2-tile-order"),
			is("counted one short", layered(2, nil, numbered(0, 0, 1, nil, 0), b, other), premis.Valid, "jp2-tile-count"),
			is("indexed", layered(2, index(0, 0, 15, 1, 0, 16, 0, 0, 15), a, other, b), premis.Valid),
			is("index in two, reversed", layered(2, append(segment(0x55, []byte{1, 0x60, 0, 0, 0, 0, 0, 15}), index(0, 0, 15, 1, 0, 16)...), a, other, b), premis.Valid),
			is("index without tiles", layered(1, segment(0x55, []byte{0, 0, 0, 15, 0, 15})), premis.Valid),
			is("index of another order", layered(2, index(0, 0, 15, 0, 0, 15, 1, 0, 16), a, other, b), premis.Invalid, "jp2-index"),
			is("index too short", layered(1, index(0, 0, 15)), premis.Invalid, "jp2-index"),
			is("index too long", layered(1, index(0, 0, 15, 1, 0, 15, 1, 0, 15)), premis.Invalid, "jp2-index"),
			is("no layers", layered(0, nil), premis.Malformed, "jp2-structure"),
		)
	}
}

func TestPackets(t *testing.T) {
	// Not empty; included; no zero planes; one pass; Lblock stays 3; three bytes.
	const three = "1 1 1 0 0 011"
	tile := func(header []byte, packets ...byte) []byte {
		return streamOf(numbered(0, 0, 1, header, packets...), partOf(1, 1, 0))
	}
	lengths := func(entries ...byte) []byte { return segment(0x58, []byte{0}, entries) }
	high := func(bits string, body ...byte) []byte {
		return fixture.Patch(tile(nil, packet(bits, body...)...), blockFlagsAt, highThroughput)
	}
	parser.Check(t, true,
		is("sound", tile(nil, packet(three, 1, 0xFF, 0x8F)...), premis.Valid),
		is("ends with FF", tile(nil, packet(three, 1, 2, 0xFF)...), premis.Valid),
		is("marker", tile(nil, packet(three, 1, 0xFF, 0x90)...), premis.Malformed, "jp2-stray-marker"),
		is("a byte short", tile(nil, packet(three, 1, 2)...), premis.Malformed, "jp2-packets"),
		is("a byte over", tile(nil, packet(three, 1, 2, 3, 4)...), premis.Malformed, "jp2-packets"),
		is("no EPH", fixture.Patch(streamOf(partOf(0, 1, 0, 0xFF, 0x92), partOf(1, 1, 0, 0, 0)), layersAt-2, hasEPH), premis.Malformed, "jp2-packets"),
		is("a layer left out", layered(2, nil), premis.Valid, "jp2-packets-missing"),
		is("PLT", tile(lengths(4), packet(three, 1, 2, 3)...), premis.Valid),
		is("PLT padded", tile(lengths(4, 0, 0), packet(three, 1, 2, 3)...), premis.Valid),
		is("PLT wrong", tile(lengths(5), packet(three, 1, 2, 3)...), premis.Invalid, "jp2-index"),
		is("PLT too long", tile(lengths(4, 1), packet(three, 1, 2, 3)...), premis.Invalid, "jp2-index"),
		is("PPT ahead of its packet", streamOf(numbered(0, 0, 2, segment(0x61, []byte{0}, packet(three))), numbered(0, 1, 2, nil, 1, 2, 3), partOf(1, 1, 0)), premis.Valid),
		is("PPM too short", layered(1, segment(0x60, []byte{0, 0, 0, 0, 1, 0}), partOf(0, 1), partOf(1, 1)), premis.Malformed, "jp2-structure"),
		// Five passes: three placeholders and a cleanup pass with a length of 3+2 bits, then one with 3.
		is("HT after placeholders", high("1 1 1 1110 0 00010 001", 1, 2, 3), premis.Valid),
		is("HT placeholders only", high("1 1 1 1100 0 0000"), premis.Valid),
		is("HT refinement first", high("1 1 1 1100 0 0001", 1), premis.Malformed, "jp2-packets"),
		is("mixed coders", fixture.Patch(streamOf(), blockFlagsAt, 0xC0), premis.Unchecked, "pixels-not-decoded"),
		is("part 2", fixture.Patch(streamOf(), 6, 0x80), premis.Unchecked, "pixels-not-decoded"),
	)
}

func TestLimitsOfTheWalk(t *testing.T) {
	square := func(size, layers int, packets ...byte) []byte {
		data := layered(layers, nil, partOf(0, 1, packets...))
		return fixture.Patch(data, 8, fixture.Big32(size, size, 0, 0, size, size)...)
	}
	// Each packet says only that no code-block is in it, so each costs a step for every row of them.
	tall := fixture.Patch(square(1<<15, 65535, bytes.Repeat([]byte{0x80}, 65535)...), blockFlagsAt-2, 4, 0)
	var parts [][]byte
	for i := range 255 * 1200 {
		parts = append(parts, fixture.Patch(numbered(0, byte(i%255), 0, nil), 4, byte(i/255>>8), byte(i/255)))
	}
	parser.Check(t, true,
		is("too many tile-parts", fixture.Patch(streamOf(parts...), 8, fixture.Big32(32*1200)...), premis.Unchecked, "pixels-not-decoded"),
		is("a gigapixel in one tile", square(1<<15, 25, bytes.Repeat([]byte{0x80}, 25)...), premis.Valid),
		is("too many precincts", square(1<<31, 1, 0x80), premis.Unchecked, "pixels-not-decoded"),
		is("too many code-blocks", fixture.Patch(square(1<<15, 1, 0x80), blockFlagsAt-2, 0, 0), premis.Unchecked, "pixels-not-decoded"),
		is("too many steps", fixture.Patch(tall, 8, fixture.Big32(64)...), premis.Unchecked, "pixels-not-decoded"),
	)
	if len(largeWalks) > 0 {
		t.Error("a slot for large walks was not given back")
	}
}

// randomEncoding returns raw samples, and options for opj_compress.
func randomEncoding(random *rand.Rand) ([]byte, string) {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	width, height, resolutions := 64+4*random.IntN(30), 64+4*random.IntN(30), 1+random.IntN(4)
	sampling := pick("1x1", "1x1:1x1:1x1", "1x1:2x2:2x2", "1x1:2x1:1x4:1x1")
	components := strings.Count(sampling, "x")
	progression, precincts := pick("LRCP", "RLCP", "RPCL", "PCRL", "CPRL"), pick("", "-c [32,32]", "-c [64,16],[16,32]", "-c [16,16],[16,16],[8,8],[4,4]")
	parts := pick("", "-TP R", "-TP L", "-TP C")
	if precincts != "" && !strings.HasSuffix(progression, "CP") {
		parts = "" // OpenJPEG 2.5.0 would lose packets, and fail to restore its own lossless file
	}
	options := []string{
		fmt.Sprintf("-F %d,%d,%d,8,u@%s -mct 0 -n %d -M %d", width, height, components, sampling, resolutions, random.IntN(64)*random.IntN(2)),
		"-p " + progression, precincts, parts,
		pick("", "-r 9", "-r 30,10,1", "-r 40,20,10,5,3,2"), pick("", "-b 4,16", "-b 32,8", "-b 16,16"),
		pick("", "-d 13,7", "-t 64,48", "-t 50,37 -d 21,30 -T 5,11"),
		pick("", "-I"), pick("", "-SOP"), pick("", "-EPH"), pick("", "-PLT"), pick("", "-TLM"), pick("", "", "-ROI c=0,U=5"),
	}
	samples := fixture.Noise(random.Uint64(), width*height*components)
	clear(samples[:random.IntN(width*height)])
	return samples, strings.Join(options, " ")
}

func TestWhatOpenJPEGWritesAddsUp(t *testing.T) {
	const trials = 100
	random, encoded := rand.New(rand.NewPCG(3, 0)), 0
	for range trials {
		samples, options := randomEncoding(random)
		// It refuses some mixtures.
		if data, err := run(t, "opj_compress", "in.raw", samples, "out.j2k", options); err == nil {
			encoded++
			expectSound(t, options, data)
		}
	}
	if encoded < trials*2/3 {
		t.Errorf("only %d of %d were encoded", encoded, trials)
	}
	for _, options := range []string{
		"-r 20,5,1 -n 4 -c [32,32] -POC T1=0,0,3,2,1,RPCL/T1=2,0,3,4,1,LRCP", "-r 20,5,1 -n 4 -POC T1=0,0,3,1,1,CPRL/T1=1,0,3,4,1,RLCP",
	} {
		expectSound(t, options, encode(t, microfilm(128, 9), options))
	}
}

// OpenJPEG writes none of these forms, so they are made from its output, where SOP and EPH show the packets.
func TestOtherPlacesForHeadersAndStyles(t *testing.T) {
	data := encode(t, microfilm(128, 9), "-SOP -EPH -n 3 -b 16,16 -r 20,5,1")
	data = data[bytes.Index(data, []byte{0xFF, 0x4F, 0xFF, 0x51}) : len(data)-2]
	main, rest, _ := bytes.Cut(data, []byte{0xFF, 0x90})
	packets := rest[sotSize:]
	var headers, bodies []byte
	for _, p := range bytes.Split(packets, []byte{0xFF, 0x91, 0, 4})[1:] {
		end := bytes.Index(p, []byte{0xFF, 0x92}) + 2
		headers, bodies = append(headers, p[2:end]...), append(bodies, p[end:]...)
	}
	at := bytes.Index(main, []byte{0xFF, 0x52})
	cod := main[at : at+14]
	coc := segment(0x53, []byte{0, 0}, cod[9:])
	wrongMain, wrongCOD, wrongCOC := fixture.Patch(main, at+10, 3), fixture.Patch(cod, 10, 3), fixture.Patch(coc, 7, 3)
	build := func(main, inMain, inTile, content []byte) []byte {
		return slices.Concat(main, inMain, numbered(0, 0, 1, inTile, content...), []byte{0xFF, 0xD9})
	}
	inTwo := func(marker byte, content []byte) []byte {
		return append(segment(marker, []byte{1}, content[30:]), segment(marker, []byte{0}, content[:30])...)
	}
	// Layers 0 and 1 of all resolutions, and then all layers: the same order as before.
	poc := segment(0x5F, []byte{0, 0, 0, 2, 33, 0, 0, 0, 0, 0, 3, 33, 0, 0})
	parser.Check(t, true,
		is("PPT", build(main, nil, inTwo(0x61, headers), bodies), premis.Valid),
		is("PPM", build(main, inTwo(0x60, append(fixture.Big32(len(headers)), headers...)), nil, bodies), premis.Valid),
		is("PPT with a byte lost", build(main, nil, inTwo(0x61, headers), bodies[:len(bodies)-1]), premis.Malformed, "jp2-packets"),
		is("wrong COD", build(wrongMain, nil, nil, packets), premis.Malformed, "jp2-packets"),
		is("COC over COD", build(wrongMain, coc, nil, packets), premis.Valid),
		is("tile's COD over COC", build(wrongMain, wrongCOC, cod, packets), premis.Valid),
		is("tile's COC over its COD", build(main, nil, slices.Concat(coc, wrongCOD), packets), premis.Valid),
		is("POC over COD", build(fixture.Patch(main, at+5, byte(orderCPRL)), poc, nil, packets), premis.Valid),
	)
}

func TestCorpusAgreesWithJpylyzer(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(corpus.Path(t, "jp2"), "*.jp2"))
	compared := 0
	for _, path := range paths {
		said, err := exec.CommandContext(t.Context(), corpus.Tool(t, "jpylyzer"), path).Output()
		data, readErr := os.ReadFile(path)
		if err != nil || readErr != nil {
			t.Fatal(err, readErr)
		}
		if !bytes.Contains(said, []byte(">True</isValid>")) {
			continue
		}
		compared++
		var want []string
		for _, name := range []string{"numberOfTiles", "xTsiz", "yTsiz", "layers", "levels", "order"} {
			want = append(want, string(regexp.MustCompile("<" + name + ">(.*)<").FindSubmatch(said)[1]))
		}
		report := scanned(t, data, true)
		if got := fmt.Sprint(*report.Images[0].JPEG2000); got != "{"+strings.Join(want, " ")+"}" || report.Validity != premis.Valid {
			t.Errorf("%s: got %s and %+v, want %v", path, got, report.Findings, want)
		}
	}
	if compared < 5 {
		t.Errorf("only %d files were compared", compared)
	}
}

// FuzzWalk begins from codestreams that are nearly all headers.
func FuzzWalk(f *testing.F) {
	f.Add(layered(2, segment(0x55, []byte{0, 0, 0, 16, 0, 16}), partOf(0, 1, 0, 0), partOf(1, 1, 0, 0)))
	f.Add(layered(1, segment(0x60, []byte{0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0}), partOf(0, 1), partOf(1, 1)))
	f.Add(streamOf(numbered(0, 0, 1, segment(0x61, []byte{0}, packet("1 1 1 0 0 011")), 1, 2, 3), partOf(1, 1, 0)))
	f.Add(fixture.Patch(streamOf(partOf(0, 1, packet("1 1 1 1110 0 00010 001", 1, 2, 3)...), partOf(1, 1, 0)), blockFlagsAt, highThroughput))
	f.Add(layered(600, nil, partOf(0, 1, make([]byte, 600)...), partOf(1, 1, 0)))
	if _, err := exec.LookPath("opj_compress"); err == nil {
		for _, options := range []string{"-M 1 -p PCRL -c [8,8] -PLT", "-M 4 -SOP -EPH -t 9,9 -TP R -TLM", "-r 4,1 -b 4,4 -POC T1=0,0,2,1,1,RPCL/T1=1,0,2,2,1,LRCP"} {
			f.Add(encode(f, microfilm(16, 2), "-n 2 "+options))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		shallow, deep := scanned(t, data, false), scanned(t, data, true)
		if shallow.Validity != premis.Valid && deep.Validity == premis.Valid {
			t.Errorf("valid when walked, but otherwise %+v", shallow.Findings)
		}
		if len(largeWalks) > 0 {
			t.Error("a slot for large walks was not given back")
		}
	})
}
