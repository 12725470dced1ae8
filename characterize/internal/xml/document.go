package xml

import (
	"bytes"
	"errors"
	"io"
	"regexp"
)

// parser follows the grammar through a document, or through the text of one entity.
type parser struct {
	scanner
	dtd *dtd
	// open are the elements that await their end tags, and attributes those of the present tag.
	open, attributes names
	// manyAttributes takes over from attributes where a search through them would be slow.
	manyAttributes map[string]bool
}

func (p *parser) document() {
	if p.at("<?xml") && p.has(6) && classes[p.window[p.pos+5]]&space != 0 {
		p.declaration()
	}
	if p.misc(); p.accept("<!DOCTYPE") {
		p.doctype()
		p.misc()
	}
	switch p.peek() {
	case '<':
		p.pos++
		p.startTag()
	case 0:
		p.fail("there is no root element")
	default:
		p.reject("there is text where the root element should begin")
	}
	if p.open.count() > 0 {
		p.content(true)
	}
	if p.misc(); p.has(1) {
		p.reject("there is more after the end of the root element")
	} else if !errors.Is(p.end, io.EOF) {
		p.stop(p.end)
	}
}

var (
	versionForm    = regexp.MustCompile(`^1\.[0-9]+$`)
	encodingForm   = regexp.MustCompile(`^[A-Za-z][\w.-]*$`)
	standaloneForm = regexp.MustCompile(`^(yes|no)$`)
)

func (p *parser) declaration() {
	p.expect("<?xml")
	spaced := p.spaces()
	field := func(key string, form *regexp.Regexp) string {
		if !spaced || !p.accept(key) {
			return ""
		}
		p.equals()
		mark := p.quote()
		value := string(p.token())
		if p.expect(string(mark)); !form.MatchString(value) {
			p.reject("the XML declaration gives %.60q for %s", value, key)
		}
		spaced = p.spaces()
		return value
	}
	if field("version", versionForm) == "" {
		p.fail("the XML declaration has no version")
	}
	field("encoding", encodingForm)
	p.dtd.standalone = field("standalone", standaloneForm) == "yes"
	p.expect("?>")
}

// misc skips what may stand around the root element.
func (p *parser) misc() {
	for p.spaces(); p.remark(); {
		p.spaces()
	}
}

// remark reads a comment or a processing instruction, if one comes next.
func (p *parser) remark() bool {
	switch {
	case p.accept("<!--"):
		if p.skipPast("--", "a comment"); !p.accept(">") {
			p.fail(`a comment has "--" inside it`)
		}
	case p.accept("<?"):
		if bytes.EqualFold(p.name(), []byte("xml")) {
			p.reject("an XML declaration must be in lower case, have a version, and come first in the file")
		}
		if !p.accept("?>") {
			p.expectSpaces()
			p.skipPast("?>", "a processing instruction")
		}
	default:
		return false
	}
	return true
}

// content reads to the end of the root element, or else to the end of the text.
func (p *parser) content(inRoot bool) {
	for !inRoot || p.open.count() > 0 {
		switch p.skipTo(endsText) {
		case '<':
			p.markup()
		case '&':
			p.reference(inContent)
		case ']':
			if p.at("]]>") {
				p.reject(`text may not hold "]]>"`)
			}
			p.accept("]")
		default:
			if p.open.count() > 0 {
				p.fail("the element <%.60s> is not closed", p.open.last())
			}
			return
		}
	}
}

func (p *parser) markup() {
	var second byte
	if p.has(2) {
		second = p.window[p.pos+1]
	}
	switch {
	case second == '/':
		p.pos += 2
		p.endTag()
	case second == '!' && p.accept("<![CDATA["):
		p.skipPast("]]>", "a CDATA section")
	case (second == '!' || second == '?') && p.remark():
	default:
		p.pos++
		p.startTag()
	}
}

func (p *parser) startTag() {
	p.open.push(p.name())
	p.attributes.clear()
	p.manyAttributes = nil
	for p.err == nil {
		switch spaced, next := p.spaces(), p.peek(); {
		case p.open.count() > maxDepth:
			p.exceed("elements nest more than %d deep", maxDepth)
		case len(p.open.text)+len(p.attributes.text) > maxHeld || p.attributes.count() > maxAttributes:
			p.exceed("a tag has more than %d attributes, or the names in use take more than %d MiB", maxAttributes, maxHeld>>20)
		case next == '>':
			p.pos++
			return
		case next == '/':
			p.expect("/>")
			p.open.pop()
			return
		case !spaced || classes[next]&inName == 0:
			p.fail("the tag <%.60s> is not closed, or lacks a space", p.open.last())
		default:
			p.attribute()
		}
	}
}

func (p *parser) attribute() {
	const few = 32
	name := p.name()
	repeated := p.attributes.among(few, name)
	if p.attributes.count() >= few {
		if p.manyAttributes == nil {
			p.manyAttributes = map[string]bool{}
		}
		repeated = repeated || p.manyAttributes[string(name)]
		p.manyAttributes[string(name)] = true
	}
	if repeated {
		p.reject("<%.60s> has the attribute %.60s twice", p.open.last(), name)
	}
	p.attributes.push(name)
	p.equals()
	p.value(p.quote())
}

// value reads an attribute's value up to its closing mark, or with the mark 0 to the end of the text.
func (p *parser) value(mark byte) {
	for {
		switch p.skipTo(endsValue) {
		case mark:
			if mark != 0 {
				p.pos++
			}
			return
		case '&':
			p.reference(inAttribute)
		case '<':
			p.reject(`the value of an attribute may not hold "<"`)
		case 0:
			p.fail("the value of an attribute is not closed")
			return
		default:
			p.pos++
		}
	}
}

func (p *parser) endTag() {
	name := p.name()
	switch {
	case p.open.count() == 0:
		p.reject("</%.60s> ends no element", name)
		return
	case !bytes.Equal(name, p.open.last()):
		p.fail("</%.60s> comes where <%.60s> should end", string(name), p.open.last())
	}
	p.open.pop()
	p.spaces()
	p.expect(">")
}
