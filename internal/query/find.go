package query

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/paths"
	"github.com/rollcall-archive/rollcall/sink"
)

// Subject is what a user's word for a file, folder or drive stands for.
type Subject struct {
	// Object is a file's object, or the entity of a folder or drive. It is uuid.Nil for a
	// folder that has no entity, as on a drive of copies.
	Object uuid.UUID
	// Drive and Path are set unless the word was an id.
	Drive  sink.Drive
	Path   string
	Folder bool
	// Undelivered is a file that is only in a vendor's list or, from FindLacking, that a frame lacks. Its Object is uuid.Nil.
	Undelivered bool
}

// Find resolves an object's id, a path on this machine, DRIVE/PATH, or a path that one drive
// has. With driveName it looks on that drive alone.
func Find(ctx context.Context, catalogue sink.Catalogue, word, driveName string) (Subject, error) {
	if id, err := uuid.Parse(word); err == nil {
		if found, err := catalogue.Objects(ctx, id); err != nil || len(found) > 0 {
			return Subject{Object: id}, err
		}
	}
	var names []string
	if driveName != "" {
		names = append(names, driveName)
	}
	drives, err := SelectDrives(ctx, catalogue, names...)
	if err != nil {
		return Subject{}, err
	}
	// What has left is looked at last, so that it makes no word ambiguous.
	present := slices.DeleteFunc(slices.Clone(drives), func(d sink.Drive) bool { return d.Settings.Ended != "" })
	for round, among := range [][]sink.Drive{present, drives} {
		for _, reading := range readings(word) {
			found, err := subjectsAt(ctx, catalogue, among, reading, round > 0)
			if err != nil {
				return Subject{}, err
			}
			if len(found) > 0 {
				return one(word, found)
			}
		}
	}
	return Subject{}, fmt.Errorf("%q %w in the catalogue: give an id, DRIVE/PATH or a path on a drive, as `rollcall list` shows them", word, sink.ErrNotFound)
}

// readings are the ways in which a word can name a path on a drive, the surest first.
func readings(word string) []func(sink.Drive) (string, bool) {
	clean := path.Clean(filepath.ToSlash(word))
	return []func(sink.Drive) (string, bool){
		func(d sink.Drive) (string, bool) { return strings.CutPrefix(clean+"/", d.Name+"/") },
		func(d sink.Drive) (string, bool) { return OnDrive(d.Root, word) },
		func(sink.Drive) (string, bool) { return clean, clean != "." },
	}
}

// FindProblem returns the place at or below which problems with a code are open. The word and the
// drive's name narrow the search, and either may be empty.
func FindProblem(ctx context.Context, catalogue sink.Catalogue, code, word, driveName string) (Subject, error) {
	status, err := LoadStatus(ctx, catalogue, time.Now())
	ways := readings(word)
	if word == "" {
		ways = []func(sink.Drive) (string, bool){func(sink.Drive) (string, bool) { return "", true }}
	}
	for _, reading := range ways {
		var found []Subject
		for _, p := range status.Open() {
			at, applies := reading(p.On)
			if p.Drive == 0 && word != "" {
				at, applies = paths.Resolved(word), true
			}
			at = strings.TrimSuffix(at, "/")
			again := len(found) > 0 && found[len(found)-1].Drive.ID == p.Drive
			if applies && !again && p.Code == code && Below(at, p.Path) && cmp.Or(driveName, p.On.Name) == p.On.Name {
				found = append(found, Subject{Drive: p.On, Path: at})
			}
		}
		if len(found) > 0 {
			return one(cmp.Or(word, code), found)
		}
	}
	return Subject{}, cmp.Or(err, fmt.Errorf("nothing to accept: no problem %s is open there (`rollcall list --problems` shows them)", code))
}

