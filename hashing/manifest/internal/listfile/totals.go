package listfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// totals adds up a sheet's rows, to recognize and check the rows that do the same.
type totals struct {
	all, sinceLast tally
	// partial is set once a row has had no size.
	partial bool
}

type tally struct{ rows, size uint64 }

func (t *totals) add(size string) {
	n, ok := parseCount(size)
	t.partial = t.partial || !ok
	t.all = tally{t.all.rows + 1, t.all.size + n}
	t.sinceLast = tally{t.sinceLast.rows + 1, t.sinceLast.size + n}
}

func (t *totals) isSize(n uint64) bool { return n == t.all.size || n == t.sinceLast.size }

// parseCount reads a whole number, with or without separators of thousands.
func parseCount(cell string) (uint64, bool) {
	groups := strings.FieldsFunc(cell, func(r rune) bool { return strings.ContainsRune(",.' \u00a0\u202f", r) })
	if len(groups) == 0 || slices.ContainsFunc(groups[1:], func(group string) bool { return len(group) != 3 }) {
		return 0, false
	}
	n, err := strconv.ParseUint(strings.Join(groups, ""), 10, 63)
	return n, err == nil
}

// totalRow reports whether a row without a digest is a total, and checks its bytes and its count.
func (p *parser) totalRow(line int, row row) bool {
	t, f := p.table, p.table.files[0]
	name := row.cell(f.name)
	isTotal := isTotalLabel(name)
	if _, isCount := parseCount(name); isCount {
		isTotal = slices.ContainsFunc(row[:f.name], isTotalLabel)
	} else if name == "" {
		isTotal = slices.ContainsFunc(row, hasTotalWord) || slices.ContainsFunc(row, isTotalLabel) || t.totals.areSums(row)
	}
	if !isTotal {
		return false
	}
	if stated, ok := parseCount(row.cell(f.bytes)); ok && t.totals.all.size > 0 && !t.totals.partial && !t.totals.isSize(stated) {
		message := fmt.Sprintf("the total is %d bytes, but the rows above add up to %d: ask whether rows were lost", stated, t.totals.all.size)
		p.Fault(Fault{Line: line, Kind: WrongTotal, Message: message})
	}
	p.countRow(line, row)
	t.totals.sinceLast = tally{}
	return true
}

// areSums recognizes a total that has no label: all that it holds is the count or size so far.
func (t *totals) areSums(row row) bool {
	return t.all.rows > 0 && !slices.ContainsFunc(row, func(cell string) bool {
		n, ok := parseCount(cell)
		return cell != "" && (!ok || !t.isSize(n) && n != t.all.rows && n != t.sinceLast.rows)
	})
}

func labelWords(cell string) []string {
	return strings.FieldsFunc(strings.ToLower(cell), func(r rune) bool { return strings.ContainsRune(" :()=", r) })
}

func isTotalWord(word string) bool {
	return slices.Contains([]string{"total", "totals", "subtotal", "sub-total", "sum", "count", "summe", "gesamt", "insgesamt", "celkem", "totaal", "totale"}, word)
}

func hasTotalWord(cell string) bool { return slices.ContainsFunc(labelWords(cell), isTotalWord) }

// isTotalLabel takes "Grand total", "Total for roll 7" and "1,200 files", but nothing that may
// be a file's name, such as "Total eclipse" or "total.tif".
func isTotalLabel(cell string) bool {
	filler := slices.Concat(countedWords, rollWords, []string{"file", "grand", "all", "of", "for", "in", "number", "size", "bytes", "rolls", "reels"})
	all := labelWords(cell)
	if hasExtension(cell) || strings.ContainsAny(cell, `/\`) || slices.ContainsFunc(all, func(word string) bool {
		return !isTotalWord(word) && !slices.Contains(filler, word) && !strings.ContainsAny(word, "0123456789")
	}) {
		return false
	}
	return hasTotalWord(cell) || len(all) > 1 && firstOf(all, countedWords...) >= 0
}
