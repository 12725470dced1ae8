package csh

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/premis/internal/fields"
)

// writeAdmin adds what a record has beside its PREMIS: the arrangement, and fields kept from an
// import.
func writeAdmin(record members, d *premis.Dossier) {
	admin, arrangement := members{}, members{}
	if d.Sequence > 0 {
		arrangement[serialNo] = encode(d.Sequence)
	}
	for _, p := range slices.Concat(d.Labels, d.Object.SignificantProperties) {
		if label, is := strings.CutPrefix(p.Type, premis.ArrangementPrefix); is {
			arrangement[label] = encode(p.Value)
			if n, err := strconv.Atoi(p.Value); err == nil && label == serialNo && strconv.Itoa(n) == p.Value {
				arrangement[label] = encode(n)
			}
		} else if key, is := strings.CutPrefix(p.Type, keptPrefix+"admin."); is && p.Value != "" {
			admin[key] = fields.Canonical(json.RawMessage(p.Value))
		} else if key, is := strings.CutPrefix(p.Type, keptPrefix); is && p.Value != "" && record[key] == nil {
			record[key] = fields.Canonical(json.RawMessage(p.Value))
		}
	}
	if d.Object.OriginalNameBytes != nil {
		admin[nameBytes] = encode(d.Object.OriginalNameBytes)
	}
	admin["arrangement"] = encode(arrangement)
	record["admin"] = encode(admin)
}

// readAdmin is the reverse of writeAdmin.
func readAdmin(admin *node, o *premis.Object) {
	for _, m := range admin.members {
		var name []byte
		switch {
		case m.name == "arrangement" && m.kind == '{':
			for _, label := range m.members {
				o.SignificantProperties = append(o.SignificantProperties,
					premis.SignificantProperty{Type: premis.ArrangementPrefix + label.name, Value: label.asText()})
			}
		case m.name == nameBytes && json.Unmarshal(m.json(), &name) == nil && premis.NameText(string(name)) == o.OriginalName:
			o.SetName(string(name))
		default:
			keep(o, "admin."+m.name, m)
		}
	}
}

func keep(o *premis.Object, path string, n *node) {
	o.SignificantProperties = append(o.SignificantProperties, premis.SignificantProperty{Type: keptPrefix + path, Value: string(n.json())})
}
