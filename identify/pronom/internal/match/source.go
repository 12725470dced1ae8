package match

import (
	"context"
	"errors"
	"io"
	"slices"
)

const (
	minRead = 4 << 10
	maxRead = 128 << 10
	// Positioned reads may add up to twice the file's size, plus readAllowance.
	readAllowance = 64 << 20
)

// source gives access to a file: from memory at its edges, and by positioned reads between them.
type source struct {
	size       int64
	head, tail []byte

	ctx    context.Context
	reader io.ReaderAt // nil while only the edges may be used
	budget int64
	// Several blocks, because the parts of a segment can lie far apart and are visited in turn.
	blocks [4]block
	oldest int

	// missedBytes is set when bytes were asked for that could not be had.
	missedBytes bool
	err         error
}

type block struct {
	offset int64
	data   []byte
}

func (b block) view(at, need, want int64) []byte {
	from := at - b.offset
	if from < 0 || from+need > int64(len(b.data)) {
		return nil
	}
	return b.data[from:min(from+want, int64(len(b.data)))]
}

func (s *source) reset(size int64) {
	blocks := s.blocks
	for i := range blocks {
		blocks[i].data = blocks[i].data[:0]
	}
	*s = source{size: size, blocks: blocks, budget: 2*min(size, 1<<60) + readAllowance}
}

// view returns between need and want bytes from an offset, or nil. They are valid until the next call.
func (s *source) view(at, need, want int64) []byte {
	if p := (block{0, s.head}).view(at, need, want); p != nil {
		return p
	}
	if p := (block{s.size - int64(len(s.tail)), s.tail}).view(at, need, want); p != nil {
		return p
	}
	for _, b := range s.blocks {
		if p := b.view(at, need, want); p != nil {
			return p
		}
	}
	return s.read(at, want).view(at, need, want)
}

func (s *source) read(at, want int64) block {
	if s.reader == nil || s.budget <= 0 || s.err != nil {
		s.missedBytes = true
		return block{}
	}
	if s.err = s.ctx.Err(); s.err != nil {
		return block{}
	}
	b := &s.blocks[s.oldest]
	s.oldest = (s.oldest + 1) % len(s.blocks)
	// Whole pages, so that the neighbours of a pattern come with it.
	b.offset = at / minRead * minRead
	end := min((at+min(want, maxRead))/minRead*minRead+minRead, s.size)
	b.data = slices.Grow(b.data[:0], int(end-b.offset))[:end-b.offset]
	s.budget -= end - b.offset
	if n, err := s.reader.ReadAt(b.data, b.offset); n < len(b.data) {
		if s.err = err; err == nil || errors.Is(err, io.EOF) {
			s.err = io.ErrUnexpectedEOF
		}
		b.data = b.data[:0]
	}
	return *b
}
