package cluster

import (
	"context"

	"github.com/rollcall-archive/rollcall/pipeline/internal/distribute"
)

// served says whether a worker that was heard within $1 has the drive of s.
const served = `EXISTS (SELECT FROM workers w WHERE s.drive_id = ANY (w.drives) AND w.seen_at > now() - $1::interval)`

const sliceOfJob = `j.kind = 'rollcall_slice' AND s.campaign = (j.args ->> 'campaign')::uuid AND s.number = (j.args ->> 'number')::integer`

// rescue queues again the slices that nobody is heard to be running, and ends those that
// River has given up. River's own rescuer goes by how long a job has run, and a slice may
// rightly take hours; so this goes by the slices' heartbeats. Any machine may do it.
func (c *Cluster) rescue(ctx context.Context) error {
	if err := c.exec(ctx, `UPDATE river_job j SET
			state = (CASE WHEN j.attempt < j.max_attempts THEN 'available' ELSE 'discarded' END)::river_job_state,
			finalized_at = CASE WHEN j.attempt >= j.max_attempts THEN now() END,
			errors = j.errors || jsonb_build_object('at', now(), 'attempt', j.attempt, 'error', 'its worker was no longer heard from')
		FROM slices s WHERE j.state = 'running' AND `+sliceOfJob+`
			AND greatest(j.attempted_at, s.seen_at) < now() - $1::interval`, silence); err != nil {
		return err
	}
	return c.exec(ctx, `UPDATE slices s SET done_at = now(),
			failure = concat('given up after ', j.attempt, ' attempts: ', j.errors[cardinality(j.errors)] ->> 'error')
		FROM river_job j WHERE j.state IN ('discarded', 'cancelled') AND `+sliceOfJob+` AND s.done_at IS NULL`)
}

// tidy ends the slices that have waited a day for a worker, and removes what is long over.
func (c *Cluster) tidy(ctx context.Context) error {
	if err := c.exec(ctx, `UPDATE slices s SET done_at = now(), failure = $3 FROM campaigns c
		WHERE c.id = s.campaign AND c.created_at < now() - $2::interval AND s.done_at IS NULL AND (NOT c.started OR NOT `+served+`)`,
		abandoned, abandoned, distribute.NoWorker); err != nil {
		return err
	}
	if err := c.exec(ctx, `DELETE FROM river_job j USING slices s
		WHERE j.state = 'available' AND `+sliceOfJob+` AND s.done_at IS NOT NULL`); err != nil {
		return err
	}
	if err := c.exec(ctx, `DELETE FROM campaigns c WHERE created_at < now() - $1::interval
		AND NOT EXISTS (SELECT FROM slices s WHERE s.campaign = c.id AND s.done_at IS NULL)`, kept); err != nil {
		return err
	}
	return c.exec(ctx, `DELETE FROM workers WHERE seen_at < now() - $1::interval`, abandoned)
}
