package report

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/rolls"
	"github.com/rollcall-archive/rollcall/premis"
)

// lacksKind is the code for a roll that has none of the files that others have for each frame.
const lacksKind = "roll-kind-absent"

// compareFrames finds the frames that lack a file. It goes by the names, one roll at a time, and not
// by what an ingest found: that keeps only the first few, and an earlier release did not look.
func (a *acceptance) compareFrames(ctx context.Context) error {
	var parts []partOfRoll
	var mixed bool
	for i, r := range a.rolls.all {
		before := len(parts)
		for _, name := range slices.Sorted(maps.Keys(r.parts)) {
			if !rolls.HoldsTargets(name, len(r.parts)) {
				parts = append(parts, partOfRoll{r, r.parts[name]})
			}
		}
		if r.contents.IsRoll(r.path) && slices.ContainsFunc(parts[before:], func(p partOfRoll) bool { return p.part.mixed }) {
			if mixed = true; len(r.delivery) == 0 {
				a.uncompared++
			}
		}
		// A drive of copies may have several deliveries.
		if i+1 < len(a.rolls.all) && a.rolls.all[i+1].source == r.source {
			continue
		}
		if mixed {
			if err := a.compareDelivery(ctx, parts); err != nil {
				return err
			}
		}
		parts, mixed = nil, false
	}
	return nil
}

type partOfRoll struct {
	of   *roll
	part *rollPart
}

// hasWholeRolls is false for a drive of re-scans or of copies, which may have any few files of a delivery.
func (a *acceptance) hasWholeRolls() bool {
	return a.drive.Settings.Layout == "" && a.standards.wholeDelivery
}

func (a *acceptance) compareDelivery(ctx context.Context, parts []partOfRoll) error {
	compared, err := rolls.CompareAll(len(parts), func(i int) (paths []string, err error) {
		for _, d := range parts[i].of.delivery {
			for _, folder := range parts[i].part.folders {
				more, readErr := query.PathsIn(ctx, a.catalogue, d, folder)
				paths, err = append(paths, more...), cmp.Or(err, readErr)
			}
		}
		return paths, err
	})
	for i, one := range compared {
		r := parts[i].of
		r.kinds = slices.Compact(slices.Sorted(slices.Values(append(r.kinds, one.Kinds...))))
		for _, l := range query.StillLacking(one.Lacks, r.delivery) {
			if !a.named[premis.NameText(l.Path)] && !a.named[l.Path] && (!l.Inferred || a.hasWholeRolls() || r.lackedAtIngest) {
				err = cmp.Or(err, a.addRollFinding(r, a.rollWarning(r, rolls.LacksFile, l.String())))
				a.lists.resend.add(l.Path)
			}
		}
	}
	return err
}

// compareKinds finds the rolls that have none of a kind of file.
func (a *acceptance) compareKinds() (err error) {
	rollsWith := map[string]int{}
	for _, r := range a.rolls.all {
		for _, kind := range r.kinds {
			rollsWith[kind]++
		}
	}
	for _, kind := range slices.Sorted(maps.Keys(rollsWith)) {
		for _, r := range a.rolls.all {
			if a.hasWholeRolls() && r.absent == 0 && r.files > 1 && rolls.LacksKind(r.kinds, kind, rollsWith[kind], len(a.rolls.all)) {
				a.unusual++
				message := fmt.Sprintf("its frames do not have the %s that those of %d of %d rolls have", kind, rollsWith[kind], len(a.rolls.all))
				err = cmp.Or(err, a.addRollFinding(r, a.rollWarning(r, lacksKind, message)))
			}
		}
	}
	return err
}

func (a *acceptance) rollWarning(r *roll, code, message string) problem {
	return problem{a.drive.Name, r.name, premis.Finding{Code: code, Severity: premis.SeverityWarning, Message: message}}
}
