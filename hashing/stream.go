package hashing

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/hex"
	"hash"
	"hash/crc32"
	"sync"

	"github.com/zeebo/blake3"
)

var constructors = [algorithmCount]func() hash.Hash{
	MD5:    md5.New,
	SHA1:   sha1.New,
	SHA256: sha256.New,
	SHA512: sha512.New,
	BLAKE3: func() hash.Hash { return blake3.New() },
	SHA224: sha256.New224,
	SHA384: sha512.New384,
	CRC32:  func() hash.Hash { return crc32.NewIEEE() },
}

// Stream computes the digests of one file. Feed it through Write or through Lanes, in any
// mixture. It is not safe for concurrent use.
type Stream struct {
	set    Set
	hashes [algorithmCount]hash.Hash
	size   int64
	// engine, if set, may have a kernel for BLAKE3.
	engine *Engine
}

// NewStream returns a stream that computes the given digests. Engine.NewStream may give a faster one.
func NewStream(set Set) *Stream {
	s := new(Stream)
	s.Reset(set)
	return s
}

// Reset readies the stream for another file, and keeps its memory.
func (s *Stream) Reset(set Set) {
	s.set, s.size = set, 0
	for a := range set.Each() {
		switch {
		case s.hashes[a] != nil:
			s.hashes[a].Reset()
		case a == BLAKE3 && s.engine != nil && s.engine.newBLAKE3 != nil:
			s.hashes[a] = s.engine.newBLAKE3()
		default:
			s.hashes[a] = constructors[a]()
		}
	}
}

// Write adds p to every digest. It never fails.
func (s *Stream) Write(p []byte) (int, error) {
	s.write(s.set, p)
	s.size += int64(len(p))
	return len(p), nil
}

// WriteParallel is Write with a goroutine for each digest, for when cores outnumber files.
// It pays from some hundred kilobytes on.
func (s *Stream) WriteParallel(p []byte) {
	var others sync.WaitGroup
	// The slowest digests come first in a set, so the caller's own core starts on one at once.
	own := s.set & -s.set
	for a := range (s.set &^ own).Each() {
		others.Go(func() { s.hashes[a].Write(p) })
	}
	s.write(own, p)
	others.Wait()
	s.size += int64(len(p))
}

func (s *Stream) write(set Set, p []byte) {
	if len(p) == 0 {
		return
	}
	for a := range set.Each() {
		s.hashes[a].Write(p)
	}
}

// Size returns the number of bytes hashed.
func (s *Stream) Size() int64 { return s.size }

// Sum returns the digests of the bytes so far.
func (s *Stream) Sum() Digests {
	var digests Digests
	sum := make([]byte, 0, sha512.Size)
	for a := range s.set.Each() {
		digests.Put(a, hex.EncodeToString(s.hashes[a].Sum(sum)))
	}
	return digests
}
