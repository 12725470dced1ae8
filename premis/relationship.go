package premis

// Relationship ties an object to others.
type Relationship struct {
	Type    string          `json:"relationshipType"`
	SubType string          `json:"relationshipSubType"`
	Objects []RelatedObject `json:"relatedObjectIdentifier"`
	Events  []RelatedEvent  `json:"relatedEventIdentifier,omitempty"`
	// Purposes and Characteristic say what a required environment is for, and how sure that is.
	Purposes       []string `json:"relatedEnvironmentPurpose,omitempty" premis:"3"`
	Characteristic string   `json:"relatedEnvironmentCharacteristic,omitempty" premis:"3"`
}

// The relationship types.
const (
	Structural  = "structural"
	Derivation  = "derivation"
	Dependency  = "dependency"
	Replacement = "replacement"
)

// The relationship subtypes.
const (
	IsPartOf       = "is part of"
	HasPart        = "has part"
	IsIncludedIn   = "is included in"
	Includes       = "includes"
	HasSource      = "has source"
	IsSourceOf     = "is source of"
	Supersedes     = "supersedes"
	IsSupersededBy = "is superseded by"
	Requires       = "requires"
	IsRequiredBy   = "is required by"
)

// RelatedObject is the other end of a relationship.
type RelatedObject struct {
	Type     string `json:"relatedObjectIdentifierType"`
	Value    string `json:"relatedObjectIdentifierValue"`
	Sequence int    `json:"relatedObjectSequence,omitempty"`
}

// RelatedEvent is an event that brought a relationship about.
type RelatedEvent struct {
	Type     string `json:"relatedEventIdentifierType"`
	Value    string `json:"relatedEventIdentifierValue"`
	Sequence int    `json:"relatedEventSequence,omitempty"`
}

// Containment returns the subtypes that tie a part of this category to its whole, and back.
func (c Category) Containment() (up, down string) {
	if c == Bitstream {
		return IsIncludedIn, Includes
	}
	return IsPartOf, HasPart
}

// Relate returns a relationship to the object with the given UUID.
func Relate(kind, subType, id string) Relationship {
	return Relationship{Type: kind, SubType: subType, Objects: []RelatedObject{{Type: UUID, Value: id}}}
}

// Related returns the UUID of the first object that is related in one way, or "".
func (o *Object) Related(subType string) string {
	for _, r := range o.Relationships {
		if r.SubType == subType && len(r.Objects) > 0 && r.Objects[0].Type == UUID {
			return r.Objects[0].Value
		}
	}
	return ""
}
