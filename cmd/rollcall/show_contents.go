package main

import (
	"cmp"
	"fmt"
	"path"
	"strings"
	"text/tabwriter"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/units"
)

// contentsLine is the JSON of what lies in a drive or folder.
type contentsLine struct {
	Drive      string        `json:"drive"`
	Path       string        `json:"path"`
	PathBase64 []byte        `json:"pathBase64,omitempty"`
	Folders    []folderLine  `json:"folders"`
	Files      []memberLine  `json:"files"`
	Problems   []problemLine `json:"problems,omitempty"`
}

type folderLine struct {
	Name         string        `json:"name"`
	NameBase64   []byte        `json:"nameBase64,omitempty"`
	Files        int64         `json:"files"`
	Bytes        int64         `json:"bytes"`
	NotGood      int64         `json:"notGood"`
	Faulty       int64         `json:"faulty"`
	NotDelivered int64         `json:"notDelivered,omitempty"`
	Rescans      []rescansLine `json:"rescans,omitempty"`
}

// rescansLine counts a folder's problems on a later drive of the delivery.
type rescansLine struct {
	Drive   string `json:"drive"`
	NotGood int64  `json:"notGood"`
	Faulty  int64  `json:"faulty"`
}

type memberLine struct {
	ID            uuid.UUID `json:"id,omitzero"`
	Name          string    `json:"name"`
	NameBase64    []byte    `json:"nameBase64,omitempty"`
	Size          int64     `json:"size"`
	State         string    `json:"state"`
	Elsewhere     string    `json:"on,omitempty"`
	Validity      string    `json:"validity,omitempty"`
	FaultAccepted bool      `json:"faultAccepted,omitempty"`
	Superseded    bool      `json:"superseded,omitempty"`
	GoodCopies    int       `json:"goodCopies"`
}

func (a *app) contentsLineOf(c *query.Contents) *contentsLine {
	line := &contentsLine{Drive: c.On.Name, Path: c.Path, PathBase64: exactly(c.Path), Folders: []folderLine{}, Files: []memberLine{}}
	for _, f := range c.Folders {
		base := path.Base(f.Path)
		folder := folderLine{base, exactly(base), f.Files, f.Bytes, f.Troubled, f.Failed, f.Undelivered, nil}
		for _, on := range f.Rescans {
			folder.Rescans = append(folder.Rescans, rescansLine{on.Drive, on.Troubled, on.Failed})
		}
		line.Folders = append(line.Folders, folder)
	}
	for _, m := range c.Files {
		line.Files = append(line.Files, memberLine{m.ID, m.Name, exactly(m.Name), m.Size, m.State, m.Elsewhere, m.Validity, m.Accepted, m.Superseded, m.GoodCopies})
	}
	for _, p := range c.Open {
		line.Problems = append(line.Problems, a.problemLineOf(p))
	}
	return line
}

func problemsIn(f query.Folder) string {
	var texts []string
	if f.Files == 0 {
		texts = append(texts, "not on this drive")
	}
	texts = append(texts, listTallies(tally{f.Troubled, "not good"}, tally{f.Failed, query.Faulty}, tally{f.Undelivered, "not delivered"}))
	for _, on := range f.Rescans {
		texts = append(texts, listTallies(tally{on.Troubled, "not good"}, tally{on.Failed, query.Faulty})+" on "+name(on.Drive))
	}
	return cmp.Or(joinWords("; ", texts...), "none known")
}

func describeContents(out *console, c *query.Contents) {
	field(out, "drive", joinWords("; ", name(c.On.Name)+" at "+name(c.On.Root), query.Keeping(c.On),
		prefixed("formerly ", strings.Join(c.On.Settings.FormerNames, ", "))))
	files, bytes := c.Total()
	field(out, "holds", units.Plural(files, "file")+", "+units.Bytes(bytes))
	for _, group := range query.Grouped(c.Open) {
		field(out, "problem", group.Code+"  "+group.Headline())
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	if len(c.Folders) > 0 {
		fmt.Fprintln(table, "\n  FILES\tSIZE\tPROBLEMS\tFOLDER")
	}
	for _, f := range c.Folders {
		fmt.Fprintf(table, "  %s\t%s\t%s\t%s\n", units.Count(f.Files), units.Bytes(f.Bytes), problemsIn(f), name(path.Base(f.Path)+"/"))
	}
	if len(c.Files) > 0 {
		fmt.Fprintln(table, "\n  STATE\tVALIDITY\tSIZE\tGOOD COPIES\tFILE")
	}
	for _, m := range c.Files {
		size := units.Bytes(m.Size)
		if m.ID == uuid.Nil {
			size = "-"
		}
		fmt.Fprintf(table, "  %s\t%s\t%s\t%d\t%s\n", m.State, text(cmp.Or(m.Validity, "-")), size, m.GoodCopies,
			name(m.Name)+remarks(remarkOn(m.Condition), prefixed("on ", name(m.Elsewhere))))
	}
	_ = table.Flush() // the console keeps the error
}
