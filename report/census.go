package report

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// listed is how many rows a list on a page may have.
const listed = 20

// amount is some files and their size.
type amount struct{ files, bytes int64 }

func (a *amount) add(size int64) { a.files, a.bytes = a.files+1, a.bytes+size }

func (a amount) less(b amount) amount { return amount{a.files - b.files, a.bytes - b.bytes} }

// count adds a file to the amount under a key.
func count[K comparable](amounts map[K]amount, key K, size int64) {
	a := amounts[key]
	a.add(size)
	amounts[key] = a
}

// census is what both reports count, in one pass over the files.
type census struct {
	catalogue sink.Catalogue
	status    query.Status
	drives    []*driveState
	byID      map[int64]*driveState
	judges    query.DrivesByID
	// delivery is set where the drives are one delivery. It is the first, and has all the rolls.
	delivery *driveState
	// everyDrive has also those that the report is not about, and deliveries those of each that were looked up.
	everyDrive []sink.Drive
	deliveries map[int64][]sink.Drive

	total    amount
	formats  map[premis.PronomFormat]amount
	validity map[premis.Validity]amount
	findings findingKinds
	// kept are those of the invalid and malformed files whose fault has been accepted.
	kept map[premis.Validity]amount
	// policies counts the files that were held to each policy.
	policies map[string]amount
	// The faults of files, by who found them.
	ofFormat, ofPolicy, ofPerson, ofVirus faults
	// pdfa counts the files that call themselves PDF/A, by whether veraPDF has judged that.
	pdfa coverage
	// superseded files are in no other figure, but their copies are.
	superseded int64
	// troubles are the first problems found, of troubleCount in all.
	troubles     []problem
	troubleCount int64

	rolls      rollCensus
	duplicates duplicates
}

func newCensus(ctx context.Context, catalogue sink.Catalogue, status query.Status) (*census, error) {
	c := &census{
		catalogue: catalogue, status: status, judges: status.ByID(), kept: map[premis.Validity]amount{}, byID: map[int64]*driveState{},
		formats: map[premis.PronomFormat]amount{}, validity: map[premis.Validity]amount{}, policies: map[string]amount{},
		findings: findingKinds{}, rolls: rollCensus{folders: map[folderKey]*folderCounts{}, byKey: map[rollKey]*roll{}},
		deliveries: map[int64][]sink.Drive{},
	}
	var err error
	if c.drives, err = loadSweeps(ctx, catalogue, status.Drives); err != nil {
		return nil, err
	}
	for _, d := range c.drives {
		c.byID[d.ID] = d
	}
	c.everyDrive, err = catalogue.Drives(ctx)
	return c, err
}

// add counts a file, and returns its problems.
func (c *census) add(p *sink.Profile) ([]problem, error) {
	// A drive that was added during the pass is left for the next report.
	p.Copies = slices.DeleteFunc(p.Copies, func(held sink.Copy) bool { return c.byID[held.Drive] == nil })
	current := p.SupersededBy == uuid.Nil
	var problems []problem
	good := c.judges.GoodCopies(p.Copies)
	for i := range p.Copies {
		held := &p.Copies[i]
		drive := c.byID[held.Drive]
		drive.add(held, good)
		if problems = appendCopyProblems(problems, drive.Name, held, current); current {
			c.rolls.add(cmp.Or(c.delivery, drive), p, held)
		}
		if i == 0 {
			problems = appendFindings(problems, drive.Name, held.Path, p.Findings)
			if p.Failed {
				drive.faulty++
			}
		}
	}
	for _, found := range problems {
		c.note(found)
	}
	if !current {
		c.superseded++
		return problems, nil
	}
	c.addFile(p)
	return problems, c.duplicates.add(p)
}

// addFile counts a file of the collection.
func (c *census) addFile(p *sink.Profile) {
	size := sizeOf(p)
	c.total.add(size)
	count(c.validity, p.Validity, size)
	count(c.formats, mainFormat(p), size)
	if p.Policy != "" {
		count(c.policies, p.Policy, size)
	}
	if p.Validity.Damaged() && !p.Failed && slices.ContainsFunc(p.Findings, query.IsAcceptedFault) {
		count(c.kept, p.Validity, size)
	}
	c.ofFormat.add(p.Findings, func(code string) bool {
		return !isPolicyCode(code) && code != query.RejectedByPerson && code != virusCode
	})
	c.ofPolicy.add(p.Findings, isPolicyCode)
	c.ofPerson.add(p.Findings, func(code string) bool { return code == query.RejectedByPerson })
	c.ofVirus.add(p.Findings, func(code string) bool { return code == virusCode })
	if slices.ContainsFunc(p.Formats, func(f premis.PronomFormat) bool { return strings.Contains(f.Name, "PDF/A") }) {
		c.pdfa.add(slices.Contains(p.Examined, pdfaExamination), false)
	}
	c.findings.add(p.Findings)
}

// note keeps a problem for the page if it fails a file.
func (c *census) note(found problem) {
	if found.Severity != premis.SeverityError {
		return
	}
	if c.troubleCount++; len(c.troubles) < listed {
		c.troubles = append(c.troubles, found)
	}
}

// addOpenProblems passes on the problems that no recorded file has: those of drives, folders and
// lists, and the files that a vendor listed and did not deliver.
func (c *census) addOpenProblems(ctx context.Context, each func(query.Problem, problem) error) (err error) {
	add := func(p query.Problem) error {
		found := problem{p.On.Name, cmp.Or(p.Path, "."), premis.Finding{Code: p.Code, Severity: premis.SeverityError, Message: p.Message}}
		c.note(found)
		return each(p, found)
	}
	for _, p := range c.status.Open() {
		err = cmp.Or(err, add(p))
	}
	for _, d := range c.status.Drives {
		for p, readErr := range query.Undelivered(ctx, c.catalogue, d.Drive) {
			if err = cmp.Or(err, readErr, add(p)); err != nil {
				return err
			}
		}
	}
	return err
}

// sum adds up a figure of every drive.
func (c *census) sum(figure func(*driveState) int64) (total int64) {
	for _, d := range c.drives {
		total += figure(d)
	}
	return total
}

func (c *census) summary(headline string) Summary {
	v := c.status.Verdict()
	return Summary{Verdict: headline, Files: c.total.files, Bytes: c.total.bytes, Damaged: v.Damaged, Incomplete: v.Incomplete}
}

func sizeOf(p *sink.Profile) int64 {
	if len(p.Copies) == 0 {
		return 0
	}
	return p.Copies[0].Size
}

// mainFormat is the first that matched, or the zero format.
func mainFormat(p *sink.Profile) premis.PronomFormat {
	if len(p.Formats) == 0 {
		return premis.PronomFormat{}
	}
	return premis.PronomFormat{PUID: p.Formats[0].PUID, Name: p.Formats[0].Name, Version: p.Formats[0].Version}
}

// recordedAt reads the time of accession from an id, where the id has it.
func recordedAt(id uuid.UUID) (time.Time, bool) {
	if id.Version() != 7 {
		return time.Time{}, false
	}
	return time.Unix(id.Time().UnixTime()), true
}
