package listfile

import (
	"errors"
	"fmt"
	"os"

	"github.com/rollcall-archive/rollcall/internal/workbook"
)

// parseWorkbook reads each worksheet as a list of its own. One that has neither a header nor a
// digest is a cover or notes.
func parseWorkbook(f *os.File, in Input) (string, error) {
	sheets, err := workbook.Open(f)
	if err != nil {
		return "", err
	}
	hasRows, listed := false, 0
	for _, sheet := range sheets {
		if in.trial.done() {
			break
		}
		lines, err := sheet.Lines()
		if err == nil {
			p := newParser(lines, inWorksheet(in, sheet.Name))
			p.worksheet, p.nameHints = sheet.Name, append(p.nameHints, mentioned(sheet.Name)...)
			p.counts.inEarlierSheets = listed
			_, err = p.parse()
			listed += p.records
			if hasRows = hasRows || p.records > 0 || p.table != nil; p.table != nil {
				p.reportPreamble()
			}
		}
		if errors.Is(err, ErrNotAList) {
			for err = nil; err == nil && lines.Scan(); {
				if holdsDigest(lines.Text()) {
					err = fmt.Errorf("row %d holds a digest, but the first %d rows hold no header", lines.Line(), maxPreamble)
				}
			}
			err = errors.Join(err, lines.Err())
		}
		if err != nil {
			return "workbook", fmt.Errorf("worksheet %q: %w", sheet.Name, err)
		}
	}
	if !hasRows {
		return "", fmt.Errorf(`%w: no worksheet has a header with a name column and a digest column, such as "Path" and "MD5"`, ErrNotAList)
	}
	return "workbook", nil
}

// inWorksheet makes faults name their worksheet, since each has the same row numbers.
func inWorksheet(in Input, name string) Input {
	named := func(fault Fault) Fault {
		fault.Message = fmt.Sprintf("worksheet %q: %s", name, fault.Message)
		return fault
	}
	out := in
	out.Fault = func(fault Fault) { in.Fault(named(fault)) }
	out.UnlessFolder = func(name string, fault Fault) { in.UnlessFolder(name, named(fault)) }
	out.Folder = func(name string, isHeading bool, fault Fault) { in.Folder(name, isHeading, named(fault)) }
	return out
}
