package report

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/report/internal/spill"
	"github.com/rollcall-archive/rollcall/sink"
)

// duplicates finds different files with the same content. The copies of one file are no duplicates.
type duplicates struct {
	// contents has a record for each file: a key for its content and its size, then its id.
	contents spill.Grouper
	// groups counts the contents that occur more than once, and spare all files but the first of each.
	groups int64
	spare  amount
	// largest are the groups that take the most room.
	largest []duplicateGroup
}

// duplicateGroup is files with one content, in the order of their accession.
type duplicateGroup struct {
	size  int64
	files []uuid.UUID
	count int64
}

func (t duplicateGroup) spare() int64 { return (t.count - 1) * t.size }

// digestOrder chooses the one digest by which a file is compared.
var digestOrder = []string{"SHA-256", "BLAKE3", "SHA-512", "SHA-1", "MD5"}

func (d *duplicates) add(p *sink.Profile) error {
	size := sizeOf(p)
	if size == 0 {
		return nil
	}
	for _, algorithm := range digestOrder {
		if digest := digestOf(p, algorithm); digest != "" {
			var record spill.Record
			content := sha256.Sum256([]byte(digest))
			binary.BigEndian.PutUint64(record.Key[copy(record.Key[:], content[:16]):], uint64(size))
			record.Value = p.ID
			return d.contents.Add(record)
		}
	}
	return nil
}

func digestOf(p *sink.Profile, algorithm string) string {
	for _, f := range p.Fixity {
		if f.Algorithm == algorithm {
			return f.Digest
		}
	}
	return ""
}

// named is how many of a group's files a page names.
const named = 3

// find passes on each group of duplicates.
func (d *duplicates) find(each func(duplicateGroup) error) error {
	for records, err := range d.contents.Repeated() {
		if err != nil {
			return err
		}
		group := duplicateGroup{size: int64(binary.BigEndian.Uint64(records[0].Key[16:])), count: int64(len(records))}
		for _, r := range records {
			group.files = append(group.files, r.Value)
		}
		if err := each(group); err != nil {
			return err
		}
		d.groups++
		d.spare = amount{d.spare.files + group.count - 1, d.spare.bytes + group.spare()}
		group.files = slices.Clone(group.files[:min(len(group.files), named)])
		d.largest = keepBest(d.largest, group, func(a, b duplicateGroup) int {
			return cmp.Or(cmp.Compare(b.spare(), a.spare()), slices.Compare(a.files[0][:], b.files[0][:]))
		})
	}
	return nil
}

// keepBest adds an item to a sorted list that never grows beyond what a page shows.
func keepBest[T any](best []T, item T, compare func(a, b T) int) []T {
	at, _ := slices.BinarySearchFunc(best, item, compare)
	if at >= listed {
		return best
	}
	best = slices.Insert(best, at, item)
	return best[:min(len(best), listed)]
}

// locate returns each file's oldest copy on the census's drives.
func (c *census) locate(ctx context.Context, files []uuid.UUID) (map[uuid.UUID]sink.Copy, error) {
	copies, err := c.catalogue.CopiesOf(ctx, files...)
	if c.delivery != nil && err == nil && slices.ContainsFunc(c.drives, func(d *driveState) bool { return d.Settings.Ended != "" }) {
		// Only a whole record has the retired copies, and so the paths that the vendor knows.
		var records []sink.Record
		records, err = c.catalogue.Records(ctx, files...)
		for _, r := range records {
			copies = append(copies, r.Copies...)
		}
	}
	places := make(map[uuid.UUID]sink.Copy, len(files))
	for _, held := range slices.Backward(copies) {
		if c.byID[held.Drive] != nil {
			places[held.Object] = held
		}
	}
	return places, err
}
