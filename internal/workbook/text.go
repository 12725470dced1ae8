package workbook

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/rollcall-archive/rollcall/internal/textfile"
	"github.com/rollcall-archive/rollcall/internal/xmlread"
)

// Lines returns the worksheet as lines of cells parted by tabs. Line N is row N, so a line
// break within a cell becomes a space. A merged cell's value is in its first row only.
func (s Sheet) Lines() (*textfile.Scanner, error) { return s.lines(nil) }

func (s Sheet) lines(merged *mergedCells) (*textfile.Scanner, error) {
	p, err := s.book.open(s.part)
	if err != nil {
		return nil, err
	}
	r := &textReader{book: s.book, part: p, merged: merged}
	r.text.WriteString("\uFEFF") // so that no encoding is guessed
	return textfile.NewScanner(r, "")
}

// textReader turns a worksheet into text, a row at a time.
type textReader struct {
	book   *book
	part   *part
	merged *mergedCells
	text   bytes.Buffer
	cells  []string
	// row is the number of the last row, and width the most cells that any has had.
	row, width int
	err        error
}

func (r *textReader) Read(b []byte) (int, error) {
	for r.text.Len() == 0 && r.err == nil {
		e, err := r.part.next(-1)
		if err == nil && e.Name.Local == "row" {
			err = r.readRow(e)
		}
		if r.err = err; err != nil && !errors.Is(err, io.EOF) {
			r.err = r.part.fault(err)
		}
	}
	if r.text.Len() == 0 {
		return 0, r.err
	}
	return r.text.Read(b)
}

func (r *textReader) readRow(start xml.StartElement) error {
	number := r.row + 1
	if stated := xmlread.Attr(start, "r"); stated != "" {
		number, _ = strconv.Atoi(stated) // a bad one is out of order
	}
	if number <= r.row || number > maxRows {
		return fmt.Errorf("the row after row %d is out of order", r.row)
	}
	r.cells = r.cells[:0]
	column, length := 0, 0
	err := r.part.eachChild(func(e xml.StartElement) error {
		if e.Name.Local != "c" {
			return nil
		}
		previous := column
		if column, _ = parseReference(xmlread.Attr(e, "r")); column == 0 {
			column = previous + 1
		}
		if column <= previous || column > maxColumns {
			return fmt.Errorf("the cells of row %d are out of order", number)
		}
		value, err := r.readCell(e)
		if length += len(value); length > textfile.MaxLine {
			return fmt.Errorf("row %d is longer than %d KiB", number, textfile.MaxLine>>10)
		}
		r.cells = setCell(r.cells, column, value)
		return err
	})
	if err != nil {
		return err
	}
	r.cells = r.merged.fill(number, r.cells)
	r.text.WriteString(strings.Repeat("\n", number-r.row-1))
	r.row = number
	r.writeCells()
	if r.book.written += uint64(r.text.Len()); r.book.written > maxText {
		return fmt.Errorf("the worksheets hold more than %d MiB of text", maxText>>20)
	}
	return nil
}

// setCell sets a column, counted from 1. Empty cells take no room at the end of a row.
func setCell(cells []string, column int, value string) []string {
	if value != "" {
		cells = append(cells, make([]string, max(0, column-len(cells)))...)
		cells[column-1] = value
	}
	return cells
}

// parseReference splits "AB12". The column is 0 if there are no letters.
func parseReference(reference string) (column, row int) {
	digits := strings.TrimLeft(reference, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	for _, letter := range reference[:len(reference)-len(digits)] {
		column = min(26*column+int(letter-'A')+1, maxColumns+1)
	}
	row, _ = strconv.Atoi(digits) // 0 is no row
	return column, row
}

func (r *textReader) readCell(cell xml.StartElement) (string, error) {
	var raw []byte
	var inline string
	hasFormula := false
	err := r.part.eachChild(func(e xml.StartElement) (err error) {
		switch e.Name.Local {
		case "v":
			raw, err = r.part.appendText(nil)
		case "is":
			inline, err = r.part.richText()
		case "f":
			hasFormula = true
		}
		return err
	})
	value := strings.TrimSpace(string(raw))
	switch kind := xmlread.Attr(cell, "t"); {
	case err != nil || inline != "":
		return inline, err
	case kind == "str":
		return unescape(value), nil
	case value == "" && hasFormula:
		return "#N/A", nil // it was never calculated
	case value == "":
		return "", nil
	case kind == "s":
		return r.book.strings.at(value)
	case kind == "b":
		return strings.ToUpper(strconv.FormatBool(value != "0")), nil
	case kind == "" || kind == "n":
		return r.book.number(value, xmlread.Attr(cell, "s")), nil
	}
	return value, nil
}

// writeCells pads a row as a spreadsheet's export does. A worksheet of one column is left
// unquoted, since it may hold the pasted lines of a list.
func (r *textReader) writeCells() {
	r.width = max(r.width, len(r.cells))
	for i, cell := range r.cells {
		if i > 0 {
			r.text.WriteByte('\t')
		}
		cell = strings.TrimSpace(strings.Map(controlToSpace, cell))
		if strings.HasPrefix(cell, `"`) && r.width > 1 {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		r.text.WriteString(cell)
	}
	if len(r.cells) > 0 {
		r.text.WriteString(strings.Repeat("\t", r.width-len(r.cells)))
	}
	r.text.WriteByte('\n')
}

func controlToSpace(r rune) rune {
	if unicode.IsControl(r) {
		return ' '
	}
	return r
}
