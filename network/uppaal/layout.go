package uppaal

import (
	"fmt"
	"math"
	"strings"

	"github.com/tempozone/tempozone/internal/lang/syntax"
)

// Distances in the editor, in pixels.
const (
	lineHeight = 17
	charWidth  = 8
	radius     = 17 // of a location, with a margin
	columnGap  = 20 * lineHeight
	rowGap     = 12 * lineHeight
	bend       = 2 * lineHeight
	// Text beyond this size may overlap other text.
	maxWidth, maxHeight = 80 * charWidth, 30 * lineHeight
)

type point struct{ x, y int }

func (p point) attributes() string { return fmt.Sprintf(` x="%d" y="%d"`, p.x, p.y) }

// size returns the width and height of labels that stand below one another.
func size(labels ...label) (s point) {
	for _, l := range labels {
		for line := range strings.Lines(l.text) {
			s = point{max(s.x, len(line)*charWidth), s.y + lineHeight}
		}
	}
	return s
}

// sheet lays one template out. Locations stand in rows by their distance from the
// initial one. Each edge bends as far as it must for its labels to find free space.
type sheet struct {
	index   map[string]int // of the location with each ID
	centres []point
	used    map[point]bool // squares with a side of lineHeight
	bends   map[[2]int]int // the first that is left, for a source and a target
}

func newSheet(t *syntax.Template) *sheet {
	s := &sheet{index: map[string]int{}, centres: make([]point, len(t.Locations)), used: map[point]bool{}, bends: map[[2]int]int{}}
	for i, l := range t.Locations {
		s.index[l.ID] = i
	}
	for y, row := range s.rows(t) {
		for x, l := range row {
			c := point{(2*x - len(row) + 1) * columnGap / 2, y * rowGap}
			s.centres[l] = c
			s.claim(point{c.x - radius, c.y - radius}, point{2 * radius, 2 * radius})
		}
	}
	return s
}

// rows returns the locations in breadth-first order. Those that no path reaches come last.
func (s *sheet) rows(t *syntax.Template) (rows [][]int) {
	next, seen := make([][]int, len(t.Locations)), make([]bool, len(t.Locations))
	for _, e := range t.Edges {
		if from, ok := s.index[e.From.Name]; ok {
			next[from] = append(next[from], s.index[e.To.Name])
		}
	}
	var row []int
	add := func(l int) {
		if !seen[l] {
			seen[l], row = true, append(row, l)
		}
	}
	if initial, ok := s.index[t.Init.Name]; ok {
		add(initial)
	}
	for len(row) > 0 {
		rows, row = append(rows, row), nil
		for _, from := range rows[len(rows)-1] {
			for _, to := range next[from] {
				add(to)
			}
		}
	}
	for l := range seen {
		add(l)
	}
	return append(rows, row)
}

// claim takes a rectangle, if all of it is free.
func (s *sheet) claim(corner, size point) bool {
	square := func(v int) int { return int(math.Floor(float64(v) / lineHeight)) }
	var squares []point
	for y := square(corner.y); y <= square(corner.y+min(size.y, maxHeight)-1); y++ {
		for x := square(corner.x); x <= square(corner.x+min(size.x, maxWidth)-1); x++ {
			if s.used[point{x, y}] {
				return false
			}
			squares = append(squares, point{x, y})
		}
	}
	for _, q := range squares {
		s.used[q] = true
	}
	return true
}

// caption returns where the name and the invariant of a location go.
func (s *sheet) caption(centre, size point) point {
	corner := point{centre.x + radius, centre.y - radius}
	s.claim(corner, size)
	return corner
}

// route returns the nails of an edge, and where its labels go.
func (s *sheet) route(from, to int, size point) (nails []point, corner point) {
	const tries = 40
	a, b, pair := s.centres[from], s.centres[to], [2]int{from, to}
	length := math.Hypot(float64(b.x-a.x), float64(b.y-a.y))
	// Only an edge to the next row can be straight, and not pass through a location.
	k := max(s.bends[pair], 1+int(length)/rowGap)
	if b.y-a.y == rowGap {
		k = s.bends[pair]
	}
	for last := k + tries; ; k++ {
		if from == to {
			reach := a.x - 2*radius - k*bend
			nails = []point{{reach, a.y - k*lineHeight}, {reach, a.y - k*lineHeight + bend}}
		} else { // to its own side, so that the edge back bends to the other
			scale := float64(k*bend) / length
			nails = []point{{(a.x+b.x)/2 + int(float64(b.y-a.y)*scale), (a.y+b.y)/2 - int(float64(b.x-a.x)*scale)}}
		}
		corner = point{nails[0].x + charWidth, nails[0].y - size.y/2}
		if nails[0].x < (a.x+b.x)/2 {
			corner.x -= size.x + 2*charWidth
		}
		if k == last || s.claim(corner, size) {
			s.bends[pair] = k + 1
			return nails, corner
		}
	}
}
