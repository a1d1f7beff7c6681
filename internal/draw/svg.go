package draw

import (
	"cmp"
	"fmt"
	"html"
	"strings"
)

const (
	margin      = 10.0
	arrowLength = 8.0
	arrowHalf   = 3.5
	ink         = "#333"
)

type canvas struct {
	*layout
	strings.Builder
}

func (l *layout) svg() string {
	c := &canvas{layout: l}
	w, h := l.turn(l.breadth, l.reach)
	caption := l.label()
	captionWidth, captionHeight := caption.size()
	if caption != nil {
		h += margin + captionHeight
	}
	w = max(w, captionWidth)
	fmt.Fprintf(c, `<svg xmlns="http://www.w3.org/2000/svg" width="%.0[1]f" height="%.0[2]f" viewBox="%[3]g %[3]g %.0[1]f %.0[2]f" `+
		`font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="%[4]g" text-anchor="middle">`+"\n", w+2*margin, h+2*margin, -margin, fontSize)
	for _, r := range l.routes {
		c.route(r)
	}
	for i, cell := range l.cells {
		c.loops(cell)
		c.node(cell, l.nodes[i])
	}
	c.text(caption, w/2, h-captionHeight/2)
	return c.String() + "</svg>\n"
}

func escape(text string) string { return html.EscapeString(strings.Map(legible, text)) }

func (c *canvas) open(class string, a attributes) {
	fmt.Fprintf(c, `<g class="%s"`, class)
	if a["id"] != "" {
		fmt.Fprintf(c, ` id="%s"`, escape(a["id"]))
	}
	c.WriteString(">")
}

func pen(a attributes) string {
	stroke := `stroke="` + ink + `"`
	if strings.Contains(a["style"], "dashed") {
		stroke += ` stroke-dasharray="5 3"`
	}
	if strings.Contains(a["style"], "bold") {
		stroke += ` stroke-width="2"`
	}
	return stroke
}

// text writes a label around the point x, y.
func (c *canvas) text(t label, x, y float64) {
	for i, line := range t {
		fmt.Fprintf(c, `<text x="%.1f" y="%.1f">%s</text>`, x, y+(float64(i)-float64(len(t)-1)/2)*lineHeight+fontSize/3, escape(line))
	}
}

// beside writes a label that begins at across, and has its middle at along.
func (c *canvas) beside(t label, across, along float64) {
	extent, _ := c.extent(t)
	x, y := c.turn(across+labelGap+extent/2, along)
	c.text(t, x, y)
}

func (c *canvas) point(across, along float64) string {
	x, y := c.turn(across, along)
	return fmt.Sprintf(" %.1f,%.1f", x, y)
}

func (c *canvas) node(cell *cell, a attributes) {
	x, y := c.turn(cell.across, c.middle[cell.layer])
	w, h := c.turn(2*cell.half, cell.depth)
	radius := 0.0
	if a["shape"] == "ellipse" {
		radius = 14
	} else if strings.Contains(a["style"], "rounded") {
		radius = 6
	}
	insets := []float64{0}
	if a["peripheries"] == "2" {
		insets = append(insets, 3)
	}
	c.open("node", a)
	for _, in := range insets {
		fmt.Fprintf(c, `<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" rx="%g" fill="%s" %s/>`,
			x-w/2+in, y-h/2+in, w-2*in, h-2*in, max(radius-in, 0), escape(cmp.Or(a["fillcolor"], "white")), pen(a))
	}
	c.text(a.label(), x, y)
	c.WriteString("</g>\n")
}

// line opens the group of an edge, with its path and the head of its arrow.
func (c *canvas) line(e edge, path, head string) {
	c.open("edge", e.attributes)
	fmt.Fprintf(c, `<path d="%s" fill="none" %s/><polygon points="%s" fill="%s"/>`, path, pen(e.attributes), head[1:], ink)
}

// route draws an edge straight through each layer, and curved between layers.
func (c *canvas) route(r route) {
	upper, lower := r.cells[0], r.cells[len(r.cells)-1]
	from, to := upper.port(r.cells[1]), lower.port(r.cells[len(r.cells)-2])
	top, bottom := c.middle[upper.layer]+upper.depth/2, c.middle[lower.layer]-lower.depth/2
	across, tip, base := to, bottom, bottom-arrowLength
	if c.cells[r.to] == upper {
		across, tip, base = from, top, top+arrowLength
		top = base
	} else {
		bottom = base
	}
	var path strings.Builder
	path.WriteString("M" + c.point(from, top))
	for _, cell := range r.cells[1:] {
		leave := max(top, c.middle[cell.layer-1]+c.depth[cell.layer-1]/2)
		next, enter := cell.across, min(bottom, c.middle[cell.layer]-c.depth[cell.layer]/2)
		if cell == lower {
			next = to
		}
		mid := (leave + enter) / 2
		path.WriteString(" L" + c.point(from, leave) + " C" + c.point(from, mid) + c.point(next, mid) + c.point(next, enter))
		from = next
	}
	path.WriteString(" L" + c.point(to, bottom))
	c.line(r.edge, path.String(), c.point(across, tip)+c.point(across-arrowHalf, base)+c.point(across+arrowHalf, base))
	c.beside(r.label(), r.labeled.across, c.middle[r.labeled.layer])
	c.WriteString("</g>\n")
}

// loops draws the edges from a node to itself, one after the other on its side.
func (c *canvas) loops(cell *cell) {
	const opening = 6
	side, start := cell.across+cell.half, c.middle[cell.layer]-cell.depth/2
	for _, e := range cell.loops {
		_, room := c.loopSize(e)
		mid, far, base := start+room/2, side+loopReach*1.2, side+arrowLength
		out, in := mid-opening, mid+opening
		c.line(e, "M"+c.point(side, out)+" C"+c.point(far, out-opening)+c.point(far, in)+c.point(base, in),
			c.point(side, in)+c.point(base, in-arrowHalf)+c.point(base, in+arrowHalf))
		c.beside(e.label(), side+loopReach, mid)
		c.WriteString("</g>\n")
		start += room
	}
}
