package workbook

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/textfile"
	"github.com/rollcall-archive/rollcall/internal/xmlread"
)

const maxMerged = 100_000

// FilledLines is like Lines, but a cell that is merged down a column gives its value to each
// of its rows. It reads the worksheet twice, because the merges are listed at the end.
func (s Sheet) FilledLines() (*textfile.Scanner, error) {
	merged := &mergedCells{open: map[int]mergedCell{}}
	err := s.book.eachElement(s.part, func(_ *part, e xml.StartElement) error {
		if e.Name.Local != "mergeCell" {
			return nil
		}
		from, to, _ := strings.Cut(xmlread.Attr(e, "ref"), ":")
		column, top := parseReference(from)
		if _, bottom := parseReference(to); column > 0 && bottom > top {
			merged.waiting = append(merged.waiting, mergedCell{column: column, top: top, bottom: bottom})
		}
		if len(merged.waiting) > maxMerged {
			return fmt.Errorf("it has more than %d merged cells", maxMerged)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	slices.SortFunc(merged.waiting, func(a, b mergedCell) int { return a.top - b.top })
	return s.lines(merged)
}

type mergedCell struct {
	column, top, bottom int
	value               string
}

// mergedCells follows the merged cells down a worksheet. A nil one fills nothing.
type mergedCells struct {
	waiting []mergedCell       // by top row
	open    map[int]mergedCell // by column
}

func (m *mergedCells) fill(row int, cells []string) []string {
	if m == nil || len(cells) == 0 {
		return cells
	}
	for ; len(m.waiting) > 0 && m.waiting[0].top <= row; m.waiting = m.waiting[1:] {
		if cell := m.waiting[0]; cell.top == row && cell.column <= len(cells) {
			cell.value = cells[cell.column-1]
			m.open[cell.column] = cell
		}
	}
	for column, cell := range m.open {
		if row > cell.bottom {
			delete(m.open, column)
		} else {
			cells = setCell(cells, column, cell.value)
		}
	}
	return cells
}
