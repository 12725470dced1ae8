package listfile

import (
	"fmt"
	"slices"
)

// countedWords are what a total may count.
var countedWords = []string{"files", "images", "frames", "items"}

// fileCounts is what a stated number of files is held against, besides the parser's records.
type fileCounts struct {
	inEarlierSheets, atLastTotal int
	// announced is a total that stands above all rows.
	announced statedCount
}

type statedCount struct {
	line, files int
	// isSubtotal says that it is for the rows since the last total.
	isSubtotal bool
}

// countRow checks the number of files in a total, if it has one.
func (p *parser) countRow(line int, row row) {
	stated := statedCount{line: line, files: p.table.countIn(row)}
	if p.records == 0 {
		p.counts.announced = stated
		return
	}
	stated.isSubtotal = slices.ContainsFunc(row, isSubtotalLabel)
	p.checkCount(stated)
	p.counts.atLastTotal = p.records
}

// checkCount lets a count be too low: it may be of frames, each of which has several files.
func (p *parser) checkCount(stated statedCount) {
	listed := p.records + p.notFiles.rows
	if stated.files == listed || stated.files == p.counts.inEarlierSheets+p.records {
		return
	}
	if since := p.records - p.counts.atLastTotal; stated.isSubtotal && since > 0 {
		listed = since
	}
	if stated.files > listed {
		message := fmt.Sprintf("the total is %d files, but the rows list %d: ask whether rows were lost", stated.files, listed)
		p.Fault(Fault{Line: stated.line, Kind: WrongTotal, Message: message})
	}
}

func isSubtotalLabel(cell string) bool {
	all := labelWords(cell)
	return hasTotalWord(cell) && (firstOf(all, "subtotal", "sub-total") >= 0 || firstOf(all, rollWords...) >= 0)
}

// countIn returns the number of files that a total states, or 0. It takes "9 files", "Total files: 9",
// and a number that stands where a name or a digest would, unless it may be a size.
func (t *table) countIn(row row) int {
	f := t.files[0]
	var all []string
	var bare uint64
	for i, cell := range row {
		n, isNumber := parseCount(cell)
		if isNumber && (i == f.anySize || t.totals.isSize(n)) {
			continue
		}
		all = append(all, labelWords(cell)...)
		if isNumber && (i == f.name || slices.ContainsFunc(f.digests, func(d digestColumn) bool { return d.index == i })) {
			bare = n
		}
	}
	numberAt := func(i int) (uint64, bool) {
		if i < 0 || i >= len(all) || i > 0 && slices.Contains(rollWords, all[i-1]) {
			return 0, false
		}
		return parseCount(all[i])
	}
	if at := firstOf(all, slices.Concat(countedWords, []string{"count"})...); at >= 0 {
		if n, ok := numberAt(at - 1); ok {
			return int(n)
		}
		if n, ok := numberAt(at + 1); ok {
			return int(n)
		}
	}
	if firstOf(all, "size", "bytes", "rolls", "reels") >= 0 {
		return 0
	}
	return int(bare)
}
