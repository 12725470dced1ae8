package riff

import (
	"bytes"
	"slices"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
)

// content is the chunks that say what a file holds.
type content struct {
	// main has the samples or the frames, and format says how those of a WAV file are coded.
	main, format, last chunk
}

func (c *content) note(next chunk) {
	switch c.last = next; next.id {
	case "data", "VP8 ", "VP8L", "ANMF":
		c.main = next
	case "fmt ":
		c.format = next
	}
}

func (r *reader) checkContent() error {
	const shortestFormat = 14
	c := r.content
	switch {
	case c.main.id == "":
		r.report.Malformed("riff-broken", probe.NoOffset, "there is no chunk with sound or pictures")
		return nil
	case r.form == WAVE && c.format.size < shortestFormat:
		r.report.Malformed("riff-broken", probe.NoOffset, "there is no chunk that gives the format of the sound")
		return nil
	}
	compressed := true
	if r.form == WAVE {
		format, err := r.take(c.format.start, int(min(c.format.size, 26)))
		if err != nil {
			return err
		}
		if r.order.Uint16(format[2:]) == 0 || r.order.Uint32(format[4:]) == 0 {
			r.report.Malformed("riff-broken", c.format.start, "the sound has no channels, or no sampling rate")
			return nil
		}
		compressed = !r.isPlainSamples(format)
	}
	// An AVI file is padded with zeros, and has been judged by its frames' headers.
	zeroed := r.form != AVI && len(r.src.Zeros.Touching(c.main.start, c.main.end())) > 0
	if compressed && (r.src.Deep || zeroed) {
		r.report.Unchecked("riff-not-checked", c.main.start, "the chunks are whole, but rollcall has no decoder for what they hold")
	}
	return r.checkZeroTail()
}

// isPlainSamples reports whether any bytes are sound in a format, so that there is nothing to decode.
func (r *reader) isPlainSamples(format []byte) bool {
	const pcm, float, aLaw, muLaw, extensible = 1, 3, 6, 7, 0xFFFE
	tag := r.order.Uint16(format)
	if tag == extensible && len(format) == 26 {
		tag = r.order.Uint16(format[24:])
	}
	return slices.Contains([]uint16{pcm, float, aLaw, muLaw}, tag)
}

// checkZeroTail only warns, because nothing tells digital silence from an interrupted copy.
func (r *reader) checkZeroTail() error {
	last := r.content.last
	end := min(last.end(), r.src.Size)
	if last.size == 0 {
		end = r.src.Size
	}
	if last != r.content.main && last.id != "idx1" || end-last.start < zeros.MinRun {
		return nil
	}
	tail, err := r.take(end-zeros.MinRun, zeros.MinRun)
	if err == nil && len(bytes.TrimLeft(tail, "\x00")) == 0 {
		n := min(max(zeros.MinRun, r.src.Zeros.Tail-(r.src.Size-end)), end-last.start)
		r.report.Warn("ends-in-zeros", end-n, "the chunk %q ends in %d or more zeros: they are silence, or the end is zeroed", last.id, n)
	}
	return err
}
