package epub

import (
	"encoding/xml"
	"strings"

	"github.com/rollcall-archive/rollcall/characterize/internal/docscan"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/internal/xmlread"
	"github.com/rollcall-archive/rollcall/premis"
)

// Font obfuscation is declared as encryption, but its key is in the book: it is not DRM.
const (
	idpfObfuscation  = "http://www.idpf.org/2008/embedding"
	adobeObfuscation = "http://ns.adobe.com/pdf/enc#RC"
)

// readEncryption marks the entries that cannot be read, and records why.
func (r *reader) readEncryption() {
	for _, e := range r.entries {
		e.encrypted = e.Flags&zipEncrypted != 0
	}
	if r.inhibit("Password protection") {
		return
	}
	declaration := r.find("META-INF/encryption.xml")
	if declaration == nil {
		return
	}
	var list encryptionList
	r.parseXML(declaration, "epub-container-broken", func(token xml.Token) {
		if uri, found := list.visit(token); found {
			if e, _ := r.locate("", uri); e != nil {
				e.encrypted = true
			}
		}
	})
	scheme := "DRM"
	switch {
	case r.find("META-INF/license.lcpl") != nil:
		scheme += ": Readium LCP"
	case r.find("META-INF/sinf.xml") != nil:
		scheme += ": Apple FairPlay"
	case list.adept:
		scheme += ": Adobe ADEPT"
	}
	r.inhibit(scheme)
}

// inhibit records the encrypted entries, and reports whether there are any.
func (r *reader) inhibit(kind string) bool {
	inhibitor := premis.Inhibitor{Type: kind}
	targets, count := docscan.NewTexts(r.Scan, "encrypted entries", &inhibitor.Targets), 0
	for _, e := range r.entries {
		if e.encrypted {
			targets.Add(e.Name)
			count++
		}
	}
	if count > 0 {
		r.Inhibit(inhibitor)
		r.Unchecked("epub-locked", probe.NoOffset, "%d of %d entries are encrypted (%s) and cannot be examined", count, len(r.entries), kind)
	}
	return count > 0
}

// encryptionList follows encryption.xml.
type encryptionList struct {
	algorithm string
	// keyDepth is above zero within the description of a key, which has a method of its own.
	keyDepth int
	adept    bool
}

// visit returns the URI of an encrypted resource when the token names one.
func (l *encryptionList) visit(token xml.Token) (uri string, found bool) {
	switch element := token.(type) {
	case xml.EndElement:
		l.keyDepth = max(0, l.keyDepth-1)
	case xml.StartElement:
		l.adept = l.adept || element.Name.Space == "http://ns.adobe.com/adept"
		switch name := element.Name.Local; {
		case l.keyDepth > 0 || name == "KeyInfo" || name == "EncryptedKey":
			l.keyDepth++
		case name == "EncryptedData":
			l.algorithm = ""
		case name == "EncryptionMethod":
			l.algorithm = strings.TrimSpace(xmlread.Attr(element, "Algorithm"))
		case name == "CipherReference":
			return xmlread.Attr(element, "URI"), l.algorithm != idpfObfuscation && l.algorithm != adobeObfuscation
		}
	}
	return "", false
}
