package pipeline

import (
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/internal/sampledrive"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/sink"
)

// backdate sets when copies were last checked, in days before now.
func (a *archive) backdate(driveName string, days map[string]int) {
	var batch sink.Batch
	for path, h := range a.holdings(driveName) {
		h.Checked = history.Now().AddDate(0, 0, -days[path])
		batch.Updates = append(batch.Updates, h.Copy)
	}
	run := sink.Run{Command: "test", Started: history.Now()}
	must(a.t, a.catalogue.BeginRun(a.t.Context(), &run))
	must(a.t, a.catalogue.Commit(a.t.Context(), &run, &batch))
}

func (a *archive) checked(options VerifyOptions) (paths []string, summary Summary) {
	job := Verify(a.t.Context(), a.catalogue, options)
	for r := range job.Results() {
		if r.Status == OK {
			paths = append(paths, r.Drive+"/"+r.Path)
		}
	}
	summary, err := job.Summary()
	must(a.t, err)
	return paths, summary
}

func TestShortNightsCoverTheDrivesInTurnOldestFirst(t *testing.T) {
	a := newArchive(t)
	a.ingest(Options{})
	a.root = filepath.Join(t.TempDir(), "HD02")
	must(t, sampledrive.Drive{Rolls: 1, Frames: 2, Width: 10, Height: 10}.Write(a.root))
	a.ingest(Options{})
	a.backdate("HD01", map[string]int{third: 90, "roll_001/00001.tif": 70, "roll_001/00002.tif": 29})
	a.backdate("HD02", map[string]int{"roll_001/00002.tif": 80, "roll_001/00001.tif": 60})

	// A budget that is spent at once still allows one file.
	night := VerifyOptions{OlderThan: 30 * 24 * time.Hour, Budget: time.Nanosecond}
	order := []string{"HD01/" + third, "HD02/roll_001/00002.tif", "HD01/roll_001/00001.tif", "HD02/roll_001/00001.tif"}
	for i, want := range order {
		paths, summary := a.checked(night)
		if !slices.Equal(paths, []string{want}) || summary.Due != int64(len(order)-i-1) || summary.Incomplete() {
			t.Fatalf("night %d checked %q, want %s: %+v", i+1, paths, want, summary)
		}
	}
	if paths, summary := a.checked(night); len(paths) > 0 || summary.NotDue != frames+2 {
		t.Errorf("with nothing due it checked %q: %+v", paths, summary)
	}
}

func TestACheckDatedInTheFutureIsDue(t *testing.T) {
	a := newArchive(t)
	a.ingest(Options{})
	a.backdate("HD01", map[string]int{third: -400})
	if paths, _ := a.checked(VerifyOptions{OlderThan: time.Hour}); !slices.Equal(paths, []string{"HD01/" + third}) {
		t.Errorf("checked %q", paths)
	}
}

func TestADriveInUseIsLeftAlone(t *testing.T) {
	a := newArchive(t)
	a.ingest(Options{})
	unlock, err := a.catalogue.Lock(t.Context(), "drive HD01")
	must(t, err)
	a.verify(Options{}).want(t, "", Busy)
	a.ingest(Options{}).want(t, "", Busy)
	time.AfterFunc(100*time.Millisecond, unlock)
	if got := a.verify(Options{Wait: time.Minute}); got.OK != frames {
		t.Errorf("after waiting: %+v", got.Summary)
	}
}
