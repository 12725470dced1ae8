package listfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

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
			p.trial.hasSpoiltDigest = p.trial.hasSpoiltDigest || isSpoilt(text)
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
