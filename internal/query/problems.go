package query

import (
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// The codes of the problems that no copy's state holds. docs/problems.md describes each.
const (
	DriveAbsent      = "drive-absent"
	IngestUnfinished = "ingest-unfinished"
	CopyUnfinished   = "copy-unfinished"
	SweepUnfinished  = "sweep-unfinished"
	FolderUnreadable = "folder-unreadable"
	FileUnreadable   = "file-unreadable"
	SourceUnreadable = "source-unreadable"
	BagInvalid       = "bag-invalid"
	ListMismatch     = "list-mismatch"
	ListUnreadable   = "list-unreadable"
	NotValidated     = "not-validated"
	NotScanned       = "not-scanned"
	CatalogueDamaged = "catalogue-damaged"
	SameFolder       = "same-folder"
	HardLink         = "hard-link"
	DriveOverdue     = "drive-overdue"
	CopyOutdated     = "copy-outdated"
	RescanRefused    = "rescan-refused"
	LinkDiffers      = "link-differs"
	TooFewCopies     = "too-few-copies"
	TooFewSites      = "too-few-sites"
)

// Acceptance is what `accept problem` does to a kind of problem.
type Acceptance int

// The acceptances.
const (
	Refused Acceptance = iota // it would make copies count that nothing vouches for
	Once                      // the problem closes, and opens again if it is found again
	ForGood                   // found again, it is a warning
)

// Kind is what all problems of one code share.
type Kind struct {
	Verdict    Verdict
	Acceptance Acceptance
	// Advice says what to do before the command.
	Advice  string
	command func(sink.Drive, sink.Problem) string
}

var (
	damaged    = Verdict{Damaged: true}
	incomplete = Verdict{Incomplete: true}
)

const (
	askVendor = "Get the right files or list from the vendor. A list under another name needs --replace-list."
	readable  = "Check the disk, its cable and the permissions."
)

// Kinds has every code.
var Kinds = map[string]Kind{
	DriveAbsent: {incomplete, Refused, "Mount it; at a new place, add --at PATH. If it is on a shelf or gone for good, use drive set --shelved or drive retire.", verifyAgain},
	IngestUnfinished: {incomplete, Once, "Run the ingest again.", func(d sink.Drive, p sink.Problem) string {
		if d.Settings.Label == ImportLabel {
			return "import FILE"
		}
		return ingestAgain(d, p)
	}},
	CopyUnfinished: {incomplete, Once, "Make room, clear the way or deal with an infected file, if that stopped it.", func(d sink.Drive, p sink.Problem) string {
		return ReplicateCommand(p.Source, d)
	}},
	SweepUnfinished:  {incomplete, Refused, "A file without a digest stays due until it is deaccessioned.", verifyAgain},
	FolderUnreadable: {incomplete, ForGood, readable, verifyAgain},
	FileUnreadable:   {incomplete, ForGood, readable, ingestAgain},
	SourceUnreadable: {incomplete, Once, readable, func(_ sink.Drive, p sink.Problem) string { return "ingest " + page.ShellWord(p.Path) }},
	BagInvalid:       {damaged, ForGood, askVendor, compareAgain},
	ListMismatch:     {damaged, ForGood, askVendor, compareAgain},
	ListUnreadable:   {incomplete, ForGood, askVendor, compareAgain},
	NotValidated: {incomplete, Once, "Install the validator, give it more time, or correct the policy.", func(d sink.Drive, p sink.Problem) string {
		return strings.TrimSpace(ingestAgain(d, p) + " " + p.Source)
	}},
	NotScanned: {incomplete, Once, "Start clamd, or raise its limits.", func(d sink.Drive, p sink.Problem) string {
		if p.Item == "" {
			return ingestAgain(d, p) + " --virus-scan"
		}
		return ingestAgain(d, p) + " --virus-scan --clamd " + page.ShellWord(p.Item)
	}},
	CatalogueDamaged: {incomplete, ForGood, "The file is sound. See what rollcall audit finds, and restore the catalogue from a backup.", verifyAgain},
	SameFolder: {incomplete, ForGood, "Let this name go, which deletes no file. Then ingest the other drive again.", func(d sink.Drive, _ sink.Problem) string {
		return "accept deaccession " + page.ShellWord(d.Name) + " --reason TEXT"
	}},
	TooFewCopies:  {incomplete, Refused, "Copy the files to another drive.", replicateAnywhere},
	TooFewSites:   {incomplete, Refused, "Copy the files to a drive at another site, and name that site with drive set.", replicateAnywhere},
	HardLink:      {incomplete, ForGood, "Replace the link or mount with files of its own.", verifyAgain},
	DriveOverdue:  {incomplete, Refused, "Fetch it and mount it; at a new place, add --at PATH.", verifyAgain},
	CopyOutdated:  {incomplete, ForGood, "Copy the re-scan. The old file is kept aside.", verifyAgain},
	RescanRefused: {damaged, ForGood, "Get a better scan, or take the file off the drive. To have it all the same, add --force.", ingestAgain},
	LinkDiffers: {damaged, Once, "Compare the two files. To keep the other drive's, let this one go.", func(d sink.Drive, p sink.Problem) string {
		return "accept deaccession " + page.ShellWord(d.Name+"/"+p.Path) + " --reason TEXT"
	}},
}

// AcceptableCodes lists the codes that `accept problem` takes.
func AcceptableCodes() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(Kinds)), func(code string) bool { return Kinds[code].Acceptance == Refused })
}

