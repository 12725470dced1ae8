package main

import (
	"encoding/json"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/rollcall-archive/rollcall/premis"
)

// describeObject prints an object's description: the gist as inspect does, and then all the rest.
func describeObject(out *console, o *premis.Object) {
	for _, id := range o.Identifiers {
		if id.Type == premis.UUID {
			field(out, "id", id.Value)
		} else {
			field(out, "id", id.Value+remarks(id.Type))
		}
	}
	if len(o.Characteristics) > 0 {
		newFileLine("", o).describe(out)
		describeCharacteristics(out, o.Characteristics)
	}
	for _, f := range o.Findings {
		field(out, string(f.Severity), describeFinding(f))
	}
	fields(out, "level", o.PreservationLevels)
	for _, p := range o.SignificantProperties {
		field(out, "property", joinWords(": ", p.Type, p.Value, string(p.Extension)))
	}
	fields(out, "signature", o.Signatures)
	field(out, "needs", members(o.Environment))
	for _, s := range o.Storage {
		// The others are its copies.
		if s.Location.Type != premis.FilePath {
			field(out, "storage", joinWords(": ", s.Medium, s.Location.Value))
		}
	}
}

func describeCharacteristics(out *console, all []premis.Characteristics) {
	c := all[0]
	for i, image := range c.Extension.Images {
		field(out, "image "+strconv.Itoa(i+1), members(image))
	}
	field(out, "details", members(c.Extension.Document))
	for _, f := range c.Fixity {
		if !strings.HasPrefix(f.Originator, "rollcall") {
			field(out, "digest", joinWords(" ", f.Algorithm, f.Digest, prefixed("by ", f.Originator)))
		}
	}
	field(out, "examined", strings.Join(c.Extension.Examined, ", "))
	field(out, "policy", c.Extension.Policy)
	fields(out, "inhibitor", c.Inhibitors)
	if c.CompositionLevel > 0 {
		field(out, "packed", "composition level "+strconv.Itoa(c.CompositionLevel))
	}
	field(out, "foreign", string(c.Extension.Foreign))
	fields(out, "also", all[1:])
}

func fields[T any](out *console, label string, records []T) {
	for _, record := range records {
		field(out, label, members(record))
	}
}

// members writes a record's fields under their JSON names, so that none can be forgotten.
func members[T any](record T) string {
	encoded, _ := json.Marshal(record) // it was read from JSON
	return flatten(gjson.ParseBytes(encoded))
}

func flatten(value gjson.Result) string {
	if value.Type != gjson.JSON {
		return value.String()
	}
	var parts []string
	value.ForEach(func(key, member gjson.Result) bool {
		words := flatten(member)
		if member.IsObject() {
			words = "(" + words + ")"
		}
		parts = append(parts, joinWords(" ", key.Str, words))
		return true
	})
	if value.IsArray() {
		return strings.Join(parts, " ")
	}
	return strings.Join(parts, ", ")
}
