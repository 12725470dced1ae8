package listfile

import (
	"fmt"
	"slices"
	"strings"
)

const nameFirst = "list of names and digests"

// nameFirstLine reads "name  HEX", and rhash's "name  HEX  HEX" for several algorithms. Prose may
// end in a digest too, so the name needs an extension, a wide gap, or such lines above it.
func (p *parser) nameFirstLine(text string) bool {
	name, fields, gap := cutDigests(strings.TrimRight(text, " \t"))
	if bare := strings.TrimRight(name, " :=-"); hasExtension(bare) {
		name = bare
	}
	if !slices.ContainsFunc(fields, holdsDigest) || strings.Contains(name, "\t") {
		return false
	}
	if !hasExtension(name) {
		_, isAlgorithm := Named(name)
		isLabelOrRow := isAlgorithm || strings.HasSuffix(name, ":") || strings.Contains(name, "  ")
		if isLabelOrRow || gap == " " && len(fields) == 1 && p.kind != nameFirst {
			return false
		}
	}
	p.digests = p.digests[:0]
	for i, field := range fields {
		if len(fields) > 1 {
			p.digests = append(p.digests, p.oneOfSeveral(fields, i))
			continue
		}
		digest, err := p.presumed(field)
		if err != nil {
			p.unparsed(p.lines.Line(), err)
			return true
		}
		p.digests = append(p.digests, digest)
	}
	p.emitRecord(nameFirst, Record{Line: p.lines.Line(), Name: name, Size: -1, Digests: p.digests})
	return true
}

// cutDigests takes digests off the end of a line, for as long as the same gap parts them.
func cutDigests(text string) (name string, digests []string, gap string) {
	const most = 64 // rhash has about 30 algorithms
	for len(digests) < most {
		start := strings.LastIndexAny(text, " \t") + 1
		field, before := text[start:], strings.TrimRight(text[:start], " \t")
		ownGap := text[len(before):start]
		isDigest := isHex(field) && (len(field) >= minDigestDigits || len(field) == 8) || isBase32(field)
		if before == "" || !isDigest || gap != "" && ownGap != gap && len(field) < minDigestDigits {
			break
		}
		text, digests, gap = before, append(digests, field), ownGap
	}
	slices.Reverse(digests)
	return text, digests, gap
}

// isBase32 recognizes rhash's AICH and TTH.
func isBase32(s string) bool {
	return (len(s) == 32 || len(s) == 39) && strings.Trim(strings.ToLower(s), "abcdefghijklmnopqrstuvwxyz234567") == ""
}

// oneOfSeveral reads a digest that has others beside it. Several algorithms give one length, so
// each place on the line is settled apart, and a hint counts only if one digest fits it.
func (p *parser) oneOfSeveral(fields []string, i int) Digest {
	field := fields[i]
	method, known := byLength(len(field))
	if !known || !isHex(field) {
		return Digest{Method: unsupported(fmt.Sprintf("the algorithm of digest %d on each line", i+1))}
	}
	sameLength := func(other string) bool { return len(other) == len(field) }
	if !slices.ContainsFunc(fields[:i], sameLength) && !slices.ContainsFunc(fields[i+1:], sameLength) {
		if digest, err := p.unlabelled(field); err == nil && digest.Method.Stated {
			return digest
		}
	}
	method.Place = i + 1
	return Digest{Method: method, Hex: field}
}
