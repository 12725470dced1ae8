package listfile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/textfile"
)

// tableHeader starts a table if the line names its columns.
func (p *parser) tableHeader(text string) bool {
	for _, delimiter := range textfile.Delimiters {
		titles, err := textfile.Split(text, delimiter)
		if err != nil || len(titles) < 2 {
			continue
		}
		if t := parseHeader(titles, delimiter); t != nil {
			p.table = t
			p.acceptTitles()
			return true
		}
	}
	return false
}

// acceptTitles takes the unparsed lines above a header for its titles. None holds a digest.
func (p *parser) acceptTitles() {
	p.headerHints = append(p.headerHints, p.vendor.titles...)
	p.preamble, p.vendor.titles = nil, nil
}

// tableRow reads a line below a header.
func (p *parser) tableRow(text string) bool {
	t, line := p.table, p.lines.Line()
	if t == nil || !strings.ContainsRune(text, t.delimiter) && text[0] != '"' {
		return false
	}
	cells, err := p.lines.Cells(t.delimiter)
	if err != nil {
		p.unparsed(line, err)
		return true
	}
	if slices.Equal(cells, t.titles) {
		return true
	}
	record, err := p.tableRecord(cells)
	if err == nil {
		record.Line = line
		kind := "spreadsheet"
		if slices.Equal(t.titles, []string{"Algorithm", "Hash", "Path"}) {
			kind = "PowerShell CSV"
		}
		p.emitRecord(kind, record)
		return true
	}
	isComment := strings.HasPrefix(text, "# ") && len(cells) != len(t.titles) && !holdsDigest(text)
	if !isComment && (line != p.lines.Line() || !p.tableHeader(text)) {
		p.unparsed(line, err)
	}
	return true
}

func (p *parser) tableRecord(cells []string) (Record, error) {
	t := p.table
	for i, cell := range cells {
		if i >= len(t.titles) && cell != "" {
			return Record{}, fmt.Errorf("the row has more cells than the header: quote any name that holds %q", t.delimiter)
		}
		if strings.Contains(cell, "\n") && holdsDigest(cell) {
			return Record{}, fmt.Errorf("a stray quotation mark has joined the rows up to line %d", p.lines.Line())
		}
	}
	cell := func(i int) string {
		if i < 0 || i >= len(cells) {
			return ""
		}
		return cells[i]
	}
	record := Record{Name: joinFolder(cell(t.folder), cell(t.name)), Size: -1, Digests: p.digests[:0]}
	if record.Name == "" {
		return record, errors.New("the row has no file name")
	}
	for _, column := range t.digests {
		text := cleanDigestCell(cell(column.index))
		if text == "" {
			continue
		}
		digest, err := NewDigest(column.method, text)
		if !column.method.Stated {
			label := strings.TrimSpace(cell(t.algorithm))
			if prefix, hex, ok := strings.Cut(text, ":"); ok && isLabel(prefix) {
				label, text = prefix, hex
			}
			digest, err = p.labelled(label, text)
		}
		if err != nil {
			return record, fmt.Errorf("column %s: %w", excerpt(t.titles[column.index]), err)
		}
		record.Digests = append(record.Digests, digest)
	}
	if p.digests = record.Digests; len(record.Digests) == 0 {
		return record, fmt.Errorf("the row for %s has no digest", excerpt(record.Name))
	}
	if size, err := strconv.ParseUint(cell(t.size), 10, 63); err == nil {
		record.Size = int64(size)
	}
	return record, nil
}

// cleanDigestCell removes what keeps a spreadsheet from taking a digest for a number.
func cleanDigestCell(cell string) string {
	return joinBytes(strings.TrimPrefix(strings.Trim(strings.TrimSpace(cell), `='"`), "0x"))
}

// joinFolder combines two columns. One headed "Path" may or may not include the name.
func joinFolder(folder, name string) string {
	before, ok := strings.CutSuffix(folder, name)
	switch {
	case name == "" || folder == "":
		return name
	case ok && (before == "" || strings.HasSuffix(before, "/") || strings.HasSuffix(before, `\`)):
		return folder
	case strings.Contains(folder, `\`):
		return strings.TrimSuffix(folder, `\`) + `\` + name
	}
	return strings.TrimSuffix(folder, "/") + "/" + name
}

// headlessRow reads a row without a header, if its cells can mean only one thing: one name,
// one or more digests, and perhaps an algorithm or a number.
func (p *parser) headlessRow(text string) bool {
	if !holdsDigest(text) {
		return false
	}
	for _, delimiter := range textfile.Delimiters {
		cells, _ := textfile.Split(text, delimiter)
		var names, numbers, hexes []string
		label := ""
		for _, cell := range cells {
			_, isAlgorithm := Named(cell)
			switch {
			case cell == "":
			case isHex(cell) && len(cell) >= minDigestDigits:
				hexes = append(hexes, cell)
			case isAlgorithm && isLabel(cell) && label == "":
				label = cell
			case strings.Trim(cell, "0123456789") == "":
				numbers = append(numbers, cell)
			default:
				names = append(names, cell)
			}
		}
		if len(names) == 0 {
			names = numbers
		}
		if len(names) != 1 || len(hexes) == 0 {
			continue
		}
		p.digests = p.digests[:0]
		for _, hex := range hexes {
			digest, err := p.labelled(label, hex)
			if err != nil {
				p.unparsed(p.lines.Line(), err)
				return true
			}
			p.digests = append(p.digests, digest)
		}
		p.emitRecord("spreadsheet", Record{Line: p.lines.Line(), Name: names[0], Size: -1, Digests: p.digests})
		return true
	}
	return false
}
