package analyze

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/rollcall-archive/rollcall/characterize/policy"
	"github.com/rollcall-archive/rollcall/characterize/validator"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// deep is the examination that decodes image data.
const deep = "deep"

// DefaultValidatorLimit is how long a validator may take over one file.
const DefaultValidatorLimit = 5 * time.Minute

// Raised returns a delivery's standard after an ingest with an analysis.
func Raised(s sink.Standard, a Analysis) sink.Standard {
	if a.Policy != nil {
		s.PolicyName, s.PolicyText = a.Policy.Name(), a.Policy.Source()
	}
	s.Examined, s.Clamd = union(s.Examined, a.examinations()), cmp.Or(a.Clamd, s.Clamd)
	return s
}

// StandardOf returns what a delivery was held to. Release 0.1.0 kept that only in each file's
// record, and of a policy only the name.
func StandardOf(delivery sink.Drive, file premis.Technical) sink.Standard {
	s := delivery.Settings.Standard
	s.PolicyName, s.Examined = cmp.Or(s.PolicyName, file.Policy), union(s.Examined, file.Examined)
	if s.PolicyText == "" {
		s.PolicyText, _ = policy.Text(s.PolicyName)
	}
	return s
}

func union(a, b []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

// HoldTo adds to an analysis what a standard asks for. A policy of the analysis's own goes first.
func HoldTo(ctx context.Context, a Analysis, s sink.Standard) (_ Analysis, err error) {
	for _, name := range s.Examined {
		if name == deep {
			a.Deep = true
		} else if name == virusScan {
			a.VirusScan, a.Clamd = true, cmp.Or(a.Clamd, s.Clamd)
		} else if !slices.Contains(a.validatorNames(), name) {
			tool, err := validator.Open(ctx, name, DefaultValidatorLimit)
			if a, err = WithValidator(a, name, tool, err); err != nil {
				return a, err
			}
		}
	}
	switch {
	case a.Policy != nil || s.PolicyName == "":
		return a, nil
	case s.PolicyText == "":
		return a, fmt.Errorf("the delivery was held to the policy %q, whose rules are not on record: give its file with --policy", s.PolicyName)
	}
	a.Policy, err = policy.Parse(s.PolicyText, s.PolicyName)
	a.inherited = true
	return a, err
}

// WithValidator adds the outcome of opening a validator to an analysis.
func WithValidator(a Analysis, name string, tool *validator.Tool, opening error) (Analysis, error) {
	switch {
	case errors.Is(opening, validator.ErrNotInstalled):
		a.AbsentValidators = append(slices.Clip(a.AbsentValidators), name)
	case opening != nil:
		return a, opening
	default:
		a.Validators = append(slices.Clip(a.Validators), tool)
	}
	return a, nil
}

// faults are in order of gravity.
var faults = []string{"", zeroed, query.Rejected, string(premis.Invalid), string(premis.Malformed), unknownContent, "empty", "infected"}

const (
	zeroed         = "marked by a run of zeros"
	unknownContent = "of no format that can be validated"
)

func warnsOfZeros(f premis.Finding) bool {
	return strings.HasPrefix(f.Code, "zeros-") || strings.HasSuffix(f.Code, "-zeros")
}

// Worsening says how a new file is worse than the one whose place it would take, or is empty.
func Worsening(old, replacement *premis.Object) string {
	validated := func(o *premis.Object) bool {
		return cmp.Or(o.Technical().Validity, premis.Unchecked) != premis.Unchecked
	}
	described := func(o *premis.Object) bool { return len(o.Technical().Images) > 0 || o.Technical().Document != nil }
	misnamed := func(f premis.Finding) bool { return f.Code == "content-misnamed" && f.Severity == premis.SeverityError }
	gravity := func(o *premis.Object) int {
		switch c := o.Characteristics; {
		case query.IsInfected(o):
			return slices.Index(faults, "infected")
		case len(c) > 0 && c[0].Size != nil && *c[0].Size == 0:
			return slices.Index(faults, "empty")
		case validated(old) && !validated(o), slices.ContainsFunc(o.Technical().Findings, misnamed),
			described(old) && !described(o) && !o.Technical().Validity.Damaged():
			return slices.Index(faults, unknownContent)
		case query.FaultOf(o.Technical()) == "" && slices.ContainsFunc(o.Technical().Findings, warnsOfZeros):
			return slices.Index(faults, zeroed)
		}
		return slices.Index(faults, query.FaultOf(o.Technical()))
	}
	switch is := gravity(replacement); {
	case is <= gravity(old):
		return ""
	case replacement.Technical().Validity.Damaged() && !query.IsInfected(replacement):
		return string(replacement.Technical().Validity)
	default:
		return faults[is]
	}
}
