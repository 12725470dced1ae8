package jp2

import (
	"slices"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

const maxTiles = 65535

// extent is a range of coordinates on one axis.
type extent struct{ start, end int64 }

// scaled returns the samples that are left when one in so many is kept.
func (e extent) scaled(step int64) extent {
	return extent{(e.start + step - 1) / step, (e.end + step - 1) / step}
}

// cells returns the numbers of the cells of 2^size that e touches.
func (e extent) cells(size int) extent {
	if e.size() <= 0 {
		return extent{}
	}
	return extent{e.start >> size, (e.end-1)>>size + 1}
}

func (e extent) within(other extent) extent {
	return extent{max(e.start, other.start), min(e.end, other.end)}
}

func (e extent) size() int64 { return e.end - e.start }

// grid is what the SIZ marker says. Pairs are across, then down.
type grid struct {
	image                      [2]extent
	tileStart, tileSize, tiles [2]int64
	// sampling and depths have an entry for each component.
	sampling [][2]int64
	depths   []int
	// extended means that the codestream uses part 2 of the standard, which changes the packets.
	extended bool
}

func readGrid(body []byte, offset int64) (*grid, error) {
	if len(body) < 39 || int64(len(body)) != 36+3*word(body[34:]) {
		return nil, probe.Broken(offset, "the SIZ marker has the wrong length")
	}
	g := &grid{extended: body[0]&0x80 != 0}
	for axis := range 2 {
		field := body[2+4*axis:]
		end, start, tileSize, tileStart := long(field), long(field[8:]), long(field[16:]), long(field[24:])
		if start >= end || tileStart > start || tileStart+tileSize <= start {
			return nil, probe.Broken(offset, "the SIZ marker describes no possible grid")
		}
		g.image[axis], g.tileStart[axis], g.tileSize[axis] = extent{start, end}, tileStart, tileSize
		g.tiles[axis] = min((end-tileStart+tileSize-1)/tileSize, maxTiles+1)
	}
	if g.tileCount() > maxTiles {
		return nil, probe.Broken(offset, "the SIZ marker describes more than %d tiles", maxTiles)
	}
	for component := range slices.Chunk(body[36:], 3) {
		if component[1] == 0 || component[2] == 0 {
			return nil, probe.Broken(offset, "the SIZ marker describes a component without samples")
		}
		g.depths = append(g.depths, depth(component[0]))
		g.sampling = append(g.sampling, [2]int64{int64(component[1]), int64(component[2])})
	}
	return g, nil
}

func (g *grid) tileCount() int64 { return g.tiles[0] * g.tiles[1] }

func (g *grid) tile(index int64) (area [2]extent) {
	for axis, n := range [2]int64{index % g.tiles[0], index / g.tiles[0]} {
		start := g.tileStart[axis] + n*g.tileSize[axis]
		area[axis] = extent{start, start + g.tileSize[axis]}.within(g.image[axis])
	}
	return area
}

// indexSize is the number of bytes in which a marker names a component.
func (g *grid) indexSize() int {
	if len(g.sampling) > 256 {
		return 2
	}
	return 1
}
