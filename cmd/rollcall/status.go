package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage/local"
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
	Partial bool `json:"ingestUnfinished,omitempty"`
}

type unplacedLine struct {
	Unplaced int64 `json:"unplaced"`
}

func (a *app) status() *cobra.Command {
	return &cobra.Command{
		Use:   "status",
		Short: "Show each drive's size, last check and known problems",
		Long: `Shows what the catalogue knows of each drive, and any workers with their backlog. It reads
no file: the exit status is 3 if damage is known, and 4 if a file could not be read, an
ingest has not finished or queued work has no worker.`,
		Args: needs(0, 0, "no argument"),
		RunE: a.onCatalogue(func(ctx context.Context, catalogue sink.Catalogue, _ []string) error {
			status, err := query.LoadStatus(ctx, catalogue, time.Now())
			if err != nil {
				return err
			}
			machines, err := cluster.ReadStatus(ctx, catalogue)
			if err != nil {
				return err
			}
			if a.out.json {
				for _, d := range status.Drives {
					printLine(a.out, driveLineOf(d), "")
				}
			} else {
				a.describeStatus(catalogue.Location(), status.Drives)
			}
			stuck := a.showCluster(machines)
			if n := status.Unplaced; n > 0 {
				printLine(a.out, unplacedLine{n}, "Imported with no location, and so never checked: "+units.Plural(n, "file"))
			}
			return verdict(status.Verdict().With(query.Verdict{Incomplete: stuck}))
		}),
	}
}

func driveLineOf(d query.Drive) driveLine {
	return driveLine{
		Drive: d.Name, Root: d.Root, RootBase64: exactly(d.Root), Files: d.Files, Bytes: d.Bytes,
		NeverChecked: d.NeverChecked, OldestCheck: d.OldestCheck, Faulty: d.Failed, Undelivered: d.Undelivered, Partial: d.Settings.Partial,
		Changed: d.Troubled[sink.Changed], Missing: d.Troubled[sink.Missing], Moved: d.Troubled[sink.Moved],
		Unreadable: d.Troubled[sink.Unreadable], Unstable: d.Troubled[sink.Unstable],
	}
}

func (a *app) describeStatus(location string, drives []query.Drive) {
	a.out.line("Catalogue: %s", text(location))
	s := summaryText{out: a.out, db: a.db}
	if len(drives) == 0 {
		s.next("%s takes in the first drive", s.command("ingest PATH"))
		return
	}
	table := tabwriter.NewWriter(a.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\nDRIVE\tFILES\tSIZE\tOLDEST CHECK\tPROBLEMS\tLAST SEEN AT")
	for _, d := range drives {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\n", name(d.Name), units.Count(d.Files), units.Bytes(d.Bytes),
			oldestCheck(d), cmp.Or(strings.Join(d.Problems(), ", "), "none known"), lastSeenAt(d.Root))
	}
	_ = table.Flush() // the console keeps the error
	a.out.line("")
	advise := func(applies func(query.Drive) bool, advice, command string) {
		if slices.ContainsFunc(drives, applies) {
			s.next(advice, s.command(command))
		}
	}
	advise(func(d query.Drive) bool { return d.Settings.Partial }, "run %s again on each drive whose ingest is unfinished", "ingest PATH")
	advise(func(d query.Drive) bool { return d.Verdict().Damaged || len(d.Troubled) > 0 }, "%s names the files with problems", "list --problems")
	advise(func(d query.Drive) bool { return d.Undelivered > 0 }, "%s names the files that were not delivered", "report --drive NAME -o vendor.html")
	advise(func(d query.Drive) bool { return d.NeverChecked > 0 }, "%s checks the files, those never checked first", "verify")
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
func lastSeenAt(root string) string {
	if v, err := local.Open(root); err == nil {
		defer v.Close()
		if empty, err := walk.IsEmpty(v); err == nil && !empty {
			return name(root)
		}
	}
	return name(root) + " (not there now)"
}
