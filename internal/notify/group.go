package notify

import (
	"encoding/binary"
	"slices"
	"strings"
	"time"

	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/sink"
)

// The codes of the problems that only notices have.
const (
	catalogueUnavailable = "catalogue-unavailable"
	sweepFailed          = "sweep-failed"
	sweepIncomplete      = "sweep-incomplete"
)

// These bound a record and a message, however many files are damaged.
const (
	maxKeys     = 1000 // problems of a group that are told apart
	maxExamples = 5    // of a group
	maxListed   = 200  // lines of one list in a message
	maxDetailed = 20   // of those, with examples
	maxText     = 600  // bytes of a name, reason or command
)

// problems is the open problems of one drive and code, as a message gives them.
type problems struct {
	Drive    string    `json:"drive,omitempty"`
	Code     string    `json:"problem"`
	Count    int64     `json:"count"`
	Damage   bool      `json:"damage"`
	Examples []example `json:"examples,omitempty"`
}

// example is one problem. Its text is safe to show.
type example struct {
	Path       string    `json:"path,omitempty"`
	PathBase64 []byte    `json:"pathBase64,omitempty"`
	Reason     string    `json:"reason"`
	Since      time.Time `json:"since,omitzero"`
	Advice     string    `json:"advice,omitempty"`
	Command    string    `json:"command"`

	key uint64
}

// group adds to problems what is needed to see later whether they are still the same ones.
type group struct {
	problems
	DriveID int64 `json:"driveId"`
	// Keys has the first maxKeys problems. Sum is that of all their keys, and so changes with any of them.
	Keys []uint64 `json:"keys"`
	Sum  uint64   `json:"sum"`
}

type groupID struct {
	drive int64
	code  string
}

func (g *group) id() groupID { return groupID{g.DriveID, g.Code} }

// hasAllKeys reports whether each of the group's problems can be told from the others.
func (g *group) hasAllKeys() bool { return int64(len(g.Keys)) == g.Count }

func (g *group) add(key uint64) {
	g.Count++
	g.Sum += key
	if len(g.Keys) < maxKeys {
		g.Keys = append(g.Keys, key)
	}
}

func keyOf(p sink.Problem) uint64 {
	key := p.Key()
	return binary.BigEndian.Uint64(key[8:])
}

func (n Notifier) exampleOf(p query.Problem) example {
	e := example{Path: clip(p.Path), Reason: clip(p.Message), Since: p.Opened, Advice: p.Advice, Command: n.CommandLine(p.Command)}
	if e.Path != p.Path && len(p.Path) <= maxText {
		e.PathBase64 = []byte(p.Path)
	}
	// A command that was cut or escaped would name another file.
	if clip(e.Command) != e.Command {
		e.Command = clip(n.CommandLine("list --problems"))
	}
	return e
}

// failure makes a group of an error, or none of nil. Other words for it are no news.
func (n Notifier) failure(code string, err error) []group {
	if err == nil {
		return nil
	}
	g := group{problems: problems{Code: code, Examples: []example{n.exampleOf(query.Problem{Problem: sink.Problem{Message: err.Error()}, Command: "verify"})}}}
	g.add(0)
	return []group{g}
}

// clip makes one line of printable UTF-8, of bounded length.
func clip(text string) string {
	if text = page.Visible(text); len(text) > maxText {
		return strings.ToValidUTF8(text[:maxText], "") + "…"
	}
	return text
}

// change is news of a group. Count is what is open after it.
type change struct {
	At time.Time `json:"at"`
	problems
	// Opened and Closed are lower bounds if Inexact is set, as it is for a very large group.
	Opened  int64 `json:"opened"`
	Closed  int64 `json:"closed"`
	Inexact bool  `json:"inexact,omitempty"`
}

// compare lists the changes: those of open groups in their order, then the groups that have closed.
func compare(before, after []group, now time.Time) (changes []change) {
	gone := byID(before)
	for _, g := range after {
		old := gone[g.id()]
		delete(gone, g.id())
		if g.Count != old.Count || g.Sum != old.Sum {
			changes = append(changes, difference(old, g, now))
		}
	}
	for _, g := range before {
		if _, closed := gone[g.id()]; closed {
			c := change{At: now, problems: g.problems, Closed: g.Count}
			c.Count = 0
			changes = append(changes, c)
		}
	}
	return changes
}

func difference(old, g group, now time.Time) change {
	c := change{At: now, problems: g.problems, Opened: max(0, g.Count-old.Count)}
	switch {
	case old.Count == 0:
	case old.hasAllKeys() && g.hasAllKeys():
		c.Opened = int64(len(slices.DeleteFunc(slices.Clone(g.Keys), func(key uint64) bool { return slices.Contains(old.Keys, key) })))
	default:
		c.Inexact = true
		if g.Count == old.Count {
			c.Opened = 1
		}
	}
	c.Closed = old.Count + c.Opened - g.Count
	// Only a problem that is surely new is an example of news.
	c.Examples = slices.DeleteFunc(slices.Clone(g.Examples), func(e example) bool { return !old.lacks(e.key) })
	return c
}

// lacks reports whether a problem is surely not one of the group's.
func (g *group) lacks(key uint64) bool { return g.hasAllKeys() && !slices.Contains(g.Keys, key) }

func byID(groups []group) map[groupID]group {
	index := map[groupID]group{}
	for _, g := range groups {
		index[g.id()] = g
	}
	return index
}
