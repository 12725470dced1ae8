package history

import (
	"cmp"
	"fmt"
	"runtime"
	"strings"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/identify"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/premis"
)

// language is the profile's programmingLanguage.
var language = "Go " + strings.TrimPrefix(runtime.Version(), "go")

func assignment(id uuid.UUID) premis.Event {
	method := "uuid.NewV7"
	if id.Version() != 7 {
		method = "uuid.NewSHA1"
	}
	return premis.Event{Type: premis.IdentifierAssignment, Details: Details("", premis.Detail{
		ProgrammingLanguage: language, Method: method, Algorithm: fmt.Sprintf("UUID v%d", id.Version()), IDAssigned: id.String()})}
}

func calculation(digests hashing.Digests) premis.Event {
	recorded := digests.Algorithms() & hashing.All
	event := premis.Event{Type: premis.MessageDigestCalculation, Details: make([]premis.EventDetail, 0, recorded.Len())}
	for a := range recorded.Each() {
		event.Details = append(event.Details, premis.EventDetail{Extension: premis.Detail{
			ProgrammingLanguage: language, Method: "rollcall/hashing.Lanes.Write", Algorithm: a.Label(), MessageDigest: digests.Get(a)}})
	}
	return event
}

// Identification is an engine's answer for one file.
type Identification struct {
	Engine  identify.Engine
	Formats []identify.Format
}

// Identified adds an event that names the engine, its signature release and the basis of each match.
func (e *Entry) Identified(object uuid.UUID, id Identification, text string) {
	event := premis.Event{Type: premis.FormatIdentification, Outcomes: premis.NewOutcome(premis.Failure, "no format matched")}
	method := e.Links[0].Value + " " + id.Engine.Name
	if id.Engine.Version != "" {
		agent := premis.Program(id.Engine.Name, id.Engine.Version)
		method, event.Agents = agent.Identifiers[0].Value, e.By(agent, premis.ExecutingProgram)
	}
	event.Details = Details(text, premis.Detail{Method: method, Signatures: id.Engine.Release})
	if len(id.Formats) > 0 {
		notes := make([]string, len(id.Formats))
		for i, f := range id.Formats {
			notes[i] = f.PUID + ": " + cmp.Or(f.Basis, string(f.Method))
		}
		event.Outcomes = premis.NewOutcome(premis.Success, notes...)
	}
	e.Event(object, event)
}

// Validation is one judgement of a file or a roll.
type Validation struct {
	// Type is that of the event, if it is not a validation.
	Type premis.EventType
	// Signatures names what a virus scan looked for.
	Method, Signatures string
	// Validity is empty where only findings are given, as by a policy.
	Validity premis.Validity
	Findings []premis.Finding
	// Tool is the outside program that judged, if one did.
	Tool *premis.Agent
	// Doubtful makes the outcome a warning, unless it is a failure.
	Doubtful bool
}

// Validated adds an event for each validation.
func (e *Entry) Validated(object uuid.UUID, validations ...Validation) {
	for _, v := range validations {
		outcome := premis.Success
		switch {
		case v.Validity.Damaged() || query.HasError(v.Findings):
			outcome = premis.Failure
		case v.Validity == premis.Unchecked || v.Doubtful:
			outcome = premis.Warning
		}
		var notes []string
		for _, f := range v.Findings {
			notes = append(notes, fmt.Sprintf("%s %s: %s", f.Severity, f.Code, f.Message))
		}
		event := premis.Event{Type: cmp.Or(v.Type, premis.Validation), Outcomes: premis.NewOutcome(outcome, notes...),
			Details: Details("", premis.Detail{Method: v.Method, Signatures: v.Signatures, Status: string(v.Validity)})}
		if v.Tool != nil {
			event.Agents = e.By(*v.Tool, premis.Validator)
		}
		e.Event(object, event)
	}
}
