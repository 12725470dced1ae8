package match

// Verdict is what the first bytes of a file say about a signature.
type Verdict int

// The verdicts.
const (
	No Verdict = iota
	Yes
	// Undecided means that more bytes, or more work than is allowed, would be needed.
	Undecided
)

// Prefix evaluates one signature on the first bytes of a file of the given size.
func (set *Set) Prefix(signature int, prefix []byte, size int64) Verdict {
	s := searcher{kernel: set.kernel, source: source{size: size, head: prefix}, work: workPerSignature}
	switch {
	case s.matches(set.signature(signature)):
		return Yes
	case s.source.missedBytes || s.source.err != nil || s.work < 0:
		return Undecided
	}
	return No
}
