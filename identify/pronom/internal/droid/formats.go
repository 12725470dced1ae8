// Package droid reads the signature files that The National Archives publishes for DROID.
// Elements are matched by local name, because the namespace has varied between releases.
package droid

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/rollcall-archive/rollcall/identify/pronom/internal/signature"
	"github.com/rollcall-archive/rollcall/internal/xmlread"
)

type signatureFile struct {
	XMLName    xml.Name            `xml:"FFSignatureFile"`
	Version    string              `xml:"Version,attr"`
	Signatures []internalSignature `xml:"InternalSignatureCollection>InternalSignature"`
	Formats    []fileFormat        `xml:"FileFormatCollection>FileFormat"`
}

type fileFormat struct {
	ID         string   `xml:"ID,attr"`
	PUID       string   `xml:"PUID,attr"`
	Name       string   `xml:"Name,attr"`
	Version    string   `xml:"Version,attr"`
	MIME       string   `xml:"MIMEType,attr"`
	Signatures []string `xml:"InternalSignatureID"`
	Extensions []string `xml:"Extension"`
	Outranks   []string `xml:"HasPriorityOverFileFormatID"`
}

// ParseFormats reads a binary signature file.
func ParseFormats(data []byte) (*signature.Release, error) {
	var file signatureFile
	if err := xmlread.NewDecoder(bytes.NewReader(data), false).Decode(&file); err != nil {
		return nil, fmt.Errorf("not a DROID signature file: %w", err)
	}
	if len(file.Formats) == 0 || len(file.Signatures) == 0 {
		return nil, errors.New("it lists no formats or no signatures")
	}
	signatures := make(map[string]signature.Packed, len(file.Signatures))
	for _, s := range file.Signatures {
		converted, err := s.convert()
		if err != nil {
			return nil, err
		}
		signatures[strings.TrimSpace(s.ID)] = converted
	}
	indexes := make(map[string]int, len(file.Formats))
	for i, f := range file.Formats {
		indexes[strings.TrimSpace(f.ID)] = i
	}
	release := &signature.Release{Version: strings.TrimSpace(file.Version)}
	for _, f := range file.Formats {
		format, err := f.convert(signatures, indexes)
		if err != nil {
			return nil, err
		}
		release.Formats = append(release.Formats, format)
	}
	return release, nil
}

func (f fileFormat) convert(signatures map[string]signature.Packed, indexes map[string]int) (signature.Format, error) {
	mime, _, _ := strings.Cut(f.MIME, ",")
	format := signature.Format{
		PUID:    strings.TrimSpace(f.PUID),
		Name:    strings.TrimSpace(f.Name),
		Version: strings.TrimSpace(f.Version),
		MIME:    strings.TrimSpace(mime),
	}
	if format.PUID == "" {
		return format, fmt.Errorf("format %q has no PUID", f.ID)
	}
	for _, extension := range f.Extensions {
		if extension = strings.ToLower(strings.TrimSpace(extension)); extension != "" {
			format.Extensions = append(format.Extensions, extension)
		}
	}
	for _, id := range f.Signatures {
		s, ok := signatures[strings.TrimSpace(id)]
		if !ok {
			return format, fmt.Errorf("%s refers to signature %q, which is not in the file", format.PUID, id)
		}
		format.Signatures = append(format.Signatures, s)
	}
	for _, id := range f.Outranks {
		// A priority over a format that is absent has nothing to act on.
		if other, ok := indexes[strings.TrimSpace(id)]; ok {
			format.Outranks = append(format.Outranks, other)
		}
	}
	return format, nil
}

// Header is what the root element of a signature file says about it.
type Header struct {
	// Container tells a container signature file from a binary one.
	Container bool
	Version   int
}

// ParseHeader reads the root element from the first bytes of a file.
func ParseHeader(start []byte) (Header, error) {
	decoder := xmlread.NewDecoder(bytes.NewReader(start), false)
	for {
		token, err := decoder.Token()
		if err != nil {
			return Header{}, fmt.Errorf("not a DROID signature file: %w", err)
		}
		root, ok := token.(xml.StartElement)
		if !ok {
			continue
		}
		switch root.Name.Local {
		case "FFSignatureFile":
			return Header{Version: number(root, "Version")}, nil
		case "ContainerSignatureMapping":
			return Header{Container: true, Version: number(root, "signatureVersion")}, nil
		}
		return Header{}, errors.New("not a DROID signature file: its root element is " + strconv.Quote(root.Name.Local))
	}
}

// number returns the value of a numeric attribute, or 0.
func number(element xml.StartElement, name string) int {
	n, err := strconv.Atoi(strings.TrimSpace(xmlread.Attr(element, name)))
	if err != nil {
		return 0
	}
	return n
}
