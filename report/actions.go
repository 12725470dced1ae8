package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/units"
)

// remedy is one kind of trouble on a drive, and what to do about it.
type remedy struct {
	tone  page.Tone
	count func(*driveState) int64
	// problem is a format with two %s: how many files, and on which drives.
	problem, advice string
	// command is for one drive. Where several have the trouble, a command that takes them all is in all.
	command func(*driveState) string
	all     string
}

func onDrive(command string) func(*driveState) string {
	return func(d *driveState) string { return command + " --drive " + page.ShellWord(d.Name) }
}

func acceptanceOf(d *driveState) string { return onDrive("report")(d) + " -o vendor.html" }

func (c *collection) remedies() []remedy {
	sweep := "verify --older-than " + strings.Replace(c.Interval.String(), "h0m0s", "h", 1)
	if c.Interval%day == 0 {
		sweep = fmt.Sprintf("verify --older-than %dd", c.Interval/day)
	}
	overdue := "%s not checked for " + span(c.Interval) + " %s."
	if c.within() != span(c.Interval) {
		overdue = "%s not checked within " + c.within() + " %s."
	}
	return []remedy{
		{page.Bad, func(d *driveState) int64 { return d.decayed - d.restorable }, "%s changed or missing %s, with no good copy.",
			"Restore from a backup or scan again; rollcall accept records a change that was meant.", onDrive("list --problems"), "list --problems"},
		{page.Bad, func(d *driveState) int64 { return d.restorable }, "%s changed or missing %s.",
			"Another drive has a good copy to restore from.", onDrive("repair"), "repair"},
		{page.Bad, (*driveState).moved, "%s moved or renamed %s.", "Rename back, or record the new names.",
			func(d *driveState) string { return "accept move " + page.ShellWord(d.Name) + " --reason TEXT" }, ""},
		{page.Bad, func(d *driveState) int64 { return d.disputed + d.Undelivered }, "%s missing or different from the vendor's list %s.",
			"Send the vendor the acceptance report.", acceptanceOf, ""},
		{page.Bad, func(d *driveState) int64 { return d.faulty }, "%s faulty or rejected %s.",
			"Ask for new scans. If none can be had, rollcall accept fault keeps the file.", acceptanceOf, ""},
		{page.Warning, (*driveState).unread, "%s unreadable or unstable %s.",
			"Check the disk, its cable and the permissions, then read again.", onDrive("verify"), "verify"},
		{page.Warning, func(d *driveState) int64 { return d.NeverChecked }, "%s never checked %s.",
			"A first sweep shows that the medium gives back what was recorded.", onDrive("verify"), sweep},
		{page.Warning, (*driveState).overdue, overdue, "Run a sweep.", onDrive(sweep), sweep},
		{page.Warning, func(d *driveState) int64 { return d.tooFewCopies }, "%s %s with fewer than " + units.Plural(int64(c.Copies), "copy") + ".",
			"Copy to another drive.", func(d *driveState) string { return onDrive("replicate")(d) + " --to FOLDER" }, ""},
	}
}

// actions has one entry for each kind of trouble, so that it stays short with many drives.
func (c *collection) actions() []page.Action {
	var actions []page.Action
	add := func(tone page.Tone, problem, advice, command string) {
		if c.Catalogue != "" {
			command += " --db " + page.ShellWord(c.Catalogue)
		}
		actions = append(actions, page.Action{Tone: tone, Problem: problem, Advice: advice, Command: "rollcall " + command})
	}
	if len(c.drives) == 0 {
		add(page.Warning, "No drive has been taken in.", "", "ingest PATH")
	}
	for _, group := range query.Grouped(c.status.Open()) {
		tone := page.Warning
		if group.Verdict.Damaged {
			tone = page.Bad
		}
		add(tone, group.Headline()+".", group.Advice, group.Command)
	}
	for _, r := range c.remedies() {
		drives := c.drivesWhere(func(d *driveState) bool { return r.count(d) > 0 })
		if len(drives) == 0 {
			continue
		}
		advice, command := r.advice, r.command(drives[0])
		if len(drives) > 1 && r.all == "" {
			advice += " Run the command for each drive."
		} else if len(drives) > 1 {
			command = r.all
		}
		add(r.tone, fmt.Sprintf(r.problem, units.Plural(c.sum(r.count), "file"), where(drives)), advice, command)
	}
	if c.unplaced > 0 {
		add(page.Warning, units.Plural(c.unplaced, "file")+" on record, but on no drive.", "Nothing checks an imported record until its drive is taken in.", "ingest PATH")
	}
	for _, d := range c.drives {
		if change, slowing := d.slowing(); slowing {
			add(page.Warning, fmt.Sprintf("Drive %s has slowed from %s to %s.", d.Name, rate(change.before), rate(change.now)),
				"Unless sweeps were throttled, the disk may be failing.", "bench "+page.ShellWord(d.Root))
		}
	}
	if drives := c.drivesWhere(func(d *driveState) bool { return d.gaps > 0 }); len(drives) > 0 {
		add(page.Warning, units.Plural(c.gaps(), "gap")+" in frame numbers "+where(drives)+".", "Compare with the film.", acceptanceOf(drives[0]))
	}
	if drives := c.drivesWhere(func(d *driveState) bool { return d.lacking > 0 }); len(drives) > 0 {
		add(page.Warning, "Frames lack some of their files "+where(drives)+".",
			"Ask the vendor for them. If one cannot be had, rollcall accept deaccession DRIVE/PATH writes it off. Name the drive on which its roll arrived.", acceptanceOf(drives[0]))
	}
	slices.SortStableFunc(actions, func(a, b page.Action) int { return cmp.Compare(b.Tone, a.Tone) })
	return actions
}

func (c *census) drivesWhere(holds func(*driveState) bool) []*driveState {
	return slices.DeleteFunc(slices.Clone(c.drives), func(d *driveState) bool { return !holds(d) })
}

// where names a few drives: "on HD01, HD02 and 5 more drives".
func where(drives []*driveState) string {
	var names []string
	for _, d := range drives[:min(len(drives), named)] {
		names = append(names, d.Name)
	}
	if len(drives) > named {
		names = append(names, units.Plural(int64(len(drives)-named), "more drive"))
	}
	return "on " + page.JoinAnd(names)
}
