package analyze

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/identify"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// identifyPrefix starts the code of every finding that identification gives.
const identifyPrefix = "identify-"

// identification is an engine's answer for one file.
type identification struct {
	identify.Result
	engine   identify.Engine
	findings []premis.Finding
	// failed means that no engine could read the file.
	failed bool
}

func (id *identification) warn(code, message string) {
	id.findings = append(id.findings, premis.Finding{Code: code, Severity: premis.SeverityWarning, Message: premis.NameText(message)})
}

func (id *identification) by(methods ...identify.Method) bool {
	return slices.ContainsFunc(id.Formats, func(f identify.Format) bool { return slices.Contains(methods, f.Method) })
}

func (id *identification) matchedSignature() bool {
	return id.by(identify.BySignature, identify.ByContainer)
}

func (id *identification) formats() []premis.Format {
	if len(id.Formats) == 0 {
		return []premis.Format{premis.UnknownFormat()}
	}
	formats := make([]premis.Format, len(id.Formats))
	for i, f := range id.Formats {
		formats[i] = premis.PronomFormat{PUID: f.PUID, Name: f.Name, Version: f.Version, MIME: f.MIME, Method: string(f.Method)}.Format()
	}
	return formats
}

// allFindings adds what the answer itself gives cause for.
func (id *identification) allFindings() []premis.Finding {
	all := identification{findings: slices.Clone(id.findings)}
	for _, warning := range id.Warnings {
		all.warn("identify-incomplete", warning)
	}
	if len(id.Formats) > 0 && !slices.ContainsFunc(id.Formats, func(f identify.Format) bool { return !f.ExtensionMismatch }) {
		all.warn("identify-extension-mismatch", fmt.Sprintf("the extension is not one that PRONOM lists for %s (%s)", id.Formats[0].Name, id.Formats[0].PUID))
	}
	if id.by(identify.ByExtension) {
		all.findings = append(all.findings, premis.Finding{Code: "identify-by-extension", Severity: premis.SeverityInfo,
			Message: "the format is a guess from the extension alone"})
	}
	return all.findings
}

func (id *identification) record() history.Identification {
	return history.Identification{Engine: id.engine, Formats: id.Formats}
}

// Reidentify gives a recorded file the formats of a new identification, if they differ.
func Reidentify(e *history.Entry, h *sink.Holding, f *File) job.Result {
	if f.askParser(); f.identified.failed {
		return job.Result{Path: h.Path, Status: job.Unchecked, Findings: f.identified.findings}
	}
	c, before := &h.Premis.Characteristics[0], listFormats(h.Premis)
	c.Formats = f.identified.formats()
	after := listFormats(h.Premis)
	if after == before {
		return job.Result{Path: h.Path, Status: job.OK}
	}
	result := job.Result{Path: h.Path, Status: job.Reidentified, Message: fmt.Sprintf("was %s, is %s", before, after)}
	c.Extension.Findings = append(slices.DeleteFunc(c.Extension.Findings, hasPrefix(identifyPrefix)), f.identified.allFindings()...)
	e.Revise(h.Object, h.Premis)
	e.Identified(h.Object, f.identified.record(), result.Message)
	return result
}

// listFormats keeps the order, since reports and views go by the first.
func listFormats(object *premis.Object) string {
	return cmp.Or(strings.Join(puidsOf(object), " and "), "unknown")
}

func puidsOf(object *premis.Object) (puids []string) {
	for _, format := range object.PronomFormats() {
		puids = append(puids, format.PUID)
	}
	return puids
}

func hasPrefix(prefix string) func(premis.Finding) bool {
	return func(f premis.Finding) bool { return strings.HasPrefix(f.Code, prefix) }
}
