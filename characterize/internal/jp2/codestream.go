package jp2

import (
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/characterize/internal/mix"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

// The markers of ISO/IEC 15444-1, annex A.
const (
	markerSOC = 0xFF4F
	markerSIZ = 0xFF51
	markerCOD = 0xFF52
	markerQCD = 0xFF5C
	markerCOM = 0xFF64
	markerSOT = 0xFF90
	markerSOP = 0xFF91
	markerEPH = 0xFF92
	markerSOD = 0xFF93
	markerEOC = 0xFFD9

	maxTiles = 65535
)

func (r *reader) readCodestream(start, end int64) error {
	// Only the first codestream is the image that the header describes.
	describes := !r.hasCodestream
	r.hasCodestream = true
	r.in.Reset(start, end)
	first, err := r.in.Take(4)
	if err != nil {
		return err
	}
	if word(first) != markerSOC || word(first[2:]) != markerSIZ {
		return probe.Broken(start, "the codestream does not begin with the markers SOC and SIZ")
	}
	body, err := r.segmentBody()
	if err != nil {
		return err
	}
	tiles, err := r.readSize(body, start, describes)
	if err != nil {
		return err
	}
	var hasStyle, hasQuantization bool
	err = r.eachSegment(markerSOT, func(marker int64, body []byte) {
		hasStyle = hasStyle || (marker == markerCOD && len(body) >= 10)
		hasQuantization = hasQuantization || marker == markerQCD
		if describes {
			r.describeSegment(marker, body)
		}
	})
	if err != nil {
		return err
	}
	if !hasStyle || !hasQuantization {
		return probe.Broken(start, "the main header lacks its COD or QCD marker")
	}
	return r.readTileParts(tiles)
}

// eachSegment visits the marker segments of a header, and consumes the marker that ends it.
func (r *reader) eachSegment(until int64, visit func(marker int64, body []byte)) error {
	for {
		data, err := r.in.Take(2)
		if err != nil {
			return err
		}
		switch marker := word(data); {
		case marker == until:
			return nil
		case marker < 0xFF30 || marker >= markerSOT:
			return probe.Broken(r.in.Offset()-2, "the bytes %04X stand where a marker of a header should", marker)
		case marker >= 0xFF40: // those below have no segment
			body, err := r.segmentBody()
			if err != nil {
				return err
			}
			visit(marker, body)
		}
	}
}

func (r *reader) segmentBody() ([]byte, error) {
	data, err := r.in.Take(2)
	if err != nil {
		return nil, err
	}
	if word(data) < 2 {
		return nil, probe.Broken(r.in.Offset()-2, "a marker segment has a length of %d", word(data))
	}
	return r.in.Take(int(word(data)) - 2)
}

// readSize returns the number of tiles.
func (r *reader) readSize(body []byte, offset int64, describes bool) (int64, error) {
	if len(body) < 39 || int64(len(body)) != 36+3*word(body[34:]) {
		return 0, probe.Broken(offset, "the SIZ marker has the wrong length")
	}
	var size [2]int64
	tiles := int64(1)
	for axis := range size {
		field := body[2+4*axis:]
		end, start, tileSize, tileStart := long(field), long(field[8:]), long(field[16:]), long(field[24:])
		if start >= end || tileStart > start || tileStart+tileSize <= start {
			return 0, probe.Broken(offset, "the SIZ marker describes no possible grid")
		}
		size[axis] = end - start
		if tiles *= (end - tileStart + tileSize - 1) / tileSize; tiles > maxTiles {
			return 0, probe.Broken(offset, "the SIZ marker describes more than %d tiles", maxTiles)
		}
	}
	if !describes {
		return tiles, nil
	}
	var depths []int
	for component := range slices.Chunk(body[36:], 3) {
		depths = append(depths, depth(component[0]))
	}
	image := &r.image
	if image.Width != 0 && (image.Width != size[0] || image.Height != size[1] || image.SamplesPerPixel != len(depths) ||
		(image.BitsPerSample != nil && !slices.Equal(image.BitsPerSample, depths))) {
		r.report.Invalid("jp2-header", offset, "the header box states %d by %d pixels of %v bits, the codestream %d by %d of %v",
			image.Width, image.Height, image.BitsPerSample, size[0], size[1], depths)
	}
	image.Width, image.Height, image.SamplesPerPixel, image.BitsPerSample = size[0], size[1], len(depths), depths
	return tiles, nil
}

func (r *reader) describeSegment(marker int64, body []byte) {
	const reversibleWavelet, latinText = 1, 1
	switch {
	case marker == markerCOD && len(body) >= 10 && body[9] == reversibleWavelet:
		r.image.Compression = mix.JPEG2000Lossless
	case marker == markerCOD:
		r.image.Compression = mix.JPEG2000Lossy
	case marker == markerCOM && len(body) > 2 && word(body) == latinText && r.comment == "":
		// Encoders sign their work in a comment, but a comment may be anything else too.
		text := probe.Text(body[2:])
		if name, signed := strings.CutPrefix(text, "Created by "); signed {
			r.comment = name
		} else if name, signed := strings.CutPrefix(text, "Creator: "); signed || strings.HasPrefix(text, "Kakadu") {
			r.comment = name
		}
	}
}
