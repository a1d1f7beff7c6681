package fms

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/ctl"
)

// The measures of a chart, in pixels.
const (
	chartWidth = 960.0
	laneHeight = 26.0
	axisHeight = 28.0
	letter     = 7.0 // the width of a character
	maxBars    = 5000
	maxLabel   = 24 // characters of a station's name
)

// colours tell pieces apart.
var colours = []string{"#4477aa", "#cc7722", "#228833", "#aa3377", "#887700", "#117788", "#665599", "#777777"}

// WriteGantt draws the schedule of a trace as a Gantt chart in SVG, with a row
// for each station. A pale bar is a piece that waits, and a red one a piece that
// a deadlock holds for ever.
func (m *Model) WriteGantt(w io.Writer, trace *ctl.Trace) error {
	activities, err := m.Schedule(trace)
	if err != nil {
		return err
	}
	c := chart{stuck: trace.End == ctl.EndDeadlock, colour: map[string]string{}, single: map[string]bool{}, note: "pale: the piece waits"}
	for _, p := range m.cell.Products {
		c.single[p.Name] = p.Quantity == 1
	}
	if len(activities) > maxBars {
		activities, c.note = activities[:maxBars], fmt.Sprintf("only the first %d of %d activities are drawn", maxBars, len(activities))
	}
	for _, a := range activities {
		c.end = max(c.end, a.End)
	}
	if len(activities) < maxBars {
		c.note = fmt.Sprintf("the run ends at %g; %s", c.end, c.note)
	}
	if c.end = cmp.Or(c.end, 1); c.stuck && slices.ContainsFunc(activities, func(a Activity) bool { return a.Unfinished }) {
		c.end, c.note = c.end*1.2, c.note+"; red: it waits for ever"
	}
	for _, s := range m.cell.Stations {
		c.left = max(c.left, letter*float64(min(maxLabel, len([]rune(s.name)))+2))
	}
	c.y = axisHeight
	for _, s := range m.cell.Stations {
		c.row(s.name, slices.DeleteFunc(slices.Clone(activities), func(a Activity) bool { return a.Station != s.name }))
	}
	_, err = fmt.Fprintf(w, `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]g" height="%[2]g" viewBox="0 0 %[1]g %[2]g" font-family="sans-serif" font-size="12">
<rect width="100%%" height="100%%" fill="white"/>
%s%s<text x="%g" y="%g" fill="#555">%s</text>
</svg>
`, chartWidth, c.y+laneHeight, c.axis(), c.body.String(), c.left, c.y+18, c.note)
	return err
}

type chart struct {
	body         bytes.Buffer
	left, y, end float64
	stuck        bool
	colour       map[string]string // by piece
	single       map[string]bool   // the products of which one piece is ordered
	note         string
}

func (c *chart) x(t float64) float64 { return c.left + t/c.end*(chartWidth-c.left-20) }

func escaped(text string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(text))
	return b.String()
}

// row draws a station, with as many lanes as it has pieces at one time.
func (c *chart) row(station string, activities []Activity) {
	name := []rune(station)
	fmt.Fprintf(&c.body, "<text x=\"%g\" y=\"%g\">%s</text>\n", letter, c.y+17, escaped(string(name[:min(maxLabel, len(name))])))
	freeFrom := []float64{0}
	for _, a := range activities {
		if a.Unfinished && c.stuck {
			a.End = c.end
		}
		lane := slices.IndexFunc(freeFrom, func(t float64) bool { return t <= a.Start })
		if lane < 0 {
			lane, freeFrom = len(freeFrom), append(freeFrom, 0)
		}
		freeFrom[lane] = a.End
		c.bar(a, c.y+laneHeight*float64(lane))
	}
	c.y += laneHeight * float64(len(freeFrom))
	fmt.Fprintf(&c.body, "<path d=\"M0 %gH%g\" stroke=\"#ddd\"/>\n", c.y, chartWidth)
}

func (c *chart) bar(a Activity, y float64) {
	piece := fmt.Sprintf("%s %d", a.Product, a.Piece)
	if c.colour[piece] == "" {
		c.colour[piece] = colours[len(c.colour)%len(colours)]
	}
	fill, opacity, ink, when := c.colour[piece], 1.0, "white", fmt.Sprintf("%g to %g", a.Start, a.End)
	switch {
	case a.Unfinished && c.stuck:
		fill, when = "#cc0000", fmt.Sprintf("waits for ever from %g", a.Start)
	case a.Waiting:
		opacity, ink, when = 0.25, "black", "waits from "+when
	}
	left, width := c.x(a.Start), c.x(a.End)-c.x(a.Start)
	fmt.Fprintf(&c.body, `<rect x="%.1f" y="%g" width="%.1f" height="%g" fill="%s" fill-opacity="%g" stroke="white" stroke-width="0.5"><title>%s: %s</title></rect>`+"\n",
		left, y+3, width, laneHeight-6, fill, opacity, escaped(piece), when)
	labels := []string{piece, strconv.Itoa(a.Piece)}
	if c.single[a.Product] {
		labels = []string{a.Product}
	}
	for _, label := range labels {
		if letter*float64(len([]rune(label))) <= width {
			fmt.Fprintf(&c.body, "<text x=\"%.1f\" y=\"%g\" text-anchor=\"middle\" fill=\"%s\">%s</text>\n", left+width/2, y+17, ink, escaped(label))
			break
		}
	}
}

// axis draws about ten round times.
func (c *chart) axis() string {
	step := max(1, math.Pow(10, math.Floor(math.Log10(c.end/10))))
	for _, factor := range []float64{2, 2.5, 2} {
		if c.end/step > 12 {
			step *= factor
		}
	}
	var b strings.Builder
	for t := 0.0; t <= c.end; t += step {
		fmt.Fprintf(&b, "<path d=\"M%.1f %gV%g\" stroke=\"#eee\"/><text x=\"%.1[1]f\" y=\"16\" text-anchor=\"middle\" fill=\"#555\">%[4]g</text>\n", c.x(t), axisHeight-6, c.y, t)
	}
	return b.String()
}
