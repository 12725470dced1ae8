package jp2

import (
	"math/big"
	"slices"

	"github.com/rollcall-archive/rollcall/characterize/internal/icc"
	"github.com/rollcall-archive/rollcall/characterize/internal/mix"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/premis"
)

// maxComponents is the standard's limit.
const maxComponents = 16384

// mixedDepths stands in the image header when the components differ in depth.
const mixedDepths = 255

func (r *reader) readHeader(header box) error {
	first, mapped := true, false
	err := r.eachBox(header.start, header.end, func(b box) error {
		if first != (b.kind == "ihdr") {
			return probe.Broken(b.start, "the image header must come first in the header box, and once")
		}
		first = false
		switch b.kind {
		case "ihdr":
			return r.readImageHeader(b)
		case "colr":
			return r.readColor(b)
		case "res ":
			return r.eachBox(b.start, b.end, r.readResolution)
		case "pclr":
			r.hasPalette = true
		case "cmap":
			mapped = true
		}
		return nil
	})
	if err == nil && r.brand != "jpx " && (!r.hasColor || r.hasPalette != mapped) {
		r.report.Invalid("jp2-header", header.start, "the header lacks a colour specification, or one of palette and component mapping")
	}
	return err
}

func (r *reader) readImageHeader(b box) error {
	data, err := r.head(b, 14)
	if err != nil {
		return err
	}
	height, width, components := long(data), long(data[4:]), int(word(data[8:]))
	if height == 0 || width == 0 || components == 0 || components > maxComponents {
		return probe.Broken(b.start, "the image header states %d by %d pixels and %d components", width, height, components)
	}
	if data[11] != 7 && r.brand != "jpx " {
		r.report.Invalid("jp2-header", b.start, "the compression type is %d, not 7", data[11])
	}
	r.image.Width, r.image.Height, r.image.SamplesPerPixel = width, height, components
	if data[10] != mixedDepths {
		r.image.BitsPerSample = slices.Repeat([]int{depth(data[10])}, components)
	}
	return nil
}

func depth(coded byte) int { return int(coded&0x7F) + 1 }

// readColor keeps the first specification, as the standard tells readers to.
func (r *reader) readColor(b box) error {
	if r.hasColor {
		return nil
	}
	r.hasColor, r.image.ColorSpace = true, mix.Other
	data, err := r.head(b, 7)
	if err != nil {
		return err
	}
	const enumerated, restrictedProfile, anyProfile = 1, 2, 3
	method, inPart1 := data[0], data[0] == restrictedProfile
	switch {
	case method == enumerated:
		code := long(data[3:])
		r.image.ColorSpace, inPart1 = enumeratedSpace(code), code >= 16 && code <= 18
	case (method == restrictedProfile || method == anyProfile) && len(data) >= 23:
		r.image.ColorSpace = profileSpace(string(data[19:23]))
		err = icc.Record(r.src, b.start+3, b.end-b.start-3, &r.image, r.report)
	}
	if !inPart1 && r.brand == "jp2 " {
		record := r.report.Warn
		if r.onlyJP2 {
			record = r.report.Invalid
		}
		record("jp2-color-extended", b.start, "the colour space is given in a way that only JPX defines")
	}
	return err
}

func enumeratedSpace(code int64) string {
	switch code {
	case 0:
		return mix.WhiteIsZero
	case 1, 3, 4:
		return mix.YCbCr
	case 12:
		return mix.CMYK
	case 13:
		return mix.YCCK
	case 14:
		return mix.CIELab
	case 15, 17:
		return mix.BlackIsZero
	case 16:
		return mix.SRGB
	case 18:
		return mix.SYCC
	}
	return mix.Other
}

func profileSpace(signature string) string {
	switch signature {
	case "GRAY":
		return mix.BlackIsZero
	case "RGB ":
		return mix.RGB
	case "CMYK":
		return mix.CMYK
	}
	return mix.Other
}

// readResolution prefers the resolution of capture to that for display.
func (r *reader) readResolution(b box) error {
	if b.kind != "resc" && (b.kind != "resd" || r.image.Resolution != nil) {
		return nil
	}
	data, err := r.head(b, 10)
	if err != nil {
		return err
	}
	y, x := perCentimetre(data[:4], data[8]), perCentimetre(data[4:8], data[9])
	if x.Numerator == 0 || y.Numerator == 0 {
		r.report.Warn("resolution-unusable", b.start, "the resolution is zero or out of all range")
		return nil
	}
	r.image.Resolution = &premis.Resolution{X: x, Y: y, Unit: mix.Centimetre}
	return nil
}

// perCentimetre converts a fraction, times a power of ten, per metre.
func perCentimetre(fraction []byte, exponent byte) premis.Rational {
	numerator, denominator, power := word(fraction), word(fraction[2:]), int(int8(exponent))-2
	if denominator == 0 || power < -12 || power > 12 {
		return premis.Rational{}
	}
	for ; power > 0; power-- {
		numerator *= 10
	}
	for ; power < 0; power++ {
		denominator *= 10
	}
	lowest := big.NewRat(numerator, denominator)
	return premis.Rational{Numerator: lowest.Num().Int64(), Denominator: lowest.Denom().Int64()}
}
