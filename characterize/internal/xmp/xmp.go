// Package xmp fills the gaps in an image's capture metadata from its XMP packet.
package xmp

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/internal/xmlread"
	"github.com/rollcall-archive/rollcall/premis"
)

const (
	// MaxSize is how much of a packet is read. Longer ones are mostly editing history.
	MaxSize  = 128 << 10
	maxDepth = 64
)

// Read sets those properties of an image that are still empty. A bad packet is a warning.
func Read(src io.ReaderAt, start, size int64, image *premis.Image, report *probe.Report) error {
	packet := make([]byte, min(size, MaxSize))
	if err := probe.ReadFull(src, packet, start); err != nil {
		return err
	}
	if bytes.IndexByte(packet[:min(len(packet), 4)], 0) >= 0 {
		return nil // UTF-16 or UTF-32, which early XMP allowed
	}
	if err := parse(bytes.TrimRight(packet, "\x00"), image); err != nil && size <= MaxSize {
		report.Warn("xmp-unreadable", start, "the XMP packet cannot be read: %v", err)
	}
	return nil
}

func parse(packet []byte, image *premis.Image) error {
	decoder := xmlread.NewDecoder(bytes.NewReader(packet), false)
	var open []xml.Name
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if open = append(open, token.Name); len(open) > maxDepth {
				return fmt.Errorf("it nests more than %d levels deep", maxDepth)
			}
			// Deeper descriptions are about other files, such as the ingredients of this one.
			if properties(open) == 0 {
				for _, attribute := range token.Attr {
					set(image, attribute.Name, []byte(attribute.Value))
				}
			}
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			if properties(open) == 1 {
				set(image, innermostProperty(open), token)
			}
		}
	}
}

func isProperty(name xml.Name) bool {
	return name.Space != "http://www.w3.org/1999/02/22-rdf-syntax-ns#" && name.Space != "adobe:ns:meta/"
}

func properties(open []xml.Name) (n int) {
	for _, name := range open {
		if isProperty(name) {
			n++
		}
	}
	return n
}

func innermostProperty(open []xml.Name) (property xml.Name) {
	for _, name := range open {
		if isProperty(name) {
			property = name
		}
	}
	return property
}

func set(image *premis.Image, name xml.Name, value []byte) {
	var field *string
	switch name.Space + name.Local {
	case "http://ns.adobe.com/tiff/1.0/Make":
		field = &image.Make
	case "http://ns.adobe.com/tiff/1.0/Model":
		field = &image.Model
	case "http://ns.adobe.com/xap/1.0/CreatorTool", "http://ns.adobe.com/tiff/1.0/Software":
		field = &image.Software
	case "http://purl.org/dc/elements/1.1/creator", "http://ns.adobe.com/tiff/1.0/Artist":
		field = &image.Producer
	case "http://ns.adobe.com/xap/1.0/CreateDate", "http://ns.adobe.com/exif/1.0/DateTimeOriginal":
		field, value = &image.Created, isoDate(probe.Text(value))
	}
	if field != nil && *field == "" {
		*field = probe.Text(value)
	}
}

// isoDate adds the seconds that XMP may leave out and XML Schema may not.
func isoDate(text string) []byte {
	const local = "2006-01-02T15:04:05"
	for _, form := range [...]struct{ read, write string }{
		{time.RFC3339, time.RFC3339}, {"2006-01-02T15:04Z07:00", time.RFC3339},
		{local, local}, {"2006-01-02T15:04", local}, {time.DateOnly, time.DateOnly},
	} {
		if when, err := time.Parse(form.read, text); err == nil {
			return when.AppendFormat(nil, form.write)
		}
	}
	return nil
}
