package xml

import (
	"errors"
	"io"
	"strings"
	"unicode/utf8"
)

// dtd is what the prolog says about entities.
type dtd struct {
	// entities has those for parameters under their names with a "%" before.
	entities   map[string]*entity
	held       int
	nesting    int
	standalone bool
	// incomplete means that a part which is not read may declare entities.
	incomplete bool
	// overridden means that such a part came first, so its declarations win over later ones.
	overridden bool
}

type entity struct {
	text               []byte
	external, unparsed bool
	// checked are the places in which the text has been found to fit.
	checked place
	// active is set while the text is being checked.
	active bool
}

// place is where a reference stands, which decides the grammar of the entity's text.
type place uint8

const (
	inContent place = 1 << iota
	inAttribute
	inSubset
)

// reference reads from an ampersand to its semicolon.
func (p *parser) reference(where place) {
	if p.accept("&#") {
		p.character()
		return
	}
	name := p.entityName()
	switch e := p.dtd.entities[name]; {
	case name == "amp" || name == "lt" || name == "gt" || name == "quot" || name == "apos":
	case e == nil && p.dtd.incomplete && !p.dtd.standalone:
	case e == nil:
		p.reject("the entity &%.60s; is not declared", name)
	case e.unparsed || e.external && where == inAttribute:
		p.reject("the entity &%.60s; is in another file, and cannot be used here", name)
	default:
		p.checkEntity(name, e, where)
	}
}

// entityName reads a reference by name, from its "&" or "%".
func (p *parser) entityName() string {
	if p.pos++; classes[p.peek()]&inName == 0 {
		p.fail(`an "&" or "%%" begins no reference`)
	}
	name := string(p.name())
	if !p.accept(";") {
		p.fail(`the reference to %.60q lacks its ";"`, name)
	}
	return name
}

// character reads a reference by number, from after its "&#".
func (p *parser) character() (r rune) {
	digits := "0123456789"
	if p.accept("x") {
		digits += "abcdef"
	}
	for {
		b := p.peek()
		if b >= 'A' && b <= 'F' {
			b += 'a' - 'A'
		}
		digit := strings.IndexByte(digits, b)
		if digit < 0 {
			break
		}
		r = min(r*rune(len(digits))+rune(digit), utf8.MaxRune+1)
		p.pos++
	}
	if !p.accept(";") {
		p.fail(`a reference to a character lacks its ";"`)
	} else if control := r > 0 && r < ' '; !isChar(r) && (!control || !p.version11) {
		p.reject("there is a reference to %U, which XML does not allow", r)
	}
	return r
}

// checkEntity goes through an entity's text the first time that it is used in a kind of place,
// so the work is in proportion to the declarations however they multiply.
func (p *parser) checkEntity(name string, e *entity, where place) {
	switch {
	case p.err != nil || e.checked&where != 0:
		return
	case e.active:
		p.reject("the entity %.60s refers to itself", name)
		return
	case p.dtd.nesting == maxNesting:
		p.exceed("entities nest more than %d deep", maxNesting)
		return
	}
	inner := parser{scanner: scanner{window: e.text, end: io.EOF, version11: p.version11}, dtd: p.dtd}
	e.active = true
	p.dtd.nesting++
	switch where {
	case inContent:
		inner.content(false)
	case inAttribute:
		inner.value(0)
	case inSubset:
		if inner.subset(); inner.has(1) {
			inner.reject("there is text that is not a declaration")
		}
	}
	p.dtd.nesting--
	e.active, e.checked = false, e.checked|where
	if found, ok := errors.AsType[*fault](inner.err); ok && found.kind == overLimit {
		p.exceed("%v", found)
	} else if ok {
		p.reject("in the entity %.60s: %.200v", name, found)
	}
}

func (p *parser) parameterReference() {
	name := "%" + p.entityName()
	e := p.dtd.entities[name]
	p.dtd.incomplete = true
	switch {
	case e == nil && p.dtd.standalone:
		p.reject("the entity %.60s; is not declared", name)
	case e == nil || e.external:
		p.dtd.overridden = !p.dtd.standalone
	default:
		p.checkEntity(name, e, inSubset)
	}
}

func (p *parser) entityDeclaration() {
	const overhead = 100 // about what an entry of the map takes
	var e entity
	name := ""
	if p.accept("%") {
		p.expectSpaces()
		name = "%"
	}
	general := name == ""
	name += string(p.name())
	p.expectSpaces()
	if e.external = p.externalID(false); !e.external {
		e.text = p.entityValue()
	} else if e.unparsed = p.spaces() && general && p.accept("NDATA"); e.unparsed {
		p.expectSpaces()
		p.name()
	}
	if p.dtd.overridden || p.dtd.entities[name] != nil {
		return
	}
	if p.dtd.held += overhead + len(name) + len(e.text); p.dtd.held > maxHeld {
		p.exceed("the entities take more than %d MiB", maxHeld>>20)
	}
	p.dtd.entities[name] = &e
}

// entityValue returns the replacement text, in which only characters have been replaced.
// It stops keeping the text once that is over the limit.
func (p *parser) entityValue() (text []byte) {
	for mark := p.quote(); p.err == nil; text = text[:min(len(text), maxHeld)] {
		switch b := p.peek(); {
		case b == mark:
			p.pos++
			return text
		case b == 0:
			p.fail("the value of an entity is not closed")
		case b == '%':
			p.reject(`the value of an entity may not hold "%%" in the internal subset`)
		case b != '&':
			text = append(text, b)
			p.pos++
		case p.accept("&#"):
			text = utf8.AppendRune(text, p.character())
		default:
			text = append(text, "&"+p.entityName()+";"...)
		}
	}
	return nil
}
