package report

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// supersede marks the file that was added last.
func (a *archive) supersede() { a.batch.Objects[len(a.batch.Objects)-1].SupersededBy = uuid.New() }

func (a *archive) set(d sink.Drive, settings sink.DriveSettings) {
	d.Settings = settings
	must(a.t, a.UpdateDrive(a.t.Context(), d))
}

// scattered is a collection whose copies have been placed and harmed at random.
type scattered struct {
	// goodOn has, for each file of the collection, the sites of its good copies by drive.
	goodOn []map[int64]string
}

func scatter(a *archive) (s scattered) {
	random, sites := rand.New(rand.NewPCG(1, 2)), []string{"", "", "annex", "annex", "county"}
	var drives []sink.Drive
	for i, site := range sites {
		drives = append(drives, a.drive(fmt.Sprint("HD", i), daysAgo(9)))
		a.set(drives[i], sink.DriveSettings{Site: site})
	}
	problem := func(drive int, code, path string) {
		a.batch.Problems = append(a.batch.Problems, sink.Problem{Drive: drives[drive].ID, Code: code, Path: path, Seen: today})
	}
	problem(3, query.DriveAbsent, "")
	problem(0, query.DriveAbsent, "mounted")
	problem(1, query.DriveAbsent, "mounted")
	for n := range 400 {
		folder := []string{"roll", "mounted", "mounted2"}[n%3]
		id, good := a.add(drives[0], file{path: folder + "/1.tif"}), map[int64]string{}
		a.batch.Copies = a.batch.Copies[:len(a.batch.Copies)-1]
		live := false
		for k := range 1 + random.IntN(4) {
			on, harm := random.IntN(len(drives)), random.IntN(12)
			c := sink.Copy{Drive: drives[on].ID, Object: id, Path: fmt.Sprintf("%s/%d-%d.tif", folder, n, k), State: sink.OK}
			switch harm {
			case 0:
				c.State = sink.Retired
			case 1:
				c.State = sink.Missing
			case 2:
				c.Dispute = "it differs"
			case 3:
				problem(on, query.HardLink, c.Path)
			}
			if harm > 3 && on != 3 && (on > 1 || folder != "mounted") {
				good[c.Drive] = sites[on]
			}
			a.batch.Copies, live = append(a.batch.Copies, c), live || harm != 0
		}
		if n%10 == 0 {
			a.supersede()
		} else if live {
			s.goodOn = append(s.goodOn, good)
		}
	}
	a.commit()
	return s
}

func (s scattered) lacking(r query.Requirement) map[string]int {
	files := map[string]int{}
	for _, good := range s.goodOn {
		sites := map[string]bool{}
		for _, site := range good {
			sites[site] = true
		}
		if len(good) < r.Copies {
			files[query.TooFewCopies]++
		} else if delete(sites, ""); max(len(sites), min(len(good), 1)) < r.Sites {
			files[query.TooFewSites]++
		}
	}
	return files
}

func TestShortfallsAndTheListCountTheSameCopies(t *testing.T) {
	onBoth(t, func(t *testing.T, a *archive) {
		s := scatter(a)
		for _, r := range []query.Requirement{{Copies: 1}, {Copies: 2, Sites: 2}, {Copies: 3}, {Copies: 1, Sites: 3}} {
			status, err := r.Load(t.Context(), a.Catalogue, today)
			must(t, err)
			got, listed := map[string]int{}, map[uuid.UUID]bool{}
			for _, p := range status.Open() {
				var files int
				if _, err := fmt.Sscan(p.Message, &files); err == nil {
					got[p.Code] += files
				}
			}
			for l, err := range query.List(t.Context(), a.Catalogue, query.Filter{FewerThan: r.Copies}) {
				must(t, err)
				listed[l.Object] = true
			}
			if want := s.lacking(r); fmt.Sprint(got) != fmt.Sprint(want) || len(listed) != want[query.TooFewCopies] {
				t.Errorf("%+v: got %v and %d listed, want %v", r, got, len(listed), want)
			}
		}
	})
}

