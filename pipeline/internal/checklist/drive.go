package checklist

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/rollcall-archive/rollcall/hashing/manifest"
	"github.com/rollcall-archive/rollcall/internal/listrounds"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/timeout"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Lists are all that one ingest holds a drive to: the list that was given, and each bag that the
// walk comes to. Only the walk's goroutine may use them. A nil one has none.
type Lists struct {
	given List
	// open has the given list, if any, and then the bags that the walk is in, outermost first.
	open []*matched
	// sources are those of all lists that have been opened.
	sources []string
	// unused are the first few other lists on the drive.
	unused []string
	on     Target
	// round is how often the drive's lists have been withdrawn, counting this run.
	round int
	// missedBefore is what the drive's earlier lists missed, and awaited that of its delivery, by path.
	missedBefore []listrounds.Missing
	awaited      map[string][]listrounds.Missing
	// located is the drive's setting of that name, while the walk goes on.
	located map[string]bool
}

// Target is the ingest that lists are compared in.
type Target struct {
	Run       *job.Run
	Catalogue sink.Catalogue
	Recorder  *job.Recorder
	Readers   *stream.Group
	Drive     *drives.Drive
	Filter    walk.Filter
	// CompareLate holds a listed file that came on another drive of the delivery to its entry.
	CompareLate func(ctx context.Context, path string, listing Listing) error
}

// Open reads the list that was given, or else a bag at the top, so that one which is of no use
// is refused before anything is recorded.
func Open(ctx context.Context, run *job.Run, v storage.Volume, given List) (*Lists, error) {
	l := &Lists{given: given}
	if given.Path == "" {
		if given.Replace {
			return nil, errors.New("no list is given to replace the earlier ones")
		}
		if !manifest.IsBag(v.Root()) {
			return l, nil
		}
		given.Path = v.Root()
	}
	first, err := openOn(ctx, run, v, given)
	l.open = []*matched{first}
	return l, err
}

// Begin reports what is wrong with the given list itself.
func (l *Lists) Begin(ctx context.Context, on Target) error {
	if l == nil {
		return nil
	}
	l.on = on
	if err := l.readHistory(ctx); err != nil || len(l.open) == 0 {
		return err
	}
	l.sources = append(l.sources, l.open[0].source)
	return l.open[0].begin(on.Run, on.Recorder)
}

// Enter keeps step with the walk: it finishes the bags that have been left, and opens the folder
// if it is one. sawAll says that every folder so far could be listed.
func (l *Lists) Enter(ctx context.Context, folder *walk.Folder, sawAll bool) error {
	if l == nil {
		return nil
	}
	for last := len(l.open) - 1; last >= 0 && l.open[last].met && !strings.HasPrefix(folder.Path+"/", l.open[last].prefix); last-- {
		if err := l.finish(ctx, l.open[last], sawAll); err != nil {
			return err
		}
		l.open = slices.Delete(l.open, last, last+1)
	}
	if l.isBag(ctx, folder) {
		return l.openBag(ctx, folder)
	}
	l.noteUnused(ctx, folder)
	return nil
}

// isBag reports whether a folder is a bag that no open list has read. It goes by all the folder's
// names, since the globs may have left out the tag files.
func (l *Lists) isBag(ctx context.Context, folder *walk.Folder) bool {
	tags := slices.Clone(folder.Files)
	for _, skipped := range folder.Skipped {
		tags = append(tags, skipped.Name)
	}
	tags = slices.DeleteFunc(tags, func(name string) bool { return name != "bagit.txt" && !strings.HasPrefix(name, "manifest-") })
	used := slices.ContainsFunc(tags, func(name string) bool { return l.uses(folder.Join(name)) })
	return len(tags) > 0 && !used && look(ctx, l.on, folder, manifest.IsBag)
}

// look asks a question of a folder on this machine, within the time limit.
func look[T any](ctx context.Context, on Target, folder *walk.Folder, ask func(dir string) T) T {
	dir := on.Drive.Path(folder.Path)
	answer, _ := timeout.Do(ctx, on.Run.IOTimeout(), "lists in "+dir, func() (T, error) { return ask(dir), nil }) // the reads report a drive that hangs
	return answer
}

// openBag makes a bag that cannot be read one problem, which does not stop the ingest.
func (l *Lists) openBag(ctx context.Context, folder *walk.Folder) error {
	bag, err := openOn(ctx, l.on.Run, l.on.Drive.Volume, List{Path: l.on.Drive.Path(folder.Path), Originator: l.given.Originator})
	if err == nil && bag.isLeftOut(l.on.Filter) {
		return nil
	}
	l.sources = append(l.sources, folder.Path)
	if err != nil && ctx.Err() == nil {
		message := "the bag cannot be read: " + strings.ReplaceAll(err.Error(), "\n", "; ")
		_, err = l.on.Recorder.Raise(sink.Problem{Code: query.ListUnreadable, Path: folder.Path, Source: folder.Path},
			job.Result{Drive: l.on.Drive.Name, Path: folder.Shown(), Status: job.Unchecked, Message: message})
		return err
	}
	if err != nil {
		return err
	}
	bag.met, l.open = true, append(l.open, bag)
	return bag.begin(l.on.Run, l.on.Recorder)
}

// Visit looks a file up in each list, and ticks its entries off.
func (l *Lists) Visit(path string) (listing Listing) {
	if l == nil {
		return listing
	}
	listing.replacing = l.given.Replace
	for _, m := range l.open {
		entry, unlisted := m.visit(path)
		if listing.unlisted = listing.unlisted || unlisted; entry != nil {
			listing.claims = append(listing.claims, claim{from: m, entry: entry})
		}
	}
	return listing
}

// Names reports whether a list names a file or, with a final slash, any file in a folder.
func (l *Lists) Names(path string) bool {
	return l != nil && slices.ContainsFunc(l.open, func(m *matched) bool { return m.names(path) })
}

// Concern reports whether a new file that the walk is at has a list to be held to.
func (l *Lists) Concern(path string) bool {
	return l != nil && (len(l.open) > 0 || len(l.awaited[premis.NameText(path)]) > 0)
}

// Finish follows the walk. recordedAny says that it found files that were not on record.
func (l *Lists) Finish(ctx context.Context, sawAll, recordedAny bool) error {
	if l == nil {
		return nil
	}
	for _, m := range l.open {
		if err := l.finish(ctx, m, sawAll); err != nil {
			return err
		}
	}
	return l.reportUnused(ctx, recordedAny)
}

// Resolve closes the problems of these lists that were not found again since a time. With Replace,
// it then withdraws all others. That comes last, so that a run which is stopped clears no alarm.
func (l *Lists) Resolve(ctx context.Context, since time.Time) error {
	if l == nil {
		return nil
	}
	for _, source := range l.sources {
		if err := l.on.Recorder.Resolve(since, source, problemCodes...); err != nil {
			return err
		}
	}
	if l.given.Replace {
		return l.withdrawOthers(ctx, since)
	}
	return nil
}
