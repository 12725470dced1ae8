// Package safecsv writes CSV in which no cell can run as a formula.
package safecsv

import (
	"bufio"
	"encoding/base64"
	"strings"
	"unicode"

	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/premis"
)

// Writer writes rows to a buffer, which keeps the first error and which the caller flushes.
type Writer struct {
	out      *bufio.Writer
	asText   func(string) string
	quoteAll bool
	lineEnd  string
}

// ForPrograms quotes every cell, as DROID does, and keeps control characters.
func ForPrograms(out *bufio.Writer) *Writer {
	return &Writer{out: out, asText: premis.NameText, quoteAll: true, lineEnd: "\n"}
}

// ForPeople shows control characters as escapes. It starts with a byte-order mark, without
// which Excel reads a legacy code page.
func ForPeople(out *bufio.Writer) *Writer {
	_, _ = out.WriteString("\ufeff")
	return &Writer{out: out, asText: page.Visible, lineEnd: "\r\n"}
}

// Write adds a row.
func (w *Writer) Write(cells ...string) error {
	for i, cell := range cells {
		// A spreadsheet that splits at semicolons must not find a formula in the middle of a cell.
		if cell = w.guard(cell); w.quoteAll || strings.ContainsAny(cell, `,;"`) || strings.TrimSpace(cell) != cell {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		if i > 0 {
			_ = w.out.WriteByte(',')
		}
		_, _ = w.out.WriteString(cell)
	}
	_, err := w.out.WriteString(w.lineEnd)
	return err
}

// Exact returns the bytes of a name in Base64 if its cell has to differ from them, and otherwise "".
func (w *Writer) Exact(name string) string {
	if w.guard(name) == name {
		return ""
	}
	return base64.StdEncoding.EncodeToString([]byte(name))
}

// guard puts an apostrophe before what a spreadsheet would run as a formula.
func (w *Writer) guard(cell string) string {
	cell = w.asText(cell)
	if strings.IndexAny(strings.TrimLeftFunc(cell, unicode.IsSpace), "=+-@＝＋－＠") == 0 || strings.IndexAny(cell, "\t\r") == 0 {
		return "'" + cell
	}
	return cell
}
