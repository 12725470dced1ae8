package jpeg

import (
	"bytes"
	"context"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

// The markers of ITU-T T.81, table B.1, and of T.87.
const (
	markerTEM   = 0x01
	markerSOF0  = 0xC0
	markerSOF1  = 0xC1
	markerSOF2  = 0xC2
	markerDHT   = 0xC4
	markerJPG   = 0xC8
	markerDAC   = 0xCC
	markerSOF15 = 0xCF
	markerRST0  = 0xD0
	markerRST7  = 0xD7
	markerSOI   = 0xD8
	markerEOI   = 0xD9
	markerSOS   = 0xDA
	markerDQT   = 0xDB
	markerDNL   = 0xDC
	markerDRI   = 0xDD
	markerDHP   = 0xDE
	markerAPP0  = 0xE0
	markerAPP15 = 0xEF
	markerSOF55 = 0xF7
)

func isRestart(marker byte) bool { return marker >= markerRST0 && marker <= markerRST7 }

func isFrame(marker byte) bool {
	return marker == markerSOF55 ||
		(marker >= markerSOF0 && marker <= markerSOF15 && marker != markerDHT && marker != markerJPG && marker != markerDAC)
}

// walk reads a stream up to its end-of-image marker.
func (d *Decoder) walk(ctx context.Context, in *probe.Cursor) error {
	d.in = in
	defer d.releaseHistory()
	start, err := in.Take(2)
	if err != nil {
		return err
	}
	if start[0] != 0xFF || start[1] != markerSOI {
		return d.broken("it does not begin with a start-of-image marker")
	}
	for {
		marker, err := d.nextMarker()
		switch {
		case err != nil:
			return err
		case marker == markerEOI && !d.tablesOnly && !d.frame.complete():
			return d.broken("the image ends before all its components have data")
		case marker == markerEOI, marker == markerSOS && d.tablesOnly:
			return nil
		case marker == markerTEM, isRestart(marker):
			continue
		case marker < markerSOF0, marker == markerSOI:
			return d.broken("the marker FF%02X has no place here", marker)
		}
		if err := d.readSegment(ctx, marker); err != nil {
			return err
		}
	}
}

func (d *Decoder) nextMarker() (byte, error) {
	for prefixed := false; ; {
		b, err := d.in.ReadByte()
		switch {
		case err != nil:
			return 0, err
		case b == 0xFF:
			prefixed = true
		case prefixed:
			return b, nil
		case b == 0:
			d.padding++
		default:
			return 0, d.broken("the byte %02X stands where a marker should", b)
		}
	}
}

func (d *Decoder) readSegment(ctx context.Context, marker byte) error {
	header, err := d.in.Take(2)
	if err != nil {
		return err
	}
	length, offset := word(header), d.in.Offset()
	if length < 2 {
		return d.broken("the segment FF%02X has a length of %d", marker, length)
	}
	body, err := d.in.Take(length - 2)
	switch {
	case err != nil:
		return err
	case isFrame(marker):
		return d.readFrame(marker, body)
	case marker == markerSOS:
		return d.readScan(ctx, body)
	case marker == markerDHT:
		return d.readHuffmanTables(body)
	case marker == markerDQT:
		return d.readQuantizationTables(body)
	case marker == markerDRI && len(body) >= 2:
		d.restartInterval = word(body)
	case marker == markerDNL && len(body) == 2 && d.frame.height == 0:
		d.frame.height = word(body)
	case marker == markerDHP:
		d.frame.hierarchical = true
	case marker >= markerAPP0 && marker <= markerAPP15 && d.meta != nil:
		if d.src.LostSectors(offset, d.in.Offset()) {
			d.meta.zeroedAt = offset
		}
		d.meta.note(marker, body, offset)
	}
	return nil
}

// skipScan passes over coded data and stops before the marker that ends it. Restart markers
// count from 0 to 7, so a jump in them shows that data was lost.
func (d *Decoder) skipScan(checkRestarts bool) error {
	for restarts := byte(0); ; {
		data, err := d.in.Peek(2)
		if err != nil {
			return err
		}
		step := bytes.IndexByte(data[:len(data)-1], 0xFF)
		if step < 0 {
			step = len(data) - 1
		} else if next := data[step+1]; next == 0 || next == 0xFF || (next < 0x80 && d.frame.marker == markerSOF55) {
			step++
		} else if !isRestart(next) {
			return d.in.Skip(int64(step))
		} else if checkRestarts && next != markerRST0+restarts%8 {
			return d.broken("restart marker %d stands where %d should: data is missing", next-markerRST0, restarts%8)
		} else {
			step, restarts = step+2, restarts+1
		}
		if err := d.in.Skip(int64(step)); err != nil {
			return err
		}
	}
}

func word(b []byte) int { return int(b[0])<<8 | int(b[1]) }
