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
	// Missing has what this round found missing, or a later one that was cut short. A path is there
	// once for each list that had it.
	Missing []Missing
}

// Missing is a list's entry for a file that the drive lacked.
type Missing struct {
	// Path is where the file was looked for, and Name how the list has it.
	Path, Name string
	// Expected is as manifest.Entry gives it. Release 0.1.0 recorded neither that nor Name.
	Expected, Originator string
	round                int
}

// Read goes through the failed events of a drive's entity.
func Read(failures iter.Seq2[premis.Event, error]) (h History, err error) {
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
			h.Missing = append(h.Missing, Missing{Path: x.Source, Name: x.FileName, Expected: x.ExpectedDigest, Originator: x.Originator, round: round})
		}
	}
	h.Missing = slices.DeleteFunc(h.Missing, func(m Missing) bool { return m.round < h.Round })
	return h, nil
}
