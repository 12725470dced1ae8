package jpeg

import (
	"context"
	"errors"

	"github.com/rollcall-archive/rollcall/characterize/internal/codec"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

// decodeScan parses every coefficient but computes no pixel. That shows all the damage that
// a full decoder could, without memory for the image.
func (d *Decoder) decodeScan(ctx context.Context, s *scan) error {
	if err := d.checkDecodable(s); err != nil {
		return err
	}
	if s.first > 0 {
		if err := d.reserveHistory(ctx); err != nil {
			return err
		}
	}
	across, down := divideUp(d.frame.width, 8*d.frame.maxH), divideUp(d.frame.height, 8*d.frame.maxV)
	if len(s.parts) == 1 {
		across, down = d.frame.blocks(s.parts[0].component)
	}
	s.bits = bitReader{in: d.in}
	for unit, units := 0, across*down; unit < units; unit++ {
		if d.restartInterval > 0 && unit > 0 && unit%d.restartInterval == 0 {
			if err := d.restart(s, unit/d.restartInterval-1); err != nil {
				return err
			}
		}
		if d.decodeUnit(s, unit); !s.bits.failed() {
			continue
		}
		if s.bits.err != nil {
			return s.bits.err
		}
		if s.bits.left < 0 {
			return codec.Faultf(codec.Short, "scan %d ends after %d of %d blocks", d.scans, unit, units)
		}
		return codec.Faultf(codec.Corrupt, "block %d of %d in scan %d holds bits that are no code", unit+1, units, d.scans)
	}
	return d.endInterval(s)
}

func (d *Decoder) decodeUnit(s *scan, unit int) {
	for i := range s.parts {
		part := &s.parts[i]
		blocks := part.h * part.v
		if len(s.parts) == 1 {
			blocks = 1
		}
		for range blocks {
			d.decodeBlock(s, part, unit)
		}
	}
}

// endInterval expects a marker. Data before it means that the decoder was out of step.
func (d *Decoder) endInterval(s *scan) error {
	extra, zeros := s.bits.drain()
	switch {
	case s.bits.err != nil:
		return s.bits.err
	case extra > extraAllowed:
		return codec.Faultf(codec.Corrupt, "scan %d goes on for %d bytes after its last block", d.scans, extra)
	case extra > 0 || zeros > extraAllowed:
		s.padded = s.padded || zeros > extraAllowed
		d.noteFault(&codec.Fault{Kind: codec.Untidy, Detail: "stray bytes follow its last block"})
	}
	return nil
}

func (d *Decoder) restart(s *scan, interval int) error {
	if err := d.endInterval(s); err != nil {
		return err
	}
	next, err := d.in.Peek(2)
	for err == nil && next[1] == 0xFF {
		_, _ = d.in.ReadByte() // a fill byte that was just peeked
		next, err = d.in.Peek(2)
	}
	if err != nil && !errors.Is(err, probe.ErrEnd) {
		return err
	}
	if err != nil || int(next[1]) != markerRST0+interval%8 {
		return codec.Faultf(codec.Short, "scan %d lacks its restart marker number %d", d.scans, interval+1)
	}
	s.bits, s.skipRun = bitReader{in: d.in}, 0
	for i := range s.parts {
		s.parts[i].predictor = 0
	}
	return d.in.Skip(2)
}
