package main

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"
)

// helpWidth is that of a terminal as it opens.
const helpWidth = 80

// fitHelp wraps the description, the examples and the flags of every command.
func fitHelp(root *cobra.Command) {
	cobra.AddTemplateFunc("fit", fitParagraphs)
	cobra.AddTemplateFunc("fitExamples", fitExamples)
	root.SetHelpTemplate("{{or .Long .Short | fit}}\n\n{{.UsageString}}")
	root.SetUsageTemplate(strings.NewReplacer(
		"FlagUsages", fmt.Sprint("FlagUsagesWrapped ", helpWidth),
		"{{.Example}}", "{{fitExamples .Example}}",
		"for more information about a command", "for more",
	).Replace(root.UsageTemplate()))
}

// fitParagraphs fills each paragraph anew, unless it is indented.
func fitParagraphs(text string) string {
	paragraphs := strings.Split(strings.TrimSpace(text), "\n\n")
	for i, paragraph := range paragraphs {
		if strings.HasPrefix(paragraph, " ") {
			continue
		}
		var lines []string
		for word := range strings.FieldsSeq(paragraph) {
			if last := len(lines) - 1; last >= 0 && utf8.RuneCountInString(lines[last]+" "+word) <= helpWidth {
				lines[last] += " " + word
			} else {
				lines = append(lines, word)
			}
		}
		paragraphs[i] = strings.Join(lines, "\n")
	}
	return strings.Join(paragraphs, "\n\n")
}

// fitExamples breaks a long command before a flag, as a shell would read it.
func fitExamples(examples string) string {
	var lines []string
	for line := range strings.SplitSeq(examples, "\n") {
		for len(line) > helpWidth {
			at := strings.LastIndex(line[:helpWidth], " --")
			if strings.TrimSpace(line[:max(at, 0)]) == "" {
				break
			}
			lines, line = append(lines, line[:at]+` \`), "   "+line[at:]
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}
