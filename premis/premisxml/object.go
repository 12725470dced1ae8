package premisxml

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/premis/internal/fields"
)

// extrasType marks the significant property that carries the extras. No other extension is open
// to objects of every category.
const extrasType = "rollcall"

// extras holds the fields of an object that the schema does not allow for its category.
type extras struct {
	Custody         *premis.Custody               `json:"custody,omitempty"`
	Findings        []premis.Finding              `json:"findings,omitempty"`
	Name            premis.Path                   `json:"originalName,omitempty"`
	Levels          []premis.PreservationLevel    `json:"preservationLevel,omitempty"`
	Characteristics []premis.Characteristics      `json:"objectCharacteristics,omitempty"`
	Storage         []premis.Storage              `json:"storage,omitempty"`
	Signatures      []premis.SignatureInformation `json:"signatureInformation,omitempty"`
	Environment     premis.Environment            `json:"environment,omitzero"`
}

func move[T any](from, to *T) {
	var zero T
	*to, *from = *from, zero
}

// takeExtras moves out of the object the fields that its category may not have.
func takeExtras(o *premis.Object) (a extras) {
	move(&o.Custody, &a.Custody)
	move(&o.Findings, &a.Findings)
	if o.Category == premis.Bitstream {
		a.Name, o.OriginalName = premis.Path(o.OriginalName), ""
		move(&o.PreservationLevels, &a.Levels)
	}
	if o.Category == premis.IntellectualEntity || o.Category == premis.Representation {
		move(&o.Characteristics, &a.Characteristics)
		move(&o.Signatures, &a.Signatures)
	}
	if o.Category == premis.IntellectualEntity {
		move(&o.Storage, &a.Storage)
	} else {
		move(&o.Environment, &a.Environment)
	}
	return a
}

func (a *extras) restore(o *premis.Object) {
	o.Custody, o.Findings = a.Custody, a.Findings
	o.PreservationLevels = append(o.PreservationLevels, a.Levels...)
	o.Characteristics = append(o.Characteristics, a.Characteristics...)
	o.Storage = append(o.Storage, a.Storage...)
	o.Signatures = append(o.Signatures, a.Signatures...)
	if a.Name != "" {
		o.SetName(string(a.Name))
	}
	if !reflect.ValueOf(a.Environment).IsZero() {
		o.Environment = a.Environment
	}
}

func (u units) object(d *premis.Dossier) error {
	o := d.Object
	o.OriginalName = o.Name()
	a := takeExtras(&o)
	if u.ndk {
		followNDK(&o, d.Events)
	} else if !reflect.ValueOf(a).IsZero() {
		encoded, err := json.Marshal(a)
		if err != nil {
			return fmt.Errorf("object %s: %w", d.ID, err)
		}
		// Go writes no <, > or & into JSON, so that is XML text as it stands.
		o.SignificantProperties = append(slices.Clone(o.SignificantProperties), premis.SignificantProperty{
			Type: extrasType, Extension: premis.XML("<rollcall:object>" + fields.ForXML(encoded) + "</rollcall:object>")})
	}
	u.Open("premis:object", "xsi:type", "premis:"+strings.Replace(string(o.Category), " e", "E", 1))
	u.content("premis:", reflect.ValueOf(&o).Elem())
	u.Close()
	return nil
}
