package report

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/rolls"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/sink"
)

// listedForVendor is how many rolls, or paths of one list, an acceptance report may have on its page.
const listedForVendor = 1000

func allAreIn(l *listFile) string { return "All are in " + filepath.Base(l.path) + "." }

func (a *acceptance) layOut(ctx context.Context, options Options, tests []test) (*page.Page, error) {
	duplicates, err := a.duplicateSection(ctx, allAreIn(&a.lists.duplicates.listFile))
	if err != nil {
		return nil, err
	}
	p := options.newPage("Acceptance report for drive " + a.drive.Name)
	p.Facts = a.facts(options)
	p.Tone, p.Verdict, p.Reasons = conclude(tests)
	if p.Tone != page.Bad && a.tally.searchedForBlanks.checked == 0 {
		p.Detail = "Blank frames were not looked for."
	}
	var troubled, failedRolls int64
	for _, folder := range a.rolls.folders {
		troubled += folder.troubled
	}
	for _, r := range a.rolls.all {
		if a.judgeRoll(r).outcome == failed {
			failedRolls++
		}
	}
	p.Figures = []page.Figure{
		{Value: units.Count(a.total.files), Label: "files, of " + units.Bytes(a.total.bytes)},
		{Value: units.Count(a.drive.rolls), Label: "rolls"},
		{Value: units.Count(failedRolls), Label: "rolls that fail"},
		{Value: units.Count(troubled), Label: "files with problems"},
		{Value: units.Count(rolls.CountFrames(a.lists.rescan.paths)), Label: "frames to scan again"},
		{Value: units.Count(a.lists.resend.rows), Label: "files to send again"},
	}
	problems := allAreIn(&a.lists.problems.listFile)
	p.Sections = slices.Concat([]page.Section{
		testSection(tests), a.rollVerdictSection(),
		a.lists.rescan.section("Frames to scan again", "These are damaged, break the policy or were rejected on inspection. "+
			"Where the frame's master is sound, a new file made from that will do.", "None."),
		a.lists.resend.section("Files to send again", "These did not arrive, differ from the vendor's list, or are faulty files that need no new scan.", "None."),
		a.blankSection(), a.troubleSection(problems), a.gapSection(problems),
	}, a.ruleSections(), []page.Section{
		a.policySection(), a.findingSection(), duplicates, a.formatSection(), a.validitySection(), a.lists.section(),
	})
	return p, nil
}

func (a *acceptance) facts(options Options) []page.Figure {
	when := func(d *driveState) string {
		date := d.Added.In(options.Now.Location()).Format("2 January 2006")
		if d.Settings.Ended == sink.DriveRetired {
			return date + " (since retired, so its files are judged by their copies)"
		}
		return date
	}
	facts := []page.Figure{{Label: "Vendor", Value: cmp.Or(strings.Join(a.tally.vendors, "; "), "not on record")}, {Label: "Taken in", Value: when(a.drive)}}
	for _, d := range a.drives[1:] {
		facts = append(facts, page.Figure{Label: "Re-scans", Value: "drive " + d.Name + ", " + when(d)})
	}
	if a.superseded > 0 {
		facts = append(facts, page.Figure{Label: "Replaced", Value: units.Plural(a.superseded, "file") + ", whose first scans are not judged here"})
	}
	if !a.standards.wholeDelivery {
		first := sink.Delivery(a.everyDrive, a.drive.Drive.Drive)[0]
		facts = append(facts, page.Figure{Label: "Re-scans for", Value: "drive " + first.Name + ", whose report has the whole delivery"})
	}
	return facts
}

func (a *acceptance) rollVerdictSection() page.Section {
	type judged struct {
		*roll
		test
	}
	all, counts := make([]judged, len(a.rolls.all)), map[outcome]int64{}
	for i, r := range a.rolls.all {
		all[i] = judged{r, a.judgeRoll(r)}
		counts[all[i].outcome]++
	}
	slices.SortStableFunc(all, func(a, b judged) int { return cmp.Compare(b.outcome, a.outcome) })
	table := page.NewTable(page.Term("Result"), page.Words("Roll"), page.Number("Files"), page.Number("Size"), page.Words("What was found"))
	for _, r := range all[:min(len(all), listedForVendor)] {
		table.Add(r.outcome.tone(), r.outcome.String(), a.rollName(r.roll), units.Count(r.files), units.Bytes(r.bytes), cmp.Or(strings.Join(r.texts(passed), "; "), "–"))
	}
	intro := "No folder has frames in it."
	if len(all) > 0 {
		intro = ""
		for o := failed; o >= passed; o-- {
			if counts[o] > 0 {
				intro += fmt.Sprintf("%s: %s. ", o, units.Count(counts[o]))
			}
		}
		intro += "A roll is judged by those of the tests above that were made."
	}
	return page.Section{Title: "Rolls", Intro: intro, Table: table, Notes: more(len(table.Rows), int64(len(all)), allAreIn(&a.lists.rolls.listFile))}
}

func (a *acceptance) blankSection() page.Section {
	searched := a.tally.searchedForBlanks
	none := "None was found."
	if searched.checked == 0 {
		none = "Blank frames were not looked for."
	}
	s := a.lists.blank.section("Blank frames", "Every pixel of these has the same value. Compare them with the film, and scan again any that is not blank there.", none)
	if searched.checked > 0 && searched.missed > 0 {
		s.Notes = append(s.Notes, "Not looked at: "+units.Plural(searched.missed, "image")+". Blank frames are found only in sound TIFF and JPEG files whose data was decoded.")
	}
	return s
}
