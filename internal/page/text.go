package page

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// textWidth is where sentences wrap.
const textWidth = 96

// WriteText writes the page for a terminal, without its charts. The verdict comes last,
// where it stays on the screen.
func (p *Page) WriteText(w io.Writer) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "%s\n%s\n", Visible(p.Title), Visible(p.Subtitle))
	for _, fact := range p.Facts {
		wrap(out, "", fact.Label+": "+fact.Value)
	}
	for _, s := range p.Sections {
		if s.Chart != nil && s.Table == nil {
			continue
		}
		fmt.Fprintf(out, "\n%s", strings.ToUpper(Visible(s.Title)))
		if s.Tag != "" {
			fmt.Fprintf(out, " (%s)", s.Tag)
		}
		fmt.Fprintln(out)
		wrap(out, "  ", s.Intro)
		for _, line := range slices.Concat(s.Items, s.Paths) {
			fmt.Fprintf(out, "  %s\n", Visible(line))
		}
		for _, a := range s.Actions {
			wrap(out, "  ", a.Problem+" "+a.Advice)
			if a.Command != "" {
				fmt.Fprintf(out, "    %s\n", Visible(a.Command))
			}
		}
		var bars [][]string
		for _, b := range s.Bars {
			bars = append(bars, []string{b.Label, b.Text})
		}
		align(out, []Column{{}, {Numeric: true}}, bars)
		if s.Table != nil && len(s.Table.Rows) > 0 {
			align(out, s.Table.Columns, s.Table.cells())
		}
		for _, note := range s.Notes {
			wrap(out, "  ", note)
		}
	}
	fmt.Fprintln(out)
	wrap(out, "", p.Verdict)
	wrap(out, "", strings.Join(append(slices.Clone(p.Reasons), p.Detail), " "))
	return out.Flush()
}

func (t *Table) cells() [][]string {
	rows := [][]string{nil}
	for _, c := range t.Columns {
		rows[0] = append(rows[0], c.Title)
	}
	for _, r := range t.Rows {
		rows = append(rows, r.Cells)
	}
	return rows
}

func align(out io.Writer, columns []Column, rows [][]string) {
	widths := make([]int, len(columns))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(Visible(cell)))
		}
	}
	for _, row := range rows {
		var line strings.Builder
		for i, cell := range row {
			width := widths[i]
			if !columns[i].Numeric {
				width = -width
			}
			fmt.Fprintf(&line, "  %*s", width, Visible(cell))
		}
		fmt.Fprintln(out, strings.TrimRight(line.String(), " "))
	}
}

func wrap(out io.Writer, indent, sentences string) {
	line := ""
	for word := range strings.FieldsSeq(Visible(sentences)) {
		if line != "" && len(indent)+len(line)+len(word) >= textWidth {
			fmt.Fprintln(out, indent+line)
			line = ""
		}
		line = strings.TrimPrefix(line+" "+word, " ")
	}
	if line != "" {
		fmt.Fprintln(out, indent+line)
	}
}

// Unsafe reports whether a character can move the cursor, or reorder or hide the text around it.
func Unsafe(r rune) bool {
	return unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Visible replaces unsafe characters, and bytes that are not UTF-8, with Go's escapes.
func Visible(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' }) {
		return s
	}
	var shown strings.Builder
	for len(s) > 0 {
		r, n := utf8.DecodeRuneInString(s)
		part := s[:n]
		if r == utf8.RuneError && n == 1 || Unsafe(r) {
			part = strings.Trim(strconv.Quote(part), `"`)
		}
		shown.WriteString(part)
		s = s[n:]
	}
	return shown.String()
}

// ShellWord quotes a name for a shell, since commands are there to be pasted.
func ShellWord(s string) string {
	special := func(r rune) bool { return !unicode.In(r, unicode.L, unicode.N) && !strings.ContainsRune("_-+./:@", r) }
	if s != "" && !strings.ContainsFunc(s, special) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

// JoinAnd writes a list as in a sentence: "a, b and c".
func JoinAnd(items []string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}
