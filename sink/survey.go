package sink

import (
	"context"
	"iter"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/premis"
)

// Survey is the part of a catalogue that reports use.
type Survey interface {
	// Profiles streams every file with its copies, in no useful order. A file whose copies
	// are all retired has left the collection, and is left out.
	Profiles(ctx context.Context) iter.Seq2[Profile, error]
	// ProfilesOn streams one drive's files in natural order, each with that one copy.
	ProfilesOn(ctx context.Context, drive int64) iter.Seq2[Profile, error]
	// CopiesOf returns the copies of some objects, oldest first, without the retired ones.
	CopiesOf(ctx context.Context, objects ...uuid.UUID) ([]Copy, error)
	// Failures streams the events of an object whose outcome is a failure.
	Failures(ctx context.Context, object uuid.UUID) iter.Seq2[premis.Event, error]
	// Vouched counts a drive's copies whose object has been compared with a vendor's list.
	Vouched(ctx context.Context, drive int64) (int64, error)
	// Unplaced counts the imported files that have no copy for a sweep to check, and that
	// nobody has deaccessioned.
	Unplaced(ctx context.Context) (int64, error)
	// Size returns the bytes that the catalogue takes up, with its indexes.
	Size(ctx context.Context) (int64, error)
}

// Profile is as much of a file's record as can be read quickly for a whole collection.
type Profile struct {
	ID, Parent uuid.UUID
	Validity   premis.Validity
	// Failed is set when the file has a finding of severity error that nobody has accepted.
	Failed bool
	// SupersededBy is the file that has taken this one's place, or uuid.Nil.
	SupersededBy uuid.UUID
	Fixity       []premis.Fixity
	// Formats is shared between profiles, and must not be changed.
	Formats  []premis.PronomFormat
	Findings []premis.Finding
	// Policy names the last acceptance policy that the file was held to.
	Policy string
	// Examined is as in premis.Technical.
	Examined []string
	// Copies come oldest first. An imported record may have none.
	Copies []Copy
}

// Arrival is a file as the report on a delivery needs it. Its Copies include the retired ones.
type Arrival struct {
	Profile
	// Vendor made the list with which the file was last compared. It is UnnamedVendor if no list
	// said who, and empty if the file has been compared with none.
	Vendor string
}

// UnnamedVendor is the originator of a list's digests where nobody has named one.
const UnnamedVendor = "vendor"
