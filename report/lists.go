package report

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/atomicfile"
	"github.com/rollcall-archive/rollcall/internal/output"
	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/safecsv"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// lists are the CSV files beside an acceptance report. All are written even if empty, so
// that none is left over from an earlier report.
type lists struct {
	files, problems, rolls, duplicates *list
	all                                []*list
}

func newLists(ctx context.Context, catalogue sink.DriveStore, report string) (*lists, error) {
	l := &lists{}
	for _, wanted := range []struct {
		into                   **list
		name, purpose, columns string
	}{
		{&l.problems, "problems", "Every problem and remark, on files and on rolls", "severity,kind,message"},
		{&l.files, "files", "Every file, with its result and digests", "result,size,format,validity,state,last_good,md5,sha1,sha256,sha512,blake3,id"},
		{&l.rolls, "rolls", "Every roll", "files,size,files_with_problems,gaps_and_repeats"},
		{&l.duplicates, "duplicates", "Every file whose content occurs more than once", "group,size"},
	} {
		path := strings.TrimSuffix(report, filepath.Ext(report)) + "-" + wanted.name + ".csv"
		err := output.Check(ctx, catalogue, path)
		if err == nil {
			*wanted.into, err = newList(path, wanted.purpose, strings.Split(wanted.columns, ","))
		}
		if err != nil {
			l.discard()
			return nil, err
		}
		l.all = append(l.all, *wanted.into)
	}
	return l, nil
}

func number(n int64) string { return strconv.FormatInt(n, 10) }

func (l *lists) addFile(p *sink.Profile, problems []problem) error {
	worst := page.Good
	for _, found := range problems {
		worst = max(worst, toneOf(found.Severity))
		if err := l.addProblem(found); err != nil {
			return err
		}
	}
	result := "ok"
	if worst == page.Bad || p.Failed {
		result = "failed"
	} else if p.SupersededBy != uuid.Nil {
		result = "superseded"
	} else if slices.ContainsFunc(p.Findings, query.IsAcceptedFault) {
		result = "accepted"
	} else if worst == page.Warning {
		result = "warning"
	}
	c, lastGood := &p.Copies[0], ""
	if !c.Good.IsZero() {
		lastGood = premis.DateTime(c.Good)
	}
	return l.files.add(c.Path, result, number(c.Size), mainFormat(p).PUID, string(cmp.Or(p.Validity, premis.Unchecked)), string(c.EffectiveState()), lastGood,
		digestOf(p, "MD5"), digestOf(p, "SHA-1"), digestOf(p, "SHA-256"), digestOf(p, "SHA-512"), digestOf(p, "BLAKE3"), p.ID.String())
}

func (l *lists) addProblem(p problem) error {
	return l.problems.add(p.path, string(p.Severity), p.Code, p.Message)
}

func (l *lists) addRoll(r roll) error {
	for _, f := range r.findings {
		if err := l.addProblem(problem{r.drive, r.name, f}); err != nil {
			return err
		}
	}
	return l.rolls.add(r.name, number(r.files), number(r.bytes), number(r.troubled), strconv.Itoa(len(r.findings)))
}

// addDuplicates looks up a group's paths in parts, since a drive may hold one blank frame a million times.
func (l *lists) addDuplicates(ctx context.Context, c *census, groupNumber int64, group duplicateGroup) error {
	for some := range slices.Chunk(group.files, entitiesAtOnce) {
		places, err := c.locate(ctx, some)
		for _, id := range some {
			if held, found := places[id]; found && err == nil {
				err = l.duplicates.add(held.Path, number(groupNumber), number(group.size))
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (l *lists) section() page.Section {
	table := page.NewTable(page.Words("File"), page.Number("Rows"), page.Words("Contents"))
	for _, one := range l.all {
		table.Add(page.Plain, filepath.Base(one.path), units.Count(one.rows), one.purpose)
	}
	return page.Section{Title: "Full lists", Intro: "These spreadsheets go with this page.", Table: table}
}

func (l *lists) paths() (paths []string) {
	for _, one := range l.all {
		paths = append(paths, one.path)
	}
	return paths
}

func (l *lists) publish() error {
	for _, one := range l.all {
		if err := one.draft.Publish(); err != nil {
			return err
		}
	}
	return nil
}

func (l *lists) discard() {
	for _, one := range l.all {
		one.draft.Discard()
	}
}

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
