package jp2

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/rollcall-archive/rollcall/characterize/internal/codec"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

// errNoMorePackets says that a tile's data has ended between two packets.
var errNoMorePackets = errors.New("no more packets")

// tileWalk follows the packets of one tile through its tile-parts.
type tileWalk struct {
	*reader
	*codestream
	index int64
	parts []tilePart // those not yet begun
	own   coding
	// packed holds the packet headers where isPacked; otherwise they are among the data.
	packed, lengths       *series
	isPacked, lengthsFail bool
	packets               int
	pieces                []piece
	data                  blockData
}

// walkTiles walks every tile under Deep, and otherwise those that a long run of zeros touches.
// It takes one at a time, however their parts are interleaved, so that it holds the state of one.
func (r *reader) walkTiles(c *codestream) error {
	slices.SortStableFunc(c.parts, func(a, b tilePart) int { return cmp.Compare(a.tile, b.tile) })
	hasZeros := func(p tilePart) bool {
		return len(r.src.Zeros.Touching(p.start, p.end)) > 0 ||
			slices.ContainsFunc(p.packed, func(s span) bool { return len(r.src.Zeros.Touching(s.start, s.end)) > 0 })
	}
	what := "the data around a long run of zeros"
	if r.src.Deep {
		what = "the image"
	}
	for rest := c.parts; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].tile == rest[0].tile {
			n++
		}
		if r.src.Deep || slices.ContainsFunc(rest[:n], hasZeros) {
			if err := r.walkTile(c, rest[:n]); err != nil {
				return codec.Record(err, r.report, rest[0].start, what)
			}
		}
		rest = rest[n:]
	}
	return nil
}

func (r *reader) walkTile(c *codestream, parts []tilePart) error {
	if c.grid.extended {
		return codec.Faultf(codec.Unsupported, "it uses the extensions of part 2 of JPEG 2000")
	}
	w := &tileWalk{
		reader: r, codestream: c, index: parts[0].tile, parts: parts,
		packed: newSeries(r.src, nil), lengths: newSeries(r.src, nil), data: blockData{report: r.report, depth: c.grid.depths[0]},
	}
	defer w.packed.Close()
	defer w.lengths.Close()
	held := c.memory.held
	err := w.walk()
	c.memory.held = held
	w.data.endRun()
	if errors.Is(err, probe.ErrEnd) {
		err = packetFault("a packet runs past the end of its tile-part")
	}
	if fault, ok := errors.AsType[packetFault](err); ok {
		r.report.Malformed("jp2-packets", r.in.Offset(), "%s cannot be read after %d packets: %v", w.name(), w.packets, fault)
		return nil
	}
	if errors.Is(err, errNoMorePackets) {
		r.report.Warn("jp2-packets-missing", r.in.Offset(), "%s ends after %d packets, and lacks the detail in the others", w.name(), w.packets)
		err = nil
	}
	for err == nil && !w.lengthsFail && w.lengths.more() {
		err = w.compareLength(0) // a writer that reserved too much room leaves zeros
	}
	if err == nil && w.lengthsFail {
		r.report.Invalid("jp2-index", parts[0].start, "the packet lengths that %s lists (PLT) are not those of its packets", w.name())
	}
	return err
}

func (w *tileWalk) name() string { return fmt.Sprintf("tile %d of %d", w.index+1, w.grid.tileCount()) }

func (w *tileWalk) walk() error {
	if err := w.beginPart(); err != nil {
		return err
	}
	precincts, err := w.listPrecincts(w.grid.tile(w.index))
	if err != nil {
		return err
	}
	// A later tile-part may add volumes, so the list is asked for each time.
	for i := 0; ; i++ {
		more, err := w.seekPacket()
		switch volumes := w.volumes(); {
		case err != nil:
			return err
		case i < len(volumes):
			if err := w.walkVolume(volumes[i], precincts); err != nil {
				return err
			}
		case more:
			return packetFault("data is left over after the last packet")
		default:
			return nil
		}
	}
}

// defaults returns the header whose COD holds for the tile.
func (w *tileWalk) defaults() *coding {
	if w.own.layers > 0 {
		return &w.own
	}
	return &w.main
}

