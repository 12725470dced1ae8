package cluster

import (
	"bytes"
	"context"
	"errors"
	"time"

	"github.com/google/uuid"
)

// Metrics is the outcome of a scheduled sweep. Of two, the one with the later At counts.
type Metrics struct {
	At   time.Time
	Text []byte
}

// MetricsWriter replaces a machine's metrics. online says whether the catalogue can be reached.
type MetricsWriter func(ctx context.Context, text []byte, online bool) error

// SharedMetrics keeps a machine's metrics the same as every other's, whichever planned the sweep.
type SharedMetrics struct {
	cluster *Cluster
	write   MetricsWriter
	own     chan Metrics
	done    chan struct{}
	// unsent is this machine's outcome until the catalogue has it.
	unsent  *Metrics
	written []byte
}

// metricsCampaign has one slice, on no drive, whose outcome is the latest metrics. It is done
// and reported, so nothing takes it for work.
var metricsCampaign = uuid.NewSHA1(uuid.Nil, []byte("latest metrics"))

// ShareMetrics calls write, unless that is nil, whenever the latest metrics change.
func (c *Cluster) ShareMetrics(ctx context.Context, write MetricsWriter, log func(message string)) *SharedMetrics {
	m := &SharedMetrics{cluster: c, write: write, own: make(chan Metrics, 1), done: make(chan struct{})}
	go m.run(ctx, log)
	return m
}

// Publish hands over the outcome of a sweep that fell to this machine, also after ctx has ended.
func (m *SharedMetrics) Publish(metrics Metrics) { m.own <- metrics }

// Close ends the sharing, once what was published has had its try at the catalogue and the file.
func (m *SharedMetrics) Close() {
	close(m.own)
	<-m.done
}

func (m *SharedMetrics) run(ctx context.Context, log func(string)) {
	defer close(m.done)
	logged := ""
	for {
		if err := m.exchange(ctx); err == nil {
			logged = ""
		} else if err.Error() != logged && !errors.Is(err, context.Canceled) {
			logged = err.Error()
			log("The metrics are not up to date: " + logged)
		}
		select {
		case metrics, open := <-m.own:
			if !open {
				return
			}
			m.unsent = &metrics
		case <-time.After(heartbeat):
		}
	}
}

func (m *SharedMetrics) exchange(ctx context.Context) error {
	if m.unsent != nil {
		ctx = context.WithoutCancel(ctx) // an interrupted sweep is an outcome too
	}
	ctx, cancel := context.WithTimeout(ctx, silence)
	defer cancel()
	if m.unsent != nil {
		if err := m.store(ctx, *m.unsent); err != nil {
			return errors.Join(err, m.update(ctx, m.unsent.Text, false))
		}
		m.unsent = nil
	}
	if m.write == nil {
		return nil
	}
	latest, err := collect[struct{ Text []byte }](ctx, m.cluster, `SELECT outcome FROM slices WHERE campaign = $1`, metricsCampaign)
	if err != nil || len(latest) == 0 {
		return err
	}
	return m.update(ctx, latest[0].Text, true)
}

// store renews the campaign, or tidy would remove it. Metrics from a clock that ran far ahead give way.
func (m *SharedMetrics) store(ctx context.Context, metrics Metrics) error {
	return m.cluster.exec(ctx, `WITH campaign AS (
			INSERT INTO campaigns (id) VALUES ($1) ON CONFLICT (id) DO UPDATE SET created_at = now() RETURNING id
		)
		INSERT INTO slices (campaign, number, drive_id, last, files, bytes, task, reported, done_at, outcome)
		SELECT id, 0, 0, false, 0, 0, '', true, $2, $3 FROM campaign
		ON CONFLICT (campaign, number) DO UPDATE SET done_at = $2, outcome = $3
			WHERE slices.done_at < $2 OR slices.done_at > now() + interval '1 hour'`, metricsCampaign, metrics.At, metrics.Text)
}

func (m *SharedMetrics) update(ctx context.Context, text []byte, online bool) error {
	if m.write == nil || bytes.Equal(text, m.written) {
		return nil
	}
	err := m.write(ctx, text, online)
	if err == nil {
		m.written = text
	}
	return err
}
