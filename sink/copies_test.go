package sink_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/seeded"
	"github.com/rollcall-archive/rollcall/sink"
)

func wantPaths(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestCopiesComeInNaturalOrderAndByScope(t *testing.T) {
	contract(t, func(t *testing.T, f *fixture) {
		all := []string{"z.txt", "roll2/9.tif", "roll2/10.tif", "roll2/sub/1.tif", "roll2b/1.tif", "roll10/1.tif"}
		shuffled := slices.Clone(all)
		slices.Sort(shuffled)
		f.commit(f.files(shuffled...))
		wantPaths(t, f.paths(sink.CopyQuery{}), all...)
		wantPaths(t, f.paths(sink.CopyQuery{Scope: sink.InFolder}), "z.txt")
		wantPaths(t, f.paths(sink.CopyQuery{Scope: sink.InFolder, Path: "roll2"}), all[1:3]...)
		wantPaths(t, f.paths(sink.CopyQuery{Scope: sink.Below, Path: "roll2"}), all[1:4]...)
		wantPaths(t, f.paths(sink.CopyQuery{Scope: sink.Exactly, Path: "roll2/9.tif"}), "roll2/9.tif")
		wantPaths(t, f.paths(sink.CopyQuery{Scope: sink.Exactly, Path: "roll2/09.tif"}))
	})
}

func TestAnyNameSurvives(t *testing.T) {
	contract(t, func(t *testing.T, f *fixture) {
		deep := fmt.Sprintf("%x", seeded.Bytes(1, 4000))
		for i := 200; i < len(deep); i += 200 {
			deep = deep[:i] + "/" + deep[i+1:]
		}
		names := []string{"line\nbreak", `it's "quoted"; DROP TABLE copies`, "caf\xe9", "caf\u00e9", "cafe\u0301",
			`back\slash\u0000`, "%E9", deep + "/a", deep + "x/a"}
		f.commit(f.files(names...))
		for _, name := range names {
			found := f.holdings(sink.CopyQuery{Scope: sink.Exactly, Path: name, WithObject: true})
			if len(found) != 1 || found[0].Path != name || found[0].Premis.Name() != "HD01/"+name {
				t.Errorf("%.40q came back as %d copies: %.300v", name, len(found), found)
			}
		}
	})
}

func TestCursorsCrossPages(t *testing.T) {
	contract(t, func(t *testing.T, f *fixture) {
		var names []string
		for i := range 2500 {
			names = append(names, fmt.Sprintf("roll/%d.tif", i))
		}
		f.commit(f.files(names...))
		wantPaths(t, f.paths(sink.CopyQuery{}), names...)

		var batch sink.Batch
		for _, h := range f.holdings(sink.CopyQuery{})[:1200] {
			h.Checked, h.State = day(5), sink.Missing
			batch.Updates = append(batch.Updates, h.Copy)
		}
		f.commit(&batch)
		wantPaths(t, f.paths(sink.CopyQuery{CheckedBefore: day(6)}), slices.Concat(names[1200:], names[:1200])...)
		wantPaths(t, f.paths(sink.CopyQuery{CheckedBefore: day(5)}), names[1200:]...)
		wantPaths(t, f.paths(sink.CopyQuery{Troubled: true}), names[:1200]...)

		tally, err := f.Tally(t.Context(), f.drive.ID, day(5))
		check(t, err)
		if tally.Files != 2500 || tally.Bytes != 25000 || tally.DueFiles != 1300 || tally.NeverChecked != 1300 ||
			!tally.OldestCheck.Equal(day(5)) || tally.Troubled[sink.Missing] != 1200 {
			t.Errorf("tally: %+v", tally)
		}

		sample, err := f.Sample(t.Context(), f.drive.ID, 9)
		check(t, err)
		if len(sample) != 9 || sample[0].Path != names[1200] || !strings.HasPrefix(sample[8].Path, "roll/23") {
			t.Errorf("the sample is not spread over the sound copies: %+v", sample)
		}
	})
}

func TestAPathHasOneLiveCopy(t *testing.T) {
	contract(t, func(t *testing.T, f *fixture) {
		f.commit(f.files("a"))
		first := f.holdings(sink.CopyQuery{})[0]
		if !first.Modified.Equal(day0.Add(123)) || first.Fixity[0].Digest != emptyMD5 || !first.Checked.IsZero() {
			t.Errorf("came back as %+v", first)
		}

		clash := f.files("b", "a")
		if f.Commit(t.Context(), &f.run, clash) == nil {
			t.Fatal("a second copy at one path was stored")
		}
		if left, err := f.Objects(t.Context(), clash.Objects[0].ID); err != nil || len(left) > 0 {
			t.Errorf("a failed batch left %v, %v", left, err)
		}

		first.State = sink.Retired
		clash.Updates = []sink.Copy{first.Copy}
		f.commit(clash)
		wantPaths(t, f.paths(sink.CopyQuery{}), "a", "b")
		wantPaths(t, f.paths(sink.CopyQuery{CheckedBefore: day(1)}), "b", "a")
		wantPaths(t, f.paths(sink.CopyQuery{Troubled: true}))
	})
}

func TestCopiesOnAnotherDriveAreSeen(t *testing.T) {
	contract(t, func(t *testing.T, f *fixture) {
		batch, vault := f.files("a", "b"), f.addDrive("vault")
		second := batch.Copies[1]
		second.Drive = vault.ID
		batch.Copies = append(batch.Copies, second)
		f.commit(batch)
		if found := f.holdings(sink.CopyQuery{AlsoOn: []int64{vault.ID}}); len(found) != 2 || found[0].Also || !found[1].Also {
			t.Errorf("got %+v", found)
		}
		if found := f.holdings(sink.CopyQuery{AlsoOn: []int64{vault.ID}, Lacking: true}); len(found) != 1 || found[0].Object == second.Object {
			t.Errorf("lacking: %+v", found)
		}
		storage := f.record(second.Object).Object.Storage
		if len(storage) != 2 || storage[1].Medium != "vault" || storage[1].Location.Value != vault.Path("b") {
			t.Errorf("storage: %+v", storage)
		}
	})
}

func TestRetiredCopiesAreFoundByScopeAcrossPages(t *testing.T) {
	contract(t, func(t *testing.T, f *fixture) {
		long := fmt.Sprintf("%x", seeded.Bytes(1, 2000))
		names := []string{"top", "roll2b/1", "roll2/sub/caf\xe9", long + "/a", long + "/b", long + "x/a"}
		for i := range 1500 {
			names = append(names, fmt.Sprint("roll2/", i))
		}
		batch := f.files(append(names, "roll2/live")...)
		for i := range names {
			batch.Copies[i].State = sink.Retired
		}
		f.commit(batch)
		retired := func(scope sink.Scope, path string, want ...string) {
			t.Helper()
			got := f.paths(sink.CopyQuery{Retired: true, Scope: scope, Path: path})
			wantPaths(t, slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))...)
		}
		retired(sink.Below, "", names...)
		retired(sink.InFolder, "", "top")
		retired(sink.InFolder, "roll2", names[6:]...)
		retired(sink.Below, "roll2/sub", names[2])
		retired(sink.Below, long, names[3:5]...)
		retired(sink.Exactly, names[4], names[4])
		retired(sink.Exactly, "roll2/live")
	})
}
