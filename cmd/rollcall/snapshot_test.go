package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/rollcall-archive/rollcall/internal/sampledrive"
	"github.com/rollcall-archive/rollcall/premis"
)

func decodeLines[T any](t *testing.T, output []byte) (records []T) {
	t.Helper()
	for line := range bytes.Lines(output) {
		var record T
		check(t, json.Unmarshal(line, &record))
		records = append(records, record)
	}
	return records
}

// snapshot describes all that a catalogue holds under its drives, without ids or times.
func snapshot(t *testing.T, db string) (lines []string) {
	catalogue, err := openCatalogue(t.Context(), db, false)
	check(t, err)
	defer catalogue.Close()
	drives, err := catalogue.Drives(t.Context())
	check(t, err)
	var level []uuid.UUID
	for _, d := range drives {
		level, lines = append(level, d.Entity), append(lines, fmt.Sprintf("%s %+v", d.Name, d.Settings))
	}
	for len(level) > 0 {
		records, err := catalogue.Records(t.Context(), level...)
		check(t, err)
		level = nil
		for _, r := range records {
			facts, err := json.Marshal(premis.Object{Characteristics: r.Object.Characteristics, Findings: r.Object.Findings})
			check(t, err)
			line := fmt.Sprintf("%q %d %s", r.Object.Name(), r.Sequence, facts)
			for _, e := range r.Events {
				line += fmt.Sprint(" ", e.Type, ":", e.Outcome())
			}
			for _, c := range r.Copies {
				line += fmt.Sprint(" copy:", c.State)
			}
			lines = append(lines, line)
			for _, relationship := range r.Object.Relationships {
				for _, part := range relationship.Objects {
					if relationship.SubType == premis.HasPart {
						level = append(level, uuid.MustParse(part.Value))
					}
				}
			}
		}
	}
	return lines
}

func wantSameCatalogue(t *testing.T, got, want string) {
	t.Helper()
	a, b := snapshot(t, got), snapshot(t, want)
	for i := range min(len(a), len(b)) {
		if a[i] != b[i] {
			t.Fatalf("the catalogues differ:\n%s\n%s", a[i], b[i])
		}
	}
	if len(a) != len(b) || len(a) < 3 {
		t.Fatalf("%d entries, want %d", len(a), len(b))
	}
}

// smallDrive has frames of 4 kB, and a gap in the first roll.
func smallDrive(t *testing.T, rolls, frames int) string {
	root := filepath.Join(t.TempDir(), "HD01")
	check(t, sampledrive.Drive{Rolls: rolls, Frames: frames, Width: 64, Height: 64}.Write(root))
	check(t, os.Remove(filepath.Join(root, "roll_001", "00002.tif")))
	return root
}

func filesUnder(t *testing.T, root string) (n int) {
	check(t, filepath.WalkDir(root, func(_ string, entry os.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			n++
		}
		return err
	}))
	return n
}

// count returns -1 while the server is away or lacks the table.
func count(t *testing.T, db, query string) (n int) {
	conn, err := pgx.Connect(t.Context(), db)
	if err != nil {
		return -1
	}
	defer conn.Close(t.Context())
	if conn.QueryRow(t.Context(), "SELECT count(*) FROM "+query).Scan(&n) != nil {
		return -1
	}
	return n
}
