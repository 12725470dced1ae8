package listfile

import (
	"errors"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing"
)

// gnuLine reads "HEX  name" and "HEX *name", with the liberties that other tools take.
func (p *parser) gnuLine(text string) bool {
	text, escaped := strings.CutPrefix(strings.TrimLeft(text, " \t"), `\`)
	text, isXXH3 := strings.CutPrefix(text, "XXH3_")
	n := hexPrefix(text)
	if n < 8 || n+1 >= len(text) || text[n] != ' ' && text[n] != '\t' {
		return false
	}
	hex, name := text[:n], text[n+1:]
	if n < minDigestDigits && n != 16 && !p.expectsCRC() || strings.TrimSpace(name) == "" {
		return false // a title may start with a date
	}
	if text[n] == '\t' && strings.ContainsAny(name, "\t\"") && p.headlessRow(text) {
		return true
	}
	digest, err := p.unlabelled(hex)
	if isXXH3 {
		digest = Digest{Method: unsupported("XXH3")}
	}
	if label, rest, ok := exactFileLabel(name); ok {
		method, _ := Named(label)
		digest, err = NewDigest(method, hex)
		name = rest
	} else if p.vendor.tool == fciv && n == 32 && hexPrefix(name) == 40 && len(name) > 41 {
		p.digests = append(p.digests[:0], digest, Digest{Method: Stated(hashing.SHA1), Hex: name[:40]})
		p.emitRecord(fciv, Record{Line: p.lines.Line(), Name: name[41:], Size: -1, Digests: p.digests})
		return true
	} else if name[0] == ' ' || name[0] == '*' {
		name = name[1:]
	}
	p.emitNamed("GNU list", p.vendor.trueName(name), escaped, digest, err)
	return true
}

// exactFileLabel splits "?SHA256*name".
func exactFileLabel(s string) (label, name string, ok bool) {
	if s[0] != '?' {
		return "", "", false
	}
	label, name, ok = strings.Cut(s[1:], "*")
	return label, name, ok && isLabel(label)
}

// taggedLine reads BSD's "SHA256 (name) = HEX" and OpenSSL's "SHA2-256(name)= HEX".
func (p *parser) taggedLine(text string) bool {
	text, escaped := strings.CutPrefix(strings.TrimSpace(text), `\`)
	label, rest, _ := strings.Cut(text, "(")
	label = strings.TrimRight(label, " ")
	// A name may hold anything, so the split is at the last place that fits.
	end := max(strings.LastIndex(rest, ") = "), strings.LastIndex(rest, ")= "))
	if end < 0 || !isLabel(label) {
		return false
	}
	kind := "BSD list"
	if rest[end+1] == '=' {
		kind = "OpenSSL list"
	}
	value := strings.TrimLeft(rest[end+1:], " =")
	method, known := Named(label)
	if !known && (len(value) < 16 || strings.Contains(value, " ")) {
		return false
	}
	digest, err := NewDigest(method, joinBytes(value))
	p.emitNamed(kind, rest[:end], escaped, digest, err)
	return true
}

func isLabel(s string) bool {
	return s != "" && len(s) <= 24 && !strings.ContainsFunc(s, func(r rune) bool {
		return (r|0x20 < 'a' || r|0x20 > 'z') && !strings.ContainsRune("0123456789-_/", r)
	})
}

func hasExtension(name string) bool {
	dot := strings.LastIndexByte(name, '.')
	return dot >= 0 && isLabel(name[dot+1:]) && !strings.Contains(name[dot:], "/")
}

func (p *parser) emitNamed(kind, name string, escaped bool, digest Digest, err error) {
	if escaped && err == nil {
		name, err = unescape(name)
	}
	if name == "" && err == nil {
		err = errors.New("the name is empty")
	}
	p.emit(kind, p.lines.Line(), name, digest, err)
}

// unescape undoes GNU's escapes. They apply only to a line that starts with a backslash,
// or dir\new.tif would break.
func unescape(name string) (string, error) {
	var out strings.Builder
	for {
		before, after, found := strings.Cut(name, `\`)
		out.WriteString(before)
		if !found {
			return out.String(), nil
		}
		which := strings.IndexAny(`\nr`, after[:min(1, len(after))])
		if which < 0 {
			return "", errors.New(`the name holds an escape other than \\, \n and \r`)
		}
		out.WriteByte("\\\n\r"[which])
		name = after[1:]
	}
}

// sfvLine reads "name CRC32". Eight digits are weak evidence, so a list that does not say
// CRC32 must have names with extensions.
func (p *parser) sfvLine(text string) bool {
	text = strings.TrimRight(text, " \t")
	split := len(text) - 9
	if split < 1 || text[split] != ' ' || !isHex(text[split+1:]) || hexPrefix(strings.TrimLeft(text, `\ `)) >= minDigestDigits && !p.expectsCRC() {
		return false
	}
	name := strings.TrimRight(text[:split], " \t")
	if strings.HasSuffix(name, "=") || !p.expectsCRC() && !hasExtension(name) {
		return false
	}
	digest, err := p.unlabelled(text[split+1:])
	p.emitNamed("SFV list", name, false, digest, err)
	return true
}

func (p *parser) expectsCRC() bool {
	crc := Stated(hashing.CRC32)
	return slices.Contains(p.userHints, crc) || slices.Contains(p.headerHints, crc) || slices.Contains(p.nameHints, crc)
}

// bareDigest reads a sidecar's only line.
func (p *parser) bareDigest(text string) bool {
	text = joinBytes(strings.TrimSpace(text))
	if !isHex(text) || len(text) < 16 && !p.expectsCRC() {
		return false
	}
	digest, err := p.unlabelled(text)
	if p.afterHeading == p.lines.Line() {
		err = errors.New("the digest has no name, for the line above is not a certutil heading in a language that rollcall knows")
	} else if p.records > 0 {
		err = errors.New("the digest has no name after it: the list may have been cut short")
	}
	p.emit("sidecar", p.lines.Line(), "", digest, err)
	return true
}
