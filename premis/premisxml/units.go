package premisxml

import (
	"encoding/json"
	"reflect"
	"strconv"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/premis/edtf"
	"github.com/rollcall-archive/rollcall/premis/internal/fields"
	"github.com/rollcall-archive/rollcall/premis/internal/markup"
	"github.com/rollcall-archive/rollcall/premis/internal/technical"
)

// units writes semantic units. The record types carry their names and order.
type units struct {
	*markup.Writer
	// ndk selects PREMIS 2.2, without rollcall's own extensions.
	ndk bool
}

var (
	xmlType       = reflect.TypeFor[premis.XML]()
	technicalType = reflect.TypeFor[premis.Technical]()
	detailType    = reflect.TypeFor[premis.Detail]()
)

// namesIn2 are the units that PREMIS 3 renamed.
var namesIn2 = map[string]string{
	"relatedObjectIdentifier": "relatedObjectIdentification",
	"relatedEventIdentifier":  "relatedEventIdentification",
}

// datesIn2 are the units whose form the PREMIS 2.2 schema enforces.
var datesIn2 = map[string]bool{
	"eventDateTime": true, "dateCreatedByApplication": true, "preservationLevelDateAssigned": true, "startDate": true,
	"endDate": true, "copyrightStatusDeterminationDate": true, "statuteInformationDeterminationDate": true,
}

func (u units) content(prefix string, record reflect.Value) {
	for _, f := range fields.Of(record.Type()) {
		v := record.FieldByIndex(f.Index)
		switch {
		case f.Extra || f.Since3 && u.ndk || f.Optional && v.IsZero():
		case u.ndk && f.Name == "eventDetailInformation":
			u.Text("premis:eventDetail", detailsInWords(v.Interface().([]premis.EventDetail)))
		case fields.Repeats(v):
			for i := range v.Len() {
				u.unit(prefix, f.Name, v.Index(i))
			}
		default:
			u.unit(prefix, f.Name, reflect.Indirect(v))
		}
	}
}

func (u units) unit(prefix, name string, v reflect.Value) {
	if u.ndk && namesIn2[name] != "" {
		name = namesIn2[name]
	}
	tag := prefix + name
	switch t := v.Type(); {
	case t == xmlType:
		u.foreign(tag, premis.XML(v.String()))
	case t == technicalType:
		u.technical(tag, v.Addr().Interface().(*premis.Technical))
	case t == detailType:
		u.Within(tag, func() {
			u.Within("rollcall:detail", func() { u.content("rollcall:", v) })
			u.Raw(string(v.Addr().Interface().(*premis.Detail).Foreign))
		})
	case t.Kind() == reflect.Struct:
		u.Within(tag, func() { u.content(prefix, v) })
	case t.Kind() == reflect.Slice:
		u.Text(tag, fields.ForXML(fields.Canonical(v.Bytes())))
	case v.CanInt():
		u.Required(tag, strconv.FormatInt(v.Int(), 10))
	case u.ndk && datesIn2[name]:
		u.Required(tag, edtf.ForPremis2(v.String()))
	default:
		u.Required(tag, v.String())
	}
}

func (u units) foreign(tag string, content premis.XML) {
	u.Within(tag, func() { u.Raw(string(content)) })
}

// technical writes rollcall's own JSON first. MIX and documentMD are derived from it, so the
// decoder skips whatever follows that JSON.
func (u units) technical(tag string, t *premis.Technical) {
	own, tool := *t, "rollcall"
	own.Foreign = ""
	u.Open(tag)
	if encoded, _ := json.Marshal(own); !u.ndk && string(encoded) != "{}" { // it has no type that can fail
		u.Text("rollcall:technical", fields.ForXML(encoded))
	}
	if !u.ndk {
		tool = ""
	}
	if t.Document != nil {
		technical.Document(u.Writer, t.Document)
	}
	for i := range t.Images {
		technical.MIX(u.Writer, &t.Images[i], tool)
	}
	u.Close()
	u.foreign(tag, t.Foreign)
}

func (u units) event(e *premis.Event) { u.unit("premis:", "event", reflect.ValueOf(e).Elem()) }

func (u units) agent(a *premis.Agent) { u.unit("premis:", "agent", reflect.ValueOf(a).Elem()) }

func (u units) rights(r *premis.RightsStatement) {
	u.Within("premis:rights", func() { u.unit("premis:", "rightsStatement", reflect.ValueOf(r).Elem()) })
}
