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
	arithmeticStart pieceKind = iota // the first bytes from the MQ coder since it was started
	arithmetic                       // later ones
	raw                              // the bits of bypassed passes, as they are
	refinement                       // high-throughput passes, whose two streams may meet in what looks like a marker
	cleanup                          // a high-throughput cleanup pass
)

const (
	diskBlock = 4096
	// startBytes is how much of an arithmetic codeword counts as its start.
	startBytes = 16
)

// followsSectors allows for a few bytes on either side that were zero before.
func followsSectors(run zeros.Run) bool {
	const slack = 4
	return run.Len() >= zeros.MinRun && (run.Start+slack)%zeros.MinRun <= slack && run.End%zeros.MinRun <= slack
}

// blockData looks through the bytes of code-blocks for what no encoder writes.
type blockData struct {
	report *probe.Report
	// run is the latest zeros. Of them, arithmetic are from the MQ coder, and atStart begin its codewords.
	run                 zeros.Run
	arithmetic, atStart int64
	// endsCleanup means that the run covers the length with which a cleanup pass ends.
	endsCleanup bool
	hasMarker   bool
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
// writes zeros only while its decisions alternate without fail, as in a computed pattern of
// stripes; even then not from a codeword's start, nor by the disk block.
func (d *blockData) endRun() {
	likeDisk := followsSectors(d.run) || d.run.Len() >= diskBlock
	switch {
	case d.run.Len() < zeros.MinRun:
	case d.atStart >= startBytes, d.endsCleanup, likeDisk && d.arithmetic >= zeros.MinRun/2:
		d.report.Malformed("jp2-zeros", d.run.Start, "%d bytes of coded data are zeros, where no encoder writes them", d.run.Len())
	case likeDisk, d.arithmetic >= zeros.MinRun/2:
		d.report.Warn("jp2-zeros", d.run.Start, "%d bytes of coded data are zeros: damage, unless the picture is flat or a pattern there", d.run.Len())
	}
	d.run, d.arithmetic, d.atStart, d.endsCleanup = zeros.Run{}, 0, 0, false
}
