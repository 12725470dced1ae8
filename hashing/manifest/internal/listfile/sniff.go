package listfile

import (
	"io"
	"slices"
)

// Sniff reports whether a file is a list. It reads no further than the first entry that shows it.
func Sniff(r io.Reader, in Input) (bool, error) {
	found := false
	in.Record = func(record Record) { found = found || isDefinite(record) }
	in.Fault = func(Fault) {}
	in.done = func() bool { return found }
	_, err := Parse(r, in)
	return found, err
}

// isDefinite rules out the short numbers and stray digests that any text may hold.
func isDefinite(r Record) bool {
	return r.Name != "" && slices.ContainsFunc(r.Digests, func(d Digest) bool {
		return d.Method.Stated || d.Method.Digits >= minDigestDigits
	})
}
