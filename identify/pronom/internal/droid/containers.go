package droid

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"strings"

	"github.com/rollcall-archive/rollcall/identify/pronom/internal/signature"
	"github.com/rollcall-archive/rollcall/internal/xmlread"
)

type containerFile struct {
	XMLName    xml.Name             `xml:"ContainerSignatureMapping"`
	Version    string               `xml:"signatureVersion,attr"`
	Signatures []containerSignature `xml:"ContainerSignatures>ContainerSignature"`
	Mappings   []struct {
		Signature string `xml:"signatureId,attr"`
		PUID      string `xml:"Puid,attr"`
	} `xml:"FileFormatMappings>FileFormatMapping"`
	Triggers []struct {
		Type string `xml:"ContainerType,attr"`
		PUID string `xml:"Puid,attr"`
	} `xml:"TriggerPuids>TriggerPuid"`
}

type containerSignature struct {
	ID    string `xml:"Id,attr"`
	Type  string `xml:"ContainerType,attr"`
	Files []struct {
		Path       string              `xml:"Path"`
		Signatures []internalSignature `xml:"BinarySignatures>InternalSignatureCollection>InternalSignature"`
	} `xml:"Files>File"`
}

// AddContainers reads a container signature file into a release. Signatures of formats that
// the release lacks are left out, since the two files are not always of the same date, and so
// are those for other containers than ZIP and OLE2.
func AddContainers(release *signature.Release, data []byte) error {
	var file containerFile
	if err := xmlread.NewDecoder(bytes.NewReader(data), false).Decode(&file); err != nil {
		return fmt.Errorf("not a DROID container signature file: %w", err)
	}
	if len(file.Signatures) == 0 || len(file.Mappings) == 0 {
		return errors.New("it lists no container signatures")
	}
	release.ContainerVersion = strings.TrimSpace(file.Version)
	indexes := make(map[string]int, len(release.Formats))
	for i, f := range release.Formats {
		indexes[f.PUID] = i
	}
	formats := map[string][]int{}
	for _, m := range file.Mappings {
		if format, ok := indexes[strings.TrimSpace(m.PUID)]; ok {
			formats[m.Signature] = append(formats[m.Signature], format)
		}
	}
	for _, s := range file.Signatures {
		kind, ok := containerKind(s.Type)
		if !ok {
			continue
		}
		entries, err := s.entries()
		if err != nil {
			return fmt.Errorf("container signature %s: %w", s.ID, err)
		}
		for _, format := range formats[s.ID] {
			release.Containers = append(release.Containers, signature.Container{Kind: kind, Format: format, Entries: entries})
		}
	}
	for _, t := range file.Triggers {
		kind, known := containerKind(t.Type)
		if format, ok := indexes[t.PUID]; ok && known {
			release.Triggers = append(release.Triggers, signature.Trigger{Kind: kind, Format: format})
		}
	}
	return nil
}

func containerKind(name string) (signature.Kind, bool) {
	if name == signature.OLE2.String() {
		return signature.OLE2, true
	}
	return signature.ZIP, name == signature.ZIP.String()
}

func (s containerSignature) entries() ([]signature.Entry, error) {
	if len(s.Files) == 0 {
		return nil, errors.New("it names no entry")
	}
	entries := make([]signature.Entry, len(s.Files))
	for i, f := range s.Files {
		entries[i].Path = strings.TrimSpace(f.Path)
		for _, internal := range f.Signatures {
			converted, err := internal.convert()
			if err != nil {
				return nil, err
			}
			entries[i].Signatures = append(entries[i].Signatures, converted)
		}
	}
	return entries, nil
}
