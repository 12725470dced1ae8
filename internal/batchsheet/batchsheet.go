// Package batchsheet reads the sheet that drives a batch ingest: a source folder, a
// destination and any number of arrangement labels on each row.
package batchsheet

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/rollcall-archive/rollcall/internal/textfile"
	"github.com/rollcall-archive/rollcall/internal/workbook"
)

// maxErrors is how many bad rows are named before reading stops.
const maxErrors = 20

// Row is one transfer. Its paths are as the sheet gives them.
type Row struct {
	Line                int
	Source, Destination string
	// Arrangement follows the order of the columns, and leaves out empty cells.
	Arrangement []Label
}

// Label is the cell of an arrange:NAME column. Its Name has hyphens between words, and is
// in lower case unless it is in camel case, like itemGroup.
type Label struct{ Name, Value string }

// Read returns the rows of a CSV or TSV sheet or an .xlsx workbook, or an error that names each
// bad one. The encoding is needed only for a sheet in a code page.
func Read(path, encoding string) ([]Row, error) {
	f, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	b := batch{seen: map[[2]string]string{}}
	if workbook.IsZIP(f) {
		err = b.readWorkbook(f)
	} else {
		err = b.readText(f, encoding)
	}
	if err == nil && len(b.rows) == 0 {
		err = errors.New("there are no rows below the header")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return b.rows, nil
}

// batch collects the rows of one file.
type batch struct {
	rows []Row
	// seen says where each source and destination first stood.
	seen map[[2]string]string
}

func (b *batch) readText(r io.Reader, encoding string) error {
	lines, err := textfile.NewScanner(r, encoding)
	if err != nil {
		return err
	}
	return b.read(lines, "")
}

// readWorkbook reads each visible worksheet that has the header. The others are notes.
func (b *batch) readWorkbook(f *os.File) error {
	sheets, err := workbook.Open(f)
	if err != nil {
		return err
	}
	result := errNoHeader
	for _, sheet := range sheets {
		if sheet.Hidden {
			continue
		}
		lines, err := sheet.FilledLines()
		if err == nil {
			err = b.read(lines, fmt.Sprintf(" of worksheet %q", sheet.Name))
		}
		if err == nil {
			result = nil
		} else if !errors.Is(err, errNoHeader) {
			return fmt.Errorf("worksheet %q: %w", sheet.Name, err)
		}
	}
	return result
}

// read adds the rows below a header. ofSheet follows a line's number where another sheet cites it.
func (b *batch) read(lines *textfile.Scanner, ofSheet string) error {
	head, err := findHeader(lines)
	if err != nil {
		return err
	}
	var faults []error
	for len(faults) < maxErrors && lines.Scan() {
		if textfile.IsBlankRow(lines.Text()) {
			continue
		}
		line := lines.Line()
		row, err := head.readRow(lines)
		transfer := [2]string{row.Source, row.Destination}
		if first, repeated := b.seen[transfer]; err == nil && repeated {
			err = fmt.Errorf("the source and destination repeat %s: remove one of the rows", first)
		}
		switch {
		case errors.Is(err, errRepeatedHeader):
		case err != nil:
			faults = append(faults, fmt.Errorf("line %d: %w", line, err))
		default:
			row.Line, b.seen[transfer] = line, fmt.Sprintf("line %d%s", line, ofSheet)
			b.rows = append(b.rows, row)
		}
	}
	return errors.Join(append(faults, lines.Err())...)
}

// errRepeatedHeader marks the harmless seam where two sheets were joined.
var errRepeatedHeader = errors.New("the header is repeated")

func (h header) readRow(lines *textfile.Scanner) (Row, error) {
	cells, err := lines.Cells(h.delimiter)
	if err != nil {
		return Row{}, err
	}
	if slices.EqualFunc(cells, h.titles, func(cell, title string) bool { return normalize(cell) == title }) {
		return Row{}, errRepeatedHeader
	}
	if len(cells) < h.needed {
		return Row{}, fmt.Errorf("the row has %d cells where the header has %d: add the empty ones", len(cells), h.needed)
	}
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(cell)
		if cells[i] != "" && (i >= len(h.titles) || h.titles[i] == "") {
			return Row{}, fmt.Errorf("%q is in column %d, which has no heading: quote any cell that holds %q", cell, i+1, h.delimiter)
		}
	}
	row := Row{Source: cells[h.source], Destination: cells[h.destination]}
	if err := cmp.Or(checkPath("source", row.Source), checkPath("destination", row.Destination)); err != nil {
		return Row{}, err
	}
	for _, column := range h.labels {
		value := strings.ReplaceAll(cells[column.index], "\t", " ")
		if err := checkText(value); err != nil {
			return Row{}, err
		}
		// Labels that look alike must be alike, or one register would become two.
		if value = norm.NFC.String(strings.Join(strings.Fields(value), " ")); value != "" {
			row.Arrangement = append(row.Arrangement, Label{Name: column.name, Value: value})
		}
	}
	return row, nil
}

func checkPath(column, path string) error {
	if path == "" {
		return fmt.Errorf("the %s is empty", column)
	}
	return checkText(path)
}

// checkText refuses what would be recorded wrongly for good.
func checkText(cell string) error {
	switch {
	case !utf8.ValidString(cell) || strings.Contains(cell, "\uFFFD"):
		return fmt.Errorf("%q is not in the expected encoding: save the sheet as UTF-8, or name its code page, as in --encoding windows-1252", cell)
	case strings.ContainsFunc(cell, unicode.IsControl):
		return fmt.Errorf("%q holds a line break or a control character: remove it, or look for a stray quotation mark", cell)
	case slices.Contains([]string{"#REF!", "#N/A", "#VALUE!", "#NAME?", "#DIV/0!"}, cell):
		return fmt.Errorf("%s is a spreadsheet's error value: correct the formula", cell)
	}
	return nil
}
