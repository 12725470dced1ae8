package pieces

import "math/bits"

// rule weighs what speaks for a copy's byte: that it is not blank, each copy that has it, and that
// the favourite has it.
type rule struct{ notBlank, vote, favourite int }

var rules = []rule{
	{vote: 4, notBlank: 2, favourite: 1},
	{vote: 2, favourite: 1},               // the file has blank stretches of its own
	{notBlank: 32, vote: 2, favourite: 1}, // most copies were wiped in the same place
	{favourite: 32, vote: 1},              // most copies share their damage
}

// guess settles every conflict in one way, so it needs no memory however many there are.
type guess struct {
	rule      rule
	favourite int
}

func guessesFor(copies int) (guesses []guess) {
	for _, r := range rules {
		for favourite := range copies {
			guesses = append(guesses, guess{r, favourite})
		}
	}
	return guesses
}

// pick returns the copy to believe.
func (g guess) pick(v votes) (best int) {
	most := 0
	for i, same := range v.same {
		if same == 0 {
			continue
		}
		score := g.rule.vote * bits.OnesCount8(uint8(same))
		if !v.blank.has(i) {
			score += g.rule.notBlank
		}
		if same.has(g.favourite) {
			score += g.rule.favourite
		}
		if score > most {
			best, most = i, score
		}
	}
	return best
}
