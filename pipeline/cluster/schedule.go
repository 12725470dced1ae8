package cluster

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"
	"github.com/robfig/cron/v3"

	"github.com/rollcall-archive/rollcall/pipeline"
)

// Schedule is when sweeps start.
type Schedule struct{ times cron.Schedule }

// ParseSchedule reads a time of day such as "02:00", five cron fields, or "@every 6h". A time
// is local, unless "CRON_TZ=ZONE " comes first.
func ParseSchedule(text string) (Schedule, error) {
	spec := text
	if clock, err := time.Parse("15:04", text); err == nil {
		spec = fmt.Sprintf("%d %d * * *", clock.Minute(), clock.Hour())
	}
	times, err := cron.ParseStandard(spec)
	if err != nil || times.Next(time.Now()).IsZero() {
		return Schedule{}, fmt.Errorf("%q is not a schedule: write it like 02:00 or '0 2 * * 1-5'", text)
	}
	return Schedule{times: times}, nil
}

// Next returns the first start after a time. It is the same on every machine.
func (s Schedule) Next(after time.Time) time.Time {
	if every, ok := s.times.(cron.ConstantDelaySchedule); ok {
		return after.Truncate(every.Delay).Add(every.Delay)
	}
	return s.times.Next(after)
}

// OnSchedule waits for each start until ctx ends. Of all the machines that do so, one calls
// sweep. River's periodic jobs will not do: they run only if its leader has the schedule.
func (c *Cluster) OnSchedule(ctx context.Context, schedule Schedule, options SpreadOptions, sweep func(pipeline.Spreader, error)) {
	for start := schedule.Next(time.Now()); pause(ctx, time.Until(start)) == nil; start = schedule.Next(time.Now()) {
		id := uuid.NewSHA1(uuid.Nil, fmt.Append(nil, "sweep at ", start.Unix()))
		// The token tells this machine's own claim from another's, should the answer be lost.
		token := uuid.New()
		claim, err := collect[struct{ Ours bool }](ctx, c, `INSERT INTO campaigns (id, claimant) VALUES ($1, $2)
			ON CONFLICT (id) DO UPDATE SET id = $1 RETURNING claimant = $2`, id, token)
		if ctx.Err() == nil && (err != nil || claim[0].Ours) {
			sweep(&coordinator{Cluster: c, options: options, id: id, outlivesFollower: true}, err)
		}
	}
}
