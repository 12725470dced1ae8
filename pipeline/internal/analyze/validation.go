package analyze

import (
	"context"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/characterize/validator"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/premis"
)

// verdict is what an outside validator said. Without a tool, it stands for one that is absent.
type verdict struct {
	validator.Verdict
	tool *validator.Tool
}

func (a *Analyzer) validate(ctx context.Context, f *File) ([]verdict, error) {
	var verdicts []verdict
	kind, document := f.character.Kind, f.character.Technical.Document
	for _, tool := range a.Validators {
		if kind == "" || !tool.Applies(kind, document) {
			continue
		}
		path, err := f.volume.LocalPath(f.Path)
		if err != nil {
			return nil, err
		}
		said, err := tool.Validate(ctx, path, kind)
		if err != nil {
			return nil, err
		}
		verdicts = append(verdicts, verdict{Verdict: said, tool: tool})
	}
	if len(verdicts) > 0 {
		return verdicts, nil
	}
	for _, name := range a.AbsentValidators {
		if said, applies := validator.Absent(name, kind, document); applies {
			verdicts = append(verdicts, verdict{Verdict: said})
		}
	}
	return verdicts, nil
}

// ValidatorNames lists the outside validators that were asked for, installed or not.
func (a *Analyzer) ValidatorNames() []string { return a.validatorNames() }

func (a Analysis) validatorNames() (names []string) {
	for _, tool := range a.Validators {
		names = append(names, tool.Name())
	}
	return append(names, a.AbsentValidators...)
}

// Unvalidated reports whether an outside validator that was asked for gave no verdict on the file,
// unless that is damaged, or no engine could identify it.
func (f *File) Unvalidated() bool {
	return f.identified.failed || !f.character.Technical.Validity.Damaged() && slices.ContainsFunc(f.verdicts, func(v verdict) bool { return v.Validity == premis.Unchecked })
}

// Flags returns the flag that asks for the outside validators, or "".
func (a *Analyzer) Flags() string {
	if names := a.ValidatorNames(); len(names) > 0 {
		return "--validator " + strings.Join(slices.Sorted(slices.Values(names)), ",")
	}
	return ""
}

// examinations lists what was asked for beyond the usual, as premis.Technical.Examined does.
func (a Analysis) examinations() (names []string) {
	if a.Deep {
		names = append(names, deep)
	}
	if a.VirusScan {
		names = append(names, virusScan)
	}
	return append(names, a.validatorNames()...)
}

// judge merges an examination into a record. A verdict only ever gets worse, except that
// one takes the place of none. It reports whether every validator gave a verdict.
func (a *Analyzer) judge(t *premis.Technical, f *File) (complete bool) {
	merge := func(validity premis.Validity, findings []premis.Finding) {
		if validity == premis.Malformed || validity == premis.Invalid && t.Validity != premis.Malformed {
			t.Validity = validity
		}
		addFindings(t, findings)
	}
	if !t.Validity.Damaged() {
		t.Validity = f.character.Technical.Validity
	}
	merge(f.character.Technical.Validity, f.character.Technical.Findings)
	addFindings(t, f.recalled)
	done := a.examinations()
	if complete = judgeScan(t, f.scanned); !complete {
		done = slices.DeleteFunc(done, func(name string) bool { return name == virusScan })
	}
	for _, v := range f.verdicts {
		merge(v.Validity, v.Findings)
		if v.Validity == premis.Unchecked {
			complete = complete && f.character.Technical.Validity.Damaged() // a validator may well give up on that
			done = slices.DeleteFunc(done, func(name string) bool { return v.tool != nil && name == v.tool.Name() })
		}
	}
	for _, name := range done {
		if !slices.Contains(t.Examined, name) && !slices.Contains(a.AbsentValidators, name) {
			t.Examined = append(t.Examined, name)
		}
	}
	return complete
}

func addFindings(t *premis.Technical, findings []premis.Finding) {
	for _, found := range findings {
		if !slices.ContainsFunc(t.Findings, func(old premis.Finding) bool { return SameFinding(old, found) }) {
			t.Findings = append(t.Findings, found)
		}
	}
}

// SameFinding reports whether two findings say the same.
func SameFinding(a, b premis.Finding) bool {
	return a.Code == b.Code && a.Message == b.Message && a.Severity == b.Severity
}

// validations are our own verdict, if we have one, that of each outside validator, and the virus scan.
func (a *Analyzer) validations(f *File) (all []history.Validation) {
	if own := f.character.Technical; f.character.Kind != "" || own.Validity.Damaged() {
		all = []history.Validation{{Method: "structure", Validity: own.Validity, Findings: own.Findings}}
		if a.Deep {
			all[0].Method = "structure and image data"
		}
	}
	for _, v := range f.verdicts {
		if v.tool != nil {
			all = append(all, history.Validation{Method: v.Profile, Validity: v.Validity, Findings: v.Findings,
				Tool: new(premis.Program(v.tool.Name(), v.tool.Version()))})
		}
	}
	return append(all, virusCheck(f.scanned)...)
}
