package main

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/bench"
	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/units"
)

// parsed is a flag whose text a function checks, so that a bad value is wrong usage.
type parsed[T any] struct {
	into  *T
	parse func(string) (T, error)
	text  string
}

func value[T any](into *T, parse func(string) (T, error)) *parsed[T] {
	return &parsed[T]{into: into, parse: parse}
}

func (p *parsed[T]) String() string { return p.text }
func (p *parsed[T]) Type() string   { return "value" }

func (p *parsed[T]) Set(text string) (err error) {
	p.text = text
	*p.into, err = p.parse(text)
	return err
}

// withDefault sets a flag from a text that is known to be good.
func (p *parsed[T]) withDefault(text string) *parsed[T] {
	if err := p.Set(text); err != nil {
		panic(err)
	}
	return p
}

// choiceFlag adds a flag that takes one of a few words, and completes them.
func choiceFlag(command *cobra.Command, into *string, flag string, choices []string, usage string) {
	choice := value(into, func(text string) (string, error) {
		if !slices.Contains(choices, text) {
			return "", fmt.Errorf("choose from %s", strings.Join(choices, ", "))
		}
		return text, nil
	})
	choice.text = *into
	command.Flags().Var(choice, flag, usage)
	_ = command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}

// maxThreads is far above any use, and keeps a slip of the finger from taking all memory.
const maxThreads = 256

func parseThreads(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 || n > maxThreads {
		return 0, fmt.Errorf("give a number from 1 to %d, or 0 for the default", maxThreads)
	}
	return n, nil
}

// restrict narrows a parser to the values that pass a test, and gives a hint for the others.
func restrict[T any](parse func(string) (T, error), ok func(T) bool, hint string) func(string) (T, error) {
	return func(text string) (T, error) {
		v, err := parse(text)
		if err == nil && !ok(v) {
			err = errors.New(hint)
		}
		return v, err
	}
}

func nonZero[T ~int64](n T) bool { return n != 0 }

func parsePerSecond(text string) (int64, error) {
	return units.ParseBytes(strings.TrimSuffix(text, "/s"))
}

var (
	parseRate     = restrict(parsePerSecond, nonZero, "give a rate above zero")
	parseCapacity = restrict(units.ParseBytes, nonZero, "give a size above zero")
	parseLimit    = restrict(units.ParseDuration, nonZero, "give a time above zero")
	parseWindow   = restrict(parseLimit, func(d time.Duration) bool { return d <= 24*time.Hour }, "a night has at most 24h")
	parseInterval = restrict(parseLimit, func(d time.Duration) bool { return d >= 24*time.Hour }, "give at least 1d; a month is 30d")
)

// parseWords accepts a name or a reason.
func parseWords(text string) (string, error) {
	if strings.TrimSpace(text) == "" || !utf8.ValidString(text) {
		return "", errors.New("give some text, in UTF-8")
	}
	return text, nil
}

// parseSite accepts nothing too, which takes a drive's site away.
func parseSite(text string) (string, error) {
	if text = strings.TrimSpace(text); text == "" {
		return "", nil
	}
	return parseWords(text)
}

// optional makes a flag's value nil unless it is given.
func optional[T any](parse func(string) (T, error)) func(string) (*T, error) {
	return func(text string) (*T, error) {
		v, err := parse(text)
		return &v, err
	}
}

// maxDriveName, in bytes, is what a file system allows a folder's name.
const maxDriveName = 255

func parseDriveName(text string) (string, error) {
	if strings.Contains(text, "/") || strings.ContainsFunc(text, page.Unsafe) || len(text) > maxDriveName {
		return "", fmt.Errorf("a drive's name has no slash or control character, and at most %d bytes", maxDriveName)
	}
	return parseWords(text)
}

const maxCopies = 100

func parseUpTo(most int) func(string) (int, error) {
	return func(text string) (int, error) {
		n, err := strconv.Atoi(text)
		if err != nil || n < 1 || n > most {
			return 0, fmt.Errorf("give a number from 1 to %d", most)
		}
		return n, nil
	}
}

func parseOutput(text string) (string, error) {
	if text == "" || text == "-" {
		return "", errors.New("name a file, such as report.html")
	}
	return text, nil
}

// parseFileCount takes commas only between thousands, where they cannot be a decimal mark.
func parseFileCount(text string) (int64, error) {
	if regexp.MustCompile(`^\d{1,3}(,\d{3})+$`).MatchString(text) {
		text = strings.ReplaceAll(text, ",", "")
	}
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil || n < 1 {
		return 0, errors.New("give a whole number, such as 2000000 or 2,000,000")
	}
	return n, nil
}

func parsePeers(list string) ([]string, error) {
	if list == "all" {
		return bench.PeerNames(), nil
	}
	names, known := strings.Split(list, ","), append(bench.PeerNames(), bench.OptionalPeerNames()...)
	if slices.ContainsFunc(names, func(name string) bool { return !slices.Contains(known, name) }) {
		return nil, fmt.Errorf("choose from %s", strings.Join(known, ", "))
	}
	return names, nil
}
