package analyze

import (
	"slices"

	"github.com/rollcall-archive/rollcall/characterize/policy"
	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/pipeline/internal/digests"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/premis"
)

const policyPrefix = "policy-"

// applyPolicy replaces the findings of any earlier policy. It returns the policy's judgement, if
// that applies to the file, and whether the record changed.
func (a *Analyzer) applyPolicy(path string, object *premis.Object) (judged []history.Validation, changed bool) {
	if a.Policy == nil {
		return nil, false
	}
	t := &object.Characteristics[0].Extension
	findings, applies := a.Policy.Check(policy.Subject{Path: path, Technical: *t, PUIDs: puidsOf(object)})
	name := ""
	if applies {
		name = a.Policy.Name()
		judged = []history.Validation{{Method: "policy " + name, Findings: findings}}
		a.underPolicy.Add(1)
	} else {
		a.outsidePolicy.Add(1)
	}
	earlier := slices.DeleteFunc(slices.Clone(t.Findings), func(f premis.Finding) bool { return !hasPrefix(policyPrefix)(f) })
	findings = slices.Clone(findings)
	for i, f := range findings {
		if same := slices.IndexFunc(earlier, func(old premis.Finding) bool { return SameFinding(old, f) }); same >= 0 {
			findings[i].Accepted = earlier[same].Accepted
		}
	}
	changed = t.Policy != name || !slices.EqualFunc(earlier, findings, SameFinding)
	t.Findings, t.Policy = append(slices.DeleteFunc(slices.Clone(t.Findings), hasPrefix(policyPrefix)), findings...), name
	return judged, changed
}

// UnusedPolicy keeps a policy that left out every file from passing for one that was met.
func (a *Analyzer) UnusedPolicy() (result job.Result, unused bool) {
	if a.inherited || a.outsidePolicy.Load() == 0 || a.underPolicy.Load() > 0 {
		return result, false
	}
	return job.Result{List: "policy " + a.Policy.Name(), Status: job.Unchecked, Message: "it applied to no file"}, true
}

// ReportUnusedPolicy reports that result, if there is one.
func (a *Analyzer) ReportUnusedPolicy() {
	if result, unused := a.UnusedPolicy(); unused {
		a.run.Report(result)
	}
}

// Frame is a file as the rules for a roll see it.
func Frame(name string, size int64, known hashing.Digests) policy.Frame {
	frame := policy.Frame{Name: name, Size: size}
	for a := range digests.Cheapest(known).Each() {
		frame.Digest += known.Get(a)
	}
	return frame
}

// UnreadFrame has a size only so that it is not taken for an empty file.
func UnreadFrame(name string) policy.Frame { return policy.Frame{Name: name, Size: 1} }
