package riff

import (
	"bytes"
	"context"
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/internal/fixture"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
	"github.com/rollcall-archive/rollcall/premis"
)

var le = binary.LittleEndian

var read = fixture.Parser(func(ctx context.Context, src probe.Source, report *probe.Report) error {
	data := make([]byte, src.Size)
	_, _ = src.ReadAt(data, 0)
	src.Zeros = zeros.Of(data)
	return Read(ctx, src, report)
})

func sized(id string, size uint32, parts ...[]byte) []byte {
	return slices.Concat(le.AppendUint32([]byte(id), size), slices.Concat(parts...))
}

func unpadded(id string, parts ...[]byte) []byte {
	return sized(id, uint32(len(slices.Concat(parts...))), parts...)
}

func padded(id string, parts ...[]byte) []byte {
	c := unpadded(id, parts...)
	return append(c, make([]byte, len(c)%2)...)
}

func form(kind string, chunks ...[]byte) []byte {
	return unpadded("RIFF", []byte(kind), slices.Concat(chunks...))
}

var (
	// pcm is one channel of 16 bits at 8,000 Hz.
	pcm   = padded("fmt ", []byte{1, 0, 1, 0, 0x40, 0x1F, 0, 0, 0x80, 0x3E, 0, 0, 2, 0, 16, 0})
	sound = fixture.Noise(1, 2000)
	info  = padded("LIST", []byte("INFO"), padded("INAM", []byte("Reel 7\x00")), padded("ISFT", []byte("ab")))
	wave  = form(WAVE, pcm, padded("data", sound))
	frame = padded("00dc", fixture.Noise(2, 701))
	movie = form(AVI, padded("JUNK", make([]byte, 600)), padded("LIST", []byte("movi"), frame, frame, frame))
	webp  = form(WebP, padded("VP8L", sound))
)

func long(id string) []byte {
	sizes := le.AppendUint64(le.AppendUint64(nil, uint64(len(wave)-8+36)), uint64(len(sound)))
	return sized(id, math.MaxUint32, []byte(WAVE), padded("ds64", sizes, make([]byte, 12)), pcm, sized("data", math.MaxUint32, sound))
}

func TestEveryCutShows(t *testing.T) {
	for _, data := range [][]byte{wave, form(WAVE, pcm, padded("data", sound[:99]), info), long("RF64"), long("BW64"), movie, webp} {
		read.CheckEveryCut(t, data)
	}
}

func TestHabitsOfWriters(t *testing.T) {
	streamed := func(outer, inner uint32) []byte {
		return sized("RIFF", outer, []byte(WAVE), pcm, sized("data", inner, sound))
	}
	read.Check(t, false,
		fixture.Is("no padding at the end", form(WAVE, pcm, unpadded("data", sound[:99])), premis.Valid),
		fixture.Is("no padding inside", form(WAVE, pcm, unpadded("data", sound[:99]), info), premis.Valid),
		fixture.Is("padding that is not zero", form(WAVE, pcm, unpadded("data", sound[:99]), []byte("x"), info), premis.Valid),
		fixture.Is("no samples", form(WAVE, pcm, padded("data")), premis.Valid),
		fixture.Is("no samples, and a list", form(WAVE, pcm, padded("data"), info), premis.Valid),
		fixture.Is("the header counted", streamed(uint32(len(wave)), 2000), premis.Valid, "riff-size-wrong"),
		fixture.Is("the header not counted", streamed(2000, 2000), premis.Valid, "riff-size-wrong"),
		fixture.Is("a tag at the end", append(slices.Clone(wave), "TAG and more"...), premis.Valid, "trailing-data"),
		fixture.Is("a careless list", form(WAVE, pcm, padded("LIST", []byte("INFO"), sized("INAM", 99)), padded("data", sound)), premis.Valid, "riff-list-unreadable"),
		fixture.Is("a pipe, with all ones", streamed(math.MaxUint32, math.MaxUint32), premis.Unchecked, "riff-not-checked"),
		fixture.Is("a pipe, with 2 GiB", streamed(0x7FFFF024, 0x7FFFF000), premis.Unchecked, "riff-not-checked"),
		fixture.Is("a pipe, with zeros", streamed(0, 0), premis.Unchecked, "riff-not-checked"),
		fixture.Is("never closed", streamed(36, 0), premis.Unchecked, "riff-not-checked"),
		fixture.Is("a long film", slices.Concat(movie, form("AVIX", padded("LIST", []byte("movi"), frame))), premis.Valid),
	)
}

func TestDamage(t *testing.T) {
	zeroed := func(data []byte, from, n int) []byte { return fixture.Patch(data, from, make([]byte, n)...) }
	tagged := form(WAVE, pcm, padded("data", sound), info)
	read.Check(t, false,
		fixture.Is("silence inside", zeroed(wave, 100, 1024), premis.Valid),
		fixture.Is("zeros to the end", zeroed(wave, 1024, len(wave)-1024), premis.Valid, "ends-in-zeros"),
		fixture.Is("zeros over the last chunk", zeroed(tagged, 1024, len(tagged)-1024), premis.Malformed, "riff-broken"),
		fixture.Is("zeros after the header", zeroed(wave, 12, len(wave)-12), premis.Malformed, "riff-broken"),
		fixture.Is("zeros among frames", zeroed(movie, 1024, 512), premis.Malformed, "riff-broken"),
		fixture.Is("zeros in a picture", zeroed(webp, 512, 512), premis.Unchecked, "riff-not-checked"),
		fixture.Is("no format", form(WAVE, padded("data", sound)), premis.Malformed, "riff-broken"),
		fixture.Is("no sound", form(WAVE, pcm), premis.Malformed, "riff-broken"),
		fixture.Is("a long film, cut", slices.Concat(movie, movie[:900]), premis.Malformed, "riff-truncated"),
	)
	read.Check(t, true, fixture.Is("samples", wave, premis.Valid), fixture.Is("a picture", webp, premis.Unchecked, "riff-not-checked"),
		fixture.Is("MPEG", bytes.Replace(wave, pcm[:9], append(pcm[:8:8], 0x50), 1), premis.Unchecked, "riff-not-checked"))
}

func FuzzRead(f *testing.F) {
	read.Fuzz(f, "riff", form(WAVE, pcm, padded("data", sound[:9]), info), long("RF64")[:200], movie, form(WebP, padded("VP8L", sound[:9])))
}
