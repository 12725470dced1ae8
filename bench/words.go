package bench

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/units"
)

// The tags that tell the two kinds of figure apart.
const (
	measured  = "measured"
	projected = "projected"
)

// countable is where a projection outgrows an int64.
const countable = 9e18

func size(bytes float64) string {
	if bytes > countable {
		return fmt.Sprintf("%.3g B", bytes)
	}
	return units.Bytes(int64(math.Round(bytes)))
}

func rate(bytesASecond float64) string { return size(bytesASecond) + "/s" }

func count(n float64) string {
	if n >= 1e9 { // more digits than a printed table has room for
		return fmt.Sprintf("%.3g", n)
	}
	return units.Count(int64(math.Round(n)))
}

func perSecond(n float64) string { return count(n) + "/s" }

func plural(n float64, noun string) string {
	return units.Plural(int64(math.Round(min(n, countable))), noun)
}

// brief writes a time from microseconds to years. Long ones are hours of work, not calendar days.
func brief(seconds float64) string {
	switch {
	case seconds < 1e-3:
		return fmt.Sprintf("%.0f µs", seconds*1e6)
	case seconds < 0.1:
		return fmt.Sprintf("%.1f ms", seconds*1e3)
	case seconds < 10:
		return fmt.Sprintf("%.2f s", seconds)
	case seconds < 48*3600:
		return units.Duration(time.Duration(seconds * float64(time.Second)))
	}
	return count(seconds/3600) + " h"
}

// between writes a measurement's range.
func (s Spread) between(format func(float64) string) string {
	if s.Runs < 2 {
		return "one run"
	}
	return format(s.Min) + " – " + format(s.Max)
}

// tooNoisy stands in a page for a figure that only the JSON has.
const tooNoisy = "too noisy"

// usable writes the median, unless it is too noisy to use.
func (s Spread) usable(format func(float64) string) string {
	if s.noisy() {
		return tooNoisy
	}
	return format(s.Median)
}

// withMargin adds the furthest that a run was from the median.
func (s Spread) withMargin(format func(float64) string) string {
	if s.noisy() || s.Runs < 2 || s.Median == 0 {
		return s.usable(format)
	}
	return fmt.Sprintf("%s ±%.0f%%", format(s.Median), 100*s.furthest()/s.Median)
}

// ratio writes a ratio of two figures, unless one is too noisy.
func ratio(value float64, a, b Spread) string {
	if a.noisy() || b.noisy() {
		return "–"
	}
	return fmt.Sprintf("%.2f×", value)
}

// roughly is for a sentence, which has the range in the place of a noisy median.
func (s Spread) roughly(format func(float64) string) string {
	if s.noisy() {
		return "between " + format(s.Min) + " and " + format(s.Max)
	}
	return format(s.Median)
}

// addBar adds a rate to a section, or names it in a note of those that are left out.
func (s Spread) addBar(section *page.Section, label string, tone page.Tone) {
	const leftOut = "Left out as " + tooNoisy + ": "
	if !s.noisy() {
		section.Bars = append(section.Bars, page.Bar{Label: label, Value: s.Median, Low: s.Min, High: s.Max, Text: s.withMargin(rate), Tone: tone})
	} else if last := len(section.Notes) - 1; last >= 0 && strings.HasPrefix(section.Notes[last], leftOut) {
		section.Notes[last] = strings.TrimSuffix(section.Notes[last], ".") + "; " + label + "."
	} else {
		section.Notes = append(section.Notes, leftOut+label+".")
	}
}

func (m Machine) String() string {
	return fmt.Sprintf("%s, %s, %s kernels", m.System, plural(float64(m.Cores), "core"), m.Kernel)
}
