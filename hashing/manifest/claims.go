package manifest

import (
	"encoding/binary"
	"encoding/hex"
	"iter"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/listfile"
)

// digestGroup is what the digests of one kind in one list file share. Settle changes it for all
// of them at once.
type digestGroup struct {
	listfile.Method
	source string
}

// digestGroups numbers each group, so that a digest need only carry the number.
type digestGroups struct {
	all     []digestGroup
	numbers map[digestGroup]int
}

func (gs *digestGroups) number(b digestGroup) int {
	n, ok := gs.numbers[b]
	if !ok {
		n = len(gs.all)
		gs.all, gs.numbers[b] = append(gs.all, b), n
	}
	return n
}

// claims is an entry's digests, each packed as the number of its group and then its bytes.
// As hexadecimal strings in a struct they would take three times the memory.
type claims string

// claim is one listed digest. Its raw bytes are empty for an unknown algorithm.
type claim struct {
	*digestGroup
	raw string
}

func (c claim) hex() string { return hex.EncodeToString([]byte(c.raw)) }

// appendClaim packs a digest that the parser has checked.
func (gs *digestGroups) appendClaim(packed []byte, source string, d listfile.Digest) []byte {
	if d.Method.Stated && d.Method.Candidates != 0 {
		source = "" // nothing is left to settle, so a million sidecars can share one group
	}
	packed = binary.AppendUvarint(packed, uint64(gs.number(digestGroup{d.Method, source})))
	packed, _ = hex.AppendDecode(packed, []byte(d.Hex))
	return packed
}

func (e *Entry) eachClaim() iter.Seq[claim] {
	return func(yield func(claim) bool) {
		for rest := string(e.claims); rest != ""; {
			number, start := binary.Uvarint([]byte(rest[:min(len(rest), binary.MaxVarintLen32)]))
			b, end := &e.digestGroups.all[number], start
			if b.Candidates != 0 {
				end += b.Digits / 2
			}
			if !yield(claim{b, rest[start:end]}) {
				return
			}
			rest = rest[end:]
		}
	}
}

// arena stores short strings end to end, without the allocator's rounding.
type arena struct{ block strings.Builder }

func (a *arena) keep(s string) string {
	if a.block.Cap()-a.block.Len() < len(s) {
		a.block = strings.Builder{}
		a.block.Grow(max(len(s), 64<<10))
	}
	start := a.block.Len()
	a.block.WriteString(s)
	return a.block.String()[start:]
}
