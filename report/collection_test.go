package report

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// TestAnyOneTroubleEndsAllGood adds one thing to a collection that is in order.
func TestAnyOneTroubleEndsAllGood(t *testing.T) {
	const allGood, damage, unknown, attention = "Every copy was intact", "Some files are damaged", "The state of some", "No damage is known, but"
	type setting struct {
		*archive
		hd, vault sink.Drive
	}
	kept := func(f file) func(setting) {
		return func(s setting) {
			f.path, f.also = "r/2.tif", []sink.Drive{s.vault}
			s.add(s.hd, f)
		}
	}
	for name, c := range map[string]struct {
		change           func(setting)
		verdict, command string
	}{
		"nothing":    {kept(file{}), allGood, ""},
		"changed":    {kept(file{state: sink.Changed}), damage, "repair --drive 'HD 1'"},
		"missing":    {kept(file{state: sink.Missing}), damage, "repair --drive 'HD 1'"},
		"lost":       {func(s setting) { s.add(s.hd, file{path: "r/2.tif", state: sink.Missing}) }, damage, "list --problems --drive 'HD 1'"},
		"moved":      {kept(file{state: sink.Moved}), damage, "accept move 'HD 1' --reason TEXT"},
		"disputed":   {kept(file{dispute: "it differs"}), damage, "report --drive 'HD 1' -o vendor.html"},
		"faulty":     {kept(file{findings: finding(premis.SeverityError, "policy-depth", "")}), damage, "report --drive 'HD 1' -o vendor.html"},
		"unreadable": {kept(file{state: sink.Unreadable}), unknown, "verify --drive 'HD 1'"},
		"unstable":   {kept(file{state: sink.Unstable}), unknown, "verify --drive 'HD 1'"},
		"unchecked":  {kept(file{checked: &time.Time{}}), attention, "verify --drive 'HD 1'"},
		"overdue":    {kept(file{checked: new(daysAgo(91))}), attention, "verify --older-than 90d --drive 'HD 1'"},
		"just due":   {kept(file{checked: new(daysAgo(90))}), allGood, ""},
		"one copy":   {func(s setting) { s.add(s.hd, file{path: "r/2.tif"}) }, attention, "replicate --drive 'HD 1' --to FOLDER"},
		"both copies on one drive": {func(s setting) { s.add(s.hd, file{path: "r/2.tif", also: []sink.Drive{s.hd}}) },
			attention, "replicate --drive 'HD 1' --to FOLDER"},
		"undelivered":     {func(s setting) { s.undelivered(s.hd, "r/2.tif") }, damage, "report --drive 'HD 1' -o vendor.html"},
		"delivered later": {func(s setting) { s.undelivered(s.hd, "r/1.tif") }, allGood, ""},
		"slowing":         {func(s setting) { s.swept(s.hd, 200, 210, 190, 130, 120, 100) }, attention, "bench '/media/HD 1'"},
		"one slow night":  {func(s setting) { s.swept(s.hd, 200, 210, 190, 200, 205, 20) }, allGood, ""},
		"unfinished": {func(s setting) {
			s.hd.Settings.Partial = true
			must(t, s.UpdateDrive(t.Context(), s.hd))
		}, unknown, "ingest '/media/HD 1' --drive 'HD 1'"},
		"no copy": {func(s setting) {
			s.object(sink.Place{ID: s.id(today)}, &premis.Object{Category: premis.File}, "imported")
		}, attention, "ingest PATH"},
		"gap": {func(s setting) {
			s.roll(s.hd, "s", finding(premis.SeverityWarning, "roll-gap", "frame 2 is missing")...)
			s.add(s.hd, file{path: "s/1.tif", also: []sink.Drive{s.vault}})
		}, attention, "report --drive 'HD 1' -o vendor.html"},
	} {
		t.Run(name, func(t *testing.T) {
			a := openArchive(t, backEnds["sqlite"](t))
			s := setting{a, a.drive("HD 1", daysAgo(100)), a.drive("vault", daysAgo(100))}
			a.add(s.hd, file{path: "r/1.tif", also: []sink.Drive{s.vault}})
			c.change(s)
			got := a.collection(t)
			got.says("|" + c.verdict)
			if got.Damaged != (c.verdict == damage) || got.Incomplete != (c.verdict == unknown) || (len(got.Actions) == 0) != (c.command == "") ||
				c.command != "" && got.Actions[0].Command != "rollcall "+c.command {
				t.Errorf("%+v, want the command %q first", got.Summary, c.command)
			}
		})
	}
}