func TestAShortfallIsInTheMetrics(t *testing.T) {
	a := openArchive(t, backEnds["sqlite"](t))
	a.add(a.drive("HD01", daysAgo(9)), file{path: "1.tif"})
	a.commit()
	var metrics strings.Builder
	must(t, WriteMetrics(t.Context(), &metrics, a.Catalogue, Sweep{Ended: today, RequiredCopies: 2}))
	for _, want := range []string{"rollcall_collection_status 4\n", `rollcall_open_problems{drive="HD01",code="too-few-copies"} 1`} {
		if !strings.Contains(metrics.String(), want) {
			t.Errorf("no %s in\n%s", want, &metrics)
		}
	}
}

func TestTheCollectionCountsFilesAndGoesByEachDrivesInterval(t *testing.T) {
	a := openArchive(t, backEnds["sqlite"](t))
	d, vault := a.drive("HD01", daysAgo(400)), a.drive("vault", daysAgo(400))
	a.set(d, sink.DriveSettings{Every: 36500 * day})
	torn := finding(premis.SeverityError, "tiff-data-outside-file", "it is cut short")
	kept := []premis.Finding{{Code: "tiff-data-outside-file", Severity: premis.SeverityError, Message: "it is cut short", Accepted: "ann: torn"}}
	for i, f := range []file{{content: "twin"}, {validity: premis.Malformed, findings: torn}, {validity: premis.Malformed, findings: kept}, {content: "twin"}} {
		f.path, f.also, f.checked = fmt.Sprint("roll/", i), []sink.Drive{vault}, new(daysAgo(200))
		a.add(d, f)
	}
	a.supersede()
	a.ran(sink.Run{Command: "verify", Drive: d.ID, Started: daysAgo(3), Ended: daysAgo(3).Add(time.Second), Files: 4, Bytes: 4000, Problems: 1})
	a.ran(sink.Run{Command: "verify", Drive: vault.ID, Started: daysAgo(2), Ended: daysAgo(2).Add(time.Second), Files: 4, Bytes: 4000})
	a.ran(sink.Run{Command: "ingest", Drive: d.ID, Started: daysAgo(91), Ended: daysAgo(91), Files: 4})
	a.collection(t).says("|files|3|", "|checked in their drive's interval|100%|", "1 file faulty or rejected on HD01.",
		"|2026-09-11: 1 not good, 4.0 kB/s|", "|2026-09-12: all good, 4.0 kB/s|", "|Up to a year|3 · 3.0 kB|",
		"|Malformed|1 · 1.0 kB|Malformed, accepted|1 · 1.0 kB|", "No two files were found to have the same content.",
		"Sweeps of a drive: 2, of which 1 found", "|What happened|2026-09-11 09:00|sweep|HD01|4 files (4.0 kB): 1 not good|Copies of each file|")

	// The archive is a wrapper that has only the methods of sink.Catalogue.
	_, err := Collection(t.Context(), a, filepath.Join(t.TempDir(), "wrapped.html"), Options{})
	must(t, err)
}

func TestADecisionOnMoreThanAPageOfFilesIsOneEntry(t *testing.T) {
	onBoth(t, func(t *testing.T, a *archive) {
		d := a.drive("HD01", daysAgo(9))
		program, person := premis.Program("rollcall", "1").As(premis.ExecutingProgram), premis.Person("ann").As(premis.Authorizer)
		for n := range 2001 {
			id := a.add(d, file{path: fmt.Sprint("roll/", n)})
			// An organization authorizes every event of an ingest.
			a.event(id, premis.Event{Type: premis.Validation, Agents: []premis.AgentLink{program, premis.Organization("Archives").As(premis.Authorizer)}})
			a.event(id, premis.Event{Type: premis.Validation, Agents: []premis.AgentLink{person, program}, Details: []premis.EventDetail{{Text: "dark"}}})
		}
		a.collection(t).says("|What happened|2026-09-14 09:00|decision|HD01|roll/0 (and 2,000 more) rejected, by ann: dark|Copies of each file|")
		read := 0
		for _, err := range a.Catalogue.(sink.Finder).NotableEvents(t.Context(), today) {
			must(t, err)
			read++
		}
		if read != 2001 {
			t.Errorf("%d events were read", read)
		}
	})
}
