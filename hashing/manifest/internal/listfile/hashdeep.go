package listfile

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// hashdeepLine reads hashdeep's two header lines, and after them its rows.
func (p *parser) hashdeepLine(text string) bool {
	if header, ok := strings.CutPrefix(text, "%%%% "); ok {
		p.hashdeepHeader(strings.TrimSpace(header))
		return true
	}
	if p.hashdeep == nil {
		return false
	}
	// Nothing is quoted: surplus commas belong to the name.
	fields := strings.SplitN(text, ",", len(p.hashdeep)+2)
	size, err := strconv.ParseUint(strings.TrimSpace(fields[0]), 10, 63)
	if err != nil {
		return false
	}
	name := fields[len(fields)-1]
	if len(fields) < len(p.hashdeep)+2 || name == "" {
		p.unparsed(p.lines.Line(), errors.New("the row has fewer columns than hashdeep's header names"))
		return true
	}
	p.digests = p.digests[:0]
	for i, method := range p.hashdeep {
		digest, err := NewDigest(method, fields[i+1])
		if err != nil {
			p.unparsed(p.lines.Line(), err)
			return true
		}
		p.digests = append(p.digests, digest)
	}
	p.emitRecord("hashdeep list", Record{Line: p.lines.Line(), Name: name, Size: int64(size), Digests: p.digests})
	return true
}

func (p *parser) hashdeepHeader(header string) {
	if header == "HASHDEEP-1.0" {
		return
	}
	p.hashdeep = nil
	columns := strings.Split(header, ",")
	if len(columns) < 3 || columns[0] != "size" || columns[len(columns)-1] != "filename" {
		p.unparsed(p.lines.Line(), fmt.Errorf("%s is not a header of hashdeep 1.0", excerpt(header)))
		return
	}
	for _, label := range columns[1 : len(columns)-1] {
		method, _ := Named(label)
		p.hashdeep = append(p.hashdeep, method)
	}
}

// sizedLine matches md5deep -z, with or without the time that -t adds.
var sizedLine = regexp.MustCompile(`^( *(\d{1,19}))  ([0-9A-Fa-f]{32,})(?: \d{4}(?::\d\d){5})? [ *](.+)$`)

func (p *parser) md5deepLine(text string) bool {
	// md5deep pads a size to ten places, and gives that of any larger file as ten nines.
	const width, tooLarge = 10, "9999999999"
	if hexPrefix(text) >= minDigestDigits {
		return false // the common case, without the cost of the pattern
	}
	parts := sizedLine.FindStringSubmatch(text)
	if parts == nil {
		return false
	}
	digest, err := p.presumed(parts[3])
	if err != nil {
		p.unparsed(p.lines.Line(), err)
		return true
	}
	record := Record{Line: p.lines.Line(), Name: parts[4], Size: -1, Digests: []Digest{digest}}
	// A number of another width may only count the lines.
	if size, err := strconv.ParseInt(parts[2], 10, 64); err == nil && len(parts[1]) >= width && parts[2] != tooLarge {
		record.Size = size
	}
	p.emitRecord("md5deep list", record)
	return true
}
