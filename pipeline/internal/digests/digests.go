// Package digests chooses among the digests on record.
package digests

import (
	"strings"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/premis"
)

// Of returns those of an object's digests that package hashing can compute.
func Of(fixity []premis.Fixity) hashing.Digests {
	var digests hashing.Digests
	for _, f := range fixity {
		// CRC32 catches no deliberate change, and too few accidental ones to vouch for a file.
		if a, err := hashing.ParseAlgorithm(f.Algorithm); err == nil && a != hashing.CRC32 && digests.Get(a) == "" {
			digests.Put(a, strings.ToLower(f.Digest))
		}
	}
	return digests
}

// strongByCost is in order of time a byte, on processors with AVX2 and SHA extensions.
var strongByCost = []hashing.Algorithm{hashing.BLAKE3, hashing.SHA256, hashing.SHA512, hashing.SHA384, hashing.SHA224}

// Cheapest returns the cheapest strong algorithm on record, or else all the weak ones.
func Cheapest(recorded hashing.Digests) hashing.Set {
	for _, a := range strongByCost {
		if recorded.Get(a) != "" {
			return hashing.SetOf(a)
		}
	}
	return recorded.Algorithms()
}

// Match reports whether some digests are those on record, in every algorithm that both have. Having
// none in common is no match.
func Match(found hashing.Digests, fixity []premis.Fixity) bool {
	compared, mismatch := found.Compare(Of(fixity))
	return compared != 0 && mismatch == nil
}
