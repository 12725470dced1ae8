package jpeg

import (
	"bytes"
	"io"
	"slices"

	"github.com/rollcall-archive/rollcall/characterize/internal/exif"
	"github.com/rollcall-archive/rollcall/characterize/internal/icc"
	"github.com/rollcall-archive/rollcall/characterize/internal/mix"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/xmp"
	"github.com/rollcall-archive/rollcall/premis"
)

// metadata remembers where the application segments are. The first of each kind counts.
type metadata struct {
	// zeroedAt is the offset of a segment that has lost disk sectors, or 0.
	zeroedAt int64

	jfif           bool
	density        *premis.Resolution
	adobeTransform int
	exif, xmp      span
	// profile holds the pieces of the ICC profile under their sequence numbers.
	profile [256]span
}

type span struct{ start, size int64 }

func (m *metadata) note(marker byte, body []byte, offset int64) {
	is := func(app byte, name string, least int) bool {
		return marker == markerAPP0+app && len(body) >= len(name)+least && bytes.HasPrefix(body, []byte(name))
	}
	keep := func(s *span, skip int) {
		if s.size == 0 {
			*s = span{offset + int64(skip), int64(len(body) - skip)}
		}
	}
	const xmpName = "http://ns.adobe.com/xap/1.0/\x00"
	switch {
	case is(0, "JFIF\x00", 7) && !m.jfif:
		m.jfif = true
		if unit, x, y := body[7], int64(word(body[8:])), int64(word(body[10:])); unit <= 2 && x > 0 && y > 0 {
			m.density = &premis.Resolution{
				X:    premis.Rational{Numerator: x, Denominator: 1},
				Y:    premis.Rational{Numerator: y, Denominator: 1},
				Unit: [...]string{mix.NoUnit, mix.Inch, mix.Centimetre}[unit],
			}
		}
	case is(1, "Exif\x00", 1):
		keep(&m.exif, 6)
	case is(1, xmpName, 1):
		keep(&m.xmp, len(xmpName))
	case is(2, "ICC_PROFILE\x00", 2):
		keep(&m.profile[body[12]], 14)
	case is(14, "Adobe", 7):
		m.adobeTransform = int(body[11])
	}
}

func (m *metadata) describe(src probe.Source, f *frame, report *probe.Report) error {
	image := premis.Image{
		Width:           int64(f.width),
		Height:          int64(f.height),
		BitsPerSample:   slices.Repeat([]int{f.precision}, len(f.components)),
		SamplesPerPixel: len(f.components),
		SampleFormat:    mix.Integer,
		ByteOrder:       mix.BigEndian,
		Compression:     mix.JPEG,
		ColorSpace:      m.colorSpace(f),
		Resolution:      m.density,
	}
	if f.marker == markerSOF55 {
		image.Compression = mix.JPEGLS
	}
	var err error
	if m.exif.size > 0 {
		err = exif.ReadBlock(src, m.exif.start, m.exif.size, &image, report)
	}
	if m.xmp.size > 0 && err == nil {
		err = xmp.Read(src, m.xmp.start, m.xmp.size, &image, report)
	}
	if profile := (pieces{src, m.profile[:]}); profile.size() > 0 && err == nil {
		err = icc.Record(profile, 0, profile.size(), &image, report)
	}
	report.AddImage(image)
	return err
}

// colorSpace guesses as libjpeg does, since JPEG itself does not say.
func (m *metadata) colorSpace(f *frame) string {
	switch c := f.components; {
	case len(c) == 1:
		return mix.BlackIsZero
	case len(c) == 3 && !m.jfif && (m.adobeTransform == 0 || (c[0].id == 'R' && c[1].id == 'G' && c[2].id == 'B')):
		return mix.RGB
	case len(c) == 3:
		return mix.YCbCr
	case len(c) == 4 && m.adobeTransform == 2:
		return mix.YCCK
	case len(c) == 4:
		return mix.CMYK
	}
	return mix.Other
}

// pieces reads spans of a file as if they were one.
type pieces struct {
	src   io.ReaderAt
	spans []span
}

func (p pieces) size() (total int64) {
	for _, s := range p.spans {
		total += s.size
	}
	return total
}

func (p pieces) ReadAt(out []byte, offset int64) (n int, err error) {
	for _, s := range p.spans {
		if wanted := min(int64(len(out)-n), s.size-offset); wanted > 0 {
			if err := probe.ReadFull(p.src, out[n:n+int(wanted)], s.start+offset); err != nil {
				return n, err
			}
			n += int(wanted)
		}
		offset = max(0, offset-s.size)
	}
	if n < len(out) {
		return n, io.EOF
	}
	return n, nil
}
