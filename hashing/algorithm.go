// Package hashing computes several digests from one read, and hashes many files at once in
// the lanes of a vector unit.
package hashing

import (
	"fmt"
	"iter"
	"math/bits"
	"strings"
)

// Algorithm is one digest algorithm.
type Algorithm uint8

// The algorithms that a Stream computes. The last three serve only to check other
// people's lists, and are never recorded as an object's fixity.
const (
	MD5 Algorithm = iota
	SHA1
	SHA256
	SHA512
	BLAKE3
	SHA224
	SHA384
	CRC32
	algorithmCount
)

var algorithms = [algorithmCount]struct {
	name, label string
	size        int
}{
	MD5:    {"md5", "MD5", 16},
	SHA1:   {"sha1", "SHA-1", 20},
	SHA256: {"sha256", "SHA-256", 32},
	SHA512: {"sha512", "SHA-512", 64},
	BLAKE3: {"blake3", "BLAKE3", 32},
	SHA224: {"sha224", "SHA-224", 28},
	SHA384: {"sha384", "SHA-384", 48},
	CRC32:  {"crc32", "CRC32", 4},
}

// String returns the name used in flags and JSON, such as "sha256".
func (a Algorithm) String() string { return algorithms[a].name }

// Label returns the name used in PREMIS records, such as "SHA-256".
func (a Algorithm) Label() string { return algorithms[a].label }

// Size returns the length of a digest in bytes.
func (a Algorithm) Size() int { return algorithms[a].size }

// ParseAlgorithm accepts a name or a label, in either case.
func ParseAlgorithm(name string) (Algorithm, error) {
	for a := range algorithmCount {
		if strings.EqualFold(name, a.String()) || strings.EqualFold(name, a.Label()) {
			return a, nil
		}
	}
	return 0, unknownAlgorithm(name)
}

// unknownAlgorithm is worded only on demand: the extension of every file on a drive is tried as a name.
type unknownAlgorithm string

func (name unknownAlgorithm) Error() string {
	return fmt.Sprintf("unknown algorithm %q: choose from %s", string(name), All)
}

// Set is a set of algorithms.
type Set uint16

// Default is what ingest computes unless told otherwise; All is what it can record.
const (
	Default Set = 1<<MD5 | 1<<SHA256 | 1<<BLAKE3
	All     Set = Default | 1<<SHA1 | 1<<SHA512
)

// SetOf returns the set of the given algorithms.
func SetOf(members ...Algorithm) Set {
	var s Set
	for _, a := range members {
		s |= 1 << a
	}
	return s
}

// ParseSet reads a comma-separated list of algorithms from All, or "all".
func ParseSet(list string) (Set, error) {
	if strings.EqualFold(list, "all") {
		return All, nil
	}
	var s Set
	for name := range strings.SplitSeq(list, ",") {
		a, err := ParseAlgorithm(strings.TrimSpace(name))
		if err != nil {
			return 0, err
		}
		if !All.Has(a) {
			return 0, fmt.Errorf("%s is only used to check lists: choose from %s", a, All)
		}
		s |= 1 << a
	}
	return s, nil
}

// Has reports whether a is in the set.
func (s Set) Has(a Algorithm) bool { return s&(1<<a) != 0 }

// Len returns the number of algorithms in the set.
func (s Set) Len() int { return bits.OnesCount16(uint16(s)) }

// Each yields the members in a fixed order.
func (s Set) Each() iter.Seq[Algorithm] {
	return func(yield func(Algorithm) bool) {
		for a := range algorithmCount {
			if s.Has(a) && !yield(a) {
				return
			}
		}
	}
}

// String returns the list that ParseSet reads.
func (s Set) String() string {
	var names []string
	for a := range s.Each() {
		names = append(names, a.String())
	}
	return strings.Join(names, ",")
}
