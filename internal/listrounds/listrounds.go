// Package listrounds reads from a drive's history which listed files it lacked. Withdrawing the
// drive's checksum lists starts a new round, and what earlier rounds found then no longer counts.
package listrounds

import (
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/rollcall-archive/rollcall/premis"
)

// Withdrawal is the method of the failed validation that ends a round.
const Withdrawal = "withdrawal of checksum lists"

const labelStart = "checksum list, replacement "

// Label is the method of a round's events for missing files. The first round, number 0, has none.
func Label(round int) string {
	if round == 0 {
		return ""
	}
	return labelStart + strconv.Itoa(round)
}

// History is where a drive's lists stand.
type History struct {
	Round int
	// Missing has the paths that this round found missing, or a later one that was cut short.
	Missing []string
}

// Read goes through the failed events of a drive's entity.
func Read(failures iter.Seq2[premis.Event, error]) (h History, err error) {
	latest := map[string]int{}
	for event, err := range failures {
		if err != nil {
			return History{}, err
		}
		if len(event.Details) == 0 {
			continue
		}
		switch x := event.Details[0].Extension; {
		case x.Method == Withdrawal:
			h.Round++
		case event.Type == premis.FixityCheck && x.Status == "missing":
			round, _ := strconv.Atoi(strings.TrimPrefix(x.Method, labelStart))
			if _, seen := latest[x.Source]; !seen {
				h.Missing = append(h.Missing, x.Source)
			}
			latest[x.Source] = max(latest[x.Source], round)
		}
	}
	h.Missing = slices.DeleteFunc(h.Missing, func(path string) bool { return latest[path] < h.Round })
	return h, nil
}
