package jp2

import (
	"reflect"
	"slices"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/internal/fixture"
	"github.com/rollcall-archive/rollcall/premis"
)

var (
	parser = fixture.Parser(Read)
	is     = fixture.Is
	grey   = boxOf("colr", []byte{1, 0, 0}, fixture.Big32(17))
)

func boxOf(kind string, content ...[]byte) []byte {
	body := slices.Concat(content...)
	return slices.Concat(fixture.Big32(len(body)+8), []byte(kind), body)
}

func segment(marker byte, content ...[]byte) []byte {
	body := slices.Concat(content...)
	return slices.Concat([]byte{0xFF, marker}, fixture.Big32(len(body) + 2)[2:], body)
}

func partOf(index, parts byte, packets ...byte) []byte {
	return numbered(index, 0, parts, nil, packets...)
}

// streamOf is 40 by 30 pixels of 8 bits in two tiles.
func streamOf(parts ...[]byte) []byte {
	if parts == nil {
		parts = [][]byte{partOf(0, 1, 0), partOf(1, 0, 0)}
	}
	return slices.Concat([]byte{0xFF, 0x4F},
		segment(0x51, []byte{0, 0}, fixture.Big32(40, 30, 0, 0, 32, 32, 0, 0), []byte{0, 1, 7, 1, 1}),
		segment(0x52, []byte{0, 0, 0, 1, 0, 0, 4, 4, 0, 1}), segment(0x5C, []byte{0x40, 0x40}),
		segment(0x64, []byte("\x00\x01Created by OpenJPEG version 2.5.0")), slices.Concat(parts...), []byte{0xFF, 0xD9})
}

func headerOf(width int, more ...[]byte) []byte {
	return boxOf("jp2h", boxOf("ihdr", fixture.Big32(30, width), []byte{0, 1, 7, 7, 0, 0}), slices.Concat(more...))
}

func file(brand string, boxes ...[]byte) []byte {
	return slices.Concat([]byte(signatureBox), boxOf("ftyp", []byte(brand+"\x00\x00\x00\x00jp2 ")), slices.Concat(boxes...))
}

func annotated() []byte {
	// 15748 pixels a metre down, 15748/2 * 10 across.
	resolution := boxOf("res ", boxOf("resc", []byte{0x3D, 0x84, 0, 1, 0x3D, 0x84, 0, 2, 0, 1}), boxOf("resd", []byte{0, 1, 0, 1, 0, 1, 0, 1, 0, 0}))
	return file("jp2 ", headerOf(40, boxOf("colr", []byte{2, 0, 0}, fixture.ICC("Gamma")), resolution), boxOf("jp2c", streamOf()))
}

func TestProperties(t *testing.T) {
	want := premis.Image{
		Width: 40, Height: 30, BitsPerSample: []int{8}, SamplesPerPixel: 1, SampleFormat: "integer", ByteOrder: "big endian",
		Compression: "JPEG 2000 Lossless", ColorSpace: "BlackIsZero", Software: "OpenJPEG version 2.5.0",
		JPEG2000:   &premis.JPEG2000{Tiles: 2, TileWidth: 32, TileHeight: 32, Layers: 1, Progression: "LRCP"},
		ICCProfile: &premis.ICCProfile{Name: "Gamma", Version: "2.1.0"},
		Resolution: &premis.Resolution{
			X: premis.Rational{Numerator: 3937, Denominator: 5}, Y: premis.Rational{Numerator: 3937, Denominator: 25}, Unit: "cm",
		},
	}
	if report := parser.Run(t, annotated(), false); !reflect.DeepEqual(report.Images, []premis.Image{want}) || len(report.Findings) > 0 {
		t.Errorf("got %+v\nwant %+v", report, want)
	}
	withXMP := append(annotated(), boxOf("uuid", []byte(xmpUUID), fixture.XMP("Scanner"))...)
	if got := parser.Run(t, withXMP, false).Application.Name; got != "Scanner" {
		t.Errorf("got the application %q, want the one in the XMP", got)
	}
	parser.CheckEveryCut(t, annotated())
	parser.CheckEveryCut(t, streamOf())
	parser.CheckEveryCut(t, file("jp2 ", headerOf(40, grey), []byte("\x00\x00\x00\x00jp2c"), streamOf()))
}

func holding(parts ...[]byte) []byte {
	return file("jp2 ", headerOf(40, grey), boxOf("jp2c", streamOf(parts...)))
}

func TestStructure(t *testing.T) {
	header, code, first := headerOf(40, grey), boxOf("jp2c", streamOf()), partOf(0, 1, 0)
	jpx := file("jpx ", header, code)
	parser.Check(t, false,
		is("JPX", jpx, premis.Valid),
		is("64-bit length", file("jp2 ", header, fixture.Big32(1), []byte("jp2c"), fixture.Big32(0, len(code)+8), code[8:]), premis.Valid),
		is("last tile-part without length", holding(first, fixture.Patch(partOf(1, 1, 0), 9, 0)), premis.Valid),
		is("padded", file("jp2 ", header, code, make([]byte, 40)), premis.Valid, "trailing-data"),
		is("CMYK", file("jp2 ", headerOf(40, boxOf("colr", []byte{1, 0, 0}, fixture.Big32(12))), code), premis.Valid, "jp2-color-extended"),
		is("no colour", file("jp2 ", headerOf(40), code), premis.Invalid, "jp2-header"),
		is("no header", file("jp2 ", code), premis.Invalid, "jp2-header"),
		is("sizes disagree", file("jp2 ", headerOf(41, grey), code), premis.Invalid, "jp2-header"),
		is("signature", fixture.Patch(holding(), 8, '\n'), premis.Malformed, "jp2-structure"),
		is("no codestream", file("jp2 ", header), premis.Malformed, "jp2-structure"),
		is("box of 3 bytes", file("jp2 ", header, fixture.Big32(3, 0)), premis.Malformed, "jp2-structure"),
		is("bytes between tiles", holding(first, []byte{1, 2}, partOf(1, 1, 0)), premis.Malformed, "jp2-structure"),
		is("tile out of range", holding(first, partOf(2, 1, 0)), premis.Malformed, "jp2-structure"),
		is("tile missing", holding(first), premis.Malformed, "jp2-tiles-missing"),
		is("part missing", holding(first, partOf(1, 2, 0)), premis.Malformed, "jp2-tiles-missing"),
		is("cut", holding()[:150], premis.Malformed, "jp2-truncated"),
	)
	fixture.Parser(ReadJP2).Check(t, false,
		is("JP2 named as JP2", holding(), premis.Valid),
		is("CMYK named as JP2", file("jp2 ", headerOf(40, boxOf("colr", []byte{1, 0, 0}, fixture.Big32(12))), code), premis.Invalid, "jp2-color-extended"),
		is("JPX named as JP2", jpx, premis.Invalid, "jp2-brand"),
		is("codestream named as JP2", streamOf(), premis.Invalid, "jp2-brand"),
	)
}

func FuzzRead(f *testing.F) { parser.Fuzz(f, "jp2", annotated(), streamOf()) }
