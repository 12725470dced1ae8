package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/rolls"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/premis"
)

func (a *acceptance) tests() []test {
	tests := []test{a.testReading(), a.testList(), a.testFormats(), a.testPolicy()}
	if a.standards.viruses || a.ofVirus != (faults{}) {
		tests = append(tests, a.testViruses())
	}
	tests = append(tests, a.testFrames(), a.testNumbers())
	if a.tally.searchedForBlanks.checked > 0 {
		tests = append(tests, a.testBlanks())
	}
	repeats := test{claim: "No file repeats another", detail: "Repeats, apart from lists, notes and targets: " + units.Count(a.repeats) + "."}
	repeats.remark(queried, a.repeats, "file repeats another", "files repeat others")
	tests = append(tests, repeats, a.testFixity())
	// Nothing records that a person has looked at a frame and liked it, so this test cannot be passed.
	if a.ofPerson != (faults{}) {
		t := test{detail: "Rejected by a person: " + units.Count(a.ofPerson.open) + "."}
		t.remarkFaults(a.ofPerson, "frame was rejected on inspection", "frames were rejected on inspection")
		tests = append(tests, t)
	}
	if a.superseded > 0 && (!a.standards.wholeDelivery || a.drive.Settings.Layout != "") {
		t := test{detail: "They are left out of the other tests. The report on their delivery's first drive judges the re-scans."}
		t.remark(queried, a.superseded, "file has been replaced by a re-scan", "files have been replaced by re-scans")
		tests = append(tests, t)
	}
	if a.tally.gone > 0 {
		t := test{detail: "They came on a drive that has been retired, and are left out of the other tests."}
		t.remark(queried, a.tally.gone, "file is no longer kept", "files are no longer kept")
		tests = append(tests, t)
	}
	return tests
}

func (a *acceptance) testReading() test {
	t := test{claim: "Every file could be read", detail: "Recorded: " + units.Count(a.total.files) + "."}
	for _, group := range query.Grouped(a.status.Open()) {
		if group.Verdict.Incomplete {
			t.say(unfinished, group.Headline())
		}
	}
	for _, d := range a.drives {
		if globs := d.Settings.Include; len(globs) > 0 {
			t.say(partlyChecked, "Of drive "+d.Name+", only files that match "+quoted(globs)+" were taken in")
		}
		if globs := d.Settings.Exclude; len(globs) > 0 {
			t.detail += " Left out on drive " + d.Name + ": files that match " + quoted(globs) + "."
		}
	}
	t.remark(unfinished, a.tally.unread, "file could not be read again", "files could not be read again")
	if a.total.files+a.superseded == 0 {
		t.say(unfinished, "No file is on record")
	}
	return t
}

func quoted(globs []string) string { return "“" + strings.Join(globs, "” or “") + "”" }

func (a *acceptance) testList() test {
	n, undelivered := &a.tally, a.undelivered()
	t := test{claim: "Files match the vendor's checksum list", detail: fmt.Sprintf("Compared: %s. Different: %s. Listed but not delivered: %s.",
		n.listed, units.Count(n.disputed), units.Count(undelivered))}
	t.count("Lists, notes and metadata that are in no list", n.listed.exempt)
	t.count("Different, but accepted", n.waived)
	t.remark(failed, n.disputed, "file differs from the vendor's list", "files differ from the vendor's list")
	t.remark(failed, undelivered, "listed file was not delivered", "listed files were not delivered")
	for _, group := range query.Grouped(a.status.Open()) {
		if group.Verdict.Damaged {
			t.say(failed, group.Headline())
		}
	}
	t.remark(queried, n.waived, "file differs from the vendor's list, and is kept all the same", "files differ from the vendor's list, and are kept all the same")
	t.remarkMissed(n.listed, "compared with a checksum list")
	return t
}

func (a *acceptance) undelivered() int64 {
	return a.sum(func(d *driveState) int64 { return d.Undelivered })
}

func (a *acceptance) testFormats() test {
	invalid, malformed := a.validity[premis.Invalid].files, a.validity[premis.Malformed].files
	t := test{claim: "Files are valid in their format",
		detail: fmt.Sprintf("Validated: %s. Invalid: %s. Malformed: %s.", a.tally.validated, units.Count(invalid), units.Count(malformed))}
	t.count("Lists, notes and metadata that were not validated", a.tally.validated.exempt)
	t.count("Called PDF/A, but not validated as that", a.pdfa.missed)
	// An error is a fault even in a file that has no verdict.
	found := a.ofFormat
	found.open = max(found.open, invalid+malformed-a.kept[premis.Invalid].files-a.kept[premis.Malformed].files)
	t.remarkFaults(found, "file is damaged or invalid", "files are damaged or invalid")
	t.remark(queried, a.tally.warned, "file has a warning", "files have warnings")
	t.remarkMissed(a.tally.validated, "validated")
	return t
}

