package query

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/natural"
	"github.com/rollcall-archive/rollcall/internal/rolls"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// SubFolders returns the entities of the folders in one, by name.
func SubFolders(ctx context.Context, catalogue sink.Catalogue, d sink.Drive, folder string) (map[string]*sink.Object, error) {
	recorded := map[string]*sink.Object{}
	parts, err := catalogue.Parts(ctx, FolderID(d, folder), premis.IntellectualEntity)
	for i, part := range parts {
		object, err := part.Decode()
		if err != nil {
			return nil, err
		}
		if name := path.Base(object.Name()); part.ID == FolderID(d, path.Join(folder, name)) {
			recorded[name] = &parts[i]
		}
	}
	return recorded, err
}

// EachFolder calls do for a folder, and for all that are on record below it.
func EachFolder(ctx context.Context, catalogue sink.Catalogue, d sink.Drive, folder string, do func(folder string)) error {
	do(folder)
	below, err := SubFolders(ctx, catalogue, d, folder)
	for name := range below {
		err = cmp.Or(err, EachFolder(ctx, catalogue, d, path.Join(folder, name), do))
	}
	return err
}

// StillLacking leaves out the files that have been written off on any drive of a delivery.
func StillLacking(lacks []rolls.Lack, delivery []sink.Drive) []rolls.Lack {
	if len(lacks) == 0 {
		return nil
	}
	off := map[string]bool{}
	for _, d := range delivery {
		for _, file := range d.Settings.WrittenOff {
			off[file] = true
		}
	}
	return slices.DeleteFunc(lacks, func(l rolls.Lack) bool { return off[premis.NameText(l.Path)] })
}

// FrameCheck names, in events, the check that LackFindings come from.
const FrameCheck = "files of each frame"

// mostLacks bounds a roll's record. The acceptance report lists them all.
const mostLacks = 10

// LackFindings returns what a roll's record says of the files that its frames lack.
func LackFindings(lacks []rolls.Lack) (findings []premis.Finding) {
	for _, l := range lacks[:min(len(lacks), mostLacks)] {
		findings = append(findings, premis.Finding{Code: rolls.LacksFile, Severity: premis.SeverityWarning, Message: l.String()})
	}
	if more := len(lacks) - len(findings); more > 0 {
		findings[mostLacks-1].Message += fmt.Sprintf(" (and %d more)", more)
	}
	return findings
}

// RollPart is the folders of a delivery that hold files of the same frames.
type RollPart struct {
	// Folders are their entities.
	Folders []uuid.UUID
	// Lacks leaves out the files that have been written off.
	Lacks []rolls.Lack
}

// PartsOfDelivery compares the names that are on record for the drives of one delivery.
func PartsOfDelivery(ctx context.Context, catalogue sink.Catalogue, delivery []sink.Drive) (parts []RollPart, err error) {
	type folderOn struct {
		drive *sink.Drive
		path  string
	}
	folders, partsOf := map[string][]folderOn{}, map[string]int{}
	for i, d := range delivery {
		err = cmp.Or(err, EachFolder(ctx, catalogue, d, "", func(folder string) {
			place := rolls.Locate(folder)
			if folders[place.Part] == nil {
				partsOf[place.Roll]++
			}
			folders[place.Part] = append(folders[place.Part], folderOn{&delivery[i], folder})
		}))
	}
	names := slices.DeleteFunc(slices.Collect(maps.Keys(folders)), func(part string) bool {
		return rolls.HoldsTargets(part, partsOf[rolls.Locate(part).Roll])
	})
	natural.Sort(names, func(part string) string { return part })
	compared, compareErr := rolls.CompareAll(len(names), func(i int) (paths []string, err error) {
		for _, f := range folders[names[i]] {
			more, readErr := PathsIn(ctx, catalogue, *f.drive, f.path)
			paths, err = append(paths, more...), cmp.Or(err, readErr)
		}
		return paths, err
	})
	for i, one := range compared {
		part := RollPart{Lacks: StillLacking(one.Lacks, delivery)}
		for _, f := range folders[names[i]] {
			part.Folders = append(part.Folders, FolderID(*f.drive, f.path))
		}
		parts = append(parts, part)
	}
	return parts, cmp.Or(err, compareErr)
}

// LackingAt returns the files that frames lack at or below a path, as a drive's settings spell them.
func LackingAt(parts []RollPart, at string) (files []string) {
	for _, part := range parts {
		for _, l := range part.Lacks {
			if file := premis.NameText(l.Path); rolls.Contains(premis.NameText(at), file) {
				files = append(files, file)
			}
		}
	}
	return files
}

// FindLacking is for a word that Find does not know. It resolves a file that a frame lacks, or an
// absent folder of such files, to an undelivered subject on its delivery's first drive.
func FindLacking(ctx context.Context, catalogue sink.Catalogue, word, driveName string) (Subject, error) {
	all, err := catalogue.Drives(ctx)
	if err != nil {
		return Subject{}, err
	}
	for _, reading := range readings(word) {
		var found []Subject
		seen := map[int64]bool{}
		for _, d := range all {
			at, applies := reading(d)
			delivery := sink.Delivery(all, d)
			if at = strings.TrimSuffix(at, "/"); !applies || at == "" || cmp.Or(driveName, d.Name) != d.Name || len(delivery) == 0 || seen[delivery[0].ID] {
				continue
			}
			seen[delivery[0].ID] = true
			parts, err := PartsOfDelivery(ctx, catalogue, delivery)
			if err != nil {
				return Subject{}, err
			}
			if files := LackingAt(parts, at); len(files) > 0 {
				found = append(found, Subject{Drive: delivery[0], Path: premis.NameText(at), Folder: files[0] != premis.NameText(at), Undelivered: true})
			}
		}
		if len(found) > 0 {
			return one(word, found)
		}
	}
	return Subject{}, sink.ErrNotFound
}
