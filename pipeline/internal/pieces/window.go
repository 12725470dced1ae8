package pieces

import (
	"bytes"
	"context"
	"io"
	"time"

	"github.com/rollcall-archive/rollcall/internal/storage"
)

const (
	// windowSize stays in the processor's cache while many candidates hash it.
	windowSize = 256 << 10
	// minBlank is how many bytes 0x00 or 0xFF in a row look like a wiped stretch.
	minBlank = 8
)

// copySet has a bit for each copy.
type copySet uint8

func (s copySet) has(i int) bool { return s>>i&1 != 0 }

// votes describes a byte on which the copies disagree.
type votes struct {
	// same has, for each copy, those that hold the same value. It is empty if the byte was not read.
	same  [MaxCopies]copySet
	blank copySet
}

// conflict is a run of bytes with the same votes, by its offsets in the window.
type conflict struct {
	start, end int32
	votes      votes
}

// window is the same part of every copy.
type window struct {
	span
	size    int64
	sources []*source
	// data is the file's bytes. Those in conflicts are as settle last left them.
	data      []byte
	conflicts []conflict
	// agreed are the copies that the bytes outside conflicts were taken from.
	agreed copySet
}

func newWindow(size int64, copies []io.ReaderAt, patience time.Duration) *window {
	w := &window{size: size, data: make([]byte, windowSize)}
	for _, c := range copies {
		w.sources = append(w.sources, &source{reader: c, size: size, patience: patience, data: storage.NewBuffer(windowSize)})
	}
	return w
}

// scan moves the window from an offset to the end of the file, and calls visit at each stop.
func (w *window) scan(ctx context.Context, from int64, visit func() error) error {
	for w.start = from; w.start < w.size; w.start = w.end {
		w.end = min(w.start+windowSize, w.size)
		for _, s := range w.sources {
			s.load(ctx, w.span)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		w.data, w.conflicts, w.agreed = w.data[:w.end-w.start], w.conflicts[:0], 0
		for at := 0; at < len(w.data); at += blockSize {
			if err := w.compare(at, min(at+blockSize, len(w.data))); err != nil {
				return err
			}
		}
		if err := visit(); err != nil {
			return err
		}
	}
	return nil
}

// compare fills one block of data, and lists its conflicts.
func (w *window) compare(start, end int) error {
	var all [MaxCopies][]byte
	blocks, longest := all[:len(w.sources)], 0
	for i, s := range w.sources {
		if blocks[i] = s.data[start:][:s.lengths[start/blockSize]]; len(blocks[i]) > len(all[longest]) {
			longest = i
		}
	}
	if n := copy(w.data[start:end], all[longest]); start+n < end {
		return &GapError{w.start + int64(start+n)}
	}
	w.agreed |= 1 << longest
	for _, block := range blocks {
		if !bytes.HasPrefix(all[longest], block) {
			w.listConflicts(blocks, start, end)
			break
		}
	}
	return nil
}

func (w *window) listConflicts(blocks [][]byte, start, end int) {
	for at, value := range w.data[start:end] {
		differs := false
		for _, block := range blocks {
			differs = differs || at < len(block) && block[at] != value
		}
		if !differs {
			continue
		}
		v, offset := vote(blocks, at), int32(start+at)
		if last := len(w.conflicts) - 1; last >= 0 && w.conflicts[last].end == offset && w.conflicts[last].votes == v {
			w.conflicts[last].end++
		} else {
			w.conflicts = append(w.conflicts, conflict{offset, offset + 1, v})
		}
	}
}

func vote(blocks [][]byte, at int) (v votes) {
	for i, block := range blocks {
		if at >= len(block) {
			continue
		}
		for j, other := range blocks {
			if at < len(other) && other[at] == block[at] {
				v.same[i] |= 1 << j
			}
		}
		if isBlank(block, at) {
			v.blank |= 1 << i
		}
	}
	return v
}

// isBlank takes a run that touches the block's edge for long enough: it may go on in the next.
func isBlank(block []byte, at int) bool {
	value, start, end := block[at], at, at+1
	if value != 0 && value != 0xFF {
		return false
	}
	for end-start < minBlank && start > 0 && block[start-1] == value {
		start--
	}
	for end-start < minBlank && end < len(block) && block[end] == value {
		end++
	}
	return end-start == minBlank || start == 0 || end == len(block)
}

// settle makes data what a guess takes it to be, and returns the copies that it came from.
func (w *window) settle(g guess) copySet {
	used := w.agreed
	for _, c := range w.conflicts {
		i := g.pick(c.votes)
		copy(w.data[c.start:c.end], w.sources[i].data[c.start:])
		used |= 1 << i
	}
	return used
}
