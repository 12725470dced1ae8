package query

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
	"golang.org/x/sync/errgroup"

	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/rolls"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/sink"
)

// Requirement is how many good copies each file must have, and at how many sites. Zero asks for none.
type Requirement struct{ Copies, Sites int }

// Load is LoadStatus, with a problem for each shortfall.
func (r Requirement) Load(ctx context.Context, catalogue sink.Catalogue, due time.Time) (Status, error) {
	if r == (Requirement{}) {
		return LoadStatus(ctx, catalogue, due)
	}
	finder, err := finderOf(catalogue)
	if err != nil {
		return Status{}, err
	}
	// Each reads an index of all copies, so they run side by side.
	var status Status
	var placements []sink.Placement
	group, groupCtx := errgroup.WithContext(ctx)
	group.Go(func() (err error) {
		status, err = LoadStatus(groupCtx, catalogue, due)
		return err
	})
	group.Go(func() (err error) {
		placements, err = finder.Placements(groupCtx)
		return err
	})
	if err := group.Wait(); err != nil {
		return status, err
	}
	drives := status.ByID()
	if placements, err = drives.discountPaths(ctx, catalogue, placements); err == nil {
		r.raise(drives, placements)
	}
	return status, err
}

// discountPaths moves the files that have a copy in a part of a drive that does not count, such as
// a hard link, to the placement in which that copy is troubled.
func (drives DrivesByID) discountPaths(ctx context.Context, catalogue sink.Catalogue, placements []sink.Placement) ([]sink.Placement, error) {
	moved := map[string]sink.Placement{}
	move := func(copies []sink.Copy, good func(*sink.Copy) bool, files int64) {
		var p sink.Placement
		for _, c := range copies {
			if good(&c) {
				p.OK = append(p.OK, c.Drive)
			} else {
				p.Troubled = append(p.Troubled, c.Drive)
			}
		}
		key := fmt.Sprint(p.OK, p.Troubled)
		p.Files = moved[key].Files + files
		moved[key] = p
	}
	discounted := func(c sink.Copy) bool {
		d := drives[c.Drive]
		return d != nil && !d.uncounted[""] && IsGood(&c) && !d.Counts(&c)
	}
	for _, d := range drives {
		for h, err := range d.inUncountedParts(ctx, catalogue) {
			if err != nil {
				return nil, err
			}
			copies, err := catalogue.CopiesOf(ctx, h.Object)
			if err != nil {
				return nil, err
			}
			// A file with several such copies moves with the first.
			if i := slices.IndexFunc(copies, discounted); i >= 0 && copies[i].ID == h.ID && h.SupersededBy == uuid.Nil {
				move(copies, IsGood, -1)
				move(copies, func(c *sink.Copy) bool { return IsGood(c) && !discounted(*c) }, 1)
			}
		}
	}
	return slices.AppendSeq(placements, maps.Values(moved)), nil
}

// inUncountedParts yields, once each, the copies at or below the drive's uncounted paths.
func (d *Drive) inUncountedParts(ctx context.Context, copies sink.CopyReader) iter.Seq2[sink.Holding, error] {
	return func(yield func(sink.Holding, error) bool) {
		for at := range d.uncounted {
			if at == "" || !d.Counts(&sink.Copy{Path: rolls.Folder(at), State: sink.OK}) {
				continue
			}
			for _, scope := range []sink.Scope{sink.Exactly, sink.Below} {
				for h, err := range copies.Copies(ctx, sink.CopyQuery{Drive: d.ID, Scope: scope, Path: at}) {
					if !yield(h, err) {
						return
					}
				}
			}
		}
	}
}

// lacks returns the code of what files on these drives lack, or "".
func (r Requirement) lacks(on []*Drive) string {
	sites := map[string]bool{}
	for _, d := range on {
		sites[siteOf(d)] = true
	}
	// A drive without a site may be at any of the others.
	if len(sites) > 1 {
		delete(sites, "")
	}
	switch {
	case len(on) < r.Copies:
		return TooFewCopies
	case len(sites) < r.Sites:
		return TooFewSites
	}
	return ""
}

func siteOf(d *Drive) string { return strings.ToLower(d.Settings.Site) }

func union(lists ...[]int64) []int64 {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(lists...))))
}

// among returns the drives that are named in some lists, oldest first.
func (drives DrivesByID) among(lists ...[]int64) (found []*Drive) {
	for _, id := range union(lists...) {
		if d := drives[id]; d != nil {
			found = append(found, d)
		}
	}
	return found
}

// shortfall is what the files of one problem share.
type shortfall struct {
	drive                 int64
	code, command, advice string
}

