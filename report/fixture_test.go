package report

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/pgtest"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
	"github.com/rollcall-archive/rollcall/sink/postgres"
	"github.com/rollcall-archive/rollcall/sink/sqlite"
)

func TestMain(m *testing.M) {
	status := m.Run()
	pgtest.Stop()
	os.Exit(status)
}

var today = time.Date(2026, 9, 14, 9, 0, 0, 0, time.UTC)

func daysAgo(n int) time.Time { return today.AddDate(0, 0, -n) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// archive is a catalogue that is filled without any file.
type archive struct {
	sink.Catalogue
	t       testing.TB
	run     sink.Run
	batch   sink.Batch
	serial  uint64
	folders map[string]uuid.UUID
}

func openArchive(t testing.TB, address string) *archive {
	open := sqlite.Create
	if strings.HasPrefix(address, "postgres://") {
		open = postgres.Open
	}
	catalogue, err := open(t.Context(), address)
	must(t, err)
	t.Cleanup(func() { must(t, catalogue.Close()) })
	a := &archive{Catalogue: catalogue, t: t, run: sink.Run{Command: "test", Started: today}, folders: map[string]uuid.UUID{}}
	must(t, a.BeginRun(t.Context(), &a.run))
	return a
}

// backEnds each give the address of an empty catalogue.
var backEnds = map[string]func(testing.TB) string{
	"sqlite":   func(t testing.TB) string { return filepath.Join(t.TempDir(), "catalogue.db") },
	"postgres": func(t testing.TB) string { return pgtest.Shared(t).NewDatabase(t) },
}

func onBoth(t *testing.T, test func(*testing.T, *archive)) {
	for name, address := range backEnds {
		t.Run(name, func(t *testing.T) { test(t, openArchive(t, address(t))) })
	}
}

// id returns a version 7 UUID of some time, laid out as in RFC 9562.
func (a *archive) id(at time.Time) (id uuid.UUID) {
	a.serial++
	binary.BigEndian.PutUint64(id[:], uint64(at.UnixMilli())<<16|0x7000)
	binary.BigEndian.PutUint64(id[8:], 1<<63|a.serial)
	return id
}

func (a *archive) object(place sink.Place, o *premis.Object, name string) {
	o.Identifiers = []premis.ObjectIdentifier{{Type: premis.UUID, Value: place.ID.String()}}
	o.SetName(name)
	stored, err := sink.NewObject(place, o)
	must(a.t, err)
	a.batch.Objects = append(a.batch.Objects, stored)
}

func (a *archive) commit() {
	must(a.t, a.Commit(a.t.Context(), &a.run, &a.batch))
	a.batch = sink.Batch{}
}

func (a *archive) drive(name string, added time.Time) sink.Drive {
	d := sink.Drive{Entity: a.id(added), Name: name, Root: "/media/" + name, Added: added}
	a.object(sink.Place{ID: d.Entity}, &premis.Object{Category: premis.IntellectualEntity}, name)
	must(a.t, a.AddDrive(a.t.Context(), &d, &sink.Batch{}))
	return d
}

// roll returns a folder's entity. The first call for it gives its findings.
func (a *archive) roll(d sink.Drive, folder string, findings ...premis.Finding) uuid.UUID {
	if folder == "." {
		return d.Entity
	}
	name := d.Name + "/" + folder
	if _, known := a.folders[name]; !known {
		a.folders[name] = query.FolderID(d, folder)
		a.object(sink.Place{ID: a.folders[name], Parent: d.Entity}, &premis.Object{Category: premis.IntellectualEntity, Findings: findings}, name)
	}
	return a.folders[name]
}

// file describes a file. What is left zero is that of a valid TIFF of 1,000 bytes, with
// content of its own, checked yesterday.
type file struct {
	path, content, policy string
	size                  int64
	format                *premis.PronomFormat
	validity              premis.Validity
	findings              []premis.Finding
	// state, dispute and checked are those of the first copy, and also has good ones.
	state           sink.State
	dispute, waived string
	checked         *time.Time
	also            []sink.Drive
	// compared files have been held to the vendor's list.
	compared bool
	examined []string
}

var tiff = premis.PronomFormat{PUID: "fmt/353", Name: "Tagged Image File Format", MIME: "image/tiff", Method: "signature"}

var plainText = premis.PronomFormat{PUID: "x-fmt/111", Name: "Plain Text File", MIME: "text/plain", Method: "text"}

// add records a file with a record as long as a real frame's.
func (a *archive) add(d sink.Drive, f file) uuid.UUID {
	id, size := a.id(d.Added), cmp.Or(f.size, 1000)
	sum := sha256.Sum256([]byte(cmp.Or(f.content, d.Name+f.path)))
	digest := hex.EncodeToString(sum[:])
	const program = "rollcall 0.1.0"
	a.object(sink.Place{ID: id, Parent: a.roll(d, path.Dir(f.path))}, &premis.Object{
		Category: premis.File, Storage: []premis.Storage{premis.StoredAt(d.Name, d.Path(f.path))},
		Characteristics: []premis.Characteristics{{
			Size: &size, Formats: []premis.Format{cmp.Or(f.format, &tiff).Format()},
			Fixity: []premis.Fixity{{Algorithm: "MD5", Digest: digest[:32], Originator: program},
				{Algorithm: "SHA-256", Digest: digest, Originator: program}, {Algorithm: "BLAKE3", Digest: digest, Originator: program}},
			CreatingApplications: []premis.CreatingApplication{{Name: "Scanner 21", Date: "2024-03-01T09:30:00"}},
			Extension: premis.Technical{Validity: cmp.Or(f.validity, premis.Valid), Findings: f.findings, Policy: f.policy, Examined: f.examined, Images: []premis.Image{{
				Width: 3982, Height: 5223, BitsPerSample: []int{8}, SamplesPerPixel: 1, SampleFormat: "integer", ByteOrder: "little endian",
				Compression: "Uncompressed", ColorSpace: "BlackIsZero", Software: fmt.Sprintf("%-200s", "Scanner 21"), Created: "2024-03-01T09:30:00",
			}}},
		}},
	}, d.Name+"/"+f.path)

	checked := *cmp.Or(f.checked, new(daysAgo(1)))
	a.batch.Copies = append(a.batch.Copies, sink.Copy{Drive: d.ID, Object: id, Path: f.path, Size: size,
		State: cmp.Or(f.state, sink.OK), Dispute: f.dispute, Waived: f.waived, Checked: checked, Good: checked})
	for _, other := range f.also {
		a.batch.Copies = append(a.batch.Copies, sink.Copy{Drive: other.ID, Object: id, Path: d.Name + "/" + f.path, Size: size, State: sink.OK, Checked: daysAgo(1)})
	}
	if f.compared {
		a.event(id, premis.Event{Type: premis.FixityCheck, Outcomes: premis.NewOutcome(premis.Success),
			Details: []premis.EventDetail{{Extension: premis.Detail{Originator: "Scan Co"}}}})
	}
	if len(a.batch.Objects) >= 5000 {
		a.commit()
	}
	return id
}

func (a *archive) event(object uuid.UUID, e premis.Event) {
	stored, err := sink.NewEvent(a.id(today), object, today, &e)
	must(a.t, err)
	a.batch.Events = append(a.batch.Events, stored)
}

func (a *archive) undelivered(d sink.Drive, path string) {
	a.event(d.Entity, premis.Event{Type: premis.FixityCheck, Outcomes: premis.NewOutcome(premis.Failure),
		Details: []premis.EventDetail{{Extension: premis.Detail{Status: "missing", Source: path}}}})
}

func (a *archive) ran(run sink.Run) {
	must(a.t, a.BeginRun(a.t.Context(), &run))
	must(a.t, a.EndRun(a.t.Context(), &run))
}

// swept records an hour's sweep on each of the last weeks, at some megabytes a second.
func (a *archive) swept(d sink.Drive, speeds ...int64) {
	for i, speed := range speeds {
		start := daysAgo(1 + 7*(len(speeds)-1-i))
		a.ran(sink.Run{Command: "verify", Drive: d.ID, Started: start, Ended: start.Add(time.Hour), Bytes: speed * 3600e6})
	}
}

func finding(severity premis.Severity, code, message string) []premis.Finding {
	return []premis.Finding{{Code: code, Severity: severity, Message: message}}
}
