// Package csh writes and reads the records of the CSH-PREMIS profile: one JSON document a file,
// as MongoDB keeps and exports them.
package csh

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/premis"
)

const (
	// mongoID is the type of the identifier that keeps an _id other than the object's own.
	mongoID = "MongoDB _id"
	// keptPrefix starts the type of a significant property that keeps a field from outside the
	// profile, as JSON.
	keptPrefix = "csh:"
	serialNo   = "serialNo"
	nameBytes  = "originalNameBase64"
	// ownIDType starts an identifier type that names program, module and version.
	ownIDType = "UUID; rollcall; github.com/google/uuid; version "
)

// members is a JSON object whose keys the profile leaves open.
type members map[string]json.RawMessage

type body struct {
	Object object          `json:"object"`
	Events []eventListItem `json:"eventList"`
}

type object struct {
	Identifier      premis.ObjectIdentifier `json:"objectIdentifier"`
	Category        premis.Category         `json:"objectCategory"`
	Characteristics characteristics         `json:"objectCharacteristics"`
	OriginalName    string                  `json:"originalName"`
}

type characteristics struct {
	Fixity premis.Fixity `json:"fixity"`
	Size   int64         `json:"size"`
	Format struct {
		Designation premis.FormatDesignation `json:"formatDesignation"`
	} `json:"format"`
}

// ErrIncomplete is the error for a file that lacks what the profile demands. Nothing of it was
// written, and the encoder can go on.
var ErrIncomplete = errors.New("the profile demands a digest and a size, and the record lacks one")

// Encoder writes JSON Lines.
type Encoder struct {
	out    *bufio.Writer
	strict bool
	// LeftOut counts, by type, the events that a strict encoder has left out.
	LeftOut map[premis.EventType]int64
}

// NewEncoder returns an encoder. A strict one leaves out the events that the profile lacks.
func NewEncoder(w io.Writer, strict bool) *Encoder {
	return &Encoder{out: bufio.NewWriterSize(w, 64<<10), strict: strict, LeftOut: map[premis.EventType]int64{}}
}

// Flush writes out what is buffered.
func (e *Encoder) Flush() error { return e.out.Flush() }

// File writes the record of a file.
func (e *Encoder) File(d *premis.Dossier) error {
	o := &d.Object
	if len(o.Characteristics) == 0 || len(o.Characteristics[0].Fixity) == 0 || o.Characteristics[0].Size == nil {
		return ErrIncomplete
	}
	id := premis.ObjectIdentifier{Type: premis.UUID, Value: d.ID}
	if len(o.Identifiers) > 0 {
		id = o.Identifiers[0]
	}
	record := members{"_id": encode(id.Value)}
	for _, other := range o.Identifiers {
		if other.Type == mongoID {
			record["_id"] = encode(other.Value)
		}
	}
	id.Type = idType(id.Type, id.Value)
	b := body{Events: []eventListItem{}, Object: object{Identifier: id, Category: o.Category,
		Characteristics: characteristicsOf(o), OriginalName: cmp.Or(o.OriginalName, id.Value)}}
	for i := range d.Events {
		if event := &d.Events[i]; e.strict && !inProfile(event) {
			e.LeftOut[event.Type]++
		} else {
			b.Events = append(b.Events, eventListItem{eventOf(event)})
		}
	}
	record["premis"] = encode(b)
	writeAdmin(record, d)
	_, err := e.out.Write(append(encode(record), '\n'))
	return err
}

// encode is for values that cannot fail: any raw JSON in them has been made canonical.
func encode[T any](value T) json.RawMessage {
	encoded, _ := json.Marshal(value)
	return encoded
}

func idType(kind, value string) string {
	if id, err := uuid.Parse(value); err == nil && kind == premis.UUID {
		return ownIDType + strconv.Itoa(int(id.Version()))
	}
	return kind
}

func characteristicsOf(o *premis.Object) characteristics {
	all := &o.Characteristics[0]
	c := characteristics{Fixity: all.Fixity[0], Size: *all.Size}
	for _, f := range all.Fixity {
		if f.Algorithm == "MD5" {
			c.Fixity = f
		}
	}
	c.Fixity.Originator = ""
	c.Format.Designation.Name = o.MIME()
	for _, f := range all.Formats {
		if strings.HasPrefix(f.Designation.Name, o.MIME()) {
			c.Format.Designation.Version = f.Designation.Version
			break
		}
	}
	return c
}
