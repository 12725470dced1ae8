package sink

import (
	"cmp"
	"path/filepath"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/premis"
)

// Drive is a folder tree that holds copies: usually a whole disk.
type Drive struct {
	ID int64
	// Entity is the drive's intellectual entity.
	Entity uuid.UUID
	Name   string
	// Root is the absolute path at which the drive was last seen.
	Root string
	// Medium identifies the folder at Root on its file system, or is empty where that gives
	// nothing lasting.
	Medium   string
	Settings DriveSettings
	Added    time.Time
}

// DriveSettings is what later runs must know of how a drive was taken in.
type DriveSettings struct {
	// Label is the default name that the drive had. Several drives may share one.
	Label      string   `json:"label,omitempty"`
	Include    []string `json:"include,omitempty"`
	Exclude    []string `json:"exclude,omitempty"`
	KeepLitter bool     `json:"keepLitter,omitempty"`
	// Layout is set on a drive that rollcall wrote: "mirror" or "uuid".
	Layout string `json:"layout,omitempty"`
	// WrittenOff are files of a vendor's list, or that a frame lacks, which a person has accepted will not arrive.
	WrittenOff []string `json:"writtenOff,omitempty"`
	// Located are the paths at which listed files were awaited that then came in another folder, as
	// where a list has names without folders.
	Located []string `json:"located,omitempty"`
	// Shares are the folders that a batch gave to the sources of one mirror.
	Shares []Share `json:"shares,omitempty"`
	// Partial is set from the start of an ingest until one has recorded all that it found.
	Partial bool `json:"partial,omitempty"`
	// PartialSince is when that was set, if not as the drive was added.
	PartialSince time.Time `json:"partialSince,omitzero"`
	// Accepted has the keys of the problems that a person has accepted. Found again, they are warnings.
	Accepted []uuid.UUID `json:"accepted,omitempty"`
	// Mounts are the folders at which other file systems are mounted inside the drive.
	Mounts []Mount `json:"mounts,omitempty"`

	// Site is where the drive is kept, in any words. Drives with the same words, in any case, share a site.
	Site string `json:"site,omitempty"`
	// Every is how often the drive is to be checked. Zero leaves that to each sweep.
	Every time.Duration `json:"every,omitempty"`
	// Shelved drives are expected to be away.
	Shelved bool `json:"shelved,omitempty"`
	// Ended is set on a drive that has left the collection.
	Ended       DriveEnd `json:"ended,omitempty"`
	FormerNames []string `json:"formerNames,omitempty"`
	// Replaces is the entity of the drive for which this one has re-scans and late frames.
	Replaces uuid.UUID `json:"replaces,omitzero"`
	Standard Standard  `json:"standard,omitzero"`
}

// Share is the folder in which the mirror of a delivery starts.
type Share struct {
	// Source is the entity of the delivery's first drive.
	Source uuid.UUID   `json:"source"`
	Folder premis.Path `json:"folder"`
}

// DriveEnd says how a drive left the collection.
type DriveEnd string

// The ends of a drive.
const (
	DriveRetired   DriveEnd = "retired"   // it went away
	DriveWithdrawn DriveEnd = "withdrawn" // it should never have been ingested
)

// Standard is what a delivery was held to, and so what its re-scans are held to.
type Standard struct {
	PolicyName string `json:"policyName,omitempty"`
	PolicyText string `json:"policyText,omitempty"`
	// Examined is as in premis.Technical: "deep", "virus", and the names of validators.
	Examined []string `json:"examined,omitempty"`
	// Clamd is the virus scanner's configuration, if one was named.
	Clamd string `json:"clamd,omitempty"`
}

// Mount is a folder of a drive that is the top of another file system.
type Mount struct {
	Path premis.Path `json:"path"`
	// Identity is like a drive's Medium.
	Identity string `json:"identity"`
}

// Path returns the absolute path of a slash-separated path on the drive.
func (d Drive) Path(relative string) string {
	return filepath.Join(d.Root, filepath.FromSlash(relative))
}

// Delivery returns the drives that make up one delivery with d, oldest first: the first, and those
// with its re-scans and late frames.
func Delivery(all []Drive, d Drive) []Drive {
	first := cmp.Or(d.Settings.Replaces, d.Entity)
	drives := slices.DeleteFunc(slices.Clone(all), func(other Drive) bool {
		return other.Entity != first && other.Settings.Replaces != first || other.Settings.Ended == DriveWithdrawn
	})
	slices.SortFunc(drives, func(a, b Drive) int { return cmp.Compare(a.ID, b.ID) })
	return drives
}

// Run is one command's work on one drive.
type Run struct {
	ID      int64
	Command string
	// Drive is zero for work on no one drive.
	Drive int64
	// Agent is the identifier of the program that ran.
	Agent   string
	Started time.Time
	// Ended is zero while the run goes on, and if it was killed.
	Ended time.Time
	// Files and Bytes count what was read, and Problems the files that were not good.
	Files, Bytes, Problems int64
	// Batches counts the run's commits. The catalogue uses it to recognize a repeat.
	Batches int64
}
