package notify

import (
	"context"
	"encoding/json"
	"maps"
	"time"
)

// forgetAfter is how long news is kept for a channel that no machine's configuration has.
const forgetAfter = 90 * 24 * time.Hour

// record is what was last seen to be open, and what each channel has yet to be told of it.
type record struct {
	Open     []group            `json:"open"`
	Channels map[string]*outbox `json:"channels"`

	save func(context.Context) error
}

// outbox is one channel's part of a record.
type outbox struct {
	Unsent []change `json:"unsent,omitempty"`
	// Omitted counts the changes that Unsent had no room for.
	Omitted    int       `json:"omitted,omitempty"`
	Configured time.Time `json:"configured"`
	Told       time.Time `json:"told,omitzero"`
	Summarized time.Time `json:"summarized,omitzero"`
}

// decodeRecord starts afresh if there is no record, or a damaged one: all that is open is then news.
func decodeRecord(stored []byte) *record {
	r := &record{}
	if json.Unmarshal(stored, r) != nil || r.Channels == nil {
		return &record{Channels: map[string]*outbox{}}
	}
	maps.DeleteFunc(r.Channels, func(_ string, o *outbox) bool { return o == nil })
	return r
}

// update queues the changes for every channel, also for those that only other machines have.
func (r *record) update(open []group, channels []channel, now time.Time) {
	changes := compare(r.Open, open, now)
	for _, o := range r.Channels {
		o.add(changes)
	}
	for _, c := range channels {
		if r.Channels[c.name] == nil {
			r.Channels[c.name] = &outbox{}
			r.Channels[c.name].add(compare(nil, open, now))
		}
		r.Channels[c.name].Configured = now
	}
	maps.DeleteFunc(r.Channels, func(_ string, o *outbox) bool { return now.Sub(o.Configured) > forgetAfter })
	r.Open = open
}

func (o *outbox) add(changes []change) {
	for _, c := range changes {
		if len(o.Unsent) >= maxDetailed {
			c.Examples = nil
		}
		if len(o.Unsent) < maxListed {
			o.Unsent = append(o.Unsent, c)
		} else {
			o.Omitted++
		}
	}
}

func (o *outbox) markTold(m message) {
	o.Unsent, o.Omitted, o.Told = nil, 0, m.Time
	if m.Summary != nil {
		o.Summarized = m.Time
	}
}

// reminderDue allows for sweeps that end a little earlier than the last did, or a daily reminder
// would skip days. A time in the future, from a wrong clock, holds nothing back.
func (o *outbox) reminderDue(interval time.Duration, now time.Time) bool {
	return interval > 0 && now.Sub(o.Told).Abs() >= interval-min(interval/4, 12*time.Hour)
}

// summaryDue reports whether the day has begun since the last summary.
func (o *outbox) summaryDue(day *time.Weekday, now time.Time) bool {
	if day == nil {
		return false
	}
	start := time.Date(now.Year(), now.Month(), now.Day()-int(now.Weekday()-*day+7)%7, 0, 0, 0, 0, now.Location())
	return o.Summarized.Before(start) || o.Summarized.After(now.Add(week))
}
