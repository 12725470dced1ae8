package main

import (
	"os"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/spf13/cobra"
)

func TestEveryHelpFitsEightyColumns(t *testing.T) {
	root := (&app{out: newConsole(os.Stdout, os.Stderr)}).root()
	for queue := []*cobra.Command{root}; len(queue) > 0; queue = append(queue[1:], queue[0].Commands()...) {
		var help strings.Builder
		root.SetOut(&help)
		if check(t, queue[0].Help()); !strings.Contains(help.String(), "Usage:") {
			t.Errorf("%s has no help", queue[0].CommandPath())
		}
		for line := range strings.SplitSeq(help.String(), "\n") {
			if utf8.RuneCountInString(line) > 80 {
				t.Errorf("%s: %s", queue[0].CommandPath(), line)
			}
		}
	}
}
