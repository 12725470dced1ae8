package query

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"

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
