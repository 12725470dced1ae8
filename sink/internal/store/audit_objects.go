package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// auditedObject is an object with what the other tables have of it.
type auditedObject struct {
	sink.Object
	// calculation is the event in which rollcall made its digests, if there is one.
	calculation  []byte
	calculatedAt time.Time

	copies, liveCopies, smallest, largest int64
	deaccessioned, modified, hasParent    bool
	// imports is set if anything was ever imported into the catalogue.
	imports bool
}

const auditedObjects = `SELECT o.id, o.parent, o.sequence, o.category, coalesce(o.validity, ''), o.failed, ` + successor + `, o.premis, e.premis, e.at,
		(SELECT count(*) FROM copies c WHERE c.object_id = o.id),
		(SELECT count(*) FROM copies c WHERE c.object_id = o.id AND c.state <> 'retired'),
		(SELECT coalesce(min(size), 0) FROM copies c WHERE c.object_id = o.id),
		(SELECT coalesce(max(size), 0) FROM copies c WHERE c.object_id = o.id),
		(SELECT count(*) > 0 FROM events d WHERE d.object_id = o.id AND d.type = 'deaccession'),
		(SELECT count(*) > 0 FROM events m WHERE m.object_id = o.id AND m.type = 'modification'),
		(SELECT count(*) > 0 FROM objects p WHERE p.id = o.parent),
		EXISTS (SELECT 1 FROM runs WHERE command = 'import')
	FROM objects o LEFT JOIN events e ON e.object_id = o.id AND e.id = (
		SELECT id FROM events WHERE object_id = o.id AND type = 'messageDigestCalculation'
			AND CAST(premis AS text) LIKE '%"Go %' AND CAST(premis AS text) LIKE '%"rollcall%' ORDER BY at LIMIT 1)`

func (a audit) objects(ctx context.Context) error {
	return a.each(ctx, "object", auditedObjects, func(r Row, f *sink.Finding) error {
		var o auditedObject
		err := r.Scan(&o.ID, &o.Parent, &o.Sequence, (*string)(&o.Category), (*string)(&o.Validity), &o.Failed, &o.SupersededBy, (*[]byte)(&o.JSON),
			&o.calculation, instant{&o.calculatedAt}, &o.copies, &o.liveCopies, &o.smallest, &o.largest,
			&o.deaccessioned, &o.modified, &o.hasParent, &o.imports)
		if f.Object = o.ID; err != nil {
			return err
		}
		record, err := o.Decode()
		if err != nil {
			return err
		}
		f.Path = record.Name()
		return o.judge(record, f)
	})
}

// judge returns the object's first fault, and gives the finding that fault's code.
func (o auditedObject) judge(record *premis.Object, f *sink.Finding) error {
	var calculation premis.Event
	if o.calculation != nil && json.Unmarshal(o.calculation, &calculation) != nil {
		return nil //nolint:nilerr // the check of events reports it
	}
	native := !o.imports || o.calculation != nil && recordedHere(calculation, o.calculatedAt)
	drawn, err := sink.NewObject(o.Place, record)
	switch {
	case err != nil:
		return err
	case drawn.Category != o.Category || drawn.Validity != o.Validity || drawn.Failed != o.Failed:
		return fmt.Errorf("its columns (%s, %q, failed: %t) differ from its record (%s, %q, failed: %t)",
			o.Category, o.Validity, o.Failed, drawn.Category, drawn.Validity, drawn.Failed)
	case drawn.SupersededBy != o.SupersededBy:
		return fmt.Errorf("its record has it replaced by %s, but the table of replacements by %s", drawn.SupersededBy, o.SupersededBy)
	case native && o.Parent != uuid.Nil && !o.hasParent:
		return fmt.Errorf("it is part of object %s, which is gone", o.Parent)
	case o.Category != premis.File:
		return nil
	}
	var file premis.Characteristics
	if len(record.Characteristics) > 0 {
		file = record.Characteristics[0]
	}
	if err := compareDigests(file.Fixity, calculation, native); err != nil {
		f.Code = "digest"
		return err
	}
	f.Code = "copy"
	switch {
	case o.copies == 0 && !o.deaccessioned && !native:
		f.Code, f.Incomplete = "unplaced", true
		f.Cure = "import its record again with --root, or give it up with `rollcall accept deaccession ID`"
		return errors.New("it was imported with no location, so no sweep checks it")
	case native && o.liveCopies == 0 && !o.deaccessioned && (o.copies == 0 || !o.modified):
		return errors.New("it has no copy, and no event says why")
	case !o.imports && o.copies > 0 && file.Size != nil && (o.smallest != *file.Size || o.largest != *file.Size):
		return fmt.Errorf("its record has %d bytes, but its copies have from %d to %d", *file.Size, o.smallest, o.largest)
	}
	return nil
}

// recordedHere tells an event of this catalogue from one that was imported from another of
// rollcall's. An export has whole seconds, and an import adds only microseconds to keep the order.
// The one event in a thousand that is mistaken for imported is judged more mildly.
func recordedHere(e premis.Event, at time.Time) bool {
	return e.DateTime == premis.DateTime(at) && at.Sub(at.Truncate(time.Second)) >= time.Millisecond
}

// compareDigests lets an imported record lack the event, or some of its digests.
func compareDigests(recorded []premis.Fixity, calculation premis.Event, native bool) error {
	if native && len(calculation.Details) == 0 {
		return errors.New("the event that recorded its digests is gone")
	}
	for _, detail := range calculation.Details {
		made := detail.Extension
		i := slices.IndexFunc(recorded, func(f premis.Fixity) bool { return f.Algorithm == made.Algorithm })
		switch {
		case i < 0 && native:
			return fmt.Errorf("its record lacks the %s digest that its event has, %s", made.Algorithm, made.MessageDigest)
		case i >= 0 && !strings.EqualFold(recorded[i].Digest, made.MessageDigest):
			return fmt.Errorf("its %s digest is %s, but the event that recorded it has %s", made.Algorithm, recorded[i].Digest, made.MessageDigest)
		}
	}
	return nil
}
