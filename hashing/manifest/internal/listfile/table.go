package listfile

import (
	"cmp"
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
			p.table, p.trial.hasHeader = t, true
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

// row is the cells of one row.
type row []string

func (r row) cell(column int) string {
	if column < 0 || column >= len(r) {
		return ""
	}
	return r[column]
}

// tableRow reads a line below a header.
func (p *parser) tableRow(text string) bool {
	t, line := p.table, p.lines.Line()
	if t == nil {
		return false
	}
	if !strings.ContainsRune(text, t.delimiter) && text[0] != '"' {
		return isTotalLabel(text) && !holdsDigest(text)
	}
	cells, err := p.lines.Cells(t.delimiter)
	if err == nil {
		err = p.checkCells(cells)
	}
	if err == nil && (slices.Equal(cells, t.titles) || p.folderRow(cells)) {
		return true
	}
	if !slices.ContainsFunc(cells, holdsDigest) && !holdsDigest(text) {
		isComment := strings.HasPrefix(text, "# ") && len(cells) != len(t.titles)
		if !t.hasShortDigest(cells) && (isComment || line == p.lines.Line() && p.tableHeader(text) || err == nil && p.totalRow(line, cells)) {
			return true
		}
	}
	if err == nil {
		err = p.emitRow(t, line, cells)
	}
	if err != nil {
		p.unparsed(line, err)
	}
	return true
}

// hasShortDigest reports whether a row has a CRC32 or the like, which holdsDigest does not see.
func (t *table) hasShortDigest(row row) bool {
	return slices.ContainsFunc(t.files[0].digests, func(d digestColumn) bool {
		text := cleanDigestCell(row.cell(d.index))
		return isHex(text) && len(text) >= 8 && (d.method.Digits == 0 || d.method.Digits == len(text))
	})
}

func (p *parser) checkCells(row row) error {
	t := p.table
	for i, cell := range row {
		// DROID adds cells for each further format that a file may have.
		if i >= len(t.titles) && cell != "" && t.tool != droid {
			return fmt.Errorf("the row has more cells than the header: give each column a heading, and quote any name that holds %q", t.delimiter)
		}
		if strings.Contains(cell, "\n") && holdsDigest(cell) {
			return fmt.Errorf("a stray quotation mark has joined the rows up to line %d", p.lines.Line())
		}
	}
	return nil
}

// folderRow recognizes a row that says of itself that it is a folder. Any digest is not a file's.
func (p *parser) folderRow(row row) bool {
	t, f := p.table, p.table.files[0]
	name, kind := row.cell(f.name), strings.ToLower(row.cell(t.itemType))
	// In an archive's inventory, "folder" may be what a file is a scan of.
	isFolder := strings.HasSuffix(name, "/") || strings.HasSuffix(name, `\`) ||
		!hasExtension(name) && slices.Contains([]string{"folder", "file folder", "directory", "dir"}, kind)
	if name == "" { // a heading for the rows below
		name = cmp.Or(row.cell(f.folder), row.cell(t.roll))
		isFolder = name != "" && (isFolder || strings.Join(row, "") == name && !hasExtension(name) && !hasTotalWord(name))
	}
	if !isFolder {
		return false
	}
	t.lastRoll = strings.Clone(name)
	return true
}

// emitRow passes on each file of a row, and returns what is wrong with the others.
func (p *parser) emitRow(t *table, line int, row row) error {
	// Merged cells, and people, give a roll or a folder only on its first row.
	t.lastRoll = cmp.Or(row.cell(t.roll), t.folderOf(row), t.lastRoll)
	roll := Roll{Name: t.lastRoll, Stated: row.cell(t.roll) != ""}
	var failure error
	blank := 0
	for _, f := range t.files {
		if len(t.files) > 1 && f.isBlank(row) {
			blank++
			continue
		}
		failure = cmp.Or(failure, p.emitFile(t, f, row, Record{Line: line, Size: -1, Roll: roll}))
	}
	if blank == len(t.files) {
		return errNoName
	}
	t.totals.add(row.cell(t.files[0].anySize))
	return failure
}

// folderOf returns a row's folder cell, unless that is a path that includes the name.
func (t *table) folderOf(row row) string {
	f := t.files[0]
	if folder := row.cell(f.folder); t.roll < 0 && joinFolder(folder, row.cell(f.name)) != folder {
		return folder
	}
	return ""
}

var errNoName = errors.New("the row has no file name")

// isBlank reports whether a row leaves out one of its files, as for a frame without an access copy.
func (f fileColumns) isBlank(row row) bool {
	filled := func(column int) bool {
		return !slices.Contains([]string{"", "-", "–", "n/a", "none"}, strings.ToLower(row.cell(column)))
	}
	return !filled(f.name) && !slices.ContainsFunc(f.digests, func(d digestColumn) bool { return filled(d.index) })
}

func (p *parser) emitFile(t *table, f fileColumns, row row, record Record) error {
	name, isFile := t.toolName(row.cell(f.name))
	if !isFile {
		p.notFiles = notFiles{cmp.Or(p.notFiles.firstLine, record.Line), p.notFiles.rows + 1}
		return nil
	}
	if record.Name = joinFolder(fromAddress(row.cell(f.folder)), name); record.Name == "" {
		return errNoName
	}
	if err := p.readDigests(t, f, row); err != nil {
		return err
	}
	if record.Digests = p.digests; len(record.Digests) == 0 {
		if !hasExtension(record.Name) {
			t.lastRoll = strings.Clone(record.Name)
		}
		p.UnlessFolder(record.Name, Fault{Line: record.Line, Message: fmt.Sprintf("the row for %s has no digest", excerpt(record.Name))})
		return nil
	}
	if size, err := strconv.ParseUint(row.cell(f.bytes), 10, 63); err == nil {
		record.Size = int64(size)
	}
	if t.tool == droid { // it can give a row to each format that a file may have
		if record.Name == t.previous.Name && slices.Equal(record.Digests, t.previous.Digests) {
			return nil
		}
		t.previous = Record{Name: record.Name, Digests: slices.Clone(record.Digests)}
	}
	p.emitRecord(cmp.Or(t.tool, "spreadsheet"), record)
	return nil
}

// readDigests leaves a file's digests in p.digests.
func (p *parser) readDigests(t *table, f fileColumns, row row) error {
	p.digests = p.digests[:0]
	for _, column := range t.withoutDecimalCRC(f, row) {
		text := cleanDigestCell(row.cell(column.index))
		if text == "" {
			continue
		}
		digest, err := NewDigest(column.method, text)
		if !column.method.Stated {
			label := strings.TrimSpace(row.cell(t.algorithm))
			if prefix, hex, ok := strings.Cut(text, ":"); ok && isLabel(prefix) {
				label, text = prefix, hex
			}
			digest, err = p.labelled(label, text)
		}
		if err != nil {
			p.trial.hasSpoiltDigest = p.trial.hasSpoiltDigest || hexPrefix(text) >= 16 || strings.Contains(text, "E+")
			return fmt.Errorf("column %s: %w", excerpt(t.titles[column.index]), err)
		}
		p.digests = append(p.digests, digest)
	}
	return nil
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
