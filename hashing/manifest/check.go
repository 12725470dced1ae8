package manifest

import (
	"fmt"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing"
)

// Outcome is the result of comparing a file with its entry.
type Outcome uint8

const (
	// Undecided means that the list can neither confirm the file nor show it damaged.
	// It is the zero value, so that a verdict never made is not a pass.
	Undecided Outcome = iota
	// Match means that every digest that rollcall can compute agrees, and there is at least one.
	Match
	// Mismatch means that the file is not the one listed.
	Mismatch
)

// String returns "undecided", "match" or "mismatch".
func (o Outcome) String() string { return [...]string{"undecided", "match", "mismatch"}[o] }

// Verdict is an outcome with its grounds.
type Verdict struct {
	Outcome Outcome
	// Matched holds the algorithms whose listed digests agree.
	Matched hashing.Set
	// Message explains any outcome but Match.
	Message string
}

// Algorithms returns what Check needs: every candidate, where the algorithm is in doubt.
// It is empty if the entry has only digests that rollcall cannot compute.
func (e Entry) Algorithms() hashing.Set {
	var set hashing.Set
	for c := range e.eachClaim() {
		set |= c.Candidates
	}
	return set
}

// Check compares a file's digests and size with the entry. It is safe for concurrent use
// once Settle has returned.
func (e Entry) Check(actual hashing.Digests, size int64) Verdict {
	var matched hashing.Set
	var failed []claim
	for c := range e.eachClaim() {
		if agreeing := c.agreeing(actual); agreeing != 0 {
			matched |= agreeing
		} else if c.Candidates != 0 {
			failed = append(failed, c)
		}
	}
	if e.Size >= 0 && size != e.Size {
		return Verdict{Mismatch, matched, fmt.Sprintf("the size is %d bytes, expected %d", size, e.Size)}
	}
	whyUndecided := ""
	for _, c := range failed {
		switch {
		case c.Candidates&^actual.Algorithms() != 0:
			whyUndecided = fmt.Sprintf("%s was not computed", labels(c.Candidates&^actual.Algorithms()))
		case !c.Stated && c.Place > 0 && matched&^hashing.SetOf(hashing.CRC32) != 0:
			// Another digest of the line matches, so this one is of an algorithm that rollcall lacks.
		case c.Candidates&matched != 0:
			whyUndecided = fmt.Sprintf("it is listed with different %s digests, and only one matches", labels(c.Candidates&matched))
		case c.Place > 0 && matched == 0 && len(failed) > 1 && failed[0].Digits != failed[len(failed)-1].Digits:
			// That every digest of a line is of a rare algorithm is far less likely than damage.
			return Verdict{Mismatch, matched, c.mismatch(actual)}
		case !c.Stated:
			whyUndecided = fmt.Sprintf("the algorithm is ambiguous: the listed digest is not this file's %s, but the list names no algorithm "+
				"and no other entry confirms one; if you know it, pass --algorithm", labels(c.Candidates))
		default:
			return Verdict{Mismatch, matched, c.mismatch(actual)}
		}
	}
	if whyUndecided == "" && matched == 0 {
		whyUndecided = "the algorithm is unknown: the file is listed with no digest that rollcall can compute"
	}
	if whyUndecided != "" {
		return Verdict{Undecided, matched, whyUndecided}
	}
	return Verdict{Outcome: Match, Matched: matched}
}

// agreeing returns the candidates under which the claim is true.
func (c claim) agreeing(actual hashing.Digests) hashing.Set {
	var set hashing.Set
	listed := c.hex()
	for a := range c.Candidates.Each() {
		if actual.Get(a) == listed {
			set |= hashing.SetOf(a)
		}
	}
	return set
}

func (c claim) mismatch(actual hashing.Digests) string {
	var parts []string
	for a := range c.Candidates.Each() {
		parts = append(parts, hashing.Mismatch{Algorithm: a, Expected: c.hex(), Actual: actual.Get(a)}.Error())
	}
	return strings.Join(parts, "; ")
}

func labels(set hashing.Set) string {
	var names []string
	for a := range set.Each() {
		names = append(names, a.Label())
	}
	return strings.Join(names, " or ")
}
