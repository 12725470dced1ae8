// Package premis holds the PREMIS 3.0 record types and vocabularies. Their JSON form, which
// uses PREMIS's own names, is what the catalogue stores.
package premis

// Category is the kind of an object.
type Category string

// The four object categories.
const (
	IntellectualEntity Category = "intellectual entity"
	Representation     Category = "representation"
	File               Category = "file"
	Bitstream          Category = "bitstream"
)

// UUID is the identifier type of the objects and events that rollcall creates.
const UUID = "UUID"

// Object is a PREMIS object.
//
// In every record type the fields are in the order of the XML schema. The tag premis:"-" marks
// a field that is no element there, and premis:"3" one that PREMIS 2 lacks.
type Object struct {
	Identifiers        []ObjectIdentifier  `json:"objectIdentifier"`
	Category           Category            `json:"objectCategory" premis:"-"`
	PreservationLevels []PreservationLevel `json:"preservationLevel,omitempty"`
	// SignificantProperties of an intellectual entity may name its level of arrangement.
	SignificantProperties []SignificantProperty `json:"significantProperties,omitempty"`
	Characteristics       []Characteristics     `json:"objectCharacteristics,omitempty"`
	// OriginalName starts with the drive's name. Set and read it with SetName and Name.
	OriginalName string `json:"originalName,omitempty"`
	// OriginalNameBytes holds the exact name where that is not UTF-8.
	OriginalNameBytes []byte                 `json:"originalNameBase64,omitempty" premis:"-"`
	Storage           []Storage              `json:"storage,omitempty"`
	Signatures        []SignatureInformation `json:"signatureInformation,omitempty"`
	Environment       `premis:"3"`
	Relationships     []Relationship `json:"relationship,omitempty"`
	// Events is filled on export. In the catalogue it has only links to events that it lacks.
	Events []EventLink  `json:"linkingEventIdentifier,omitempty"`
	Rights []RightsLink `json:"linkingRightsStatementIdentifier,omitempty"`
	// Findings are about an intellectual entity, such as a gap in a roll's frame numbers.
	// Those of a file are among its characteristics.
	Findings []Finding `json:"findings,omitempty" premis:"-"`
	// Custody is set only on the way into and out of a catalogue.
	Custody *Custody `json:"custody,omitempty" premis:"-"`
}

// XML is the content of an extension in another schema: well-formed elements that declare
// the namespaces they use.
type XML string

// PreservationLevel is the care that an object is to get.
type PreservationLevel struct {
	Type      string   `json:"preservationLevelType,omitempty" premis:"3"`
	Value     string   `json:"preservationLevelValue"`
	Role      string   `json:"preservationLevelRole,omitempty"`
	Rationale []string `json:"preservationLevelRationale,omitempty"`
	Assigned  string   `json:"preservationLevelDateAssigned,omitempty"`
}

// ObjectIdentifier identifies an object.
type ObjectIdentifier struct {
	Type  string `json:"objectIdentifierType"`
	Value string `json:"objectIdentifierValue"`
}

// SignificantProperty is a characteristic that must outlast preservation actions.
type SignificantProperty struct {
	Type      string `json:"significantPropertiesType,omitempty"`
	Value     string `json:"significantPropertiesValue,omitempty"`
	Extension XML    `json:"significantPropertiesExtension,omitempty"`
}

// ArrangementPrefix starts the type of a property that is a label of arrangement, such as
// "arrange:series".
const ArrangementPrefix = "arrange:"

// Storage is one place where an object's bytes are kept.
type Storage struct {
	Location ContentLocation `json:"contentLocation,omitzero"`
	// Medium is the name of the drive.
	Medium string `json:"storageMedium,omitempty"`
}

// ContentLocation says how to find an object's bytes.
type ContentLocation struct {
	Type  string `json:"contentLocationType"`
	Value string `json:"contentLocationValue"`
}

// FilePath is the type of the location of a copy.
const FilePath = "filepath"

// StoredAt returns the storage of a file with an absolute path on a named drive.
func StoredAt(drive, path string) Storage {
	return Storage{Location: ContentLocation{Type: FilePath, Value: NameText(path)}, Medium: drive}
}

// Technical returns what characterization learned about the object.
func (o *Object) Technical() Technical {
	if len(o.Characteristics) == 0 {
		return Technical{}
	}
	return o.Characteristics[0].Extension
}

// SignatureInformation holds a digital signature of a file or bitstream.
type SignatureInformation struct {
	Signature Signature `json:"signature,omitzero"`
	Extension XML       `json:"signatureInformationExtension,omitempty"`
}

// Signature is a digital signature, with what is needed to validate it.
type Signature struct {
	Encoding        string   `json:"signatureEncoding"`
	Signer          string   `json:"signer,omitempty"`
	Method          string   `json:"signatureMethod"`
	Value           string   `json:"signatureValue"`
	ValidationRules string   `json:"signatureValidationRules"`
	Properties      []string `json:"signatureProperties,omitempty"`
	Key             XML      `json:"keyInformation,omitempty"`
}
