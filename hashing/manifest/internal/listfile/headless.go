package listfile

import (
	"strings"

	"github.com/rollcall-archive/rollcall/internal/textfile"
)

// headlessRow reads a row without a header, if its cells can mean only one thing: one name,
// one or more digests, and perhaps an algorithm or a number.
func (p *parser) headlessRow(text string) bool {
	if !holdsDigest(text) {
		return false
	}
	for _, delimiter := range textfile.Delimiters {
		cells, _ := textfile.Split(text, delimiter)
		var names, numbers, hexes []string
		label := ""
		for _, cell := range cells {
			_, isAlgorithm := Named(cell)
			switch {
			case cell == "":
			case isHex(cell) && len(cell) >= minDigestDigits:
				hexes = append(hexes, cell)
			case isAlgorithm && isLabel(cell) && label == "":
				label = cell
			case strings.Trim(cell, "0123456789") == "":
				numbers = append(numbers, cell)
			default:
				names = append(names, cell)
			}
		}
		if len(names) == 0 {
			names = numbers
		}
		if full := fullPathAmong(names); full != "" {
			names = []string{full}
		}
		if len(names) != 1 || len(hexes) == 0 {
			continue
		}
		p.digests = p.digests[:0]
		for _, hex := range hexes {
			digest, err := p.labelled(label, hex)
			if err != nil {
				p.unparsed(p.lines.Line(), err)
				return true
			}
			p.digests = append(p.digests, digest)
		}
		p.emitRecord("spreadsheet", Record{Line: p.lines.Line(), Name: names[0], Size: -1, Digests: p.digests})
		return true
	}
	return false
}

// fullPathAmong returns the Windows path that ends in the first cell. HashMyFiles gives both,
// among dates and attributes, and a header only if asked.
func fullPathAmong(cells []string) string {
	for _, cell := range cells {
		if strings.HasSuffix(cell, `\`+cells[0]) {
			return cell
		}
	}
	return ""
}
