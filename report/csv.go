package report

import (
	"fmt"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/atomicfile"
	"github.com/rollcall-archive/rollcall/internal/safecsv"
)

// list is a CSV file that is safe to open in a spreadsheet. Its first column is a path, and
// its last has the path's exact bytes where the first had to differ from them.
type list struct {
	path, purpose string
	rows          int64
	draft         *atomicfile.Draft
	csv           *safecsv.Writer
}

func newList(path, purpose string, columns []string) (*list, error) {
	draft, err := atomicfile.New(path)
	if err != nil {
		return nil, err
	}
	l := &list{path: path, purpose: purpose, draft: draft, csv: safecsv.ForPeople(draft.Writer)}
	_ = l.csv.Write(slices.Concat([]string{"path"}, columns, []string{"path_base64"})...) // the draft keeps an error
	return l, nil
}

func (l *list) add(path string, cells ...string) error {
	l.rows++
	if err := l.csv.Write(slices.Concat([]string{path}, cells, []string{l.csv.Exact(path)})...); err != nil {
		return fmt.Errorf("cannot write %s: %w", l.path, err)
	}
	return nil
}
