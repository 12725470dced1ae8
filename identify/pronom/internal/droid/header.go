package droid

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/xmlread"
)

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
