package checklist

import (
	"context"
	"path/filepath"
	"slices"

	"github.com/rollcall-archive/rollcall/hashing/manifest"
	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/premis"
)

// unusedShown is how many unused lists are named. A drive may have a sidecar for each file.
const unusedShown = 3

func (l *Lists) uses(path string) bool {
	return slices.ContainsFunc(l.open, func(m *matched) bool { return m.wasReadFrom(path) })
}

// noteUnused looks for lists that the ingest was not given, until it has one more than it will name.
func (l *Lists) noteUnused(ctx context.Context, folder *walk.Folder) {
	wanted := unusedShown + 1 - len(l.unused)
	if wanted == 0 {
		return
	}
	names := slices.DeleteFunc(slices.Clone(folder.Files), func(name string) bool { return l.uses(folder.Join(name)) })
	path := folder.Path
	for _, name := range look(ctx, l.on, folder, func(dir string) (lists []string) {
		for _, name := range names {
			if len(lists) < wanted && manifest.IsList(filepath.Join(dir, name), path == "") {
				lists = append(lists, name)
			}
		}
		return lists
	}) {
		l.unused = append(l.unused, folder.Join(name))
	}
}

// reportUnused keeps quiet in a run that adds nothing to a drive that has been compared before.
func (l *Lists) reportUnused(ctx context.Context, recordedAny bool) error {
	if len(l.unused) == 0 {
		return nil
	}
	d := l.on.Drive
	if !recordedAny {
		if compared, err := l.on.Catalogue.Vouched(ctx, d.ID); compared > 0 || err != nil {
			return err
		}
	}
	subject, argument := "this checksum list was", d.Path(l.unused[0])
	if others := slices.Clone(l.unused[1:]); len(others) > 0 {
		if len(others) == unusedShown {
			others[unusedShown-1] = "others"
		}
		subject, argument = page.JoinAnd(append([]string{"this checksum list"}, others...))+" were", d.Root
	}
	l.on.Run.Report(job.Result{Drive: d.Name, Path: l.unused[0], Findings: []premis.Finding{{Code: "list-not-used", Severity: premis.SeverityWarning,
		Message: premis.NameText(subject + " not used: to compare the files, run the ingest again with --manifest " + page.ShellWord(argument))}}})
	return nil
}
