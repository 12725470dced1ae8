package premisxml

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strconv"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/premis/internal/fields"
	"github.com/rollcall-archive/rollcall/premis/internal/markup"
)

// maxEntity has room for a folder that names 400,000 parts.
const maxEntity = 128 << 20

// fill reads an element into a record or one of its units.
func (d *decoder) fill(e markup.Element, v reflect.Value) {
	for name := range e.Attributes() {
		if name != "type" && name != "version" && name != "schemaLocation" {
			d.to.Skipped("attribute " + name)
		}
	}
	switch t := v.Type(); {
	case t == xmlType || t == technicalType || t == detailType && isPremis(e):
		d.extension(e, v)
	case t.Kind() == reflect.Struct:
		for child := range d.children(e) {
			d.member(e, child, v)
		}
	case t.Kind() == reflect.Slice:
		v.SetBytes(fields.Canonical(json.RawMessage(d.Text(e))))
	case v.CanInt():
		text := d.Text(e)
		n, err := strconv.ParseUint(text, 10, bitsOf(t))
		if err != nil {
			d.Fail(fmt.Errorf("%s is %.40q, which is not a whole number in range", e.Name, text))
		}
		v.SetInt(int64(n))
	case e.Name == "originalName" || e.Name == "contentLocationValue":
		v.SetString(d.Name(e))
	default:
		v.SetString(d.Text(e))
	}
}

// bitsOf keeps a sequence number within what the catalogue stores.
func bitsOf(t reflect.Type) int {
	if t.Kind() == reflect.Int64 {
		return 63
	}
	return 31
}

func (d *decoder) member(parent, e markup.Element, record reflect.Value) {
	if d.Offset()-d.start > maxEntity {
		d.Fail(fmt.Errorf("one entity is longer than %d MiB", maxEntity>>20))
	}
	name := e.Name
	if e.Space == premis2Space {
		for now, then := range namesIn2 {
			if name == then {
				name = now
			}
		}
	}
	f := fields.Of(record.Type()).Find(name)
	if f == nil || f.Extra || e.Space != parent.Space {
		d.unknownMember(parent, e, record)
		return
	}
	v := record.FieldByIndex(f.Index)
	if t := v.Type(); !fields.Repeats(v) && !v.IsZero() && t != xmlType && t != technicalType && t != detailType {
		d.to.Skipped("a second " + name + " in one " + parent.Name)
		return
	}
	unit := fields.Next(v)
	d.fill(e, unit)
	if p, ok := unit.Addr().Interface().(*premis.SignificantProperty); ok && *p == (premis.SignificantProperty{Type: extrasType}) {
		v.SetLen(v.Len() - 1)
	}
}

// unknownMember handles an element that PREMIS 3 lacks: one of PREMIS 2, or a foreign one.
func (d *decoder) unknownMember(parent, e markup.Element, record reflect.Value) {
	switch r := record.Addr().Interface().(type) {
	case *premis.Event:
		if e.Name == "eventDetail" {
			r.Details = append(r.Details, premis.EventDetail{Text: d.Text(e)})
			return
		}
	case *premis.Object:
		d.unknownObjectMember(e, r)
		return
	case *premis.Characteristics:
		r.Extension.Foreign += premis.XML(d.Capture(e))
		return
	}
	d.to.Skipped(e.Name + " in " + parent.Name)
}

func (d *decoder) unknownObjectMember(e markup.Element, o *premis.Object) {
	switch e.Name {
	case "objectCategory":
		o.Category = premis.Category(d.Text(e))
	case "linkingIntellectualEntityIdentifier":
		var link struct {
			Type  string `json:"linkingIntellectualEntityIdentifierType"`
			Value string `json:"linkingIntellectualEntityIdentifierValue"`
		}
		d.fill(e, reflect.ValueOf(&link).Elem())
		o.Relationships = append(o.Relationships, premis.Relationship{Type: premis.Structural, SubType: premis.IsPartOf,
			Objects: []premis.RelatedObject{{Type: link.Type, Value: link.Value}}})
	default:
		o.SignificantProperties = append(o.SignificantProperties, premis.SignificantProperty{Type: e.Name, Extension: premis.XML(d.Capture(e))})
	}
}

// extension reads rollcall's own elements, and keeps all others as they are.
func (d *decoder) extension(e markup.Element, v reflect.Value) {
	var foreign *premis.XML
	switch unit := v.Addr().Interface().(type) {
	case *premis.XML:
		foreign = unit
	case *premis.Technical:
		foreign = &unit.Foreign
	case *premis.Detail:
		foreign = &unit.Foreign
	}
	derived := false
	for child := range d.children(e) {
		own := child.Space == ownSpace
		switch {
		case derived:
		case own && child.Name == "detail" && v.Type() == detailType:
			d.fill(child, v)
		case own && child.Name == "technical" && v.Type() == technicalType:
			d.unmarshal(child, v.Addr().Interface())
			derived = true
		case own && child.Name == "object" && e.Name == "significantPropertiesExtension":
			d.extras = &extras{}
			d.unmarshal(child, d.extras)
		default:
			*foreign += premis.XML(d.Capture(child))
		}
	}
}

func (d *decoder) unmarshal(e markup.Element, into any) {
	if err := json.Unmarshal([]byte(d.Text(e)), into); err != nil {
		d.Fail(fmt.Errorf("<rollcall:%s> is damaged: %w", e.Name, err))
	}
}
