package jp2

import (
	"cmp"
	"errors"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

// sotSize is the size of the marker segment that begins a tile-part.
const sotSize = 12

// tilePart is where a part of a tile lies.
type tilePart struct {
	tile, start, end int64
	// packed is its share of the packet headers in the main header.
	packed []span
}

// partCount is how many parts of a tile were met, and the least and most that they announce, or 0.
type partCount struct{ seen, least, most uint16 }

// partChain hops from one tile-part to the next.
type partChain struct {
	*reader
	*codestream
	counts     map[uint16]partCount
	disordered bool
	packed     *series
	index      partIndex
}

// readTileParts starts after the first SOT marker.
func (r *reader) readTileParts(c *codestream) error {
	chain := &partChain{reader: r, codestream: c, counts: map[uint16]partCount{},
		packed: newSeries(r.src, c.main.packedHeaders), index: partIndex{series: newSeries(r.src, c.main.lengths)}}
	defer chain.packed.Close()
	defer chain.index.Close()
	for marker := int64(markerSOT); marker != markerEOC; {
		offset := r.in.Offset() - 2
		if marker != markerSOT {
			return probe.Broken(offset, "the bytes %04X stand where a tile-part or the end of the codestream should", marker)
		}
		err := chain.readPart(offset)
		if err == nil {
			marker, err = readNumber(r.in, 2)
		}
		if err != nil {
			return err
		}
	}
	if r.in.Remaining() > 0 {
		r.report.Warn("trailing-data", r.in.Offset(), "%d bytes follow the end of the codestream", r.in.Remaining())
	}
	if !chain.checkCounts() || chain.disordered {
		return nil
	}
	if c.main.lengths != nil && c.main.unsupported == nil && (chain.index.fails || chain.index.more()) {
		r.report.Invalid("jp2-index", c.main.lengths[0].start, "the tile-parts that the main header lists (TLM) are not those of the codestream")
	}
	return r.walkTiles(c)
}

// checkCounts reports whether every tile has all its parts.
func (c *partChain) checkCounts() bool {
	incomplete, miscounted := c.grid.tileCount()-int64(len(c.counts)), 0
	for _, tile := range c.counts {
		if tile.seen < tile.most {
			incomplete++
		} else if tile.seen > tile.least && tile.least > 0 { // some encoders count one short
			miscounted++
		}
	}
	if miscounted > 0 {
		c.report.Warn("jp2-tile-count", probe.NoOffset, "%d of %d tiles have more parts than they announce", miscounted, c.grid.tileCount())
	}
	if incomplete > 0 {
		c.report.Malformed("jp2-tiles-missing", c.in.Offset(), "%d of %d tiles are missing or lack parts", incomplete, c.grid.tileCount())
	}
	return incomplete == 0
}

func (c *partChain) readPart(offset int64) error {
	header, err := c.in.Take(sotSize - 2)
	if err != nil {
		return err
	}
	part := tilePart{tile: word(header[2:]), start: offset, end: offset + long(header[4:])}
	if word(header) != sotSize-2 || part.tile >= c.grid.tileCount() {
		return probe.Broken(offset, "a tile-part has a malformed header, or belongs to tile %d of %d", part.tile+1, c.grid.tileCount())
	}
	count, number := c.counts[uint16(part.tile)], uint16(header[8])
	if number != count.seen && !c.disordered {
		c.disordered = true
		c.report.Malformed("jp2-tile-order", offset, "part %d of tile %d stands where part %d should", number+1, part.tile+1, count.seen+1)
	}
	if announced := uint16(header[9]); announced > 0 {
		count.least, count.most = min(cmp.Or(count.least, announced), announced), max(count.most, announced)
	}
	count.seen++
	c.counts[uint16(part.tile)] = count
	if part.end == offset { // the last tile-part may reach to the end of the codestream
		part.end = c.in.Offset() + c.in.Remaining() - 2
	}
	if part.end != offset+sotSize { // an empty one need not have a SOD marker
		if err := c.eachSegment(markerSOD, func(int64, []byte, int64) error { return nil }); err != nil {
			return err
		}
	}
	if part.end < c.in.Offset() {
		return probe.Broken(offset, "a tile-part is shorter than its own header")
	}
	return cmp.Or(c.index.compare(part, len(c.counts)), c.keep(part), c.in.Skip(part.end-c.in.Offset()))
}

// keep lists a tile-part for the walk, if there may be one.
func (c *partChain) keep(part tilePart) error {
	if !c.src.Deep && len(c.src.Zeros.Runs) == 0 {
		return nil
	}
	if err := c.memory.hold(partBytes); errors.Is(err, errMemory) {
		c.main.unsupported = err
		c.parts[len(c.parts)-1].end = part.end // so that zeros in the unlisted parts lead to that answer
		return nil
	} else if err != nil {
		return err
	}
	if c.main.packedHeaders != nil && c.main.unsupported == nil {
		size, err := readNumber(c.packed, 4)
		if err == nil {
			part.packed, err = c.packed.cut(size)
		}
		if errors.Is(err, probe.ErrEnd) {
			return probe.Broken(part.start, "the main header lacks the packet headers of a tile-part")
		} else if err != nil {
			return err
		}
	}
	c.parts = append(c.parts, part)
	return nil
}

// partIndex reads the TLM segments, which list the tile-parts in order (A.7.1).
type partIndex struct {
	*series
	tileSize, lengthSize int
	fails                bool
}

// compare checks a tile-part against the next entry. An entry without a tile's number is for a new tile.
func (x *partIndex) compare(part tilePart, tilesSeen int) error {
	for !x.fails && x.in.Remaining() == 0 {
		sizes, err := x.ReadByte()
		if x.fails = errors.Is(err, probe.ErrEnd); err != nil && !x.fails {
			return err
		}
		x.tileSize, x.lengthSize = int(sizes>>4&3), 2<<(sizes>>6&1)
	}
	if x.fails = x.fails || x.in.Remaining() < int64(x.tileSize+x.lengthSize); x.fails {
		return nil
	}
	entry, err := x.in.Take(x.tileSize + x.lengthSize)
	if err != nil {
		return err
	}
	tile := int64(tilesSeen - 1)
	if x.tileSize > 0 {
		tile = number(entry[:x.tileSize])
	}
	x.fails = tile != part.tile || number(entry[x.tileSize:]) != part.end-part.start
	return nil
}
