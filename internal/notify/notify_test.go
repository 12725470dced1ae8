package notify

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/sink"
)

// missing is a group of the files from first up to end.
func missing(drive int64, first, end int) group {
	g := group{DriveID: drive, problems: problems{Drive: fmt.Sprint("HD", drive), Code: "missing", Damage: true}}
	for i := first; i < end; i++ {
		g.add(keyOf(sink.Problem{Code: g.Code, Path: fmt.Sprint(i)}))
	}
	return g
}

func TestAnyOtherSetOfFilesIsNews(t *testing.T) {
	for _, c := range []struct {
		before, after group
		want          string
	}{
		{missing(1, 0, 100_000), missing(1, 0, 100_000), ""},
		{missing(1, 0, 100_000), missing(1, 1, 100_001), "at least 1 problem opened, 1 closed"},
		{missing(1, 0, 100_000), missing(1, 0, 100_002), "at least 2 problems opened"},
		{missing(1, 0, maxKeys), missing(1, 3, maxKeys+3), "3 problems opened, 3 closed"},
		{missing(1, 0, maxKeys), missing(1, 0, maxKeys+1), "at least 1 problem opened"},
		{missing(1, 0, 5), missing(1, 2, 5), "2 problems closed"},
	} {
		stored, _ := json.Marshal(record{Open: []group{c.before}, Channels: map[string]*outbox{}})
		got := ""
		for _, change := range compare(decodeRecord(stored).Open, []group{c.after}, time.Time{}) {
			got += describeCounts(change.Opened, change.Closed, change.Inexact)
		}
		if got != c.want || len(stored) > 32<<10 {
			t.Errorf("%q, want %q, from a record of %d bytes", got, c.want, len(stored))
		}
	}
}

func TestAMessageIsBoundedHoweverLongItWaits(t *testing.T) {
	long := clip(strings.Repeat("\xff", 4096))
	shared, channels := decodeRecord(nil), []channel{{name: "webhook"}}
	for night := range 10 {
		var open []group
		for drive := range int64(500) {
			g := missing(drive, 0, night+1)
			for range maxExamples {
				g.Examples = append(g.Examples, example{Path: long, Reason: long, Command: long})
			}
			open = append(open, g)
		}
		shared.update(open, channels, time.Now())
	}
	r := round{Notifier: Notifier{CommandLine: strings.Clone}, records: []*record{shared}}
	m := r.compose("webhook", time.Now())
	if len(m.Changes)+m.MoreChanges != 5000 || m.OpenCount != 5000 || len(m.body()) > 500_000 {
		t.Errorf("%d and %d more changes, %d open, %d bytes", len(m.Changes), m.MoreChanges, m.OpenCount, len(m.body()))
	}
}

func TestNewsWaitsForAChannelOfAnotherMachine(t *testing.T) {
	shared, here, there := decodeRecord([]byte("damaged")), []channel{{name: "here"}}, []channel{{name: "there"}}
	shared.update(nil, there, time.Now())
	shared.update([]group{missing(1, 0, 1)}, here, time.Now())
	shared.update(nil, here, time.Now())
	if unsent := shared.Channels["there"].Unsent; len(unsent) != 2 {
		t.Errorf("%+v", unsent)
	}
}

func TestRemindersAndSummariesKeepTheirDays(t *testing.T) {
	sunday, monday := time.Date(2026, 3, 1, 3, 0, 0, 0, time.UTC), time.Monday
	o := outbox{Told: sunday, Summarized: sunday}
	var reminders, summaries []int
	for day := 2; day <= 17; day++ {
		// Each sweep ends a little earlier than the last, and none runs on the second Monday.
		now := time.Date(2026, 3, day, 3, -day, 0, 0, time.UTC)
		if day != 9 && o.summaryDue(&monday, now) {
			o.Summarized, summaries = now, append(summaries, day)
		}
		if o.reminderDue(week, now) {
			o.Told, reminders = now, append(reminders, day)
		}
	}
	if got := fmt.Sprint(reminders, summaries); got != "[8 15] [2 10 16]" {
		t.Error(got)
	}
}
