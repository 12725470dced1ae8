package jp2

import (
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/characterize/internal/mix"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/premis"
)

// The markers of ISO/IEC 15444-1, annex A.
const (
	markerSOC = 0xFF4F
	markerSIZ = 0xFF51
	markerCOD = 0xFF52
	markerCOC = 0xFF53
	markerTLM = 0xFF55
	markerPLT = 0xFF58
	markerQCD = 0xFF5C
	markerPOC = 0xFF5F
	markerPPM = 0xFF60
	markerPPT = 0xFF61
	markerCOM = 0xFF64
	markerSOT = 0xFF90
	markerSOP = 0xFF91
	markerEPH = 0xFF92
	markerSOD = 0xFF93
	markerEOC = 0xFFD9
)

// codestream is the main header, and the tile-parts that may have to be walked.
type codestream struct {
	grid   *grid
	main   coding
	parts  []tilePart
	memory memory
}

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
	c := &codestream{memory: memory{ctx: r.ctx}}
	defer c.memory.Close()
	if c.grid, err = readGrid(body, start); err != nil {
		return err
	}
	if describes {
		r.describeGrid(c.grid, start)
	}
	hasQuantization := false
	err = r.eachSegment(markerSOT, func(marker int64, body []byte, offset int64) error {
		hasQuantization = hasQuantization || marker == markerQCD
		if describes && marker == markerCOM {
			r.readComment(body)
		}
		return c.main.add(c.grid, marker, body, offset)
	})
	if describes && c.main.layers > 0 {
		r.describeCoding(c)
	}
	if err != nil {
		return err
	}
	if c.main.layers == 0 || !hasQuantization {
		return probe.Broken(start, "the main header lacks its COD or QCD marker")
	}
	return r.readTileParts(c)
}

// eachSegment visits the marker segments of a header, and consumes the marker that ends it.
func (r *reader) eachSegment(until int64, visit func(marker int64, body []byte, offset int64) error) error {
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
			if err == nil {
				err = visit(marker, body, r.in.Offset()-int64(len(body)))
			}
			if err != nil {
				return err
			}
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

func (r *reader) describeGrid(g *grid, offset int64) {
	image, width, height := &r.image, g.image[0].size(), g.image[1].size()
	if image.Width != 0 && (image.Width != width || image.Height != height || image.SamplesPerPixel != len(g.depths) ||
		(image.BitsPerSample != nil && !slices.Equal(image.BitsPerSample, g.depths))) {
		r.report.Invalid("jp2-header", offset, "the header box states %d by %d pixels of %v bits, the codestream %d by %d of %v",
			image.Width, image.Height, image.BitsPerSample, width, height, g.depths)
	}
	image.Width, image.Height, image.SamplesPerPixel, image.BitsPerSample = width, height, len(g.depths), g.depths
}

func (r *reader) describeCoding(c *codestream) {
	r.image.Compression = mix.JPEG2000Lossy
	if c.main.style.reversible {
		r.image.Compression = mix.JPEG2000Lossless
	}
	r.image.JPEG2000 = &premis.JPEG2000{
		Tiles: int(c.grid.tileCount()), TileWidth: c.grid.tileSize[0], TileHeight: c.grid.tileSize[1],
		Layers: c.main.layers, Levels: c.main.style.levels, Progression: orderNames[c.main.order],
	}
}

// readComment looks for the encoder's name. Encoders sign their work in a comment, but a comment
// may be anything else too.
func (r *reader) readComment(body []byte) {
	const latinText = 1
	if len(body) <= 2 || word(body) != latinText || r.comment != "" {
		return
	}
	text := probe.Text(body[2:])
	if name, signed := strings.CutPrefix(text, "Created by "); signed {
		r.comment = name
	} else if name, signed := strings.CutPrefix(text, "Creator: "); signed || strings.HasPrefix(text, "Kakadu") {
		r.comment = name
	}
}