func TestCollectionCounts(t *testing.T) {
	onBoth(t, func(t *testing.T, a *archive) {
		old, recent, vault := a.drive("HD01", daysAgo(400)), a.drive("HD02", daysAgo(10)), a.drive("vault", daysAgo(5))
		for i := range 3 {
			a.add(old, file{path: fmt.Sprintf("r1/%d.tif", i), also: []sink.Drive{vault}, checked: new(daysAgo(40))})
		}
		a.add(old, file{path: "r2/a.tif", content: "twin", size: 5000, checked: new(daysAgo(366)), policy: "ndnp"})
		a.add(recent, file{path: "r1/b.tif", content: "twin", size: 5000, checked: &time.Time{}, policy: "ndnp",
			findings: finding(premis.SeverityError, "policy-depth", "16 bits")})
		a.add(recent, file{path: "r1/c.pdf", format: &premis.PronomFormat{PUID: "fmt/18", Name: "PDF", Version: "1.4"}, state: sink.Missing, validity: premis.Malformed,
			findings: slices.Repeat(finding(premis.SeverityError, "pdf-cut", "it ends early"), 2)})
		a.add(recent, file{path: "r1/gone.tif", content: "twin", size: 5000, state: sink.Retired})
		a.swept(old, 150)

		got := a.collection(t)
		got.says("|files|6|in one copy|14.0 kB|rolls|3|drives, holding 17.0 kB|3|have two good copies|50.0%|checked in 90 days|66.6%|",
			"|HD01|2|4|8.0 kB|2025-09-13|2026-09-13: all good, 150.0 MB/s|1 overdue|", "|HD02|1|2|6.0 kB|never|–|1 missing, 2 faulty|", "|vault|1|3|3.0 kB|2026-09-13|–|none known|",
			"|No good copy|1 · 1.0 kB|One|2 · 10.0 kB|Two|3 · 3.0 kB|Three or more|none|",
			"|Up to a week|1 · 1.0 kB|Up to 30 days|none|Up to 90 days|3 · 3.0 kB|Up to a year|none|Over a year|1 · 5.0 kB|Never checked|1 · 5.0 kB|",
			"|Tagged Image File Format (fmt/353)|5 · 13.0 kB|PDF 1.4 (fmt/18)|1 · 1.0 kB|", "|Valid|5 · 13.0 kB|Invalid|none|Malformed|1 · 1.0 kB|",
			"|pdf-cut|error|1|it ends early|", "Held to a policy (ndnp): 2 of 6 files. Rejected: 1.", "|policy-depth|error|1|16 bits|",
			"|HD01/r2/a.tif  =  HD02/r1/b.tif|2|5.0 kB|", "last twelve months: 6.0 kB.", "|HD02/r1|2|6.0 kB|2|–|", "2 files on HD01 and HD02 with fewer than 2 copies.")
	})
}

func TestEmptyCatalogueIsNotAllGood(t *testing.T) {
	onBoth(t, func(t *testing.T, a *archive) {
		a.collection(t).says("|The catalogue has no files.|", "|rollcall ingest PATH|")
		a.acceptance(t, a.drive("HD01", today)).says("|UNFINISHED. The drive cannot be judged yet.|")
	})
}

func TestPageStaysShort(t *testing.T) {
	a := openArchive(t, backEnds["sqlite"](t))
	d := a.drive("HD01", today)
	for i := range 1200 {
		a.roll(d, fmt.Sprint(i), finding(premis.SeverityWarning, "roll-gap", "a gap")...)
		a.add(d, file{path: fmt.Sprint(i, "/1.tif"), content: fmt.Sprint(i / 2), state: sink.Changed})
	}
	for _, got := range []written{a.collection(t), a.acceptance(t, d)} {
		got.says("Showing 20 of 1,200.", "Showing 20 of 600.")
		if info, err := os.Stat(got.Written[0]); err != nil || info.Size() > 300_000 {
			t.Errorf("the page has %d bytes, %v", info.Size(), err)
		}
	}
}

func TestReportIsKeptOffDrivesAndCatalogue(t *testing.T) {
	a := openArchive(t, backEnds["sqlite"](t))
	d := a.drive("HD01", today)
	d.Root = t.TempDir()
	must(t, a.UpdateDrive(t.Context(), d))
	for path, want := range map[string]string{filepath.Join(d.Root, "r.html"): "would lie on drive HD01", a.Location(): "is the catalogue itself"} {
		_, collectionErr := Collection(t.Context(), a, path, Options{})
		_, acceptanceErr := Acceptance(t.Context(), a, d, path, Options{})
		if !strings.Contains(fmt.Sprint(collectionErr), want) || !strings.Contains(fmt.Sprint(acceptanceErr), want) {
			t.Errorf("writing to %s: %v; %v", path, collectionErr, acceptanceErr)
		}
	}
}

func TestPercentNeverRoundsToAllOrNone(t *testing.T) {
	for part, want := range map[int64]string{0: "0%", 1: "<0.1%", 250_000: "25.0%", 999_999: "99.9%", 1_000_000: "100%"} {
		if got := percent(part, 1_000_000); got != want {
			t.Errorf("%d of a million is %s, want %s", part, got, want)
		}
	}
}
