package premis

import (
	"encoding/json"
	"time"
)

// EventType is what happened.
type EventType string

// The twelve event types of the CSH profile.
const (
	Accession                EventType = "accession"
	Capture                  EventType = "capture"
	Creation                 EventType = "creation"
	FilenameChange           EventType = "filenameChange"
	FixityCheck              EventType = "fixityCheck"
	FormatIdentification     EventType = "formatIdentification"
	IdentifierAssignment     EventType = "identifierAssignment"
	MessageDigestCalculation EventType = "messageDigestCalculation"
	MetadataExtraction       EventType = "metadataExtraction"
	MetadataModification     EventType = "metadataModification"
	Replication              EventType = "replication"
	Migration                EventType = "migration"
)

// Event types beyond the profile, from the Library of Congress's vocabulary.
const (
	Validation   EventType = "validation"
	Modification EventType = "modification"
	Recovery     EventType = "recovery"
	Quarantine   EventType = "quarantine"
	Deaccession  EventType = "deaccession"
	VirusCheck   EventType = "virusCheck"
)

// InProfile reports whether the type is one of the CSH profile's twelve.
func (t EventType) InProfile() bool {
	switch t {
	case Accession, Capture, Creation, FilenameChange, FixityCheck, FormatIdentification, IdentifierAssignment,
		MessageDigestCalculation, MetadataExtraction, MetadataModification, Replication, Migration:
		return true
	}
	return false
}

// The outcomes.
const (
	Success = "success"
	Failure = "failure"
	// Warning is beyond the profile: a validation that could not reach a verdict.
	Warning = "warning"
)

// Event is a PREMIS event.
type Event struct {
	Identifier EventIdentifier `json:"eventIdentifier"`
	Type       EventType       `json:"eventType"`
	// DateTime is in EDTF.
	DateTime string        `json:"eventDateTime"`
	Details  []EventDetail `json:"eventDetailInformation,omitempty"`
	Outcomes []Outcome     `json:"eventOutcomeInformation,omitempty"`
	Agents   []AgentLink   `json:"linkingAgentIdentifier,omitempty"`
	Objects  []ObjectLink  `json:"linkingObjectIdentifier,omitempty"`
}

// EventIdentifier identifies an event.
type EventIdentifier struct {
	Type  string `json:"eventIdentifierType"`
	Value string `json:"eventIdentifierValue"`
}

// EventLink names an event of an object or agent.
type EventLink struct {
	Type  string `json:"linkingEventIdentifierType"`
	Value string `json:"linkingEventIdentifierValue"`
}

// EventDetail says more about an event, in words, in fields or both.
type EventDetail struct {
	Text      string `json:"eventDetail,omitempty"`
	Extension Detail `json:"eventDetailExtension,omitzero"`
}

// Outcome is the result of an event.
type Outcome struct {
	Outcome string          `json:"eventOutcome,omitempty"`
	Details []OutcomeDetail `json:"eventOutcomeDetail,omitempty"`
}

// OutcomeDetail is one note on an outcome.
type OutcomeDetail struct {
	Note      string `json:"eventOutcomeDetailNote,omitempty"`
	Extension XML    `json:"eventOutcomeDetailExtension,omitempty"`
}

// NewOutcome returns an outcome with the given notes.
func NewOutcome(outcome string, notes ...string) []Outcome {
	o := Outcome{Outcome: outcome}
	for _, note := range notes {
		o.Details = append(o.Details, OutcomeDetail{Note: note})
	}
	return []Outcome{o}
}

// Outcome returns the event's first outcome, or "".
func (e *Event) Outcome() string {
	if len(e.Outcomes) == 0 {
		return ""
	}
	return e.Outcomes[0].Outcome
}

// ObjectLink names an object that an event concerns.
type ObjectLink struct {
	Type  string   `json:"linkingObjectIdentifierType"`
	Value string   `json:"linkingObjectIdentifierValue"`
	Roles []string `json:"linkingObjectRole,omitempty"`
}

// DateTime writes an instant as EDTF, which has no fractions of a second.
func DateTime(t time.Time) string { return t.UTC().Format(time.RFC3339) }

// Detail is the union of the CSH profile's event detail extensions. Each event type fills
// the fields that the profile gives it.
type Detail struct {
	ProgrammingLanguage string `json:"programmingLanguage,omitempty"`
	Method              string `json:"method,omitempty"`
	Algorithm           string `json:"algorithm,omitempty"`
	MessageDigest       string `json:"messageDigest,omitempty"`
	IDAssigned          string `json:"idAssigned,omitempty"`
	Source              string `json:"source,omitempty"`
	Destination         string `json:"destination,omitempty"`
	// ExtractedMetadata, Before and After have no fixed shape in the profile.
	ExtractedMetadata json.RawMessage `json:"extractedMetadata,omitempty"`
	Before            json.RawMessage `json:"before,omitempty"`
	After             json.RawMessage `json:"after,omitempty"`
	// These describe the file that a migration made.
	FileType    string `json:"fileType,omitempty"`
	FileSize    int64  `json:"fileSize,omitempty"`
	ImageWidth  int64  `json:"imageWidth,omitempty"`
	ImageHeight int64  `json:"imageHeight,omitempty"`
	FileName    string `json:"fileName,omitempty"`

	// The remaining fields are rollcall's own.

	// Drive, Status and Cache describe a fixity check: of which copy, what it found, and how
	// it got past the page cache.
	Drive  string `json:"drive,omitempty"`
	Status string `json:"status,omitempty"`
	Cache  string `json:"cacheBypass,omitempty"`
	// ExpectedDigest is what MessageDigest should have been, according to Originator.
	ExpectedDigest string `json:"expectedDigest,omitempty"`
	Originator     string `json:"messageDigestOriginator,omitempty"`
	// Signatures is the PRONOM release behind a format identification, or the database behind a virus check.
	Signatures string `json:"signatureRelease,omitempty"`
	// Other and Foreign are what an imported record had here besides, as JSON or as XML.
	Other   json.RawMessage `json:"other,omitempty"`
	Foreign XML             `json:"foreign,omitempty" premis:"-"`
}
