package page

import (
	"fmt"
	"math"
	"strings"
)

// Chart is lines over a vertical axis that starts at zero.
type Chart struct {
	// Title describes the chart to those who cannot see it.
	Title  string
	Series []Series
	// Ticks label the horizontal axis, and Format the vertical one.
	Ticks  []Tick
	Format func(float64) string
}

// Series is one line, with its points from left to right.
type Series struct {
	Name   string
	Points []Point
}

// Point is a value. Low and High, where they differ, are drawn as its range.
type Point struct{ X, Y, Low, High float64 }

// Tick is a label on an axis.
type Tick struct {
	At    float64
	Label string
}

// The plot area, within the view box that the template gives a chart.
const (
	plotLeft, plotRight = 78, 412
	plotTop, plotBottom = 12, 178
	// mostDots is how many points a line may have before their marks would hide it.
	mostDots = 40
)

// plot is a chart in the coordinates of its view box.
type plot struct {
	Title         string
	Levels, Ticks []Tick
	Lines         []line
}

type line struct {
	Name, Path string
	Dots       []Point
}

func (c *Chart) plot() plot {
	left, right, top := math.Inf(1), math.Inf(-1), 0.0
	for _, s := range c.Series {
		for _, p := range s.Points {
			left, right, top = min(left, p.X), max(right, p.X), max(top, p.Y, p.High)
		}
	}
	step := roundStep(top)
	levels := max(1, int(math.Ceil(top/step)))
	y := func(v float64) float64 { return tenths(plotBottom - v/(step*float64(levels))*(plotBottom-plotTop)) }
	x := func(v float64) float64 {
		if right <= left {
			return (plotLeft + plotRight) / 2
		}
		return tenths(plotLeft + (v-left)/(right-left)*(plotRight-plotLeft))
	}

	drawn := plot{Title: c.Title}
	for level := range levels + 1 {
		value := step * float64(level)
		drawn.Levels = append(drawn.Levels, Tick{y(value), c.Format(value)})
	}
	for _, t := range c.Ticks {
		drawn.Ticks = append(drawn.Ticks, Tick{x(t.At), t.Label})
	}
	for _, s := range c.Series {
		var path strings.Builder
		l := line{Name: s.Name}
		for _, p := range s.Points {
			fmt.Fprintf(&path, "%g,%g ", x(p.X), y(p.Y))
			if len(s.Points) <= mostDots {
				l.Dots = append(l.Dots, Point{x(p.X), y(p.Y), y(p.Low), y(p.High)})
			}
		}
		l.Path = path.String()
		drawn.Lines = append(drawn.Lines, l)
	}
	return drawn
}

// roundStep returns the least of 1, 2 or 5 times a power of ten that reaches top in five steps.
func roundStep(top float64) float64 {
	if top <= 0 {
		return 1
	}
	power := math.Pow(10, math.Floor(math.Log10(top/5)))
	for _, factor := range []float64{1, 2, 5} {
		if 5*factor*power >= top {
			return factor * power
		}
	}
	return 10 * power
}

func tenths(v float64) float64 { return math.Round(10*v) / 10 }

// leastBar keeps one file among a million from being drawn as none.
const leastBar = 0.6

// scaled returns bars whose values are percentages of the longest.
func scaled(bars []Bar) []Bar {
	var longest float64
	for _, b := range bars {
		longest = max(longest, b.Value, b.High)
	}
	percent := func(v float64) float64 {
		if v <= 0 {
			return 0
		}
		return max(leastBar, tenths(100*v/longest))
	}
	result := make([]Bar, len(bars))
	for i, b := range bars {
		b.Value, b.Low, b.High = percent(b.Value), percent(b.Low), percent(b.High)
		result[i] = b
	}
	return result
}
