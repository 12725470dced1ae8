package page

import (
	"html/template"
	"strings"
	"unicode"
	"unicode/utf8"
)

// longestWord is what fits on a phone, and beside two other columns on paper. The style never breaks
// a word of its own accord, since it would do so in the middle of a frame's number.
const longestWord = 40

// breakable is Visible as HTML, in which a longer word may be broken.
func breakable(s string) template.HTML {
	words := strings.Split(Visible(s), " ")
	for i, word := range words {
		parts := pieces(word)
		for j, part := range parts {
			parts[j] = template.HTMLEscapeString(part)
		}
		words[i] = strings.Join(parts, "<wbr>")
	}
	return template.HTML(strings.Join(words, " "))
}

// pieces cuts a long word after each slash, and a long name where no number is split. Only a number
// that is itself too long for a line is cut.
func pieces(word string) (cut []string) {
	if utf8.RuneCountInString(word) <= longestWord {
		return []string{word}
	}
	for name := range strings.SplitAfterSeq(word, "/") {
		rest := []rune(name)
		for len(rest) > longestWord {
			at := lastCut(rest[:longestWord+1])
			cut, rest = append(cut, string(rest[:at])), rest[at:]
		}
		cut = append(cut, string(rest))
	}
	return cut
}

func lastCut(text []rune) int {
	for at := len(text) - 1; at > len(text)/3; at-- {
		if text[at-1] == '_' {
			return at
		}
	}
	for at := len(text) - 1; at > 0; at-- {
		if !unicode.IsDigit(text[at-1]) || !unicode.IsDigit(text[at]) {
			return at
		}
	}
	return len(text) - 1
}

// columnWidth is that of the longest path, in characters.
func columnWidth(paths []string) (width int) {
	for _, path := range paths {
		width = max(width, utf8.RuneCountInString(Visible(path)))
	}
	return width + 2
}
