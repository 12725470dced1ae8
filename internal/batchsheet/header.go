package batchsheet

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rollcall-archive/rollcall/internal/textfile"
)

const (
	labelPrefix = "arrange:"
	// maxTitleLines is how far down the header may be.
	maxTitleLines = 100

	noHeader = `there is no header row with the columns "source" and "destination": add one above the rows`
)

var errNoHeader = errors.New(noHeader)

// header says which column holds what.
type header struct {
	delimiter           rune
	titles              []string
	source, destination int
	labels              []labelColumn
	needed              int // cells that a row must have
}

type labelColumn struct {
	index int
	name  string
}

// findHeader passes over title rows to the one that names a source and a destination.
func findHeader(lines *textfile.Scanner) (header, error) {
	var above []string
	for len(above) < maxTitleLines && lines.Scan() {
		for _, delimiter := range textfile.Delimiters {
			titles, err := textfile.Split(lines.Text(), delimiter)
			for i := range titles {
				titles[i] = normalize(titles[i])
			}
			if err != nil || !slices.Contains(titles, "source") || !slices.Contains(titles, "destination") {
				continue
			}
			h, err := parseHeader(titles, delimiter)
			if err != nil {
				return h, fmt.Errorf("line %d: %w", lines.Line(), err)
			}
			return h, h.checkTitles(above)
		}
		above = append(above, lines.Text())
	}
	if err := lines.Err(); err != nil {
		return header{}, err
	}
	if line := slices.IndexFunc(above, holdsTwoPaths); line >= 0 {
		return header{}, fmt.Errorf("line %d looks like a transfer, but %s", line+1, noHeader)
	}
	return header{}, errNoHeader
}

// holdsTwoPaths tells a worksheet that has lost its header from one of notes.
func holdsTwoPaths(line string) bool {
	cells, _ := textfile.Split(line, '\t') // a row that cannot be split has no cells
	return len(slices.DeleteFunc(cells, func(cell string) bool {
		return !strings.ContainsAny(cell, `/\`) || !strings.ContainsFunc(cell, unicode.IsLetter)
	})) >= 2
}

// normalize undoes the ways in which one heading may be typed.
func normalize(title string) string {
	title = strings.TrimSpace(title)
	if checkText(title) != nil {
		return title // folding its case would hide the bad bytes
	}
	kind, name, hasColon := strings.Cut(title, ":")
	if kind = strings.ToLower(strings.TrimSpace(kind)); !hasColon {
		return kind
	}
	words := strings.Fields(strings.ReplaceAll(name, "_", " "))
	name = strings.Join(words, "-")
	if first, _ := utf8.DecodeRuneInString(name); len(words) > 1 || !unicode.IsLower(first) {
		name = strings.ToLower(name)
	}
	return kind + ":" + name
}

func parseHeader(titles []string, delimiter rune) (header, error) {
	h := header{delimiter: delimiter, titles: titles}
	for i, title := range titles {
		name, isLabel := strings.CutPrefix(title, labelPrefix)
		switch {
		case title == "source":
			h.source = i
		case title == "destination":
			h.destination = i
		case isLabel && name != "":
			if err := checkText(name); err != nil {
				return h, err
			}
			h.labels = append(h.labels, labelColumn{index: i, name: name})
		case strings.HasPrefix(title, "arrang") || strings.Contains(strings.TrimSuffix(title, ":"), ":"):
			// Other columns are notes, but to pass over a misspelt label would lose a level.
			return h, fmt.Errorf("column %q is not of the form %sNAME: correct or rename it", title, labelPrefix)
		default:
			continue
		}
		if slices.ContainsFunc(titles[:i], func(earlier string) bool { return strings.EqualFold(earlier, title) }) {
			return h, fmt.Errorf("there are two columns %q: remove or rename one", title)
		}
		h.needed = i + 1
	}
	return h, nil
}

// checkTitles refuses a transfer that sorting has moved above the header.
func (h header) checkTitles(above []string) error {
	for i, line := range above {
		cells, err := textfile.Split(line, h.delimiter)
		if err == nil && len(cells) >= h.needed && cells[h.source] != "" && cells[h.destination] != "" &&
			strings.ContainsAny(cells[h.source], `/\`) {
			return fmt.Errorf("line %d: this looks like a transfer, but is above the header: move it down, or remove it", i+1)
		}
	}
	return nil
}
