package listfile

import (
	"errors"
	"fmt"
	"strings"
)

// block is an entry that spans lines: certutil's, or PowerShell's list view.
type block struct {
	line            int // 0 when no block is open
	certutil        bool
	label, hex      string
	name            string
	nameMayContinue bool
}

// startBlock reads a line that opens or adds to a block, or closes certutil's.
func (p *parser) startBlock(text string) bool {
	if p.powerShellProperty(text) {
		return true
	}
	text = strings.TrimSpace(text)
	if status, ok := strings.CutPrefix(text, "CertUtil:"); ok {
		// The wording is localized, but only a failure has an error code.
		if strings.Contains(status, "0x") || !strings.Contains(status, "-hashfile") {
			p.unparsed(p.lines.Line(), fmt.Errorf("certutil gave no digest for a file (it fails on an empty one): %s", excerpt(status)))
		}
		return true
	}
	label, name, ok := certutilHeading(text)
	if ok {
		p.block = block{line: p.lines.Line(), certutil: true, label: label, name: name}
	}
	return ok
}

// certutilHeading splits "SHA256 hash of NAME:" and its translations.
func certutilHeading(text string) (label, name string, ok bool) {
	text, ok = strings.CutSuffix(text, ":")
	if !ok {
		return "", "", false
	}
	for _, wording := range [...]struct{ before, between string }{
		{"", " hash of file "}, {"", " hash of "},
		{"", "-Hash der Datei "}, {"", "-Hash von "},
		{"Hachage ", " du fichier "}, {"Hachage ", " de "},
		{"Hash ", " del archivo "}, {"Hash ", " de "}, {"", " hash de "},
		{"Hash ", " del file "}, {"Hash ", " di "}, {"", "-hash van "},
	} {
		rest, hasBefore := strings.CutPrefix(text, wording.before)
		label, name, found := strings.Cut(rest, wording.between)
		if _, known := Named(label); hasBefore && found && known {
			if wording.before == "Hachage " {
				// French spaces its colons; the last two are no-break spaces in code pages 1252 and 850.
				for _, space := range [...]string{" ", "\u00a0", "\xa0", "\xff"} {
					name = strings.TrimSuffix(name, space)
				}
			}
			return label, name, name != ""
		}
	}
	return "", "", false
}

// continueBlock reports whether the line belongs to the open block, and ends the block if not.
func (p *parser) continueBlock(text string) bool {
	b := &p.block
	switch {
	case b.line == 0:
		return false
	case b.certutil:
		hex := joinBytes(strings.TrimSpace(text))
		if hex == "" {
			return true
		}
		if !isHex(hex) {
			p.endBlock()
			return false
		}
		b.hex = hex
		p.endBlock()
		return true
	case p.powerShellProperty(text):
		return true
	case strings.HasPrefix(text, "       ") && strings.TrimSpace(text) != "":
		// PowerShell wraps a value at the console's width.
		if b.nameMayContinue {
			b.name += strings.TrimLeft(text, " ")
		} else {
			b.hex += strings.TrimSpace(text)
		}
		if len(b.name)+len(b.hex) > 1<<16 {
			p.endBlock()
		}
		return true
	}
	// Blank lines part the entries, unless the text was double-spaced on its way here.
	if strings.TrimSpace(text) != "" || b.name != "" && b.hex != "" {
		p.endBlock()
	}
	return false
}

// powerShellProperty reads "Hash      : HEX" and its two companions.
func (p *parser) powerShellProperty(text string) bool {
	key, value, ok := strings.Cut(text, " : ")
	if !ok {
		return false
	}
	var field *string
	switch strings.TrimSpace(key) {
	case "Algorithm":
		field, value = &p.block.label, strings.TrimSpace(value)
	case "Hash":
		field, value = &p.block.hex, strings.TrimSpace(value)
	case "Path":
		field = &p.block.name
	default:
		return false
	}
	if *field != "" {
		p.endBlock()
	}
	if p.block.line == 0 {
		p.block.line = p.lines.Line()
	}
	*field, p.block.nameMayContinue = value, field == &p.block.name
	return true
}

func (p *parser) endBlock() {
	b := p.block
	if p.block = (block{}); b.line == 0 {
		return
	}
	kind := "PowerShell list"
	if b.certutil {
		kind = "certutil output"
	} else {
		b.name = strings.TrimRight(b.name, " ")
	}
	digest, err := p.labelled(b.label, b.hex)
	if b.name == "" || b.hex == "" {
		err = errors.New("the entry that starts here lacks its digest or its path: the list may have been cut short")
	}
	p.emit(kind, b.line, b.name, digest, err)
}

// labelled reads a digest whose label may be empty.
func (p *parser) labelled(label, hex string) (Digest, error) {
	if label == "" {
		return p.unlabelled(hex)
	}
	method, _ := Named(label)
	return NewDigest(method, hex)
}

// powerShellRow reads Get-FileHash's default table view.
func (p *parser) powerShellRow(text string) bool {
	if key := alphanumeric(text); (key == "algorithmhashpath" || key == "hashpath") && !strings.ContainsAny(text, "\t,;|") {
		p.acceptTitles()
		return true
	}
	label, rest, _ := strings.Cut(strings.TrimSpace(text), " ")
	hex, name, _ := strings.Cut(strings.TrimLeft(rest, " "), " ")
	if _, known := Named(label); !known || hexPrefix(hex) < 16 {
		return false
	}
	digest, err := p.labelled(label, hex)
	if name = strings.TrimLeft(name, " "); isCutShort(name) {
		err = fmt.Errorf("PowerShell cut the path %s short for display: export the list with Export-Csv", excerpt(name))
	}
	p.emitNamed("PowerShell table", name, false, digest, err)
	return true
}
