package exchange

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/premis"
)

// Participant is an agent in a role.
type Participant struct {
	Agent premis.Agent
	Role  string
}

// NewAgent returns the agent with a type from AgentTypes, a name and, for a program, a version.
func NewAgent(kind, name, version string) (premis.Agent, error) {
	kind, err := AgentTypes().check("agent type", strings.Replace(strings.Replace(kind, "software", "program", 1), "isation", "ization", 1))
	switch name = strings.TrimSpace(name); {
	case err != nil:
		return premis.Agent{}, invalid(err)
	case name == "":
		return premis.Agent{}, invalid(errors.New("an agent needs a name"))
	case kind == "program":
		return premis.Program(name, version), nil
	case version != "":
		return premis.Agent{}, invalid(errors.New("only a program has a version"))
	}
	return premis.Agent{Identifiers: []premis.AgentIdentifier{{Type: kind, Value: name}}, Names: []string{name}, Type: kind}, nil
}

// ParseParticipant reads TYPE:NAME or TYPE:NAME=ROLE. The role is by default the first of the
// given ones that suits the type.
func ParseParticipant(text string, roles Vocabulary) (p Participant, err error) {
	kind, name, typed := strings.Cut(text, ":")
	if !typed {
		return p, invalid(fmt.Errorf("write TYPE:NAME or TYPE:NAME=ROLE, with a type from %s", AgentTypes()))
	}
	if equals := strings.LastIndexByte(name, '='); equals >= 0 {
		if p.Role, err = roles.check("role", name[equals+1:]); err != nil {
			return p, invalid(err)
		}
		name = name[:equals]
	}
	if p.Agent, err = NewAgent(kind, name, ""); err != nil || p.Role != "" {
		return p, err
	}
	switch {
	case !slices.Contains(roles, premis.Implementer):
		p.Role = roles[0]
	case p.Agent.Type == "software":
		p.Role = premis.ExecutingProgram
	default:
		p.Role = premis.Implementer
	}
	return p, nil
}

func union[T comparable](have, more []T) []T {
	for _, value := range more {
		if !slices.Contains(have, value) {
			have = append(have, value)
		}
	}
	return have
}

// Agent adds an agent, or adds identifiers and notes to the one that has its first identifier.
func (r Recorder) Agent(ctx context.Context, agent premis.Agent) error {
	if len(agent.Identifiers) == 0 {
		return invalid(errors.New("an agent needs an identifier"))
	}
	known, err := r.Catalogue.Agents(ctx)
	if err != nil {
		return err
	}
	for _, have := range known {
		if have.Identifiers[0] == agent.Identifiers[0] {
			have.Identifiers, have.Names, have.Notes = union(have.Identifiers, agent.Identifiers), union(have.Names, agent.Names), union(have.Notes, agent.Notes)
			agent = have
		}
	}
	return r.write(ctx, nil, func(e *history.Entry, _ []*premis.Object) error {
		e.Agents, e.AgentRevisions = nil, []premis.Agent{agent}
		return nil
	})
}

// linksTo adds the agents of participants, and returns the links to them.
func linksTo(e *history.Entry, participants []Participant) (links []premis.AgentLink) {
	for _, p := range participants {
		e.Agents = append(e.Agents, p.Agent)
		link := p.Agent.As(p.Role)
		if i := slices.IndexFunc(links, func(l premis.AgentLink) bool { return l.Type == link.Type && l.Value == link.Value }); i >= 0 {
			links[i].Roles = append(links[i].Roles, p.Role)
		} else {
			links = append(links, link)
		}
	}
	return links
}
