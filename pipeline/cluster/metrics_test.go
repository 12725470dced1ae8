package cluster_test

import (
	"context"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/internal/pgtest"
	"github.com/rollcall-archive/rollcall/pipeline/cluster"
	"github.com/rollcall-archive/rollcall/sink/postgres"
)

func TestTheLatestMetricsCountWhateverOrderTheyArriveIn(t *testing.T) {
	catalogue, err := postgres.Open(t.Context(), pgtest.Own(t).NewDatabase(t))
	if err != nil {
		t.Fatal(err)
	}
	defer catalogue.Close()
	machines, err := cluster.Open(t.Context(), catalogue)
	if err != nil {
		t.Fatal(err)
	}
	now := time.Now()
	for _, step := range []struct {
		hours      time.Duration
		text, want string
	}{
		{-5, "ended", "ended"},
		{-6, "missed its start", "ended"},
		{-4, "the next", "the next"},
		{1000, "a wrong clock", "a wrong clock"},
		{-3, "a right clock", "a right clock"},
	} {
		var got string
		metrics := machines.ShareMetrics(t.Context(), func(_ context.Context, text []byte, _ bool) error {
			got = string(text)
			return nil
		}, func(message string) { t.Error(message) })
		metrics.Publish(cluster.Metrics{At: now.Add(step.hours * time.Hour), Text: []byte(step.text)})
		metrics.Close()
		if got != step.want {
			t.Errorf("after %q: got %q, want %q", step.text, got, step.want)
		}
	}
}
