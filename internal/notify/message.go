package notify

import (
	"os"
	"time"
)

// The kinds of message. One that is several of them has the first that applies.
const (
	kindChange   = "change"
	kindSummary  = "summary"
	kindReminder = "reminder"
	kindTest     = "test"
)

// The states of a collection.
const (
	stateDamage     = "damage"
	stateFailed     = "failed"
	stateIncomplete = "incomplete"
	stateGood       = "good"
)

// message is what a channel is told. docs/notifications.md describes its JSON.
type message struct {
	Kind         string     `json:"kind"`
	State        string     `json:"state,omitempty"`
	Time         time.Time  `json:"time"`
	Organization string     `json:"organization,omitempty"`
	Host         string     `json:"host"`
	Catalogue    string     `json:"catalogue,omitempty"`
	Sweep        *Sweep     `json:"sweep,omitempty"`
	Changes      []change   `json:"changes"`
	MoreChanges  int        `json:"moreChanges,omitempty"`
	Open         []problems `json:"open"`
	MoreOpen     int        `json:"moreOpen,omitempty"`
	OpenCount    int64      `json:"openCount"`
	Summary      *summary   `json:"summary,omitempty"`

	// listCommand lists all the problems.
	listCommand string
}

func (n Notifier) newMessage(now time.Time) message {
	host, _ := os.Hostname() // a message without it is still worth sending
	return message{Time: now, Organization: n.Organization, Host: clip(host), Changes: []change{}, Open: []problems{},
		listCommand: clip(n.CommandLine("list --problems"))}
}

// compose returns a message without a kind if a channel is due none.
func (r *round) compose(channel string, now time.Time) message {
	m := r.newMessage(now)
	m.State, m.Catalogue, m.Sweep = stateGood, r.location, r.sweep
	remind := false
	for _, record := range r.records {
		o := record.Channels[channel]
		m.Changes = append(m.Changes, o.Unsent...)
		m.MoreChanges += o.Omitted
		remind = remind || len(record.Open) > 0 && o.reminderDue(r.Settings.RemindAfter, now)
		for _, g := range record.Open {
			m.addOpen(g.problems)
		}
	}
	// There is a summary only with the catalogue's record, which is the first.
	if r.summary != nil && r.records[0].Channels[channel].summaryDue(r.Settings.SummaryDay, now) {
		m.Summary = r.summary
	}
	switch {
	case len(m.Changes) > 0:
		m.Kind = kindChange
	case m.Summary != nil:
		m.Kind = kindSummary
	case remind:
		m.Kind = kindReminder
	}
	return m
}

func (m *message) addOpen(p problems) {
	switch {
	case p.Damage || m.State == stateDamage:
		m.State = stateDamage
	case p.Code == sweepFailed || p.Code == catalogueUnavailable:
		m.State = stateFailed
	case m.State == stateGood:
		m.State = stateIncomplete
	}
	m.OpenCount += p.Count
	if len(m.Open) >= maxDetailed {
		p.Examples = nil
	}
	if len(m.Open) < maxListed {
		m.Open = append(m.Open, p)
	} else {
		m.MoreOpen++
	}
}
