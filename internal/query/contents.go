package query

import (
	"cmp"
	"context"
	"path"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/natural"
	"github.com/rollcall-archive/rollcall/internal/rolls"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Contents is what lies directly in a drive or folder.
type Contents struct {
	On   sink.Drive
	Path string
	// Folders has no files in those that have left the drive.
	Folders []Folder
	Files   []Member
	// Open are the drive's problems that bear on the folder.
	Open []Problem
}

// Folder is one that lies in another, with what is wrong in it at any depth.
type Folder struct {
	sink.Folder
	Undelivered int64
	// Rescans has the same folder on each later drive of the delivery, where it has problems there.
	Rescans []FolderOn
}

// FolderOn is a folder of the drive with a name.
type FolderOn struct {
	Drive string
	sink.Folder
}

// folder returns the one with a path, which it adds if need be.
func (c *Contents) folder(path string) *Folder {
	at := slices.IndexFunc(c.Folders, func(f Folder) bool { return f.Path == path })
	if at < 0 {
		at, c.Folders = len(c.Folders), append(c.Folders, Folder{Folder: sink.Folder{Path: path}})
	}
	return &c.Folders[at]
}

func (c *Contents) isCompletedBy(d Drive) bool {
	return d.Settings.Replaces != uuid.Nil && d.Settings.Replaces == c.On.Entity
}

// addFolders counts the drive's own copies, and the problems of its re-scans and late frames.
func (c *Contents) addFolders(ctx context.Context, finder sink.Finder, status Status) error {
	own, err := finder.Folders(ctx, c.On.ID, c.Path)
	for _, f := range own {
		c.Folders = append(c.Folders, Folder{Folder: f})
	}
	for _, d := range status.Drives {
		if err != nil || !c.isCompletedBy(d) {
			continue
		}
		var later []sink.Folder
		later, err = finder.Folders(ctx, d.ID, c.Path)
		for _, f := range later {
			if f.Troubled+f.Failed > 0 {
				ours := c.folder(f.Path)
				ours.Rescans = append(ours.Rescans, FolderOn{d.Name, f})
			}
		}
	}
	return err
}

// addUndelivered adds the listed files that one of the delivery's drives should have brought.
func (c *Contents) addUndelivered(ctx context.Context, catalogue sink.Catalogue, status Status) error {
	seen := map[string]bool{}
	drives := []sink.Drive{c.On}
	for _, d := range status.Drives {
		if c.isCompletedBy(d) {
			drives = append(drives, d.Drive)
		}
	}
	for _, d := range drives {
		for listed, err := range sink.Undelivered(ctx, catalogue, d) {
			if err != nil {
				return err
			}
			if seen[listed] || !rolls.Contains(c.Path, rolls.Folder(listed)) {
				continue
			}
			seen[listed] = true
			if name, _, deeper := strings.Cut(strings.TrimPrefix(listed, c.Path+"/"), "/"); deeper {
				c.folder(path.Join(c.Path, name)).Undelivered++
			} else {
				c.Files = append(c.Files, Member{Name: name, State: NotDelivered})
			}
		}
	}
	return nil
}

// Total counts the copies at any depth.
func (c *Contents) Total() (files, bytes int64) {
	for _, f := range c.Folders {
		files, bytes = files+f.Files, bytes+f.Bytes
	}
	for _, m := range c.Files {
		if m.Elsewhere == "" && m.State != NotDelivered && m.State != string(sink.Retired) {
			files, bytes = files+1, bytes+m.Size
		}
	}
	return files, bytes
}

// Member is a file of a folder or roll.
type Member struct {
	// ID is uuid.Nil for a file that was not delivered.
	ID   uuid.UUID
	Name string
	Size int64
	// State is that of its copy in the folder or, if it has none there, of the one on Elsewhere.
	// Otherwise it is NotDelivered, or "retired" for a file without a copy.
	State, Elsewhere string
	Condition
	GoodCopies int
}

// Condition is what is known of a file's content.
type Condition struct {
	// Validity is the file's validity, or Rejected.
	Validity string
	// Accepted is set for a fault that needs no action.
	Accepted, Superseded bool
}

// ConditionOf gives a fault also where it has been accepted.
func ConditionOf(t premis.Technical, supersededBy uuid.UUID) Condition {
	fault := FaultOf(t)
	return Condition{Validity: cmp.Or(fault, string(t.Validity), string(premis.Unchecked)), Superseded: supersededBy != uuid.Nil,
		Accepted: slices.ContainsFunc(t.Findings, IsAcceptedFault) && !slices.ContainsFunc(t.Findings, premis.Finding.Fails)}
}

// IsAcceptedFault reports whether a finding is an error that needs no action.
func IsAcceptedFault(f premis.Finding) bool { return f.Severity == premis.SeverityError && !f.Fails() }

func loadContents(ctx context.Context, catalogue sink.Catalogue, status Status, folder Subject) (*Contents, error) {
	c := &Contents{On: folder.Drive, Path: folder.Path}
	finder, err := finderOf(catalogue)
	if err != nil || c.On.Settings.Ended == sink.DriveWithdrawn {
		return c, err
	}
	if err := c.addFolders(ctx, finder, status); err != nil {
		return nil, err
	}
	drives := status.ByID()
	if d := drives[c.On.ID]; d != nil {
		c.Open = slices.DeleteFunc(d.Open, func(p Problem) bool { return !Below(c.Path, p.Path) && !Below(p.Path, c.Path) })
	}
	ids, err := c.memberIDs(ctx, catalogue, folder.Object)
	for some := range slices.Chunk(ids, objectsAtOnce) {
		err = cmp.Or(err, c.addMembers(ctx, catalogue, drives, some))
	}
	err = cmp.Or(err, c.addUndelivered(ctx, catalogue, status))
	// A linked drive's earlier record of a file is no frame that was lost.
	kept := map[string]bool{}
	for _, m := range c.Files {
		kept[m.Name] = kept[m.Name] || m.State != string(sink.Retired)
	}
	c.Files = slices.DeleteFunc(c.Files, func(m Member) bool { return m.State == string(sink.Retired) && !m.Superseded && kept[m.Name] })
	natural.Sort(c.Files, func(m Member) string { return m.Name })
	natural.Sort(c.Folders, func(f Folder) string { return f.Path })
	return c, err
}

// memberIDs returns the files in the folder, and the parts of its entity: re-scans and late frames
// may lie on another drive.
func (c *Contents) memberIDs(ctx context.Context, catalogue sink.Catalogue, entity uuid.UUID) (ids []uuid.UUID, err error) {
	for h, err := range catalogue.Copies(ctx, sink.CopyQuery{Drive: c.On.ID, Scope: sink.InFolder, Path: c.Path}) {
		if err != nil {
			return nil, err
		}
		ids = append(ids, h.Object)
	}
	parts, err := catalogue.Members(ctx, entity)
	for _, p := range parts {
		ids = append(ids, p.ID)
	}
	slices.SortFunc(ids, func(a, b uuid.UUID) int { return slices.Compare(a[:], b[:]) })
	return slices.Compact(ids), err
}

func (c *Contents) addMembers(ctx context.Context, catalogue sink.Catalogue, drives DrivesByID, ids []uuid.UUID) error {
	objects, err := catalogue.Objects(ctx, ids...)
	copies, copiesErr := copiesByObject(ctx, catalogue, ids)
	for _, o := range objects {
		decoded, err := o.Decode()
		if err != nil {
			return err
		}
		switch _, below, _ := strings.Cut(decoded.Name(), "/"); {
		case o.Category == premis.File:
			c.addFile(o, decoded, copies[o.ID], drives)
		case o.ID == FolderID(c.On, below):
			c.folder(below)
		}
	}
	return cmp.Or(err, copiesErr)
}

func (c *Contents) addFile(o sink.Object, decoded *premis.Object, copies []sink.Copy, drives DrivesByID) {
	m := Member{ID: o.ID, Name: path.Base(decoded.Name()), State: string(sink.Retired),
		Condition: ConditionOf(decoded.Technical(), o.SupersededBy), GoodCopies: drives.GoodCopies(copies)}
	if len(decoded.Characteristics) > 0 {
		m.Size = *cmp.Or(decoded.Characteristics[0].Size, new(int64))
	}
	before := len(c.Files)
	for _, held := range copies {
		if held.Drive == c.On.ID && rolls.Folder(held.Path) == c.Path {
			m.Name, m.Size, m.State = path.Base(held.Path), held.Size, string(held.EffectiveState())
			c.Files = append(c.Files, m)
		}
	}
	// A file without a copy that came on another drive may have been withdrawn with it.
	arrivedOn, _, _ := strings.Cut(decoded.Name(), "/")
	if len(c.Files) > before || len(copies) == 0 && !IsNamed(c.On, arrivedOn) {
		return
	}
	if len(copies) > 0 && drives[copies[0].Drive] != nil {
		m.State, m.Elsewhere = string(copies[0].EffectiveState()), drives[copies[0].Drive].Name
	}
	c.Files = append(c.Files, m)
}
