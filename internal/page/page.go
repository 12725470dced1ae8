// Package page lays out reports: as one HTML file that needs no script or network, or as
// text for a terminal. Every string of a page is shown as text, whatever bytes it holds.
package page

import (
	_ "embed" // for the layout and its style
	"html/template"
	"io"

	"github.com/rollcall-archive/rollcall/internal/atomicfile"
)

// Tone says how worrying something is. A greater tone is worse.
type Tone int

// The tones.
const (
	Plain Tone = iota
	Good
	Warning
	Bad
)

func (t Tone) String() string { return [...]string{"plain", "good", "warning", "bad"}[t] }

// Page is a whole report.
type Page struct {
	Title, Subtitle string
	// Facts say what the page is about.
	Facts []Figure
	// Verdict is the one sentence for a reader who reads no other. Reasons and Detail back it up.
	Verdict, Detail string
	Reasons         []string
	Tone            Tone
	Figures         []Figure
	Sections        []Section
	Footer          string
}

// Figure is a headline number.
type Figure struct{ Value, Label string }

// Section is a heading and those of its parts that are set, in the order of the fields.
type Section struct {
	Title string
	// Tag says what kind of figures these are, such as "measured".
	Tag string
	// Half lets two sections stand side by side.
	Half  bool
	Intro string
	// Items are sentences, and Paths are shown one a line for copying.
	Items, Paths []string
	Actions      []Action
	Chart        *Chart
	Bars         []Bar
	Table        *Table
	Notes        []string
}

// Action is something to be done, and the command that does it.
type Action struct {
	Tone            Tone
	Problem, Advice string
	Command         string
}

// Bar is one row of a bar chart. Text is its value in words.
type Bar struct {
	Label, Text string
	Value       float64
	// Low and High, where they differ, are drawn as the range of the value.
	Low, High float64
	Tone      Tone
}

// Table is rows under headings.
type Table struct {
	Columns []Column
	Rows    []Row
}

// Column is a heading. Numeric columns are aligned to the right, and Tight ones never wrap.
type Column struct {
	Title          string
	Numeric, Tight bool
}

// Row is one cell for each column.
type Row struct {
	Tone  Tone
	Cells []string
}

// Words is a column of names or sentences.
func Words(title string) Column { return Column{Title: title} }

// Term is a column of short words, such as codes and dates.
func Term(title string) Column { return Column{Title: title, Tight: true} }

// Number is a column of figures.
func Number(title string) Column { return Column{Title: title, Numeric: true, Tight: true} }

// NewTable returns a table without rows, which is not shown until it has one.
func NewTable(columns ...Column) *Table { return &Table{Columns: columns} }

// Add appends a row.
func (t *Table) Add(tone Tone, cells ...string) { t.Rows = append(t.Rows, Row{tone, cells}) }

//go:embed page.html
var layout string

//go:embed page.css
var style string

// WriteHTML writes the page as one self-contained document.
func (p *Page) WriteHTML(w io.Writer) error {
	parsed, err := template.New("page").Funcs(template.FuncMap{
		"text":   breakable,
		"plain":  Visible,
		"width":  columnWidth,
		"plot":   (*Chart).plot,
		"scaled": scaled,
		"style":  func() template.CSS { return template.CSS(style) },
	}).Parse(layout)
	if err != nil {
		return err
	}
	return parsed.Execute(w, p)
}

// Save writes the page as HTML to a file, whole or not at all.
func (p *Page) Save(path string) error { return atomicfile.Write(path, p.WriteHTML) }