// raise gives the drives a problem for each shortfall that has a cure of its own.
func (r Requirement) raise(drives DrivesByID, placements []sink.Placement) {
	deliveryOf := func(id int64) uuid.UUID {
		if d := drives[id]; d != nil {
			return cmp.Or(d.Settings.Replaces, d.Entity)
		}
		return uuid.Nil
	}
	// A delivery's partners are the drives that have some of its files.
	partners := map[uuid.UUID][]int64{}
	for _, p := range placements {
		for _, id := range p.OK {
			delivery := deliveryOf(id)
			partners[delivery] = union(partners[delivery], p.OK)
		}
	}
	files := map[shortfall]int64{}
	for _, p := range placements {
		all := drives.among(p.OK, p.Troubled)
		good := slices.DeleteFunc(drives.among(p.OK), func(d *Drive) bool { return d.uncounted[""] })
		code := r.lacks(good)
		switch {
		case code == "" || len(all) == 0:
		case len(good) == 0 || r.lacks(all) != code:
			files[restoring(code, good, all)] += p.Files
		default:
			files[adding(code, good, all, drives.among(partners[deliveryOf(good[0].ID)]))] += p.Files
		}
	}
	for _, s := range slices.SortedFunc(maps.Keys(files), func(a, b shortfall) int {
		return cmp.Or(cmp.Compare(a.code, b.code), cmp.Compare(files[b], files[a]), cmp.Compare(a.command, b.command))
	}) {
		if files[s] <= 0 {
			continue
		}
		d, wanted := drives[s.drive], "fewer than "+units.Plural(int64(r.Copies), "good copy")
		if s.code == TooFewSites {
			wanted = "good copies at fewer than " + units.Plural(int64(r.Sites), "site")
		}
		p := describe(d.Drive, sink.Problem{Drive: d.ID, Code: s.code, Item: s.command, Message: units.Plural(files[s], "file") + " with " + wanted})
		p.Command, p.Advice = s.command, cmp.Or(s.advice, p.Advice)
		d.Open = append(d.Open, p)
	}
}

// restoring is the shortfall of files that need no further copy, or have no good one to make it from.
func restoring(code string, good, all []*Drive) shortfall {
	d := all[slices.IndexFunc(all, func(d *Drive) bool { return !slices.Contains(good, d) })]
	// A hard link's problem is cured like a folder's, and damage on a drive that is away cannot be repaired.
	if i := slices.IndexFunc(d.Open, discountsCopies); i >= 0 && (d.uncounted[""] || len(d.Troubled) == 0) {
		return shortfall{d.ID, code, d.Open[i].Command, "The copies here do not count while " + d.Open[i].Code + " is open."}
	}
	return shortfall{d.ID, code, "repair --drive " + page.ShellWord(d.Name), "The copies here are not good. If repair cannot mend one, list --problems says what can."}
}

// adding is the shortfall of files that need another copy, or a site for one that they have.
func adding(code string, good, all, partners []*Drive) shortfall {
	source := good[0]
	unnamed := slices.DeleteFunc(slices.Clone(good), func(d *Drive) bool { return d.Settings.Site != "" })
	if code == TooFewSites && len(unnamed) > 0 && len(good) > 1 {
		d := unnamed[len(unnamed)-1]
		return shortfall{d.ID, code, "drive set " + page.ShellWord(d.Name) + " --site TEXT", "A drive without a site adds none. Say where this one is kept."}
	}
	for _, d := range partners {
		sameSite := slices.ContainsFunc(good, func(g *Drive) bool { return siteOf(g) == siteOf(d) })
		if d.Settings.Layout != "" && !d.uncounted[""] && !slices.Contains(all, d) && (code == TooFewCopies || !sameSite) {
			return shortfall{source.ID, code, ReplicateCommand(source.Name, d.Drive), "Bring the drive of copies up to date."}
		}
	}
	return shortfall{drive: source.ID, code: code, command: replicateAnywhere(source.Drive, sink.Problem{})}
}

func replicateAnywhere(d sink.Drive, _ sink.Problem) string {
	return "replicate --drive " + page.ShellWord(d.Name) + " --to FOLDER"
}

// OnlyLacksCopies reports whether the verdict would be good if no copies or sites were required.
func (s Status) OnlyLacksCopies() bool {
	s.Drives = slices.Clone(s.Drives)
	for i, d := range s.Drives {
		s.Drives[i].Open = slices.DeleteFunc(slices.Clone(d.Open), func(p Problem) bool { return p.Code == TooFewCopies || p.Code == TooFewSites })
	}
	return s.Verdict() == Verdict{}
}
