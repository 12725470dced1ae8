package epub

import (
	"cmp"
	"encoding/xml"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/characterize/internal/docscan"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/internal/xmlread"
)

const nsDC = "http://purl.org/dc/elements/1."

// rendition is the reading of one package document. Where a book has several, the first
// to state a property wins.
type rendition struct {
	*reader
	source *entry
	// stated holds the required parts that were found; ids, those of the manifest.
	stated, ids map[string]bool
	spine       []string
	// property is what the text being gathered will be the value of.
	property string
	text     []byte
}

func (r *reader) readPackage(source *entry) {
	p := rendition{reader: r, source: source, stated: map[string]bool{}, ids: map[string]bool{}}
	if source.encrypted || !r.parseXML(source, "epub-package-malformed", p.visit) {
		return
	}
	for _, part := range []string{"version", "identifier", "title", "language", "spine"} {
		if !p.stated[part] {
			r.Invalid("epub-package-incomplete", probe.NoOffset, "%s has no %s", source.Name, part)
		}
	}
	for _, id := range p.spine {
		if !p.ids[id] {
			r.Invalid("epub-package-incomplete", probe.NoOffset, "the spine of %s lists %q, which is not in the manifest", source.Name, id)
		}
	}
}

func (p *rendition) visit(token xml.Token) {
	switch token := token.(type) {
	case xml.StartElement:
		p.property, p.text = "", p.text[:0]
		p.start(token)
	case xml.CharData:
		if p.property != "" && len(p.text) < 2*docscan.MaxText {
			p.text = append(p.text, token...)
		}
	case xml.EndElement:
		p.set(p.property, docscan.Clean(string(p.text)))
		p.property = ""
	}
}

func (p *rendition) start(element xml.StartElement) {
	const idCost = 64
	attr := func(name string) string { return strings.TrimSpace(xmlread.Attr(element, name)) }
	switch name := element.Name.Local; {
	case strings.HasPrefix(element.Name.Space, nsDC):
		// The Open eBook packages that EPUB 2 still admits have capitals and an older namespace.
		if p.property = strings.ToLower(name); p.property == "date" {
			p.property = attr("event") + " date"
		}
	case name == "package":
		p.stated["version"] = strings.Contains(element.Name.Space, "openebook.org")
		p.set("version", docscan.Clean(attr("version")))
	case name == "meta":
		p.property = attr("property")
		p.set(attr("name"), docscan.Clean(attr("content")))
	case name == "item" && p.Keep(int64(idCost+len(attr("id")))) == nil:
		p.ids[strings.Clone(attr("id"))] = true
		p.addItem(attr("href"), attr("media-type"), strings.Fields(attr("properties")))
	case name == "itemref" && p.Keep(int64(idCost+len(attr("idref")))) == nil:
		p.stated["spine"] = true
		p.spine = append(p.spine, strings.Clone(attr("idref")))
		p.Feature("hasFixedLayout", strings.Contains(attr("properties"), "rendition:layout-pre-paginated"))
	case name == "link":
		p.noteReference(attr("href"))
	}
}

func (p *rendition) set(property, value string) {
	if value == "" {
		return
	}
	switch doc := &p.Document; property {
	case "version":
		p.stated[property], doc.Version = true, cmp.Or(doc.Version, value)
	case "identifier":
		p.stated[property] = true
	case "title":
		p.stated[property], doc.Title = true, cmp.Or(doc.Title, value)
	case "language":
		p.stated[property] = true
		p.languages.Add(value)
	case "generator":
		doc.Producer = cmp.Or(doc.Producer, value)
	case "Sigil version":
		doc.Producer = cmp.Or(doc.Producer, "Sigil "+value)
	case "dcterms:modified", "modification date", "creation date":
		// These date the file, where a date of publication dates the work.
		doc.Created = cmp.Or(doc.Created, docscan.ISODate(value))
	case "rendition:layout":
		p.Feature("hasFixedLayout", value == "pre-paginated")
	case "fixed-layout":
		p.Feature("hasFixedLayout", value == "true")
	}
}

func (p *rendition) addItem(href, mediaType string, properties []string) {
	p.mediaTypes.Add(mediaType)
	mediaType, _, _ = strings.Cut(strings.ToLower(docscan.Clean(mediaType)), ";")
	p.Feature("hasAudio", strings.HasPrefix(mediaType, "audio/"))
	p.Feature("hasVideo", strings.HasPrefix(mediaType, "video/"))
	p.Feature("hasScripts", slices.Contains(properties, "scripted") || isScript(mediaType))
	p.Feature("hasOutline", slices.Contains(properties, "nav") || mediaType == ncxType)
	if e := p.follow(p.source, href); e != nil && e.mediaType == "" && p.Keep(int64(len(mediaType))) == nil {
		e.mediaType = strings.Clone(strings.TrimSpace(mediaType))
	}
}

const (
	xhtmlType = "application/xhtml+xml"
	svgType   = "image/svg+xml"
	ncxType   = "application/x-dtbncx+xml"
)

// isText reports whether a media type is one whose characters are the book's text.
func isText(mediaType string) bool {
	return mediaType == xhtmlType || mediaType == "application/x-dtbook+xml" || mediaType == "text/x-oeb1-document"
}

// isMarkup reports whether a media type is XML that a reading system has to parse.
func isMarkup(mediaType string) bool {
	return isText(mediaType) || mediaType == ncxType || mediaType == svgType || mediaType == "application/smil+xml"
}

func isRaster(mediaType string) bool {
	return strings.HasPrefix(mediaType, "image/") && !isMarkup(mediaType)
}

func isScript(mediaType string) bool {
	return strings.HasSuffix(mediaType, "javascript") || strings.HasSuffix(mediaType, "ecmascript")
}

// isFont knows the registered types and the many older ones, such as application/x-font-ttf.
func isFont(mediaType string) bool {
	return strings.Contains(mediaType, "font") || strings.HasSuffix(mediaType, "opentype")
}
