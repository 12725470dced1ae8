package report

import (
	"flag"
	"fmt"
	"path/filepath"
	"testing"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

var (
	scaleFiles  = flag.Int("files", 10_000, "files in a catalogue for benchmarks")
	scaleCopies = flag.Int("copies", 1, "copies of each")
	scaleEvents = flag.Int("events", 0, "events of each; an ingest records six")
	fillAddress = flag.String("fill", "", "an empty catalogue, as a file or URL, for TestFill to fill and keep")
)

// fill records drive HD01 in rolls of a thousand frames, with some damage and some twins.
func fill(a *archive) sink.Drive {
	d := a.drive("HD01", daysAgo(30))
	var vaults []sink.Drive
	for n := 1; n < *scaleCopies; n++ {
		vaults = append(vaults, a.drive(fmt.Sprint("vault", n), daysAgo(20)))
	}
	detail := []premis.EventDetail{{Text: fmt.Sprintf("%600s", "as long as a real event")}}
	for i := range *scaleFiles {
		f := file{path: fmt.Sprintf("roll_%03d/%05d.tif", i/1000+1, i%1000+1), size: 20_798_216, also: vaults}
		switch i % 997 {
		case 1:
			f.state = sink.Changed
		case 2:
			f.validity, f.findings = premis.Malformed, finding(premis.SeverityError, "tiff-data-outside-file", "it is cut short")
		case 3, 4:
			f.content = fmt.Sprint(i / 997)
		}
		id := a.add(d, f)
		for range *scaleEvents {
			a.event(id, premis.Event{Type: premis.Accession, Details: detail})
		}
	}
	a.commit()
	return d
}

// TestFill makes a large catalogue on which whole commands can be timed.
func TestFill(t *testing.T) {
	if *fillAddress == "" {
		t.Skip("-fill names no catalogue")
	}
	a := openArchive(t, *fillAddress)
	if tally, err := a.Tally(t.Context(), fill(a).ID, today); err != nil || tally.Files != int64(*scaleFiles) {
		t.Errorf("%d files, %v", tally.Files, err)
	}
}

func BenchmarkReports(b *testing.B) {
	for _, name := range []string{"sqlite", "postgres"} {
		b.Run(name, func(b *testing.B) {
			a, path := openArchive(b, backEnds[name](b)), filepath.Join(b.TempDir(), "report.html")
			d := fill(a)
			time := func(report string, write func() (Summary, error)) {
				b.Run(report, func(b *testing.B) {
					for b.Loop() {
						if summary, err := write(); err != nil || summary.Files != int64(*scaleFiles) {
							b.Fatalf("%d files, %v", summary.Files, err)
						}
					}
				})
			}
			time("collection", func() (Summary, error) { return Collection(b.Context(), a.Catalogue, path, Options{}) })
			time("acceptance", func() (Summary, error) { return Acceptance(b.Context(), a, d, path, Options{}) })
		})
	}
}