// styleOf follows the precedence of A.6: the tile's COC, its COD, the main COC, the main COD.
func (w *tileWalk) styleOf(component int) componentStyle {
	for _, header := range []*coding{&w.own, w.defaults()} {
		if style, ok := header.byComponent[component]; ok {
			return style
		}
	}
	return w.defaults().style
}

func (w *tileWalk) volumes() []volume {
	switch {
	case w.own.volumes != nil:
		return w.own.volumes
	case w.main.volumes != nil:
		return w.main.volumes
	}
	return []volume{{endResolution: maxLevels + 1, endComponent: len(w.grid.sampling), endLayer: w.defaults().layers, order: w.defaults().order}}
}

// beginPart reads the header of the next tile-part, and leaves the cursor on its data.
func (w *tileWalk) beginPart() error {
	part := w.parts[0]
	w.parts, w.own.packedHeaders, w.own.lengths = w.parts[1:], nil, nil
	if w.in.Reset(part.start+sotSize, part.end); w.in.Remaining() > 0 {
		err := w.eachSegment(markerSOD, func(marker int64, body []byte, offset int64) error { return w.own.add(w.grid, marker, body, offset) })
		if err != nil {
			return err
		}
	}
	w.packed.rest = slices.Concat(w.packed.rest, part.packed, w.own.packedHeaders)
	w.lengths.rest = append(w.lengths.rest, w.own.lengths...)
	w.isPacked = w.isPacked || w.packed.more()
	w.own.hasRoom(max(len(w.packed.rest), len(w.lengths.rest)))
	return cmp.Or(w.main.unsupported, w.own.unsupported)
}

// seekPacket moves past tile-parts that are used up, and reports whether anything is left.
func (w *tileWalk) seekPacket() (bool, error) {
	for w.in.Remaining() == 0 && len(w.parts) > 0 {
		if err := w.beginPart(); err != nil {
			return false, err
		}
	}
	return w.in.Remaining() > 0 || w.packed.more(), nil
}

func (w *tileWalk) walkVolume(v volume, precincts []*precinct) error {
	if err := w.work.spend(1 + precinctSteps*int64(len(precincts))); err != nil {
		return err
	}
	for group := range v.groups(precincts) {
		for layer := range min(v.endLayer, w.defaults().layers) {
			if err := w.work.spend(int64(len(group))); err != nil {
				return err
			}
			for _, p := range group {
				if p.nextLayer != layer {
					continue // an earlier volume had this packet
				}
				if err := w.readPacket(p); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (w *tileWalk) readPacket(p *precinct) error {
	if more, err := w.seekPacket(); !more {
		return cmp.Or(err, errNoMorePackets)
	}
	start := w.in.Offset()
	if err := w.skipSOP(); err != nil {
		return err
	}
	var headers io.ByteReader = w.in
	if w.isPacked {
		headers = w.packed
	}
	if err := w.readHeader(&headerBits{in: headers}, p); err != nil {
		return err
	}
	if w.defaults().flags&hasEPH != 0 {
		if marker, err := readNumber(headers, 2); err != nil || marker != markerEPH {
			return cmp.Or(err, error(packetFault("a packet header does not end with its EPH marker")))
		}
	}
	for _, piece := range w.pieces {
		if err := w.data.read(w.in, piece); err != nil {
			return err
		}
	}
	w.packets++
	if p.nextLayer++; p.nextLayer == w.defaults().layers {
		for i := range p.bands {
			w.memory.held -= p.bands[i].bytes()
		}
		p.bands = nil
	}
	return w.compareLength(w.in.Offset() - start)
}

// skipSOP passes the marker segment that may come before a packet.
func (w *tileWalk) skipSOP() error {
	const size = 6
	if w.in.Remaining() < size {
		return nil
	}
	data, err := w.in.Peek(size)
	if err != nil || long(data) != markerSOP<<16|(size-2) {
		return err
	}
	return w.in.Skip(size)
}

// compareLength checks a packet against its entry in PLT, if there is one.
func (w *tileWalk) compareLength(length int64) error {
	if w.lengthsFail || !w.lengths.more() {
		return nil
	}
	var listed int64
	for more := true; more && listed <= length && w.lengths.more(); {
		b, err := w.lengths.ReadByte()
		if err != nil {
			return err
		}
		listed, more = listed<<7|int64(b&0x7F), b >= 0x80
	}
	w.lengthsFail = listed != length
	return nil
}
