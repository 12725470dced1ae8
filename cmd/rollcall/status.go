package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage/timeout"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline/cluster"
	"github.com/rollcall-archive/rollcall/sink"
)

// driveLine is the JSON line of status.
type driveLine struct {
	Drive        string    `json:"drive"`
	Root         string    `json:"root"`
	RootBase64   []byte    `json:"rootBase64,omitempty"`
	Files        int64     `json:"files"`
	Bytes        int64     `json:"bytes"`
	NeverChecked int64     `json:"neverChecked"`
	OldestCheck  time.Time `json:"oldestCheck,omitzero"`
	Changed      int64     `json:"changed"`
	Missing      int64     `json:"missing"`
	Moved        int64     `json:"moved"`
	Unreadable   int64     `json:"unreadable"`
	Unstable     int64     `json:"unstable"`
	// Faulty files are invalid, malformed or rejected by a policy.
	Faulty int64 `json:"faulty"`
	// Undelivered files are only in a vendor's list.
	Undelivered int64 `json:"undelivered"`
	// Partial is set while no ingest has gone over the whole drive.
	Partial bool   `json:"ingestUnfinished,omitempty"`
	Site    string `json:"site,omitempty"`
	Shelved bool   `json:"shelved,omitempty"`
	// Problems are the open ones that the counts above leave out.
	Problems []problemLine `json:"problems,omitempty"`
}

type unplacedLine struct {
	Unplaced int64 `json:"unplaced"`
}

func (a *app) status() *cobra.Command {
	return &cobra.Command{
		Use:   "status",
		Short: "Show each drive's size, last check and known problems",
		Long: `Shows what the catalogue knows of each drive, and any workers with their
backlog. It reads no file. The exit status is 3 if damage is known. It is 4 if a
drive was absent, a file could not be read, an ingest or copy has not finished,
or files have fewer copies or sites than the configuration requires.`,
		Args: needs(0, 0, "no argument"),
		RunE: a.onCatalogue(func(ctx context.Context, catalogue sink.Catalogue, _ []string) error {
			status, err := a.loadStatus(ctx, catalogue)
			if err != nil {
				return err
			}
			machines, err := cluster.ReadStatus(ctx, catalogue)
			if err != nil {
				return err
			}
			// The rest prints through a console that keeps to the screen's width.
			a := a.folding()
			if a.out.json {
				for _, d := range status.Drives {
					printLine(a.out, a.driveLineOf(d), "")
				}
				for _, p := range status.Driveless {
					printLine(a.out, a.problemLineOf(p), "")
				}
			} else {
				a.describeStatus(ctx, catalogue.Location(), status)
			}
			stuck := a.showCluster(machines)
			if n := status.Unplaced; n > 0 {
				printLine(a.out, unplacedLine{n}, "Imported with no location, and so never checked: "+units.Plural(n, "file"))
			}
			_ = a.out.flush() // the console behind it keeps the error
			return verdict(status.Verdict().With(query.Verdict{Incomplete: stuck}))
		}),
	}
}

func (a *app) driveLineOf(d query.Drive) driveLine {
	line := driveLine{
		Drive: d.Name, Root: d.Root, RootBase64: exactly(d.Root), Files: d.Files, Bytes: d.Bytes,
		NeverChecked: d.NeverChecked, OldestCheck: d.OldestCheck, Faulty: d.Failed, Undelivered: d.Undelivered, Partial: d.Settings.Partial,
		Changed: d.Troubled[sink.Changed], Missing: d.Troubled[sink.Missing], Moved: d.Troubled[sink.Moved],
		Unreadable: d.Troubled[sink.Unreadable], Unstable: d.Troubled[sink.Unstable], Site: d.Settings.Site, Shelved: d.Settings.Shelved,
	}
	for _, p := range d.Open {
		line.Problems = append(line.Problems, a.problemLineOf(p))
	}
	return line
}