func (a *acceptance) testPolicy() test {
	t := test{claim: "Files meet the acceptance policy", detail: fmt.Sprintf("Held to a policy: %s. Rejected: %s.", a.tally.heldToPolicy, units.Count(a.ofPolicy.open))}
	if a.tally.heldToPolicy.checked > 0 {
		t.count("Lists, notes and other files that it leaves out", a.tally.heldToPolicy.exempt)
	}
	t.remarkFaults(a.ofPolicy, "file breaks the acceptance policy", "files break the acceptance policy")
	t.remark(queried, a.tally.advised, "file lacks something that the policy recommends", "files lack something that the policy recommends")
	t.remarkMissed(a.tally.heldToPolicy, "held to an acceptance policy")
	return t
}

func (a *acceptance) testViruses() test {
	t := test{claim: "No virus was found", detail: fmt.Sprintf("Scanned: %s. Infected: %s.", a.tally.scannedForViruses, units.Count(a.ofVirus.open))}
	t.remarkFaults(a.ofVirus, "file has a virus", "files have a virus")
	t.remarkMissed(a.tally.scannedForViruses, "scanned for viruses")
	return t
}

func (a *acceptance) testFrames() test {
	t := test{claim: "No frame lacks a file that the others have", detail: "Lacking: " + units.Count(a.drive.lacking) + "."}
	t.count("Not delivered, and no longer expected", a.sum(func(d *driveState) int64 { return int64(len(d.Settings.WrittenOff)) }))
	if a.undelivered() > 0 {
		t.claim = "Apart from those not delivered, no frame lacks a file"
	}
	t.remark(queried, a.drive.lacking, "file of a frame is missing", "files of frames are missing")
	t.remark(queried, a.unusual, "kind of file is missing from a whole roll", "kinds of file are missing from whole rolls")
	t.remark(partlyChecked, a.uncompared, "roll was not searched for frames that lack a file", "rolls were not searched for frames that lack a file")
	return t
}

func (a *acceptance) testNumbers() test {
	others := a.rolls.findingCount - a.gaps() - a.drive.lacking - a.unusual
	t := test{claim: "Frames are numbered without gaps or repeats", detail: fmt.Sprintf("Gaps: %s. Other remarks on rolls: %s.", units.Count(a.gaps()), units.Count(others))}
	t.remark(queried, a.gaps(), "gap was found in the frame numbers", "gaps were found in the frame numbers")
	t.remark(queried, others, "remark concerns repeated or empty frames", "remarks concern repeated or empty frames")
	return t
}

func (a *acceptance) testBlanks() test {
	t := test{claim: "No frame was found to be blank", detail: fmt.Sprintf("Images looked at: %s.", a.tally.searchedForBlanks)}
	t.remark(queried, rolls.CountFrames(a.lists.blank.paths), "frame is blank", "frames are blank")
	return t
}

func (a *acceptance) testFixity() test {
	t := test{claim: "Files are unchanged since they arrived", detail: fmt.Sprintf("Read again: %s. Changed, missing or moved: %s.", a.tally.readAgain, units.Count(a.tally.altered))}
	t.remark(failed, a.tally.altered, "file has changed, gone or moved since it arrived", "files have changed, gone or moved since they arrived")
	t.remarkMissed(a.tally.readAgain, "read a second time")
	return t
}

// judgeRoll holds a roll only to the tests that its delivery was put to.
func (a *acceptance) judgeRoll(r *roll) test {
	t := test{}
	t.remark(failed, r.troubled, "faulty file", "faulty files")
	t.remark(failed, r.absent, "file not delivered or unreadable", "files not delivered or unreadable")
	t.remark(failed, r.open, "other problem", "other problems")
	if slices.ContainsFunc(a.drives, func(d *driveState) bool { return d.Settings.Partial }) {
		t.say(unfinished, "the drive has not been read to its end")
	}
	t.remark(queried, r.lacking, "file of a frame missing", "files of frames missing")
	t.remark(queried, r.findings, "gap, repeat or other remark", "gaps, repeats or other remarks")
	t.remark(queried, rolls.CountFrames(r.blank), "blank frame", "blank frames")
	t.remark(queried, r.doubtful, "file with a warning", "files with warnings")
	t.remark(partlyChecked, r.unvalidated, "file not validated", "files not validated")
	if a.tally.listed.checked > 0 {
		t.remark(partlyChecked, r.unlisted, "file in no list", "files in no list")
	}
	return t
}
