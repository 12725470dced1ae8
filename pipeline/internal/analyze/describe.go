package analyze

import (
	"cmp"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/characterize"
	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Describe returns an identified file as a record to add, and the verdict on its content.
func (a *Analyzer) Describe(f *File) (history.File, job.Result) {
	own, size := &f.character.Technical, f.Read.Info.Size
	f.holdToName()
	if f.character.Kind != "" {
		f.askParser()
	}
	if len(f.identified.Formats) == 0 && size > 0 {
		a.run.Count(func(s *job.Summary) { s.Unidentified++ })
	}
	c := premis.Characteristics{
		Size:       &size,
		Formats:    f.identified.formats(),
		Inhibitors: f.character.Inhibitors,
		Extension:  premis.Technical{Checks: checks, Images: own.Images, Document: own.Document, Findings: f.identified.allFindings()},
	}
	for algorithm := range (f.Read.Digests.Algorithms() & hashing.All).Each() {
		c.Fixity = append(c.Fixity, premis.Fixity{Algorithm: algorithm.Label(), Digest: f.Read.Digests.Get(algorithm), Originator: a.run.Program()})
	}
	if f.character.Application != (premis.CreatingApplication{}) {
		c.CreatingApplications = []premis.CreatingApplication{f.character.Application}
	}
	complete := a.judge(&c.Extension, f) && !f.identified.failed
	a.countUnvalidated(c.Extension, f)
	object := &premis.Object{Category: premis.File, Characteristics: []premis.Characteristics{c}}
	byPolicy, _ := a.applyPolicy(f.Path, object)
	record := history.File{Object: object, Modified: f.Read.Info.Modified, Digests: f.Read.Digests,
		Identification: f.identified.record(), Validations: append(a.validations(f), byPolicy...)}
	for _, b := range f.character.Bitstreams {
		record.Bitstreams = append(record.Bitstreams, describeBitstream(b))
	}
	return record, resultOf(f.Path, object, complete)
}

// StatusOf is the status that a file's validity and findings give it. A fault that
// has been accepted gives none.
func StatusOf(t premis.Technical) job.Status {
	if query.HasError(t.Findings) && !slices.ContainsFunc(t.Findings, premis.Finding.Fails) {
		return job.OK
	}
	return cmp.Or(job.Status(query.FaultOf(t)), job.OK)
}

func resultOf(path string, object *premis.Object, complete bool) job.Result {
	t := object.Technical()
	result := job.Result{Path: path, Status: StatusOf(t), Findings: t.Findings}
	if result.Status == job.OK && !complete {
		result.Status = job.Unchecked
	}
	return result
}

// describeBitstream puts the name in a format note, as the NDK does: PREMIS gives a
// bitstream no original name.
func describeBitstream(b characterize.Bitstream) *premis.Object {
	format := b.Format
	if format.Designation.Name == "" {
		format.Designation = premis.UnknownFormat().Designation
	}
	if b.Name != "" && !slices.Contains(format.Notes, b.Name) {
		format.Notes = append(slices.Clone(format.Notes), b.Name)
	}
	c := premis.Characteristics{Formats: []premis.Format{format}}
	if b.Size > 0 {
		c.Size = &b.Size
	}
	if b.Image != nil {
		c.Extension.Images = []premis.Image{*b.Image}
	}
	return &premis.Object{Category: premis.Bitstream, Characteristics: []premis.Characteristics{c}}
}

// Reviews reports whether the analysis can change the verdict on a recorded file.
func (a *Analyzer) Reviews() bool { return a.Policy != nil || len(a.examinations()) > 0 }

// NeedsExamining reports whether the analysis asks for more than a recorded file has had. To
// pass it over would be to call it good without having looked.
func (a *Analyzer) NeedsExamining(h *sink.Holding) bool {
	if h.Premis == nil || len(h.Premis.Characteristics) == 0 || h.SupersededBy != uuid.Nil {
		return false
	}
	t := h.Premis.Technical()
	return a.Deep && a.renews(t) || a.scanner.hasNewSignatures(t) ||
		slices.ContainsFunc(a.examinations(), func(name string) bool { return !slices.Contains(t.Examined, name) })
}

// Review brings a recorded file's verdict up to date with the policy, and with a new examination
// unless f is nil. The result has findings only if they are news or damage.
func (a *Analyzer) Review(e *history.Entry, h *sink.Holding, f *File) job.Result {
	if h.Premis == nil || len(h.Premis.Characteristics) == 0 || h.SupersededBy != uuid.Nil {
		return job.Result{Path: h.Path, Status: job.OK}
	}
	complete := true
	if f != nil {
		t := &h.Premis.Characteristics[0].Extension
		renews := a.renews(*t)
		if renews || !t.Validity.Damaged() { // an earlier release's words for the same fault would be a second finding
			f.holdToName()
		}
		if renews && !f.identified.failed {
			renew(t, f)
		}
		complete = a.judge(t, f) && !f.identified.failed
		a.countUnvalidated(*t, f)
		e.Validated(h.Object, a.validations(f)...)
	}
	byPolicy, changed := a.applyPolicy(h.Path, h.Premis)
	if changed {
		e.Validated(h.Object, byPolicy...)
	}
	if changed || f != nil {
		e.Revise(h.Object, h.Premis)
	}
	result := resultOf(h.Path, h.Premis, complete)
	if result.Status == job.OK && f == nil {
		result.Findings = nil
	}
	return result
}
