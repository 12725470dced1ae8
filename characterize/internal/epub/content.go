package epub

import (
	"bytes"
	"encoding/xml"
	"strings"
	"unicode/utf8"

	"github.com/rollcall-archive/rollcall/internal/xmlread"
)

const (
	nsXHTML  = "http://www.w3.org/1999/xhtml"
	nsSVG    = "http://www.w3.org/2000/svg"
	nsDTBook = "http://www.daisy.org/z3986/2005/dtbook/"
	nsNCX    = "http://www.daisy.org/z3986/2005/ncx/"
	nsSMIL   = "http://www.w3.org/ns/SMIL"
)

// content is the reading of one XHTML, DTBook, SVG, NCX or SMIL document.
type content struct {
	*reader
	source *entry
	depth  int
	// rebased says that the document sets its own base URL, so its links are not ours to resolve.
	rebased bool
	inStyle bool
}

func (r *reader) readContent(source *entry) {
	c := content{reader: r, source: source}
	r.parseXML(source, "epub-content-malformed", c.visit)
	if source.mediaType == svgType {
		r.Document.ImageCount++
		r.AddBitstream(declaredBitstream(source))
	}
}

func (c *content) visit(token xml.Token) {
	switch token := token.(type) {
	case xml.StartElement:
		c.depth++
		c.inStyle = token.Name.Local == "style"
		c.rebased = c.rebased || token.Name.Local == "base" || xmlread.Attr(token, "base") != ""
		switch token.Name.Space {
		case nsXHTML, nsSVG, nsDTBook, nsNCX, nsSMIL:
			c.start(token)
		}
	case xml.EndElement:
		c.depth--
		c.inStyle = false
	case xml.CharData:
		if c.depth > 0 && (isText(c.source.mediaType) || c.source.mediaType == svgType) {
			c.Document.CharacterCount += int64(utf8.RuneCount(token))
		}
		if c.inStyle && !c.rebased {
			_ = c.scanStyles(c.source, bytes.NewReader(token)) // memory does not fail to be read
		}
	}
}

func (c *content) start(element xml.StartElement) {
	attr := func(name string) string { return xmlread.Attr(element, name) }
	switch element.Name.Local {
	case "a", "area":
		c.Feature("hasHyperlinks", c.link(attr("href")))
	case "table":
		c.Document.TableCount++
	case "img":
		c.Document.GraphicsCount++
		c.link(attr("src"))
	case "image":
		if isText(c.source.mediaType) {
			c.Document.GraphicsCount++
		}
		c.link(attr("href"))
	case "script":
		kind := strings.ToLower(attr("type"))
		c.Feature("hasScripts", kind == "" || kind == "module" || isScript(kind))
		c.link(attr("src"))
	case "form":
		c.Feature("hasForms", true)
	case "audio":
		c.Feature("hasAudio", true)
		c.link(attr("src"))
	case "video":
		c.Feature("hasVideo", true)
		c.link(attr("src"))
		c.link(attr("poster"))
	case "source", "track", "iframe", "embed", "content", "text":
		c.link(attr("src"))
	case "object":
		c.link(attr("data"))
	case "link":
		if strings.Contains(strings.ToLower(attr("rel")), "stylesheet") {
			c.link(attr("href"))
		}
	case "blockquote", "q", "ins", "del":
		c.noteReference(attr("cite"))
	}
}

// link follows a link, and reports whether it leads to the web.
func (c *content) link(link string) bool {
	remote := c.noteReference(link)
	if !remote && !c.rebased {
		c.follow(c.source, link)
	}
	return remote
}
