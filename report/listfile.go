package report

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/atomicfile"
	"github.com/rollcall-archive/rollcall/internal/natural"
	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/safecsv"
)

// listFile is a list on its way into a file.
type listFile struct {
	path, purpose string
	rows          int64
	draft         *atomicfile.Draft
}

func (l *listFile) added(err error) error {
	if l.rows++; err != nil {
		return fmt.Errorf("cannot write %s: %w", l.path, err)
	}
	return nil
}

// sheet is a CSV file that is safe to open in a spreadsheet. Its first column is a path, and
// its last has the path's exact bytes where the first had to differ from them.
type sheet struct {
	listFile
	csv *safecsv.Writer
}

func (s *sheet) begin(columns ...string) {
	s.csv = safecsv.ForPeople(s.draft.Writer)
	_ = s.csv.Write(slices.Concat([]string{"path"}, columns, []string{"path_base64"})...) // the draft keeps an error
}

func (s *sheet) add(path string, cells ...string) error {
	return s.added(s.csv.Write(slices.Concat([]string{path}, cells, []string{s.csv.Exact(path)})...))
}

// pathList is a text file with one path a line. The page has it too.
type pathList struct {
	listFile
	paths []string
}

func (l *pathList) add(path string) { l.paths = append(l.paths, path) }

// write puts the paths in order, since they come from several drives and checks.
func (l *pathList) write() (err error) {
	natural.Sort(l.paths, func(path string) string { return path })
	l.paths = slices.Compact(l.paths)
	for _, path := range l.paths {
		_, writeErr := fmt.Fprintln(l.draft, page.Visible(path))
		err = cmp.Or(err, l.added(writeErr))
	}
	return err
}

func (l *pathList) section(title, intro, ifEmpty string) page.Section {
	if l.rows == 0 {
		return page.Section{Title: title, Intro: ifEmpty}
	}
	shown := l.paths[:min(len(l.paths), listedForVendor)]
	s := page.Section{Title: title, Intro: intro, Paths: shown, Notes: more(len(shown), l.rows, allAreIn(&l.listFile))}
	if s.Notes == nil {
		s.Notes = []string{"The same list is in " + filepath.Base(l.path) + "."}
	}
	return s
}
