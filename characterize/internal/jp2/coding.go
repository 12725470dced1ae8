package jp2

import (
	"cmp"
	"slices"

	"github.com/rollcall-archive/rollcall/characterize/internal/codec"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

const (
	maxLevels = 32
	// maxListed bounds the changes of progression, and the segments of one kind, in a header or tile.
	maxListed = 1 << 14
)

// The flags of a coding style (table A.13).
const (
	hasPrecincts = 1 << iota
	_            // packets may begin with SOP
	hasEPH
	part1Flags = 1<<iota - 1
)

// The flags of a code-block style (table A.19, and ISO/IEC 15444-15) that shape a packet.
const (
	bypass         = 0x01
	terminateAll   = 0x04
	highThroughput = 0x40
	mixedCoders    = 0x80
)

// coding is what the main header, or the headers of a tile, say about packets.
type coding struct {
	// layers is 0 where there is no COD.
	layers      int
	order       order
	flags       byte
	style       componentStyle
	byComponent map[int]componentStyle
	volumes     []volume
	// packedHeaders are from PPM or PPT, and lengths from TLM or PLT.
	packedHeaders, lengths []span
	// unsupported says why the packets cannot be walked.
	unsupported error
}

// componentStyle is how a component is cut up. Sizes are exponents of two, across and down.
type componentStyle struct {
	levels     int
	blockSize  [2]int
	blockFlags byte
	reversible bool
	// precincts has one byte for each resolution, or none.
	precincts string
}

func (s componentStyle) precinctSize(resolution int) [2]int {
	if s.precincts == "" {
		return [2]int{15, 15}
	}
	return [2]int{int(s.precincts[resolution] & 15), int(s.precincts[resolution] >> 4)}
}

// add takes in one marker segment, whose body is at offset.
func (c *coding) add(g *grid, marker int64, body []byte, offset int64) error {
	sound := true
	switch marker {
	case markerCOD:
		sound = c.addDefaults(body)
	case markerCOC:
		sound = c.addComponent(g, body)
	case markerPOC:
		sound = c.addVolumes(g, body)
	case markerPPM, markerPPT:
		c.packedHeaders = c.addSpan(c.packedHeaders, body, offset)
	case markerTLM, markerPLT:
		c.lengths = c.addSpan(c.lengths, body, offset)
	}
	if !sound && !g.extended {
		return probe.Broken(offset-4, "the marker segment %04X describes no possible coding", marker)
	}
	return nil
}

func (c *coding) addDefaults(body []byte) bool {
	if len(body) < 10 {
		return false
	}
	c.flags, c.order, c.layers = body[0], order(body[1]), int(word(body[2:]))
	return c.readStyle(&c.style, c.flags, body[5:]) && c.order <= orderCPRL && c.layers > 0
}

func (c *coding) addComponent(g *grid, body []byte) bool {
	if len(body) < g.indexSize()+6 {
		return false
	}
	component, rest := int(number(body[:g.indexSize()])), body[g.indexSize():]
	var style componentStyle
	if component >= len(g.sampling) || !c.readStyle(&style, rest[0], rest[1:]) {
		return false
	}
	if c.byComponent == nil {
		c.byComponent = map[int]componentStyle{}
	}
	c.byComponent[component] = style
	return true
}

func (c *coding) readStyle(s *componentStyle, flags byte, data []byte) bool {
	*s = componentStyle{levels: int(data[0]), blockSize: [2]int{int(data[1]) + 2, int(data[2]) + 2}, blockFlags: data[3], reversible: data[4] == 1}
	if flags&^part1Flags != 0 || s.blockFlags&mixedCoders != 0 {
		c.unsupported = codec.Faultf(codec.Unsupported, "its coding style is an extension")
	}
	if s.levels > maxLevels || s.blockSize[0]+s.blockSize[1] > 12 {
		return false
	}
	if flags&hasPrecincts == 0 {
		return true
	}
	sizes := data[5:]
	if len(sizes) <= s.levels {
		return false
	}
	s.precincts = string(sizes[:s.levels+1])
	// Above the lowest resolution, a precinct is halved to fit the subbands.
	return !slices.ContainsFunc(sizes[1:s.levels+1], func(size byte) bool { return size&15 == 0 || size>>4 == 0 })
}

func (c *coding) addVolumes(g *grid, body []byte) bool {
	n := g.indexSize()
	for entry := range slices.Chunk(body, 5+2*n) {
		if len(entry) < 5+2*n || order(entry[4+2*n]) > orderCPRL {
			return false
		}
		if c.hasRoom(len(c.volumes)) {
			c.volumes = append(c.volumes, volume{
				firstResolution: int(entry[0]), firstComponent: int(number(entry[1 : 1+n])), endLayer: int(word(entry[1+n:])),
				endResolution: int(entry[3+n]), endComponent: cmp.Or(int(number(entry[4+n:4+2*n])), maxComponents), order: order(entry[4+2*n]),
			})
		}
	}
	return true
}

// addSpan keeps the segments in the order of the index that each begins with.
func (c *coding) addSpan(spans []span, body []byte, offset int64) []span {
	if len(body) < 2 || !c.hasRoom(len(spans)) {
		return spans
	}
	at := len(spans)
	for at > 0 && spans[at-1].index > body[0] {
		at--
	}
	return slices.Insert(spans, at, span{offset + 1, offset + int64(len(body)), body[0]})
}

func (c *coding) hasRoom(listed int) bool {
	if listed >= maxListed && c.unsupported == nil {
		c.unsupported = codec.Faultf(codec.Unsupported, "its headers have more than %d entries of one kind", maxListed)
	}
	return listed < maxListed
}
