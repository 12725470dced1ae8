package match

import (
	"cmp"
	"slices"

	"github.com/rollcall-archive/rollcall/identify/pronom/internal/literal"
	"github.com/rollcall-archive/rollcall/identify/pronom/internal/signature"
)

const (
	noKey       = -1
	manyChoices = 4
)

type compiled struct {
	sequences []sequence // cheapest first
	keys      []*choice
	index     int // in the set
	err       error
}

type sequence struct {
	fromEnd  bool
	segments []segment
}

type segment struct {
	offset, width signature.Gap
	steps         []step
	choices       int
	// key is the rarest pattern that every match holds, at keyAt from its start. It may be nil.
	key   *choice
	keyAt signature.Gap
}

type step struct {
	choices []choice
	// opening holds the bytes that the step can start with. It is nil unless there are many
	// choices, all of which start without a gap, and with a literal or a test of one byte.
	opening *[256]bool
}

type choice struct {
	*signature.Choice
	length int64
	// needle is a literal part of the pattern, at needleAt. Its text is empty if there is none.
	needle   literal.Needle
	needleAt int
	// next holds the bytes that can follow the pattern in a match. It is set for a key so short
	// that it occurs often by chance.
	next   *[256]bool
	number int // within the segment
	keyID  int
}

func compile(s signature.Signature) []sequence {
	sequences := make([]sequence, len(s))
	for i, from := range s {
		segments := make([]segment, len(from.Segments))
		for j := range segments {
			segments[j] = compileSegment(from.Segments[j])
		}
		sequences[i] = sequence{fromEnd: from.FromEnd, segments: segments}
	}
	slices.SortStableFunc(sequences, func(a, b sequence) int { return cmp.Compare(a.maxDistance(), b.maxDistance()) })
	return sequences
}

// maxDistance is how far from its edge of the file a sequence may have to look.
func (s sequence) maxDistance() int64 {
	last := &s.segments[len(s.segments)-1]
	return last.offset.Plus(last.width).Max
}

func compileSegment(from signature.Segment) segment {
	s := segment{offset: from.Offset, steps: make([]step, len(from.Steps))}
	keyRarity := 0
	for i, alternatives := range from.Steps {
		choices := make([]choice, len(alternatives))
		if s.steps[i].choices = choices; len(choices) >= manyChoices {
			s.steps[i].opening = openingBytes(alternatives)
		}
		width := signature.Gap{Min: signature.Unlimited}
		for j := range choices {
			c := &choices[j]
			c.prepare(&alternatives[j], s.choices)
			s.choices++
			own := c.Before.Plus(signature.Exactly(int(c.length))).Plus(c.After)
			width = signature.Gap{Min: min(width.Min, own.Min), Max: max(width.Max, own.Max)}
		}
		if only := &choices[0]; len(choices) == 1 {
			if rarity := literal.Rarity(only.needle.Text); rarity > keyRarity {
				s.key, s.keyAt, keyRarity = only, s.width.Plus(only.Before), rarity
				if len(only.needle.Text) == 1 && only.After.Max == 0 && i+1 < len(from.Steps) {
					only.next = openingBytes(from.Steps[i+1])
				}
			}
		}
		s.width = s.width.Plus(width)
	}
	return s
}

func openingBytes(alternatives signature.Step) *[256]bool {
	var opening [256]bool
	for _, c := range alternatives {
		switch first := c.Pattern[:1]; {
		case c.Before.Max == 0 && first[0].Literal():
			opening[first[0].A[0]] = true
		case c.Before.Max == 0 && first.Len() == 1:
			for b := range opening {
				opening[b] = opening[b] || first.Matches([]byte{byte(b)})
			}
		default:
			return nil
		}
	}
	return &opening
}

func (c *choice) prepare(from *signature.Choice, number int) {
	*c = choice{Choice: from, number: number, keyID: noKey}
	for _, term := range from.Pattern {
		if term.Literal() && len(term.A) > len(c.needle.Text) {
			needle, at := literal.NewNeedle(term.A)
			c.needle, c.needleAt = needle, int(c.length)+at
		}
		c.length += int64(term.Len())
	}
}
