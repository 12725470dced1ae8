package query

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Record is all that the catalogue knows of one object. A folder of copies has only Contents.
type Record struct {
	sink.Record
	// Drives has each copy's drive.
	Drives map[int64]sink.Drive
	// Names has the names of the related objects, by id, where there are few of one kind.
	Names  map[string]string
	Rights []premis.RightsStatement
	// GoodCopies and SupersededBy are set for a file, and Contents for a drive or folder.
	GoodCopies   int
	SupersededBy uuid.UUID
	Contents     *Contents
}

// RelatedNamed is how many related objects of one kind are worth naming.
const RelatedNamed = 3

// Show returns the record of what a user's word stands for, as Find reads it.
func Show(ctx context.Context, catalogue sink.Catalogue, word, drive string) (r Record, err error) {
	subject, err := Find(ctx, catalogue, word, drive)
	if err != nil {
		return r, err
	}
	if subject.Undelivered {
		return r, fmt.Errorf("%q is in the vendor's list, but was never delivered", word)
	}
	status, statusErr := LoadStatus(ctx, catalogue, time.Now())
	drives, drivesErr := catalogue.Drives(ctx)
	records, err := catalogue.Records(ctx, subject.Object)
	if err := cmp.Or(statusErr, drivesErr, err); err != nil {
		return r, err
	}
	r.Drives = map[int64]sink.Drive{}
	for _, d := range drives {
		r.Drives[d.ID] = d
	}
	if len(records) > 0 {
		r.Record = records[0]
		r.GoodCopies = status.ByID().GoodCopies(r.Copies)
		r.SupersededBy, _ = uuid.Parse(r.Object.Related(premis.IsSupersededBy)) // none gives uuid.Nil
		r.hideWithdrawn()
		if err := cmp.Or(r.addNames(ctx, catalogue), r.addRights(ctx, catalogue)); err != nil {
			return r, err
		}
	} else if !subject.Folder {
		return r, fmt.Errorf("object %s: %w", subject.Object, sink.ErrNotFound)
	}
	if !subject.Folder && r.Object.Category == premis.IntellectualEntity {
		subject.Drive, err = DeliveryOf(ctx, catalogue, r.ID)
		_, subject.Path, _ = strings.Cut(r.Object.Name(), "/")
		subject.Folder = subject.Drive.ID != 0
	}
	if subject.Folder && err == nil {
		r.Contents, err = loadContents(ctx, catalogue, status, subject)
	}
	return r, err
}

// hideWithdrawn keeps the copies on withdrawn drives only if the file never had another.
func (r *Record) hideWithdrawn() {
	withdrawn := func(c sink.Copy) bool { return r.Drives[c.Drive].Settings.Ended == sink.DriveWithdrawn }
	if others := slices.DeleteFunc(slices.Clone(r.Copies), withdrawn); len(others) > 0 {
		r.Copies = others
	}
}

func (r *Record) addNames(ctx context.Context, objects sink.ObjectReader) error {
	var ids []uuid.UUID
	for _, relationship := range r.Object.Relationships {
		for _, related := range relationship.Objects {
			if id, err := uuid.Parse(related.Value); err == nil && len(relationship.Objects) <= RelatedNamed {
				ids = append(ids, id)
			}
		}
	}
	found, err := objects.Objects(ctx, ids...)
	r.Names = map[string]string{}
	for _, o := range found {
		decoded, err := o.Decode()
		if err != nil {
			return err
		}
		r.Names[o.ID.String()] = decoded.Name()
	}
	return err
}

func (r *Record) addRights(ctx context.Context, exchange sink.Exchange) error {
	if len(r.Object.Rights) == 0 {
		return nil
	}
	for statement, err := range exchange.RightsStatements(ctx) {
		if err != nil {
			return err
		}
		if slices.Contains(r.Object.Rights, premis.RightsLink(statement.Identifier)) {
			r.Rights = append(r.Rights, statement)
		}
	}
	return nil
}

// Object returns an object as it is stored, without what the catalogue derives.
func Object(ctx context.Context, objects sink.ObjectReader, id uuid.UUID) (*premis.Object, error) {
	found, err := objects.Objects(ctx, id)
	if err != nil || len(found) == 0 {
		return nil, cmp.Or(err, fmt.Errorf("object %s: %w", id, sink.ErrNotFound))
	}
	return found[0].Decode()
}
