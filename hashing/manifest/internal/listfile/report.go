package listfile

import "strings"

// report is an entry of HashMyFiles's text report: lines of "Title : value" between two rules.
type report struct {
	line          int // 0 when no entry is open
	afterRule     bool
	titles, cells []string
}

func (p *parser) reportLine(text string) bool {
	const titleWidth, mostLines = 18, 64
	r := &p.report
	if len(text) >= 50 && strings.Trim(text, "=") == "" {
		p.endReport(true)
		r.afterRule = true
		return true
	}
	title, value, ok := strings.Cut(text, ":")
	starts := r.afterRule && len(title) == titleWidth && strings.HasSuffix(title, " ")
	if r.afterRule = false; !ok || !starts && r.line == 0 || len(title) < titleWidth || len(r.titles) == mostLines {
		p.endReport(false)
		return false
	}
	if starts {
		r.line = p.lines.Line()
	}
	r.titles, r.cells = append(r.titles, strings.TrimSpace(title)), append(r.cells, strings.TrimSpace(value))
	return true
}

func (p *parser) endReport(closed bool) {
	r := p.report
	if p.report = (report{}); r.line == 0 {
		return
	}
	t := parseHeader(r.titles, 0)
	if t == nil || !closed {
		p.Fault(Fault{Line: r.line, Message: "the entry that starts here lacks its digest, its path or its closing rule: the list may have been cut short"})
		return
	}
	t.tool = hashMyFiles
	if err := p.emitRow(t, r.line, r.cells); err != nil {
		p.unparsed(r.line, err)
	}
}
