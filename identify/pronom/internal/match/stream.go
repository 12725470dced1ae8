package match

import (
	"context"
	"fmt"
	"io"
	"slices"
)

// edgeSize is how much of each end of a file is kept. It covers the 128 KiB that Exif and DNG signatures look at.
const edgeSize = 132 << 10

// Stream matches a Set against a file that is written to it.
type Stream struct {
	set *Set
	searcher
	written int64
	// kept is the head followed by the tail, or the whole of a file that is no longer than both.
	kept       []byte
	candidates []*compiled
	// present has a bit for each needle of a screen.
	present  []uint64
	hits     []Hit
	hitSpans []Span
}

// Hit is a signature that matched, with the places of its segments.
type Hit struct {
	Signature int
	Spans     []Span
}

// Open starts on a file of the given size. The stream must be released.
func (set *Set) Open(size int64) *Stream {
	s, _ := set.streams.Get().(*Stream)
	if s == nil {
		s = &Stream{set: set, searcher: searcher{kernel: set.kernel}}
	}
	s.source.reset(size)
	s.written, s.slots, s.candidates = 0, s.slots[:0], s.candidates[:0]
	keep := int(max(0, min(size, 2*edgeSize)))
	s.kept = slices.Grow(s.kept[:0], keep)[:keep]
	return s
}

// Release gives up the stream's memory, and with it everything that its methods returned.
func (s *Stream) Release() {
	s.source.reset(0)
	s.set.streams.Put(s)
}

// Head returns the first bytes of the file, once it has been written.
func (s *Stream) Head() []byte { return s.kept[:min(len(s.kept), edgeSize)] }

// Write takes the next bytes of the file.
func (s *Stream) Write(p []byte) {
	at, size := s.written, s.source.size
	if s.written += int64(len(p)); s.written > size {
		return // Finish reports it
	}
	if size == int64(len(s.kept)) {
		copy(s.kept[at:], p)
		return
	}
	if at < edgeSize {
		n := copy(s.kept[at:edgeSize], p)
		if p, at = p[n:], at+int64(n); at < edgeSize {
			return
		}
		s.narrowCandidates()
	}
	s.index.Write(p)
	if tailAt := size - edgeSize; s.written > tailAt {
		skip := max(0, tailAt-at)
		copy(s.kept[edgeSize+at+skip-tailAt:], p[skip:])
	}
}

// narrowCandidates drops the signatures that the head rules out, and starts looking for the keys of the others.
func (s *Stream) narrowCandidates() {
	s.source.head = s.Head()
	s.candidates = slices.DeleteFunc(s.set.candidates(s.candidates, s.Head()), s.ruledOut)
	s.index.Reset(s.kernel)
	for _, c := range s.candidates {
		for _, key := range c.keys {
			for len(s.slots) <= key.keyID {
				s.slots = append(s.slots, 0)
			}
			if s.slots[key.keyID] == 0 {
				s.slots[key.keyID] = int32(s.index.Add(&key.needle)) + 1
			}
		}
	}
	s.index.Write(s.Head())
}

func (s *Stream) ruledOut(c *compiled) bool {
	for _, sequence := range c.sequences {
		if sequence.fromEnd || sequence.segments[0].offset.Max > edgeSize {
			continue
		}
		// A signature that is costly to decide here is left to Finish, which reports a limit that is reached.
		s.work, s.source.missedBytes, s.spans = workPerSignature/64, false, s.spans[:0]
		if !s.forwards(sequence.segments[:1]) && !s.source.missedBytes && s.work >= 0 {
			return true
		}
	}
	return false
}

// Finish returns the signatures that match, in order, reading from r what it has not kept.
// If limited is set, a limit on work was reached and some may be missing.
func (s *Stream) Finish(ctx context.Context, r io.ReaderAt) (hits []Hit, limited bool, err error) {
	switch size := s.source.size; {
	case s.written != size:
		return nil, false, fmt.Errorf("read %d bytes of a file of %d", s.written, size)
	case size == 0:
		return nil, false, nil
	case size == int64(len(s.kept)):
		s.source.head = s.kept
		s.screenCandidates()
	default:
		s.source.tail = s.kept[edgeSize:]
	}
	s.source.ctx, s.source.reader = ctx, r
	s.hits, s.hitSpans = s.hits[:0], s.hitSpans[:0]
	remaining := workPerFile
	for _, c := range s.candidates {
		// Even after the file's allowance is spent, signatures that are quickly decided get their turn.
		allowance := max(min(remaining, workPerSignature), workPerSignature/1024)
		s.work, s.source.missedBytes = allowance, false
		if s.matches(c) {
			s.hitSpans = append(s.hitSpans, s.spans...)
			s.hits = append(s.hits, Hit{c.index, s.hitSpans[len(s.hitSpans)-len(s.spans):]})
		} else if s.work < 0 || s.source.missedBytes {
			limited = true
		}
		if s.source.err != nil {
			return nil, false, s.source.err
		}
		remaining -= allowance - s.work
	}
	slices.SortFunc(s.hits, func(a, b Hit) int { return a.Signature - b.Signature })
	return s.hits, limited, nil
}
