package manifest

import (
	"encoding/hex"
	"fmt"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/listfile"
)

// Expected returns the entry's digests as text, so that a file which comes later can be checked
// without the list. An example is "md5=0bee…"; a digest whose algorithm is in doubt has "?" for "=".
func (e Entry) Expected() string {
	var all []string
	for c := range e.eachClaim() {
		sign := "?"
		if c.Stated {
			sign = "="
		}
		if c.Candidates != 0 {
			all = append(all, c.Candidates.String()+sign+c.hex())
		}
	}
	return strings.Join(all, " ")
}

// Expecting returns an entry that has only the digests of [Entry.Expected].
func Expecting(expected string) (Entry, error) {
	e := Entry{Size: -1, digestGroups: &digestGroups{numbers: map[digestGroup]int{}}}
	for word := range strings.FieldsSeq(expected) {
		names, digest, _ := strings.Cut(strings.Replace(word, "?", "=", 1), "=")
		method := listfile.Method{Stated: !strings.Contains(word, "?"), Digits: len(digest)}
		for name := range strings.SplitSeq(names, ",") {
			a, err := hashing.ParseAlgorithm(name)
			if _, notHex := hex.DecodeString(digest); err != nil || notHex != nil || digest == "" {
				return Entry{}, fmt.Errorf("%.80q is not an algorithm with a digest", word)
			}
			method.Candidates |= hashing.SetOf(a)
		}
		e.claims += claims(e.digestGroups.appendClaim(nil, "", listfile.Digest{Method: method, Hex: digest}))
	}
	return e, nil
}