func (a *app) describeStatus(ctx context.Context, location string, status query.Status) {
	drives := status.Drives
	a.out.line("Catalogue: %s", text(location))
	s := summaryText{out: a.out, db: a.db}
	if len(drives)+len(status.Driveless) == 0 {
		s.next("%s takes in a drive", s.command("ingest PATH"))
		return
	}
	describeDrives(ctx, a.out, drives)
	a.out.line("")
	advise := func(applies func(query.Drive) bool, advice, command string) {
		switch {
		case !slices.ContainsFunc(drives, applies):
		case columns("Next: ."+fmt.Sprintf(advice, s.command(command))) <= helpWidth:
			s.next(advice, s.command(command))
		default:
			a.out.line("Next: "+advice+":\n    %s", "this", commandLine(command, a.db))
		}
	}
	for _, group := range query.Grouped(status.Open()) {
		a.describeProblem(group.Problem, group.Headline())
	}
	advise(func(d query.Drive) bool { return len(d.Troubled) > 0 || d.Failed+d.Undelivered > 0 }, "%s names the files with problems", "list --problems")
	advise(func(d query.Drive) bool { return d.Undelivered > 0 }, "%s tells the vendor of the files that were not delivered", "report --drive NAME -o vendor.html")
	advise(func(d query.Drive) bool { return d.NeverChecked > 0 }, "%s checks the files, those never checked first", "verify")
}

// widestName leaves the table's other columns their room. A longer name gets a line of its own.
const widestName = 22

// describeDrives gives each drive a row, and below it what would not fit there.
func describeDrives(ctx context.Context, out *console, drives []query.Drive) {
	rows := [][4]string{{"DRIVE", "FILES", "SIZE", "OLDEST CHECK"}}
	for _, d := range drives {
		rows = append(rows, [4]string{name(d.Name), units.Count(d.Files), units.Bytes(d.Bytes), oldestCheck(d)})
	}
	var widths [4]int
	for _, row := range rows {
		for i, cell := range row {
			if n := columns(cell); n <= widestName {
				widths[i] = max(widths[i], n)
			}
		}
	}
	printRow := func(row [4]string, problems string) {
		if columns(row[0]) > widestName {
			out.line("%s", row[0])
			row[0] = ""
		}
		var line string
		for i, cell := range row {
			line += cell + strings.Repeat(" ", max(0, widths[i]-columns(cell))+2)
		}
		if columns(line+problems) > helpWidth {
			line = strings.TrimRight(line, " ") + "\n    "
		}
		out.line("%s", line+problems)
	}
	out.line("")
	printRow(rows[0], "PROBLEMS")
	for i, d := range drives {
		printRow(rows[i+1], cmp.Or(strings.Join(d.Troubles(), ", "), "none known"))
		out.line("    %s", joinWords("; ", "at "+lastSeenAt(ctx, d.Root), text(query.Keeping(d.Drive))))
	}
}

func oldestCheck(d query.Drive) string {
	switch d.NeverChecked {
	case d.Files:
		return "never"
	case 0:
		return d.OldestCheck.Local().Format("2006-01-02 15:04")
	}
	return "never, for " + units.Count(d.NeverChecked)
}

// lastSeenAt marks a root that is absent or empty. It reads no file, so any disk there will pass.
func lastSeenAt(ctx context.Context, root string) string {
	if v, err := timeout.OpenBriefly(ctx, root); err == nil {
		defer v.Close()
		if empty, err := walk.IsEmpty(v); err == nil && !empty {
			return name(root)
		}
	}
	return name(root) + " (not there now)"
}

// loadStatus is the state of the collection now, as the configuration has it judged.
func (a *app) loadStatus(ctx context.Context, catalogue sink.Catalogue) (query.Status, error) {
	return query.Requirement{Copies: a.settings.Copies, Sites: a.settings.Sites}.Load(ctx, catalogue, time.Now())
}
