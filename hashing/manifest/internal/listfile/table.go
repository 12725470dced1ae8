package listfile

import (
	"cmp"
	"fmt"
	"slices"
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
		isTotal := isTotalLabel(text) && !holdsDigest(text)
		if isTotal {
			p.countRow(line, row{text})
		}
		return isTotal
	}
	cells, err := p.lines.Cells(t.delimiter)
	if err == nil {
		err = p.checkCells(cells)
	}
	if err == nil && (slices.Equal(cells, t.titles) || p.folderRow(line, cells)) {
		return true
	}
	if !slices.ContainsFunc(cells, holdsDigest) && !holdsDigest(text) && !t.hasShortDigest(cells) {
		isComment := strings.HasPrefix(text, "# ") && len(cells) != len(t.titles)
		// The row for checksum.txt, of the type "File", reads like a header.
		mayBeHeader := line == p.lines.Line() && !hasExtension(row(cells).cell(t.files[0].name))
		if isComment || mayBeHeader && p.tableHeader(text) || err == nil && p.totalRow(line, cells) {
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

// folderRow recognizes a row that says of itself that it is a folder.
func (p *parser) folderRow(line int, row row) bool {
	t, f := p.table, p.table.files[0]
	name, kind := row.cell(f.name), strings.ToLower(row.cell(t.itemType))
	// In an archive's inventory, "folder" may be what a file is a scan of.
	isFolder := strings.HasSuffix(name, "/") || strings.HasSuffix(name, `\`) ||
		slices.Contains([]string{"folder", "file folder", "directory", "dir"}, kind) && !hasExtension(name) && !slices.ContainsFunc(row, holdsDigest)
	folder, onDrive := t.toolName(name)
	folder, isHeading := joinFolder(fromAddress(row.cell(f.folder)), folder), name == ""
	if isHeading { // for the rows below
		name = cmp.Or(row.cell(f.folder), row.cell(t.roll))
		isFolder = name != "" && (isFolder || strings.Join(row, "") == name && !hasExtension(name) && !hasTotalWord(name))
	}
	if !isFolder {
		return false
	}
	if t.lastRoll = strings.Clone(name); isHeading {
		folder = name
	}
	if onDrive {
		message := fmt.Sprintf("the sheet has a row for the folder %s, which is not there: ask whether it was lost", excerpt(folder))
		p.Folder(strings.Clone(folder), isHeading, Fault{Line: line, Kind: AbsentFolder, Message: message})
	}
	return true
}
