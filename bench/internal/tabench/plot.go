package tabench

import (
	"fmt"
	"html"
	"io"
	"math"
	"strings"
)

// The plot's measures, in pixels.
const (
	plotLeft, plotWidth, plotTop = 150, 560, 44
	rowHeight, margin            = 26, 30
)

var plotted = []struct {
	name, colour string
	hollow       bool
	of           func(row) figure
}{
	{"tempozone", "#0969da", false, func(r row) figure { return r.ours }},
	{"plain, 1 worker", "#0969da", true, func(r row) figure { return r.plainOne }},
	{"TChecker's best", "#bc4c00", false, func(r row) figure { return r.best }},
	{"TChecker covreach", "#bc4c00", true, func(r row) figure { return r.covreach }},
}

// writePlot draws the times of each model as dots on a logarithmic axis.
func writePlot(w io.Writer, rows []row) error {
	low, high := -2.0, 0.0 // powers of ten
	for _, r := range rows {
		for _, p := range plotted {
			if s := p.of(r).seconds; s > 0 {
				low, high = min(low, math.Floor(math.Log10(s))), max(high, math.Ceil(math.Log10(s)))
			}
		}
	}
	x := func(power float64) float64 { return plotLeft + plotWidth*(power-low)/(high-low) }
	bottom := plotTop + rowHeight*len(rows)
	var b strings.Builder
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="13">
<title>Seconds to check each model</title>
<rect width="100%%" height="100%%" fill="white"/>
`, plotLeft+plotWidth+margin, bottom+margin)
	for power := low; power <= high; power++ {
		fmt.Fprintf(&b, `<path d="M%.0f %dV%d" stroke="#d0d7de"/><text x="%.0[1]f" y="%[4]d" text-anchor="middle">%[5]g s</text>`+"\n",
			x(power), plotTop, bottom, bottom+18, math.Pow10(int(power)))
	}
	for k, p := range plotted {
		style := fmt.Sprintf(`r="4" fill="%s"`, p.colour)
		if p.hollow {
			style = fmt.Sprintf(`r="6" fill="none" stroke="%s" stroke-width="1.5"`, p.colour)
		}
		left := plotLeft + k*plotWidth/len(plotted)
		fmt.Fprintf(&b, `<circle cx="%d" cy="20" %s/><text x="%d" y="24">%s</text>`+"\n", left, style, left+11, p.name)
		for i, r := range rows {
			if s := p.of(r).seconds; s > 0 {
				fmt.Fprintf(&b, `<circle cx="%.1f" cy="%d" %s/>`+"\n", x(math.Log10(s)), plotTop+i*rowHeight+rowHeight/2, style)
			}
		}
	}
	for i, r := range rows {
		fmt.Fprintf(&b, `<text x="%d" y="%d" text-anchor="end">%s</text>`+"\n", plotLeft-12, plotTop+i*rowHeight+rowHeight/2+4, html.EscapeString(r.name))
	}
	_, err := io.WriteString(w, b.String()+"</svg>\n")
	return err
}
