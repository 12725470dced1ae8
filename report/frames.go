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

// lacksKind is the code for a roll that has none of the files that most others have for each frame.
const lacksKind = "roll-kind-absent"

// compareFrames finds the frames that lack a file. It goes by the names, one roll at a time, and not
// by what an ingest found: that keeps only the first few, and an earlier release did not look.
func (a *acceptance) compareFrames(ctx context.Context) error {
	kindsOf, rollsWith := map[*roll][]string{}, map[string]int{}
	for _, r := range a.rolls.all {
		kinds, err := a.compareRoll(ctx, r)
		if err != nil {
			return err
		}
		kindsOf[r] = kinds
		for _, kind := range kinds {
			rollsWith[kind]++
		}
	}
	// A drive of re-scans has few rolls, and one of copies may have those of several contracts.
	if a.drive.Settings.Layout != "" || !a.standards.wholeDelivery {
		return nil
	}
	for _, kind := range slices.Sorted(maps.Keys(rollsWith)) {
		for _, r := range a.rolls.all {
			if rollsWith[kind]*2 <= len(a.rolls.all) || slices.Contains(kindsOf[r], kind) || r.absent > 0 || r.files < 2 {
				continue
			}
			a.unusual++
			message := fmt.Sprintf("its frames do not have the %s that those of %d of %d rolls have", kind, rollsWith[kind], len(a.rolls.all))
			if err := a.addRollFinding(r, a.rollWarning(r, lacksKind, message)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (a *acceptance) rollWarning(r *roll, code, message string) problem {
	return problem{a.drive.Name, r.name, premis.Finding{Code: code, Severity: premis.SeverityWarning, Message: message}}
}

// compareRoll returns the kinds of file that the roll's frames have beside their masters.
func (a *acceptance) compareRoll(ctx context.Context, r *roll) (kinds []string, err error) {
	for _, name := range slices.Sorted(maps.Keys(r.parts)) {
		part := r.parts[name]
		if !part.mixed || rolls.HoldsTargets(name, len(r.parts)) {
			continue
		}
		if len(r.delivery) == 0 {
			a.uncompared++
			break
		}
		var paths []string
		for _, d := range r.delivery {
			for _, folder := range part.folders {
				more, err := query.PathsIn(ctx, a.catalogue, d, folder)
				if paths = append(paths, more...); err != nil {
					return nil, err
				}
			}
		}
		compared := rolls.Compare(paths)
		kinds = append(kinds, compared.Kinds...)
		if err := a.addLacks(r, compared.Lacks); err != nil {
			return nil, err
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(kinds))), nil
}

func (a *acceptance) addLacks(r *roll, lacks []rolls.Lack) error {
	for _, l := range lacks {
		if a.named[premis.NameText(l.Path)] || a.named[l.Path] {
			continue
		}
		if err := cmp.Or(a.addRollFinding(r, a.rollWarning(r, rolls.LacksFile, l.String())), a.lists.resend.add(l.Path)); err != nil {
			return err
		}
	}
	return nil
}
