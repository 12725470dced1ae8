package cluster

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/robfig/cron/v3"

	"github.com/rollcall-archive/rollcall/pipeline"
)

// Schedule is when sweeps start.
type Schedule struct {
	every time.Duration
	// times has readings of the clock in zone. It is asked in UTC, where none is skipped or repeated.
	times cron.Schedule
	zone  *time.Location
}

// ParseSchedule reads a time of day such as "02:00", five cron fields, or "@every 6h". A time
// is local, unless "CRON_TZ=ZONE " comes first.
func ParseSchedule(text string) (s Schedule, err error) {
	spec := strings.Join(strings.Fields(text), " ")
	first, rest, _ := strings.Cut(spec, " ")
	if zone, ok := strings.CutPrefix(strings.TrimPrefix(first, "CRON_"), "TZ="); ok {
		if s.zone, err = time.LoadLocation(zone); err != nil || zone == "" {
			return Schedule{}, fmt.Errorf("%q is not a schedule: %q is not a time zone that this machine knows", text, zone)
		}
		spec = rest
	}
	if clock, err := time.Parse("15:04", spec); err == nil {
		spec = fmt.Sprintf("%d %d * * *", clock.Minute(), clock.Hour())
	}
	if interval, ok := strings.CutPrefix(spec, "@every "); ok {
		if every, err := time.ParseDuration(interval); err == nil && every >= time.Second {
			return Schedule{every: every.Truncate(time.Second)}, nil
		}
	} else if !strings.Contains(spec, "=") { // cron panics on a zone with nothing after it
		if s.times, err = cron.ParseStandard(spec); err == nil && !s.Next(time.Now()).IsZero() {
			return s, nil
		}
	}
	return Schedule{}, fmt.Errorf("%q is not a schedule: write it like 02:00, '0 2 * * 1-5', 'CRON_TZ=UTC 02:00' or '@every 6h'", text)
}

// Next returns the first start after a time. It is the same on every machine. A time of day
// that the clocks skip starts as they jump, and one that they repeat starts only the first time.
func (s Schedule) Next(after time.Time) time.Time {
	if s.every > 0 {
		return after.Truncate(s.every).Add(s.every)
	}
	zone := cmp.Or(s.zone, after.Location())
	for due := s.times.Next(wallClock(after, zone)); !due.IsZero(); due = s.times.Next(due) {
		// time.Date may pick either side of a change, so this searches, from before any zone's offset.
		start := due.Add(-24 * time.Hour)
		for wallClock(start, zone).Before(due) {
			start = start.Add(time.Minute)
		}
		if start.After(after) {
			return start.In(after.Location())
		}
	}
	return time.Time{}
}

// wallClock returns what the clocks in zone show at t, as a time in UTC.
func wallClock(t time.Time, zone *time.Location) time.Time {
	_, offset := t.In(zone).Zone()
	return t.UTC().Add(time.Duration(offset) * time.Second)
}

// ClaimError means that a machine could not learn whether a sweep was its to plan.
type ClaimError struct {
	Start time.Time
	Err   error
}

func (e *ClaimError) Error() string { return e.Err.Error() }
func (e *ClaimError) Unwrap() error { return e.Err }

// OnSchedule waits for each start until ctx ends. Of all the machines that do so, one calls
// sweep. River's periodic jobs will not do: they run only if its leader has the schedule.
func (c *Cluster) OnSchedule(ctx context.Context, schedule Schedule, options SpreadOptions, sweep func(pipeline.Spreader, error)) {
	for start := schedule.Next(time.Now()); pause(ctx, time.Until(start)) == nil; start = schedule.Next(time.Now()) {
		id := uuid.NewSHA1(uuid.Nil, fmt.Append(nil, "sweep at ", start.Unix()))
		// The token tells this machine's own claim from another's, should the answer be lost.
		token := uuid.New()
		claim, err := collect[struct{ Ours bool }](ctx, c, `INSERT INTO campaigns (id, claimant) VALUES ($1, $2)
			ON CONFLICT (id) DO UPDATE SET id = $1 RETURNING claimant = $2`, id, token)
		if err != nil {
			err = &ClaimError{Start: start, Err: err}
		}
		if ctx.Err() == nil && (err != nil || claim[0].Ours) {
			sweep(&coordinator{Cluster: c, options: options, id: id, outlivesFollower: true}, err)
		}
	}
}
