// Package budget bounds the memory and the work that reading one document may take.
package budget

import (
	"context"
	"errors"
	"fmt"
	"io"
)

// Work is limited in proportion to a file's size, so that a small file cannot cost much.
const (
	structureBase, structurePerByte, structureMax = 64 << 20, 100, 4 << 30
	contentBase, contentPerByte                   = 1 << 30, 200
)

// Budget is the account of one document. It is also the document's reader, so that a
// failing disk is told from a faulty file whatever a decoder makes of the error.
// It is not safe for concurrent use.
type Budget struct {
	// Structure meters bytes that are parsed; Content, bytes that are only decompressed.
	Structure, Content *Meter

	ctx  context.Context
	src  io.ReaderAt
	size int64
	kept int64
	tier int
	err  error
}

// New opens an account for a file, which the caller must close.
func New(ctx context.Context, src io.ReaderAt, size int64) *Budget {
	b := &Budget{ctx: ctx, src: src, size: size}
	b.Structure = newMeter(b, "structure", min(structureBase+structurePerByte*size, structureMax))
	b.Content = newMeter(b, "content", contentBase+contentPerByte*size)
	return b
}

// Size is the size of the file.
func (b *Budget) Size() int64 { return b.size }

// Err says why reading must stop: a read failed, the context ended or the budget is spent.
func (b *Budget) Err() error {
	if b.err == nil {
		b.err = b.ctx.Err()
	}
	return b.err
}

func (b *Budget) stop(err error) error {
	if b.err == nil {
		b.err = err
	}
	return b.err
}

// ReadAt reads from the file.
func (b *Budget) ReadAt(p []byte, offset int64) (int, error) {
	if err := b.Err(); err != nil {
		return 0, err
	}
	if offset < 0 || offset >= b.size {
		return 0, io.EOF
	}
	want := int(min(int64(len(p)), b.size-offset))
	n, err := b.src.ReadAt(p[:want], offset)
	switch {
	case n == len(p):
		return n, nil
	case n == want:
		return n, io.EOF
	case err == nil || errors.Is(err, io.EOF):
		err = fmt.Errorf("the file shrank to %d bytes while it was read", offset+int64(n))
	}
	return n, b.stop(err)
}

type limitError string

func (e limitError) Error() string { return string(e) }

// Exceeded returns an error that blames a limit of ours rather than the file.
func Exceeded(format string, args ...any) error { return limitError(fmt.Sprintf(format, args...)) }

// IsLimit reports whether err came from Exceeded.
func IsLimit(err error) bool { return errors.As(err, new(limitError)) }

// Meter counts bytes of work against a limit.
type Meter struct {
	budget      *Budget
	name        string
	limit, left int64
}

func newMeter(b *Budget, name string, limit int64) *Meter {
	return &Meter{budget: b, name: name, limit: limit, left: limit}
}

// Spend counts n bytes, and stops the budget when that passes the limit.
func (m *Meter) Spend(n int64) error {
	if err := m.Afford(n); err != nil {
		return m.budget.stop(err)
	}
	m.left -= n
	return m.budget.Err()
}

// Afford refuses work whose size is known beforehand, and leaves the budget running.
func (m *Meter) Afford(n int64) error {
	if n < 0 || n > m.left {
		return Exceeded("the %s expands to more than %d MiB, the limit for a file of this size", m.name, m.limit>>20)
	}
	return nil
}

// Reader spends what is read from r.
func (m *Meter) Reader(r io.Reader) io.Reader { return meteredReader{r, m} }

type meteredReader struct {
	io.Reader
	meter *Meter
}

func (r meteredReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if spent := r.meter.Spend(int64(n)); spent != nil {
		return 0, spent
	}
	return n, err
}

// MaxMemory is the most that one document may hold.
const MaxMemory = 40 << 20

// Any number of documents may hold the first tier's memory; for more they wait for a
// slot. Forty readers thus hold at most 40 × 0.5 + 6 × 4 + 40 = 84 MiB. Slots are taken
// in one order and the last tier waits for nothing, so there is no deadlock; and a
// document's result never depends on what else is being read.
var tiers = [...]struct {
	bytes int64
	slots chan struct{}
}{
	{bytes: 512 << 10},
	{bytes: 4 << 20, slots: make(chan struct{}, 6)},
	{bytes: MaxMemory, slots: make(chan struct{}, 1)},
}

// Need makes room for n bytes that the caller holds only for a moment.
func (b *Budget) Need(n int64) error {
	if n < 0 || n > MaxMemory-b.kept {
		return Exceeded("reading it needs more than %d MiB of memory", MaxMemory>>20)
	}
	for b.kept+n > tiers[b.tier].bytes {
		select {
		case tiers[b.tier+1].slots <- struct{}{}:
			b.tier++
		case <-b.ctx.Done():
			return b.Err()
		}
	}
	return nil
}

// Keep makes room for n bytes until Release or Close, and stops the budget when there is none.
func (b *Budget) Keep(n int64) error {
	if err := b.Need(n); err != nil {
		return b.stop(err)
	}
	b.kept += n
	return nil
}

// Release gives back what Keep took.
func (b *Budget) Release(n int64) { b.kept -= n }

// Close lets waiting documents go on.
func (b *Budget) Close() {
	for ; b.tier > 0; b.tier-- {
		<-tiers[b.tier].slots
	}
}
