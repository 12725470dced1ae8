package validator

import "github.com/rollcall-archive/rollcall/premis"

// Absent returns the verdict of a validator that is not installed, and whether it could have
// judged a file of this kind.
func Absent(name, kind string, doc *premis.Document) (Verdict, bool) {
	for _, p := range programs() {
		if p.name == name && (&Tool{program: p}).Applies(kind, doc) {
			return unchecked("validator-absent", "%s is not installed, so it did not judge this file", name), true
		}
	}
	return Verdict{}, false
}
