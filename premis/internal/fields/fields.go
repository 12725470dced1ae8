// Package fields lists the semantic units of the record types, for the encoders and decoders
// that go through them by name.
package fields

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"sync"

	"github.com/rollcall-archive/rollcall/premis"
)

// Field is one semantic unit of a struct.
type Field struct {
	Name  string
	Index []int
	// Optional units are left out when they are empty.
	Optional bool
	// Since3 units are not in PREMIS 2, and Extra ones are in no PREMIS schema.
	Since3, Extra bool
}

// List is the units of one type, in the order of the schema.
type List []Field

var lists sync.Map

// Of returns the units of a struct type.
func Of(t reflect.Type) List {
	if list, known := lists.Load(t); known {
		return list.(List)
	}
	var list List
	for _, f := range reflect.VisibleFields(t) {
		if f.Anonymous {
			continue
		}
		name, options, _ := strings.Cut(f.Tag.Get("json"), ",")
		mark := t.Field(f.Index[0]).Tag.Get("premis")
		list = append(list, Field{Name: name, Index: f.Index, Optional: options != "", Since3: mark == "3", Extra: mark == "-"})
	}
	lists.Store(t, list)
	return list
}

// Find returns the unit with a name, or nil.
func (l List) Find(name string) *Field {
	for i := range l {
		if l[i].Name == name {
			return &l[i]
		}
	}
	return nil
}

// Next returns the value to fill for one more occurrence of a unit.
func Next(v reflect.Value) reflect.Value {
	switch {
	case Repeats(v):
		v.Set(reflect.Append(v, reflect.Zero(v.Type().Elem())))
		return v.Index(v.Len() - 1)
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		return v.Elem()
	}
	return v
}

// Repeats reports whether a value is a list of units.
func Repeats(v reflect.Value) bool {
	return v.Kind() == reflect.Slice && v.Type().Elem().Kind() != reflect.Uint8
}

// InWords returns a detail's text followed by the chosen fields of its extension, written as in
// the CSH profile's example: program="python"; version="3.6".
func InWords(d premis.EventDetail, chosen func(name string) bool) string {
	var parts []string
	if d.Text != "" {
		parts = append(parts, d.Text)
	}
	extension := reflect.ValueOf(d.Extension)
	for _, f := range Of(extension.Type()) {
		switch v := extension.FieldByIndex(f.Index); {
		case v.IsZero() || !chosen(f.Name):
		case v.Kind() == reflect.Slice:
			parts = append(parts, fmt.Sprintf("%s=%s", f.Name, Canonical(v.Bytes())))
		default:
			parts = append(parts, fmt.Sprintf("%s=%q", f.Name, fmt.Sprint(v.Interface())))
		}
	}
	return strings.Join(parts, "; ")
}

// Canonical returns JSON with sorted keys and no spaces, so that an export does not show which
// database held it. What is not JSON becomes a string.
func Canonical(raw json.RawMessage) json.RawMessage {
	if len(raw) == 0 {
		return nil
	}
	var value any
	decoder := json.NewDecoder(bytes.NewReader(raw))
	decoder.UseNumber()
	if !json.Valid(raw) || decoder.Decode(&value) != nil {
		value = string(raw)
	}
	encoded, _ := json.Marshal(value) // what was decoded can be encoded
	return encoded
}

// ForXML escapes the two characters that Go leaves in JSON and XML forbids.
func ForXML(encoded []byte) string {
	return strings.ReplaceAll(strings.ReplaceAll(string(encoded), "\uFFFE", `\ufffe`), "\uFFFF", `\uffff`)
}
