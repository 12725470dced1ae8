package report

import (
	"cmp"
	"maps"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/characterize/policy"
	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/sink"
)

// standards are what the drives of a report were held to.
type standards struct {
	// policyOf has a drive's own policy, or else its delivery's. It is nil where no rules are on record.
	policyOf map[int64]*policy.Policy
	// others are those of the catalogue's drives by name, for a drive of copies. A name that stands for
	// different rules has nil.
	others map[string]*policy.Policy
	// ofSources has what policyOf has, for the drives from which a drive of copies may have its files.
	ofSources map[int64]*policy.Policy
	viruses   bool
	// wholeDelivery is false for a drive of re-scans by itself.
	wholeDelivery bool
}

func newStandards(all, drives []sink.Drive) standards {
	s := standards{policyOf: map[int64]*policy.Policy{}, others: map[string]*policy.Policy{}, wholeDelivery: drives[0].Settings.Replaces == uuid.Nil}
	for _, d := range drives {
		for _, held := range append([]sink.Drive{d}, sink.Delivery(all, d)...) {
			if s.policyOf[d.ID] == nil {
				s.policyOf[d.ID] = storedPolicy(held)
			}
			s.viruses = s.viruses || slices.Contains(held.Settings.Standard.Examined, virusExamination)
		}
	}
	if drives[0].Settings.Layout == "" {
		return s
	}
	s.ofSources = map[int64]*policy.Policy{}
	for _, d := range all {
		for _, held := range append([]sink.Drive{d}, sink.Delivery(all, d)...) {
			s.ofSources[d.ID] = cmp.Or(s.ofSources[d.ID], storedPolicy(held))
		}
		if p := storedPolicy(d); p != nil {
			if other, known := s.others[p.Name()]; known && (other == nil || other.Source() != p.Source()) {
				s.others[p.Name()] = nil
			} else {
				s.others[p.Name()] = p
			}
		}
	}
	return s
}

// storedPolicy is nil also for rules that this release cannot read, which the page then says are not on record.
func storedPolicy(d sink.Drive) *policy.Policy {
	p, _ := policy.Parse(d.Settings.Standard.PolicyText, d.Settings.Standard.PolicyName)
	return p
}

// covers is false only if a policy is known to leave the file out.
func (s standards) covers(file *sink.Profile, c *sink.Copy) bool {
	p := s.policyOf[c.Drive]
	for i := 0; p == nil && i < len(file.Copies); i++ {
		c = &file.Copies[i]
		p = s.ofSources[c.Drive]
	}
	if p == nil || file.Policy != "" {
		return true
	}
	_, applies := p.Check(policy.Subject{Path: c.Path})
	return applies
}

// named returns the policies of a name. Release 0.1.0 kept only the name, which may be a shipped one's.
func (s standards) named(name string) (found []*policy.Policy) {
	for _, id := range slices.Sorted(maps.Keys(s.policyOf)) {
		p := s.policyOf[id]
		if p != nil && p.Name() == name && !slices.ContainsFunc(found, func(other *policy.Policy) bool { return other.Source() == p.Source() }) {
			found = append(found, p)
		}
	}
	other, known := s.others[name]
	if text, shipped := policy.Text(name); !known && shipped {
		other, _ = policy.Parse(text, name)
	}
	if found == nil && other != nil {
		return []*policy.Policy{other}
	}
	return found
}

// ruleSections word each policy that a file was held to.
func (a *acceptance) ruleSections() (sections []page.Section) {
	for _, name := range slices.Sorted(maps.Keys(a.policies)) {
		title, found := "What the policy “"+name+"” asks for", a.standards.named(name)
		for _, p := range found {
			sections = append(sections, page.Section{Title: title, Items: p.Rules()})
		}
		if found == nil {
			sections = append(sections, page.Section{Title: title, Intro: "Only its name is on record, and not its rules."})
		}
	}
	return sections
}
