package premis

// Validity is the verdict on a file's structure.
type Validity string

// The verdicts. What no parser has looked at is Unchecked, never Valid.
const (
	Valid     Validity = "valid"
	Invalid   Validity = "invalid"   // readable, but breaks a rule of its format
	Malformed Validity = "malformed" // its structure or data cannot be read to the end
	Unchecked Validity = "unchecked"
)

// Damaged reports whether the verdict counts as damage.
func (v Validity) Damaged() bool { return v == Invalid || v == Malformed }

// Severity says whether a finding fails a file.
type Severity string

// The severities. Only an error changes an exit status.
const (
	SeverityError   Severity = "error"
	SeverityWarning Severity = "warning"
	SeverityInfo    Severity = "info"
)

// Finding is one thing noticed about a file or a roll.
type Finding struct {
	// Code is stable across releases, such as "tiff-data-outside-file".
	Code     string   `json:"code"`
	Severity Severity `json:"severity"`
	Message  string   `json:"message"`
	// Offset is the byte of the file that the finding is about, where there is one.
	Offset *int64 `json:"offset,omitempty"`
	// Accepted says why an error needs no more action: a person keeps the file, or another has replaced it.
	Accepted string `json:"accepted,omitempty"`
}

// Fails reports whether a finding is an error that has not been accepted.
func (f Finding) Fails() bool { return f.Severity == SeverityError && f.Accepted == "" }
