package cos

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/rollcall-archive/rollcall/characterize/internal/budget"
)

const (
	maxNesting = 200
	// maxObjectBytes bounds an object in the file, apart from a stream's data.
	maxObjectBytes = 32 << 20
	// valueCost is about what a value takes in memory, with room for its array to grow
	// and for the few objects that a caller holds at once.
	valueCost = 96
	// valueWork is what parsing a value costs, in bytes of plain reading.
	valueWork = 24
)

// parser reads one object.
type parser struct {
	*lexer
	budget *budget.Budget
	// decrypt is nil where strings are not encrypted.
	decrypt func([]byte) []byte
	memory  int64
}

// parse reads the object at the lexer's position, and pays for it.
func (p *parser) parse() (Object, error) {
	start := p.offset()
	o, err := p.value(0)
	if spent := p.budget.Structure.Spend(p.offset() - start + p.memory/valueCost*valueWork); spent != nil {
		return nil, spent
	}
	if p.zeroed {
		return nil, errZeroed
	}
	if p.overran {
		return nil, budget.Exceeded("an object is longer than %d MiB", maxObjectBytes>>20)
	}
	if err != nil {
		return nil, err
	}
	return o, nil
}

func (p *parser) value(depth int) (Object, error) {
	if depth > maxNesting {
		return nil, budget.Exceeded("arrays and dictionaries nest more than %d deep", maxNesting)
	}
	p.memory += valueCost
	if err := p.budget.Need(p.memory); err != nil {
		return nil, err
	}
	c := p.skipSpace()
	if isRegular(c) {
		return p.scalar()
	}
	switch p.next() {
	case '/':
		return p.countedName(), nil
	case '(':
		return p.text(p.literalString())
	case '[':
		return p.array(depth)
	case '<':
		if p.accept('<') {
			return p.dict(depth)
		}
		return p.text(p.hexString())
	case eof:
		return nil, errors.New("the data ends inside it")
	}
	return nil, fmt.Errorf("unexpected %q", rune(c))
}

func (p *parser) countedName() Name {
	name := p.name()
	p.memory += int64(len(name))
	return name
}

func (p *parser) text(raw []byte, err error) (Object, error) {
	if err == nil && p.decrypt != nil {
		raw = p.decrypt(raw)
	}
	p.memory += int64(len(raw))
	return String(raw), err
}

func (p *parser) scalar() (Object, error) {
	if c := p.peek(); !isDigit(c) && c != '+' && c != '-' && c != '.' {
		switch {
		case p.keyword("null"):
			return nil, nil
		case p.keyword("true"):
			return Bool(true), nil
		case p.keyword("false"):
			return Bool(false), nil
		}
		return nil, fmt.Errorf("unexpected %.20q", p.word())
	}
	word := string(p.word())
	if number, glued := strings.CutSuffix(word, "endobj"); glued {
		word = number
		p.seek(p.offset() - int64(len("endobj")))
	}
	if !strings.Contains(word, ".") {
		if n, err := strconv.ParseInt(word, 10, 64); err == nil {
			return p.intOrRef(n), nil
		}
	}
	if strings.Trim(word, "0123456789+-.eE") != "" {
		return nil, fmt.Errorf("%.20q is not a number", word)
	}
	// Writers produce the likes of "0.00-1", which viewers read as zero.
	n, _ := strconv.ParseFloat(word, 64)
	return Real(n), nil
}

func (p *parser) intOrRef(n int64) Object {
	back := p.offset()
	if _, ok := p.unsigned(); ok && n >= 0 && p.keyword("R") {
		if n > MaxObjectNumber {
			return nil
		}
		return Ref(n)
	}
	p.seek(back)
	return Int(n)
}

func (p *parser) array(depth int) (Object, error) {
	array := Array{}
	for p.skipSpace(); !p.accept(']'); p.skipSpace() {
		item, err := p.value(depth + 1)
		if err != nil {
			return nil, err
		}
		array = append(array, item)
	}
	return array, nil
}

func (p *parser) dict(depth int) (Object, error) {
	dict := Dict{}
	for !p.keyword(">>") {
		if !p.accept('/') {
			return nil, errors.New("a dictionary is not closed, or has a key that is not a name")
		}
		key := p.countedName()
		value, err := p.value(depth + 1)
		if err != nil {
			return nil, err
		}
		dict = append(dict, Entry{key, value})
	}
	return dict, nil
}