// OnDrive reads a path on this machine as one below a drive's root. It does not follow a link at
// the very end: a file may have been replaced by one.
func OnDrive(root, word string) (string, bool) {
	absolute, _ := filepath.Abs(word)
	if folder := filepath.Dir(absolute); paths.Within(root, folder) {
		return path.Join(paths.Relative(root, folder), filepath.Base(absolute)), true
	}
	return "", paths.Resolved(absolute) == paths.Resolved(root)
}

func subjectsAt(ctx context.Context, catalogue sink.Catalogue, drives []sink.Drive, reading func(sink.Drive) (string, bool), former bool) (found []Subject, err error) {
	for _, d := range drives {
		at, applies := reading(d)
		if at = strings.TrimSuffix(at, "/"); !applies {
			continue
		}
		before := len(found)
		if found, err = appendSubject(ctx, catalogue, found, d, at); err != nil {
			return nil, err
		}
		if !former || len(found) > before {
			continue
		}
		for h, err := range catalogue.Copies(ctx, sink.CopyQuery{Drive: d.ID, Scope: sink.Exactly, Path: at, Retired: true}) {
			if err != nil {
				return nil, err
			}
			found = append(found[:before], Subject{Object: h.Object, Drive: d, Path: at})
		}
	}
	return found, nil
}

func appendSubject(ctx context.Context, catalogue sink.Catalogue, found []Subject, d sink.Drive, at string) ([]Subject, error) {
	if h, err := CopyAt(ctx, catalogue, d.ID, at); h != nil {
		return append(found, Subject{Object: h.Object, Drive: d, Path: at}), err
	}
	entities, err := catalogue.Objects(ctx, FolderID(d, at))
	if err != nil {
		return nil, err
	}
	if len(entities) > 0 {
		return append(found, Subject{Object: entities[0].ID, Drive: d, Path: at, Folder: true}), nil
	}
	for _, err := range catalogue.Copies(ctx, sink.CopyQuery{Drive: d.ID, Scope: sink.Below, Path: at}) {
		return append(found, Subject{Drive: d, Path: at, Folder: true}), err
	}
	for path, err := range sink.Undelivered(ctx, catalogue, d) {
		if err != nil || path == at {
			return append(found, Subject{Drive: d, Path: at, Undelivered: true}), err
		}
	}
	return found, nil
}

// one accepts several places only if they hold the same object, and then names none of them.
func one(word string, found []Subject) (Subject, error) {
	if len(found) == 1 {
		return found[0], nil
	}
	if found[0].Object != uuid.Nil && !slices.ContainsFunc(found, func(s Subject) bool { return s.Object != found[0].Object }) {
		return Subject{Object: found[0].Object}, nil
	}
	var names []string
	for _, s := range found {
		names = append(names, s.Drive.Name)
	}
	return Subject{}, fmt.Errorf("%q is on several drives (%s): name one with --drive, or before the path", word, strings.Join(names, ", "))
}

// FolderID is the id of a folder's entity. It is the same in every run, so a folder is never
// recorded twice.
func FolderID(drive sink.Drive, path string) uuid.UUID {
	if path == "" {
		return drive.Entity
	}
	return uuid.NewSHA1(drive.Entity, []byte("folder "+path))
}

// SelectDrives returns the drives with the given names, or with no name all of them. Finding
// none is an error.
func SelectDrives(ctx context.Context, catalogue sink.DriveStore, names ...string) ([]sink.Drive, error) {
	all, err := catalogue.Drives(ctx)
	if err != nil {
		return nil, err
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("catalogue %s holds no drive yet: take one in with `rollcall ingest PATH`", catalogue.Location())
	}
	var known []string
	for _, d := range all {
		known = append(known, d.Name)
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("drive %q %w: the catalogue has %s", name, sink.ErrNotFound, strings.Join(known, ", "))
		}
	}
	return slices.DeleteFunc(all, func(d sink.Drive) bool { return len(names) > 0 && !slices.Contains(names, d.Name) }), nil
}
