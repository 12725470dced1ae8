package cluster_test

import (
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/rollcall-archive/rollcall/pipeline/cluster"
)

func TestMalformedSchedulesAreRefused(t *testing.T) {
	for _, text := range []string{
		"", " ", "CRON_TZ=UTC", "TZ=UTC", "CRON_TZ=UTC ", "CRON_TZ=", "CRON_TZ= 02:00", "CRON_TZ=UTC TZ=UTC", "CRON_TZ=Mars/Olympus 02:00",
		"24:00", "02:60", "2", "0 2 * *", "0 0 2 * * *", "0 2 30 2 *", "0 , * * *", "*/0 * * * *", "0 5-2 * * *",
		"@", "@reboot", "@every", "@every soon", "@every 0s", "@every -1h", "@every 1ms",
	} {
		if _, err := cluster.ParseSchedule(text); err == nil || !strings.Contains(err.Error(), "not a schedule") {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

// The changes of the clocks are those that `zdump -v ZONE` prints. All times here are in UTC.
func TestStarts(t *testing.T) {
	for _, c := range []struct{ zone, schedule, starts string }{
		// 02:00 becomes 03:00 at 01:00 on 29 March, and 03:00 becomes 02:00 at 01:00 on 25 October.
		{"Europe/Berlin", "02:00", "2026-03-28T01:00 2026-03-29T01:00 2026-03-30T00:00"},
		{"Europe/Berlin", "02:30", "2026-03-28T01:30 2026-03-29T01:00 2026-03-30T00:30"},
		{"Europe/Berlin", "0,30 2,3 * * 0", "2026-03-22T02:30 2026-03-29T01:00 2026-03-29T01:30 2026-04-05T00:00"},
		{"Europe/Berlin", "02:00", "2026-10-24T00:00 2026-10-25T00:00 2026-10-26T01:00"},
		{"Europe/Berlin", "02:30", "2026-10-24T00:30 2026-10-25T00:30 2026-10-26T01:30"},
		{"Europe/Berlin", "03:00", "2026-10-24T01:00 2026-10-25T02:00 2026-10-26T02:00"},
		{"Europe/Berlin", "@every 1h", "2026-10-25T00:00 2026-10-25T01:00 2026-10-25T02:00"},
		// 02:00 becomes 03:00 at 07:00 on 8 March, and 02:00 becomes 01:00 at 06:00 on 1 November.
		{"America/New_York", "02:00", "2026-03-07T07:00 2026-03-08T07:00 2026-03-09T06:00"},
		{"America/New_York", "01:30", "2026-10-31T05:30 2026-11-01T05:30 2026-11-02T06:30"},
		// 02:00 becomes 02:30 at 15:30 on 3 October, and 02:00 becomes 01:30 at 15:00 on 4 April.
		{"Australia/Lord_Howe", "02:00", "2026-10-02T15:30 2026-10-03T15:30 2026-10-04T15:00"},
		{"Australia/Lord_Howe", "01:45", "2026-04-03T14:45 2026-04-04T14:45 2026-04-05T15:15"},
		// Midnight becomes 01:00 at 04:00 on 6 September.
		{"America/Santiago", "@daily", "2026-09-05T04:00 2026-09-06T04:00 2026-09-07T03:00"},
		// 30 December is skipped at 10:00.
		{"Pacific/Apia", "02:00", "2011-12-29T12:00 2011-12-30T10:00 2011-12-30T12:00"},
	} {
		zone, err := time.LoadLocation(c.zone)
		if err != nil {
			t.Fatal(err)
		}
		for text, local := range map[string]*time.Location{c.schedule: zone, "CRON_TZ=" + c.zone + " " + c.schedule: time.UTC} {
			wantStarts(t, text, local, strings.Fields(c.starts))
		}
	}
}

// wantStarts asks throughout each interval, since a worker may come up at any time.
func wantStarts(t *testing.T, text string, local *time.Location, starts []string) {
	t.Helper()
	schedule, err := cluster.ParseSchedule(text)
	if err != nil {
		t.Fatal(err)
	}
	var previous time.Time
	for i, start := range starts {
		want, err := time.Parse("2006-01-02T15:04", start)
		if err != nil {
			t.Fatal(err)
		}
		for now := previous; i > 0 && now.Before(want); now = now.Add(10 * time.Minute) {
			if got := schedule.Next(now.In(local)); !got.Equal(want) {
				t.Errorf("%q after %s: got %s, want %s", text, now, got.UTC(), want)
				break
			}
		}
		previous = want
	}
}
