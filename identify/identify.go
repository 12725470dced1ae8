// Package identify holds what the identification engines have in common. The engines are
// in its sub-packages: pronom is built in, siegfried drives the sf program.
package identify

// Format is one PRONOM format that a file matches.
type Format struct {
	PUID    string
	Name    string
	Version string
	// MIME is one media type, or empty where PRONOM gives none.
	MIME   string
	Method Method
	// Basis says in words what matched, such as "byte match at 0, 4".
	Basis string
	// ExtensionMismatch is set when the file's extension is not one of the format's.
	ExtensionMismatch bool
}

// Method is the kind of evidence behind a match.
type Method string

// The methods, strongest first.
const (
	ByContainer Method = "container"
	BySignature Method = "signature"
	// ByParser is not an engine's: no signature matched, but a parser of package characterize knows the format.
	ByParser    Method = "parser"
	ByText      Method = "text"
	ByExtension Method = "extension"
)

// Result is the outcome of identifying one file. Formats is empty when nothing matched.
type Result struct {
	Formats []Format
	// Warnings say why the answer may be incomplete, such as a work limit that was reached.
	Warnings []string
}

// Engine describes who identified a file, for the record.
type Engine struct {
	// Name is "builtin" or "siegfried".
	Name string
	// Version is the engine's version. The built-in engine leaves it empty: it is the program's.
	Version string
	// Release names the signatures, such as "DROID_SignatureFile_V122.xml; container-signature-20260119.xml".
	Release string
}
