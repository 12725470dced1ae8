package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/output"
	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/sink"
)

// collection is the census of every drive, with what only the whole collection shows.
type collection struct {
	*census
	Options
	// byCopies counts files by their number of good copies, the last for that many or more.
	byCopies [4]amount
	// unplaced files are on no drive.
	unplaced int64
	// byAge counts files by ageLimits, for the copy that has waited longest. After those come the older ones, then those never checked.
	byAge [len(ageLimits) + 2]amount
	// accessions counts files by the day, since 1970, on which they were recorded.
	accessions map[int64]amount
	// checked files have no copy that is due.
	checked int64
	log     []query.LogEntry
}

var ageLimits = [...]time.Duration{7 * day, 30 * day, 90 * day, 365 * day}

// Collection writes the state of the whole collection, as one HTML page, to a path.
func Collection(ctx context.Context, catalogue sink.Catalogue, path string, options Options) (Summary, error) {
	options = options.withDefaults()
	required := query.Requirement{Copies: options.RequiredCopies, Sites: options.RequiredSites}
	status, err := required.Load(ctx, catalogue, options.Now.Add(-options.Interval))
	if err := cmp.Or(err, output.Check(ctx, catalogue, path)); err != nil {
		return Summary{}, err
	}
	c := &collection{Options: options, accessions: map[int64]amount{}}
	if c.census, err = newCensus(ctx, catalogue, status); err != nil {
		return Summary{}, err
	}
	defer c.duplicates.contents.Close()
	if err := c.count(ctx); err != nil {
		return Summary{}, err
	}
	duplicates, err := c.duplicateSection(ctx, "")
	if err != nil {
		return Summary{}, err
	}
	// A program's own wrapper of a catalogue may have no log.
	if c.log, err = query.Log(ctx, catalogue, options.Now.Add(-options.Interval), nil); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return Summary{}, err
	}
	actions := c.actions()
	p := c.layOut(actions, duplicates)
	summary := c.summary(p.Verdict)
	for _, a := range actions {
		summary.Actions = append(summary.Actions, Action{a.Problem, a.Command})
	}
	summary.Written = []string{path}
	return summary, p.Save(path)
}

func (c *collection) count(ctx context.Context) error {
	for p, err := range c.catalogue.Profiles(ctx) {
		if err == nil {
			_, err = c.add(&p)
		}
		if err != nil {
			return err
		}
		if p.SupersededBy == uuid.Nil {
			c.addCopies(&p)
		}
	}
	err := cmp.Or(c.addOpenProblems(ctx, func(query.Problem, problem) error { return nil }), c.gatherRolls(ctx, c.rolls.note))
	c.rolls.sort()
	c.rolls.settle()
	return cmp.Or(err, c.duplicates.find(func(duplicateGroup) error { return nil }))
}

func (c *collection) addCopies(p *sink.Profile) {
	size, good := sizeOf(p), c.judges.GoodCopies(p.Copies)
	c.byCopies[min(good, len(c.byCopies)-1)].add(size)
	if len(p.Copies) == 0 {
		c.unplaced++
		return
	}
	// A copy that is there but not good has an action of its own, as has a lack of required ones.
	if good > 0 && c.Copies > c.RequiredCopies && drivesWith(p) < c.Copies {
		c.byID[p.Copies[0].Drive].tooFewCopies++
	}
	at, known := recordedAt(p.ID)
	if !known {
		at = c.byID[p.Copies[0].Drive].Added
	}
	count(c.accessions, at.Unix()/secondsADay, size)
	oldest, due := 0, false
	for _, held := range p.Copies {
		age, _ := slices.BinarySearch(ageLimits[:], c.Now.Sub(held.Checked))
		if held.Checked.IsZero() || held.Checked.After(time.Now().Add(sink.ClockSkew)) {
			age, due = len(c.byAge)-1, true
		}
		oldest, due = max(oldest, age), due || c.Now.Sub(held.Checked) > c.intervalOf(c.byID[held.Drive])
	}
	c.byAge[oldest].add(size)
	if !due {
		c.checked++
	}
}

func (c *collection) intervalOf(d *driveState) time.Duration {
	return cmp.Or(query.Interval(d.Drive.Drive), c.Interval)
}

// within words the time in which every copy should have been checked.
func (c *collection) within() string {
	if slices.ContainsFunc(c.drives, func(d *driveState) bool { return c.intervalOf(d) != c.Interval }) {
		return "their drive's interval"
	}
	return span(c.Interval)
}

func (c *collection) layOut(actions []page.Action, duplicates page.Section) *page.Page {
	p := c.newPage("Collection report")
	p.Tone, p.Verdict, p.Detail = c.verdict(actions)
	p.Figures = []page.Figure{
		{Value: units.Count(c.total.files), Label: "files"},
		{Value: units.Bytes(c.total.bytes), Label: "in one copy"},
		{Value: units.Count(c.rolls.distinct), Label: "rolls"},
		{Value: units.Count(int64(len(c.drives))), Label: "drives, holding " + units.Bytes(c.sum(func(d *driveState) int64 { return d.Bytes }))},
		{Value: percent(c.byCopies[2].files+c.byCopies[3].files, c.total.files), Label: "have two good copies"},
		{Value: percent(c.checked, c.total.files), Label: "checked in " + c.within()},
	}
	if len(actions) > 0 {
		p.Sections = []page.Section{{Title: "What needs action", Actions: actions}}
	}
	if c.total.files == 0 {
		return p
	}
	const perDrive = "A drive's acceptance report lists them all."
	p.Sections = append(p.Sections, c.driveSection(), c.activitySection(), c.copySection(), c.ageSection(), c.formatSection(), c.validitySection(),
		c.growthSection(), c.sweepSection(), c.troubleSection("The command rollcall list --problems names the files."), c.rollSection(perDrive),
		c.findingSection(), c.policySection(), c.gapSection(perDrive), duplicates)
	return p
}

func (c *collection) verdict(actions []page.Action) (tone page.Tone, verdict, detail string) {
	summary := c.summary("")
	todo := "The list below says what to do, the most urgent first."
	switch {
	case summary.Damaged:
		return page.Bad, "Some files are damaged, faulty or missing.", todo
	case summary.Incomplete && c.status.OnlyLacksCopies():
		return page.Warning, "Some files have fewer copies or sites than are required.", "No damage is known. " + todo
	case summary.Incomplete:
		return page.Warning, "The state of some files is not known.", "No damage is known, but something has not been read or copied. " + todo
	case c.total.files == 0:
		return page.Warning, "The catalogue has no files.", ""
	case len(actions) > 0:
		return page.Warning, "No damage is known, but the collection needs attention.", todo
	}
	return page.Good, "Every copy was intact at its last check.",
		fmt.Sprintf("All were checked within %s, and each file has at least %s.", c.within(), units.Plural(int64(c.Copies), "good copy"))
}

// percent never rounds up to all, nor down to none.
func percent(part, whole int64) string {
	switch thousandths := 1000 * part / max(whole, 1); {
	case whole == 0:
		return "–"
	case part == 0 || part == whole:
		return fmt.Sprintf("%d%%", thousandths/10)
	case thousandths == 0:
		return "<0.1%"
	default:
		return fmt.Sprintf("%.1f%%", float64(thousandths)/10)
	}
}

// span writes whole days as days.
func span(d time.Duration) string {
	if d%day == 0 {
		return units.Plural(int64(d/day), "day")
	}
	return units.Duration(d)
}
