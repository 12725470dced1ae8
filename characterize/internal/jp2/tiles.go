package jp2

import (
	"bytes"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

// tileParts is how many parts of a tile were met, and how many it says that it has, or 0.
type tileParts struct{ seen, declared uint16 }

// readTileParts hops from one tile-part to the next. It starts after the first SOT marker.
func (r *reader) readTileParts(count int64) error {
	tiles := map[uint16]tileParts{}
	for marker := int64(markerSOT); marker != markerEOC; {
		offset := r.in.Offset() - 2
		if marker != markerSOT {
			return probe.Broken(offset, "the bytes %04X stand where a tile-part or the end of the codestream should", marker)
		}
		if err := r.readTilePart(offset, count, tiles); err != nil {
			return err
		}
		data, err := r.in.Take(2)
		if err != nil {
			return err
		}
		marker = word(data)
	}
	if r.in.Remaining() > 0 {
		r.report.Warn("trailing-data", r.in.Offset(), "%d bytes follow the end of the codestream", r.in.Remaining())
	}
	incomplete := count - int64(len(tiles))
	for _, tile := range tiles {
		if tile.seen < tile.declared {
			incomplete++
		}
	}
	if incomplete > 0 {
		r.report.Malformed("jp2-tiles-missing", r.in.Offset(), "%d of %d tiles are missing or lack parts", incomplete, count)
	}
	return nil
}

func (r *reader) readTilePart(offset, count int64, tiles map[uint16]tileParts) error {
	header, err := r.in.Take(10)
	if err != nil {
		return err
	}
	index, end := word(header[2:]), offset+long(header[4:])
	if word(header) != 10 || index >= count {
		return probe.Broken(offset, "a tile-part has a malformed header, or belongs to tile %d of %d", index+1, count)
	}
	tile := tiles[uint16(index)]
	tiles[uint16(index)] = tileParts{tile.seen + 1, max(tile.declared, uint16(header[9]))}
	switch end - offset {
	case 0: // the last tile-part may reach to the end of the codestream
		end = r.in.Offset() + r.in.Remaining() - 2
	case 12: // an empty one need not have a SOD marker
		return nil
	}
	if err := r.eachSegment(markerSOD, func(int64, []byte) {}); err != nil {
		return err
	}
	if end < r.in.Offset() {
		return probe.Broken(offset, "a tile-part is shorter than its own header")
	}
	if r.src.Deep && end-r.in.Offset() <= r.in.Remaining() {
		if err := r.checkPackets(end); err != nil {
			return err
		}
	}
	return r.in.Skip(max(0, end-r.in.Offset()))
}

// checkPackets looks for markers inside coded data. The standard allows no byte above 8F after
// FF, and garbage has one about every 600 bytes. It proves no damage, though: some encoders
// end a segment with FF, and their files decode.
func (r *reader) checkPackets(end int64) error {
	for end-r.in.Offset() >= 2 {
		data, err := r.in.Peek(2)
		if err != nil {
			return err
		}
		data = data[:min(int64(len(data)), end-r.in.Offset())]
		step := bytes.IndexByte(data[:len(data)-1], 0xFF)
		if step < 0 {
			step = len(data) - 1
		} else if marker := word(data[step:]); marker == markerSOP {
			step += 6
		} else if marker < markerSOT || marker == markerEPH {
			step += 2
		} else {
			r.report.Warn("jp2-stray-marker", r.in.Offset()+int64(step), "the coded data holds the marker %04X, which may be damage", marker)
			return nil
		}
		if err := r.in.Skip(int64(step)); err != nil {
			return err
		}
	}
	return nil
}
