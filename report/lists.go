package report

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/atomicfile"
	"github.com/rollcall-archive/rollcall/internal/output"
	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/rolls"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// lists are the files beside an acceptance report. All are written even if empty, so that none is
// left over from an earlier report.
type lists struct {
	files, problems, rolls, duplicates sheet
	rescan, resend, blank              pathList
	all                                []*listFile
}

func newLists(ctx context.Context, catalogue sink.DriveStore, report string) (*lists, error) {
	l := &lists{}
	for _, wanted := range []struct {
		file          *listFile
		name, purpose string
	}{
		{&l.problems.listFile, "problems.csv", "Every problem and remark, on files and on rolls"},
		{&l.files.listFile, "files.csv", "Every file, with its result and digests"},
		{&l.rolls.listFile, "rolls.csv", "Every roll, with its result"},
		{&l.duplicates.listFile, "duplicates.csv", "Every file whose content occurs more than once"},
		{&l.rescan.listFile, "rescan.txt", "The frames to scan again"},
		{&l.resend.listFile, "resend.txt", "The files to send again"},
		{&l.blank.listFile, "blank.txt", "The frames that were found to be blank"},
	} {
		f := wanted.file
		f.path, f.purpose = strings.TrimSuffix(report, filepath.Ext(report))+"-"+wanted.name, wanted.purpose
		err := output.Check(ctx, catalogue, f.path)
		if err == nil {
			f.draft, err = atomicfile.New(f.path)
		}
		if err != nil {
			l.discard()
			return nil, err
		}
		l.all = append(l.all, f)
	}
	l.problems.begin("severity", "kind", "message")
	l.files.begin("result", "size", "format", "validity", "state", "last_good", "md5", "sha1", "sha256", "sha512", "blake3", "id")
	l.rolls.begin("files", "size", "files_with_problems", "gaps_and_repeats", "result", "files_missing")
	l.duplicates.begin("group", "size")
	return l, nil
}

// addRequests says what is wanted of the vendor. A file that is not as the vendor listed it may be
// sound at the source, whatever is wrong with it here.
func (l *lists) addRequests(p *sink.Profile, c *sink.Copy) {
	if hasCode(p, blankCode) {
		l.blank.add(c.Path)
	}
	infected := slices.ContainsFunc(p.Findings, func(f premis.Finding) bool { return f.Fails() && f.Code == virusCode })
	switch {
	case isFaulty(p) && c.Dispute == "" && !infected && rolls.IsScan(c.Path):
		l.rescan.add(c.Path)
	case isFaulty(p), c.Dispute != "", c.State == sink.Changed, c.State == sink.Missing:
		l.resend.add(c.Path)
	}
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

func (l *lists) addRoll(r *roll, judged test) error {
	return l.rolls.add(r.name, number(r.files), number(r.bytes), number(r.troubled), number(r.findings),
		strings.ToLower(judged.outcome.String()), number(r.lacking+r.absent))
}

// addDuplicates looks up a group's paths in parts, since a drive may hold one blank frame a million
// times. It counts those that should differ: every bag has the same bagit.txt, and every roll may
// have the same target.
func (l *lists) addDuplicates(ctx context.Context, c *census, groupNumber int64, group duplicateGroup) (frames int64, err error) {
	for some := range slices.Chunk(group.files, entitiesAtOnce) {
		places, err := c.locate(ctx, some)
		for _, id := range some {
			held, found := places[id]
			if found && err == nil {
				err = l.duplicates.add(held.Path, number(groupNumber), number(group.size))
			}
			if found && !rolls.IsNote(held.Path) && !rolls.IsTarget(held.Path) {
				frames++
			}
		}
		if err != nil {
			return 0, err
		}
	}
	return frames, nil
}

func (l *lists) section() page.Section {
	table := page.NewTable(page.Words("File"), page.Number("Rows"), page.Words("Contents"))
	for _, one := range l.all {
		table.Add(page.Plain, filepath.Base(one.path), units.Count(one.rows), one.purpose)
	}
	return page.Section{Title: "Full lists", Intro: "These files go with this page.", Table: table}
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
