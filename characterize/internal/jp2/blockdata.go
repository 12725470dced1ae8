package jp2

import (
	"bytes"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
)

// piece is the bytes that one packet adds to one codeword segment of a code-block.
type piece struct {
	size uint32
	kind pieceKind
}

type pieceKind byte

const (
	arithmeticStart pieceKind = iota // from the MQ coder, started afresh for a cleanup pass
	arithmetic                       // any other bytes from the MQ coder
	raw                              // the bits of bypassed passes, as they are
	refinement                       // high-throughput passes, whose two streams may meet in what looks like a marker
	cleanup                          // a high-throughput cleanup pass
)

const (
	diskBlock = 4096
	// sectorSlack allows for a few bytes beside a lost sector that were zero before.
	sectorSlack = 4
	// startBytes is how much of an arithmetic codeword counts as its start.
	startBytes = 16
	// patternBytes is more zeros than the MQ coder writes by chance.
	patternBytes = 32
)

func beginsSector(run zeros.Run) bool { return (run.Start+sectorSlack)%zeros.MinRun <= sectorSlack }

func followsSectors(run zeros.Run) bool {
	return run.Len() >= zeros.MinRun && beginsSector(run) && run.End%zeros.MinRun <= sectorSlack
}

// blockData looks through the bytes of code-blocks for what no encoder writes.
type blockData struct {
	report *probe.Report
	depth  int
	// run is the latest zeros. Of them, arithmetic are from the MQ coder, and atStart begin its codewords.
	run                 zeros.Run
	arithmetic, atStart int64
	// endsCleanup means that the run covers the length with which a cleanup pass ends.
	endsCleanup bool
	// isPattern means that the tile has shown the shorter runs that come with a computed pattern.
	isPattern, hasMarker bool
}

func (d *blockData) read(in *probe.Cursor, p piece) error {
	start, end := in.Offset(), in.Offset()+int64(p.size)
	afterFF := false
	for offset := start; offset < end; offset = in.Offset() {
		data, err := in.Take(int(min(end-offset, probe.MaxTake/2)))
		if err != nil {
			return err
		}
		if p.kind != refinement {
			d.findMarker(data, offset, afterFF)
		}
		d.findZeros(data, offset, p.kind, start)
		afterFF = data[len(data)-1] == 0xFF
	}
	if p.kind == cleanup && d.run.End == end && d.run.Len() >= 2 {
		d.endsCleanup = true
	}
	return nil
}

// findMarker looks for a byte above 8F after FF, which no coder writes and garbage has about every
// 600 bytes. It looks within a piece only, since some encoders end one with FF.
func (d *blockData) findMarker(data []byte, offset int64, afterFF bool) {
	for at := 0; at < len(data) && !d.hasMarker; afterFF = true {
		if afterFF && data[at] > 0x8F {
			d.hasMarker = true
			d.report.Malformed("jp2-stray-marker", offset+int64(at)-1, "a code-block holds the marker FF%02X", data[at])
		}
		next := bytes.IndexByte(data[at:], 0xFF)
		if next < 0 {
			return
		}
		at += next + 1
	}
}

func (d *blockData) findZeros(data []byte, offset int64, kind pieceKind, pieceStart int64) {
	for at := 0; ; {
		next := bytes.IndexByte(data[at:], 0)
		if next < 0 {
			return
		}
		start := offset + int64(at+next)
		for at += next; at < len(data) && data[at] == 0; {
			at++
		}
		if start != d.run.End {
			d.endRun()
			d.run.Start = start
		}
		d.run.End = offset + int64(at)
		if kind == arithmeticStart {
			d.atStart += max(0, min(d.run.End, pieceStart+startBytes)-start)
		}
		if kind == arithmeticStart || kind == arithmetic {
			d.arithmetic += d.run.End - start
		}
	}
}

// endRun judges the latest run. Raw bits are zeros wherever the picture is flat. The MQ coder
// writes zeros only while its decisions alternate without fail, as for computed stripes: a
// sector's worth for each bit-plane of a code-block, and never from the start of a cleanup pass.
func (d *blockData) endRun() {
	size, mostlyArithmetic := d.run.Len(), d.arithmetic >= zeros.MinRun/2
	likeDisk := followsSectors(d.run) || size >= diskBlock
	likeStripes := d.isPattern || !followsSectors(d.run) && size < int64(max(8, d.depth))*zeros.MinRun
	switch {
	case size < zeros.MinRun:
	case d.atStart >= startBytes, d.endsCleanup, mostlyArithmetic && !likeStripes:
		d.report.Malformed("jp2-zeros", d.run.Start, "%d bytes of coded data are zeros, where no encoder writes them", size)
	case likeDisk, mostlyArithmetic:
		d.report.Warn("jp2-zeros", d.run.Start, "%d bytes of coded data are zeros: damage, unless the picture is flat or a pattern there", size)
	}
	d.isPattern = d.isPattern || d.arithmetic >= patternBytes && likeStripes
	d.run, d.arithmetic, d.atStart, d.endsCleanup = zeros.Run{}, 0, 0, false
}
