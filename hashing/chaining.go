package hashing

import (
	"encoding"
	"encoding/binary"
	"hash"

	"github.com/rollcall-archive/rollcall/hashing/internal/kernel"
)

// A stream's state always rests in the standard library's hashes, which also pad and finish
// it. Kernels borrow the chaining words through the hashes' binary form, which is a
// four-byte tag, the words, a partial block and the length. Package hash promises that the
// form stays readable, and the start-up test would show a change of layout.
const (
	tagLength    = 4
	lengthLength = 8
)

func (l *Lanes) load(set Set, lane int, s *Stream) {
	for a := range set.Each() {
		words := l.marshal(s.hashes[a])[tagLength:]
		for i := range a.Size() / 4 {
			*l.cell(a, lane, i) = binary.BigEndian.Uint32(words[4*i:])
		}
	}
}

// store hands a lane back to its stream, advanced by the given number of bytes.
func (l *Lanes) store(set Set, lane int, r *remainder, advanced int) {
	for a := range set.Each() {
		h := r.stream.hashes[a]
		form := l.marshal(h)
		for i := range a.Size() / 4 {
			binary.BigEndian.PutUint32(form[tagLength+4*i:], *l.cell(a, lane, i))
		}
		length := form[len(form)-lengthLength:]
		binary.BigEndian.PutUint64(length, binary.BigEndian.Uint64(length)+uint64(advanced))
		if err := h.(encoding.BinaryUnmarshaler).UnmarshalBinary(form); err != nil {
			panic("hashing: a hash refused its own state: " + err.Error())
		}
		r.unseen[a] = r.unseen[a][advanced:]
	}
}

// cell returns where kernels keep the i-th four bytes of a lane's chaining words.
func (l *Lanes) cell(a Algorithm, lane, i int) *uint32 {
	rows := l.state[int(a)*kernel.RowsEach:]
	if a == SHA512 {
		return &rows[i/2][2*lane+1-i%2]
	}
	return &rows[i][lane]
}

func (l *Lanes) marshal(h hash.Hash) []byte {
	form, err := h.(encoding.BinaryAppender).AppendBinary(l.scratch[:0])
	if err != nil {
		panic("hashing: a hash cannot give its state: " + err.Error())
	}
	l.scratch = form
	return form
}
