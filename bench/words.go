package bench

import (
	"fmt"
	"math"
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

// margin is the furthest that a run was from the median.
func (s Spread) margin() string {
	if s.Runs < 2 || s.Median == 0 {
		return ""
	}
	return fmt.Sprintf(" ±%.0f%%", 100*max(s.Max-s.Median, s.Median-s.Min)/s.Median)
}

func (s Spread) bar(label string, tone page.Tone) page.Bar {
	return page.Bar{Label: label, Value: s.Median, Low: s.Min, High: s.Max, Text: rate(s.Median) + s.margin(), Tone: tone}
}

func (m Machine) String() string {
	return fmt.Sprintf("%s, %s, %s kernels", m.System, plural(float64(m.Cores), "core"), m.Kernel)
}
