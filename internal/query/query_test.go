package query_test

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
	"github.com/rollcall-archive/rollcall/sink/sqlite"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// catalogueOf has a drive HD01 with the given copies, each of a file of its own.
func catalogueOf(t *testing.T, copies ...sink.Copy) sink.Catalogue {
	catalogue, err := sqlite.Create(t.Context(), filepath.Join(t.TempDir(), "catalogue.db"))
	must(t, err)
	t.Cleanup(func() { must(t, catalogue.Close()) })
	d, run := sink.Drive{Entity: uuid.New(), Name: "HD01", Root: filepath.Join(t.TempDir(), "HD01")}, sink.Run{Command: "test"}
	must(t, errors.Join(catalogue.AddDrive(t.Context(), &d, &sink.Batch{}), catalogue.BeginRun(t.Context(), &run)))
	var batch sink.Batch
	for _, c := range copies {
		c.Drive, c.Object = d.ID, uuid.New()
		object, err := sink.NewObject(sink.Place{ID: c.Object}, &premis.Object{Category: premis.File, OriginalName: c.Path})
		must(t, err)
		batch.Objects, batch.Copies = append(batch.Objects, object), append(batch.Copies, c)
	}
	must(t, catalogue.Commit(t.Context(), &run, &batch))
	return catalogue
}

// The verdicts are those of the table of exit statuses in docs/commands.md.
func TestEveryViewJudgesACopyAlike(t *testing.T) {
	damaged, incomplete := query.Verdict{Damaged: true}, query.Verdict{Incomplete: true}
	for _, c := range []struct {
		state   sink.State
		dispute string
		problem string
		want    query.Verdict
	}{
		{sink.OK, "", "", query.Verdict{}},
		{sink.Changed, "", "1 changed", damaged},
		{sink.Moved, "", "1 moved", damaged},
		{sink.Unreadable, "", "1 unreadable", incomplete},
		{sink.Unstable, "", "1 unstable", incomplete},
		{sink.OK, "differs", "1 changed", damaged},
		{sink.Unreadable, "differs", "1 changed", damaged},
		{sink.Missing, "differs", "1 missing", damaged},
		{sink.Retired, "differs", "", query.Verdict{}},
	} {
		catalogue := catalogueOf(t, sink.Copy{Path: "good.tif", State: sink.OK}, sink.Copy{Path: "1.tif", State: c.state, Dispute: c.dispute})
		status, err := query.LoadStatus(t.Context(), catalogue, time.Now())
		must(t, err)
		var listed []string
		for l, err := range query.List(t.Context(), catalogue, query.Filter{Problems: true}) {
			must(t, err)
			listed = append(listed, "1 "+string(l.EffectiveState()))
		}
		if problems := strings.Join(status.Drives[0].Troubles(), ""); status.Verdict() != c.want || problems != c.problem || strings.Join(listed, "") != c.problem {
			t.Errorf("%+v: verdict %+v, problems %q, listed %q", c, status.Verdict(), problems, listed)
		}
	}
	if query.Judge("a word of a later release") != incomplete {
		t.Error("an unknown word passes for good")
	}
}

func TestShowTakesEveryWayOfNamingAFile(t *testing.T) {
	catalogue := catalogueOf(t, sink.Copy{Path: "roll/1.tif", State: sink.OK})
	subject, err := query.Find(t.Context(), catalogue, "HD01/roll/1.tif", "")
	must(t, err)
	for _, word := range []string{"roll/1.tif", "./roll//1.tif", subject.Drive.Path("roll/1.tif"), subject.Object.String()} {
		record, err := query.Show(t.Context(), catalogue, word, "")
		if err != nil || record.Object.Name() != "roll/1.tif" || record.Drives[record.Copies[0].Drive].Name != "HD01" {
			t.Errorf("%s: %+v, %v", word, record, err)
		}
	}
	if _, err := query.Show(t.Context(), catalogue, "roll/2.tif", ""); !errors.Is(err, sink.ErrNotFound) {
		t.Errorf("a file that is not on record: %v", err)
	}
}
