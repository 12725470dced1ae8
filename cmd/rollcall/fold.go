package main

import (
	"bufio"
	"bytes"
	"io"
	"regexp"
	"strings"

	"golang.org/x/text/width"
)

// folding returns the app with a console that folds long lines. The caller flushes it.
func (a *app) folding() *app {
	folded := *a
	if !a.out.json {
		folded.out = &console{results: bufio.NewWriter(&folder{to: a.out}), stderr: a.out.stderr}
	}
	return &folded
}

// folder passes on whole lines, folded.
type folder struct {
	to      io.Writer
	pending []byte
}

func (f *folder) Write(p []byte) (int, error) {
	f.pending = append(f.pending, p...)
	for {
		line, rest, whole := bytes.Cut(f.pending, []byte("\n"))
		if !whole {
			return len(p), nil
		}
		if _, err := io.WriteString(f.to, fold(string(line))+"\n"); err != nil {
			return 0, err
		}
		f.pending = rest
	}
}

// columns is how many a terminal takes for some text.
func columns(s string) (n int) {
	for _, r := range s {
		n++
		if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			n++
		}
	}
	return n
}

// commandStart matches a line that ends in a command to paste.
var commandStart = regexp.MustCompile(`^ +((Next|Or, to leave it so): )?rollcall `)

// fold breaks a line at spaces, or else within a word. A command stays the same to a shell.
func fold(line string) string {
	isCommand := commandStart.MatchString(line)
	var folded strings.Builder
	for indent := "    "; columns(line) > helpWidth; {
		at, space, quoted := breakPoint(line, isCommand)
		head, rest := line[:at], line[at:]
		switch {
		case isCommand && space:
			head, line = head+` \`, indent+indent+rest[1:]
		case isCommand && quoted:
			head, line = head+`'\`, `'`+rest
		case isCommand:
			head, line = head+`\`, rest
		default:
			line = indent + strings.TrimLeft(rest, " ")
		}
		folded.WriteString(head + "\n")
	}
	return folded.String() + line
}

// breakPoint prefers the last space that fits, then the last slash. It says whether it found a
// space, and whether the point lies in a command's quotes.
func breakPoint(line string, isCommand bool) (at int, space, quoted bool) {
	// Breaking at the very start of a line would gain nothing.
	const earliest = 12
	room, used, best := helpWidth, 0, 0
	if isCommand {
		room -= len(` \`)
	}
	inQuotes, escaped := false, false
	for i, r := range line {
		rank := 1
		if r == ' ' && !inQuotes {
			rank = 3
		} else if i > 0 && line[i-1] == '/' {
			rank = 2
		}
		if used >= earliest && !escaped && rank >= best {
			at, best, quoted = i, rank, inQuotes
		}
		if used += columns(string(r)); used > room {
			break
		}
		inQuotes = inQuotes != (isCommand && r == '\'' && !escaped)
		escaped = isCommand && r == '\\' && !inQuotes && !escaped
	}
	return at, best == 3, quoted
}