// ImportLabel marks the drives that an import made. No folder's name can match it.
const ImportLabel = "/imported"

// ReplicateCommand returns the command that brings a drive of copies up to date.
func ReplicateCommand(source string, to sink.Drive) string {
	return "replicate --drive " + page.ShellWord(source) + " --to " + page.ShellWord(to.Root) + " --as " + page.ShellWord(to.Name)
}

func verifyAgain(d sink.Drive, _ sink.Problem) string {
	return "verify --drive " + page.ShellWord(d.Name)
}

func ingestAgain(d sink.Drive, _ sink.Problem) string {
	words := []string{"ingest", page.ShellWord(d.Root), "--drive", page.ShellWord(d.Name)}
	for _, glob := range d.Settings.Include {
		words = append(words, "--include", page.ShellWord(glob))
	}
	for _, glob := range d.Settings.Exclude {
		words = append(words, "--exclude", page.ShellWord(glob))
	}
	if d.Settings.KeepLitter {
		words = append(words, "--keep-litter")
	}
	return strings.Join(words, " ")
}

// compareAgain reads a source as the path of a list: absolute, or on the drive. A bag at the top has none.
func compareAgain(d sink.Drive, p sink.Problem) string {
	if p.Source == "" {
		return ingestAgain(d, p)
	}
	if !filepath.IsAbs(p.Source) {
		p.Source = d.Path(p.Source)
	}
	return ingestAgain(d, p) + " --manifest " + page.ShellWord(p.Source)
}

// Problem is an open problem, with what to do about it.
type Problem struct {
	sink.Problem
	Kind
	// On is the zero drive for a problem of none.
	On sink.Drive
	// Command has no "rollcall" in front. A word in capitals is for the user to fill in.
	Command string
}

// describe gives a code that it does not know the verdict incomplete.
func describe(d sink.Drive, p sink.Problem) Problem {
	kind, known := Kinds[p.Code]
	if !known {
		kind = Kind{incomplete, Once, "", func(sink.Drive, sink.Problem) string { return "status" }}
	}
	return Problem{Problem: p, Kind: kind, On: d, Command: kind.command(d, p)}
}

// Subject names the drive, folder or file that has the problem.
func (p Problem) Subject() string {
	if p.On.Name == "" {
		return p.Path
	}
	return path.Join(p.On.Name, p.Path)
}

// AcceptCommand returns the command that accepts the problem as it is, or "".
func (p Problem) AcceptCommand() string {
	switch {
	case p.Acceptance == Refused:
		return ""
	case p.Path != "":
		return "accept problem " + p.Code + " " + page.ShellWord(p.Subject()) + " --reason TEXT"
	}
	return "accept problem " + p.Code + " --drive " + page.ShellWord(p.On.Name) + " --reason TEXT"
}

// IsAccepted reports whether a person has accepted a problem of a drive for good.
func IsAccepted(d sink.Drive, p sink.Problem) bool {
	return slices.Contains(d.Settings.Accepted, p.Key())
}

// Group is the first of a drive's open problems with one code.
type Group struct {
	Problem
	Count int
}

// Grouped joins neighbours with one drive and code.
func Grouped(problems []Problem) (groups []Group) {
	for _, p := range problems {
		if last := len(groups) - 1; last < 0 || groups[last].Drive != p.Drive || groups[last].Code != p.Code {
			groups = append(groups, Group{Problem: p})
		}
		groups[len(groups)-1].Count++
	}
	return groups
}

// Headline says in one line what is wrong, and where.
func (g Group) Headline() string {
	return premis.NameText(g.Subject()) + ": " + g.Message + andMore(int64(g.Count))
}
