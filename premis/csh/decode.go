package csh

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/rollcall-archive/rollcall/internal/textfile"
	"github.com/rollcall-archive/rollcall/premis"
)

// maxRecord is twice what MongoDB allows a document.
const maxRecord = 32 << 20

type decoder struct {
	*json.Decoder
	input   *textfile.Limiter
	to      premis.Receiver
	records int
}

// Decode reads records in UTF-8: one after another, or in arrays.
func Decode(r io.Reader, to premis.Receiver) error {
	d := &decoder{input: &textfile.Limiter{Reader: r, What: "it", Max: maxRecord}, to: to}
	d.Decoder = json.NewDecoder(d.input)
	err := d.all()
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("the file is cut off")
	}
	if err != nil {
		return fmt.Errorf("record %d: %w", d.records+1, err)
	}
	return nil
}

func (d *decoder) all() error {
	for d.More() {
		if next, _ := io.ReadAll(io.LimitReader(d.Buffered(), 64)); bytes.HasPrefix(bytes.TrimSpace(next), []byte("[")) {
			if err := d.array(); err != nil {
				return err
			}
		} else if err := d.next(); err != nil {
			return err
		}
	}
	if _, err := d.Token(); !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

func (d *decoder) array() error {
	_, err := d.Token()
	for err == nil && d.More() {
		err = d.next()
	}
	if err == nil {
		_, err = d.Token()
	}
	return err
}

func (d *decoder) next() error {
	d.input.Used = 0
	var raw json.RawMessage
	if err := d.Decode(&raw); err != nil {
		return err
	}
	// The decoder would put U+FFFD for such bytes, and so alter a name.
	if !utf8.Valid(raw) {
		return errors.New("it is not UTF-8: convert the file, as with iconv -f windows-1252 -t utf-8")
	}
	tokens := json.NewDecoder(bytes.NewReader(raw))
	tokens.UseNumber()
	record, err := readMember(tokens, false, 0)
	if err == nil {
		err = d.record(record)
	}
	if err == nil {
		d.records++
	}
	return err
}

func (d *decoder) record(record *node) error {
	var content struct {
		Object *premis.Object `json:"object"`
		Events []premis.Event `json:"event"`
	}
	for _, m := range record.members {
		if m.name == "premis" {
			if err := d.fill(m, reflect.ValueOf(&content).Elem()); err != nil {
				return err
			}
		}
	}
	o := content.Object
	if o == nil {
		return errors.New("it has no premis.object, so it is not a record of the CSH profile")
	}
	category, known := premis.ParseCategory(string(o.Category))
	if o.Category = category; !known {
		return errors.New("its objectCategory must be file, bitstream, representation or intellectual entity")
	}
	readOuterFields(record, o)
	section := premis.Section{Group: d.records + 1}
	err := d.to.Object(o, section)
	for i := 0; i < len(content.Events) && err == nil; i++ {
		e := &content.Events[i]
		e.Identifier.Type = plainType(e.Identifier.Type)
		err = d.to.Event(e, section)
	}
	return err
}

func plainType(idType string) string {
	if strings.HasPrefix(idType, ownIDType) {
		return premis.UUID
	}
	return idType
}

// readOuterFields copies into the object the fields of its record other than "premis".
func readOuterFields(record *node, o *premis.Object) {
	for i := range o.Identifiers {
		o.Identifiers[i].Type = plainType(o.Identifiers[i].Type)
	}
	for _, m := range record.members {
		switch {
		case m.name == "premis":
		case m.name == "admin" && m.kind == '{':
			readAdmin(m, o)
		case m.name != "_id":
			keep(o, m.name, m)
		case !slices.ContainsFunc(o.Identifiers, func(id premis.ObjectIdentifier) bool { return id.Value == m.asText() }):
			o.Identifiers = append(o.Identifiers, premis.ObjectIdentifier{Type: mongoID, Value: m.asText()})
		}
	}
}
