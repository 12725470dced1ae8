package query

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Record is all that the catalogue knows of one object.
type Record struct {
	sink.Record
	// DriveNames has the name of each copy's drive.
	DriveNames map[int64]string
	Rights     []premis.RightsStatement
}

// Show returns the record of what a user's word stands for, as Find reads it.
func Show(ctx context.Context, catalogue sink.Catalogue, word, drive string) (Record, error) {
	subject, err := Find(ctx, catalogue, word, drive)
	if err != nil {
		return Record{}, err
	}
	if subject.Undelivered {
		return Record{}, fmt.Errorf("%q is in the vendor's list, but was never delivered", word)
	}
	records, err := catalogue.Records(ctx, subject.Object)
	if err != nil {
		return Record{}, err
	}
	if subject.Object == uuid.Nil || len(records) == 0 {
		return Record{}, fmt.Errorf("%q is a folder of copies, with no record of its own: show a file in it", word)
	}
	drives, err := catalogue.Drives(ctx)
	r := Record{Record: records[0], DriveNames: map[int64]string{}}
	for _, d := range drives {
		r.DriveNames[d.ID] = d.Name
	}
	if err != nil || len(r.Object.Rights) == 0 {
		return r, err
	}
	for statement, err := range catalogue.RightsStatements(ctx) {
		if err != nil {
			return r, err
		}
		if slices.Contains(r.Object.Rights, premis.RightsLink(statement.Identifier)) {
			r.Rights = append(r.Rights, statement)
		}
	}
	return r, nil
}

// Object returns an object as it is stored, without what the catalogue derives.
func Object(ctx context.Context, objects sink.ObjectReader, id uuid.UUID) (*premis.Object, error) {
	found, err := objects.Objects(ctx, id)
	if err != nil || len(found) == 0 {
		return nil, cmp.Or(err, fmt.Errorf("object %s: %w", id, sink.ErrNotFound))
	}
	return found[0].Decode()
}
