package notify

import (
	"context"
	"fmt"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/sink"
)

// scanner sorts the open problems into groups as they stream past.
type scanner struct {
	Notifier
	catalogue sink.Catalogue
	before    map[groupID]group
	groups    []*gathering
	index     map[groupID]*gathering
}

// gathering is a group with the problems that may become its examples.
type gathering struct {
	group
	before     group
	fresh, old []candidate
}

// candidate is a problem. That of a copy is only a path and a code until it is chosen, since
// its reason and command take queries.
type candidate struct {
	query.Problem
	ofCopy bool
}

// scan returns every open problem in groups, damage first. New problems come first among the examples.
func (n Notifier) scan(ctx context.Context, catalogue sink.Catalogue, status query.Status, before []group) ([]group, error) {
	s := scanner{Notifier: n, catalogue: catalogue, before: byID(before), index: map[groupID]*gathering{}}
	for _, p := range status.Open() {
		s.add(candidate{Problem: p})
	}
	for _, d := range status.Drives {
		if err := s.addCopies(ctx, d); err != nil {
			return nil, err
		}
	}
	if err := s.addUnrecorded(ctx, status); err != nil {
		return nil, err
	}
	var damage, others []group
	for _, g := range s.groups {
		if err := s.addExamples(ctx, g); err != nil {
			return nil, err
		}
		if g.Damage {
			damage = append(damage, g.group)
		} else {
			others = append(others, g.group)
		}
	}
	return append(damage, others...), nil
}

func (s *scanner) add(c candidate) {
	id, key := groupID{c.On.ID, c.Code}, keyOf(c.Problem.Problem)
	g := s.index[id]
	if g == nil {
		g = &gathering{before: s.before[id], group: group{DriveID: id.drive, problems: problems{Drive: clip(c.On.Name), Code: c.Code, Damage: c.Verdict.Damaged}}}
		s.index[id], s.groups = g, append(s.groups, g)
	}
	g.add(key)
	switch {
	case len(g.fresh) == maxExamples:
	case g.before.lacks(key):
		g.fresh = append(g.fresh, c)
	case len(g.old) < maxExamples:
		g.old = append(g.old, c)
	}
}

// addCopies counts a faulty file whose copy is damaged under both codes, as status does. It goes
// through all of a drive's copies only if some are faulty.
func (s *scanner) addCopies(ctx context.Context, d query.Drive) error {
	for h, err := range s.catalogue.Copies(ctx, sink.CopyQuery{Drive: d.ID, Troubled: d.Failed == 0}) {
		if err != nil {
			return err
		}
		// A problem that has come back since the last message is news, and the episode tells it apart.
		add := func(code, episode string, verdict query.Verdict) {
			s.add(candidate{ofCopy: true, Problem: query.Problem{On: d.Drive, Kind: query.Kind{Verdict: verdict}, Problem: sink.Problem{Code: code, Path: h.Path, Item: episode}}})
		}
		if state := string(h.EffectiveState()); !query.IsGood(&h.Copy) {
			episode := h.Dispute
			if h.State != sink.OK {
				episode = fmt.Sprint(h.Good.UnixMicro())
			}
			add(state, episode, query.Judge(state))
		}
		if h.Failed {
			add(query.Faulty, h.Object.String(), query.Verdict{Damaged: true})
		}
	}
	return nil
}

// addUnrecorded adds the files that are on no drive, which a status only counts.
func (s *scanner) addUnrecorded(ctx context.Context, status query.Status) error {
	if status.Unplaced == 0 && !slices.ContainsFunc(status.Drives, func(d query.Drive) bool { return d.Undelivered > 0 }) {
		return nil
	}
	for p, err := range status.Problems(ctx, s.catalogue, nil) {
		if err != nil {
			return err
		}
		if p.Code == query.Unplaced || p.Code == query.NotDelivered {
			s.add(candidate{Problem: p})
		}
	}
	return nil
}

func (s *scanner) addExamples(ctx context.Context, g *gathering) (err error) {
	chosen := append(g.fresh, g.old...)
	for _, c := range chosen[:min(len(chosen), maxExamples)] {
		p := c.Problem
		if c.ofCopy {
			if p, err = s.problemOfCopy(ctx, p); err != nil {
				return err
			}
		}
		e := s.exampleOf(p)
		e.key = keyOf(c.Problem.Problem)
		g.Examples = append(g.Examples, e)
	}
	return nil
}

func (s *scanner) problemOfCopy(ctx context.Context, p query.Problem) (query.Problem, error) {
	for h, err := range s.catalogue.Copies(ctx, sink.CopyQuery{Drive: p.On.ID, Scope: sink.Exactly, Path: p.Path, WithObject: true}) {
		if err != nil {
			return p, err
		}
		if p.Code == query.Faulty {
			h.State, h.Dispute = sink.OK, "" // or the graver problem would be described
		} else if query.IsGood(&h.Copy) {
			break
		}
		return query.ProblemOf(ctx, s.catalogue, query.Listed{On: p.On, Holding: h})
	}
	p.Message, p.Command = "another run has just dealt with it", "status"
	return p, nil
}
