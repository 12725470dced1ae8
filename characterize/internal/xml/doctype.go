package xml

// doctype reads from after "<!DOCTYPE".
func (p *parser) doctype() {
	p.dtd.entities = map[string]*entity{}
	p.expectSpaces()
	p.name()
	p.dtd.incomplete = p.spaces() && p.externalID(false)
	if p.spaces(); p.accept("[") {
		p.subset()
		p.expect("]")
		p.spaces()
	}
	p.expect(">")
}

// externalID reads the address of another file, if one comes next. A notation's may be only public.
func (p *parser) externalID(ofNotation bool) bool {
	switch {
	case p.accept("SYSTEM"):
		p.expectSpaces()
	case p.accept("PUBLIC"):
		p.expectSpaces()
		mark := p.quote()
		for b := p.peek(); b != mark && classes[b]&inPublicID != 0; b = p.peek() {
			p.pos++
		}
		p.expect(string(mark))
		spaced := p.spaces()
		if ofNotation && p.peek() == '>' {
			return true
		}
		if !spaced {
			p.fail("a public identifier must be followed by a space and an address")
		}
	default:
		return false
	}
	p.skipPast(string(p.quote()), "an address")
	return true
}

// subset reads declarations for as long as they come.
func (p *parser) subset() {
	for {
		var declaration func()
		switch p.misc(); {
		case p.peek() == '%':
			p.parameterReference()
			continue
		case p.accept("<!ELEMENT"):
			declaration = p.elementDeclaration
		case p.accept("<!ATTLIST"):
			declaration = p.attributeList
		case p.accept("<!ENTITY"):
			declaration = p.entityDeclaration
		case p.accept("<!NOTATION"):
			declaration = p.notation
		default:
			return
		}
		p.expectSpaces()
		declaration()
		p.spaces()
		p.expect(">")
	}
}

func (p *parser) notation() {
	p.name()
	if p.expectSpaces(); !p.externalID(true) {
		p.fail("a notation has no identifier")
	}
}

func (p *parser) elementDeclaration() {
	p.name()
	if p.expectSpaces(); p.accept("EMPTY") || p.accept("ANY") {
		return
	}
	p.expect("(")
	if p.spaces(); !p.accept("#PCDATA") {
		p.group(1)
	} else if p.alternatives(p.name) {
		p.expect("*")
	} else {
		p.accept("*")
	}
}

// alternatives reads what follows the first of a list of choices, and reports whether there were more.
func (p *parser) alternatives(item func() []byte) (more bool) {
	for p.spaces(); p.accept("|"); p.spaces() {
		p.spaces()
		item()
		more = true
	}
	p.expect(")")
	return more
}

// group reads a choice or a sequence of a content model, from after its "(".
func (p *parser) group(depth int) {
	if depth > maxNesting {
		p.exceed("a content model nests more than %d deep", maxNesting)
	}
	for separator := ""; p.err == nil; p.expect(separator) {
		if p.spaces(); p.accept("(") {
			p.group(depth + 1)
		} else {
			p.name()
			p.occurrence()
		}
		if p.spaces(); p.accept(")") {
			p.occurrence()
			return
		}
		if separator == "" {
			if separator = ","; p.at("|") {
				separator = "|"
			}
		}
	}
}

func (p *parser) occurrence() {
	if b := p.peek(); b == '?' || b == '*' || b == '+' {
		p.pos++
	}
}

func (p *parser) attributeList() {
	p.name()
	for p.spaces() && p.peek() != '>' {
		p.name()
		p.expectSpaces()
		p.attributeType()
		if p.expectSpaces(); p.accept("#REQUIRED") || p.accept("#IMPLIED") {
			continue
		}
		if p.accept("#FIXED") {
			p.expectSpaces()
		}
		p.value(p.quote())
	}
}

func (p *parser) attributeType() {
	item := p.token
	if p.peek() != '(' {
		switch keyword := string(p.name()); keyword {
		case "CDATA", "ID", "IDREF", "IDREFS", "ENTITY", "ENTITIES", "NMTOKEN", "NMTOKENS":
			return
		case "NOTATION":
			p.expectSpaces()
			item = p.name
		default:
			p.fail("%.60q is not a type of attribute", keyword)
		}
	}
	p.expect("(")
	p.spaces()
	item()
	p.alternatives(item)
}
