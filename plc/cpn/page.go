package cpn

import (
	"fmt"
	"strings"
)

// A page has its steps below one another, between their control places. The
// places of a step stand in rows on its left, and its code on its right. Arcs run
// along their row, past their labels, and only then bend towards the transition.
// Positions are centres, and y grows upward.
const (
	charWidth  = 8.0 // more than that of the font of CPN Tools
	lineHeight = 16.0
	nodeHeight = 40.0
	rowHeight  = 110.0
	gap        = 10.0
	bendOffset = 14.0 // of two opposite arcs from the middle of their row
)

type point struct{ x, y float64 }

func textSize(text string) (w, h float64) {
	for line := range strings.SplitSeq(text, "\n") {
		w, h = max(w, float64(len(line))*charWidth), h+lineHeight
	}
	return w, h
}

// nodeWidth returns the width of a place or a transition with a name.
func nodeWidth(name string) float64 { return float64(len(name))*charWidth + 4*gap }

// sheet is a page that is being written.
type sheet struct {
	*writer
	// arcs come after all nodes.
	arcs []arc
}

type arc struct {
	orientation, transition, place, text string
	label                                point
	bends                                []point
}

func (w *writer) page(p page) (id string) {
	s := &sheet{writer: w}
	id = w.id()
	w.printf("<page id=%q>\n<pageattr name=%q/>\n", id, p.name)
	var transitions []func()
	y := 0.0
	before := s.place(p.controls[0], point{0, y})
	for i, st := range p.steps {
		_, codeHeight := textSize(st.code)
		height := max(float64(len(st.links))*rowHeight, codeHeight, rowHeight) + rowHeight
		at, transition := point{0, y - height/2}, w.id()
		y -= height
		after := s.place(p.controls[i+1], point{0, y})
		s.arcs = append(s.arcs,
			arc{"PtoT", transition, before, "()", point{2 * gap, at.y + nodeHeight}, nil},
			arc{"TtoP", transition, after, "()", point{2 * gap, at.y - nodeHeight}, nil})
		s.rows(st, transition, at)
		before, transitions = after, append(transitions, func() { s.transition(st, transition, at) })
	}
	for _, write := range transitions {
		write()
	}
	for _, a := range s.arcs {
		s.arc(a)
	}
	w.printf("<constraints/>\n</page>\n")
	return id
}

func (s *sheet) rows(st step, transition string, at point) {
	labels, places := 0.0, 0.0
	for _, l := range st.links {
		w, _ := textSize(l.old() + "\n" + l.put)
		labels, places = max(labels, w), max(places, nodeWidth(l.name), nodeWidth(l.initial))
	}
	// The more rows there are, the further the bends, so that the arcs fan out.
	bend := -nodeWidth(st.name)/2 - 6*gap - float64(len(st.links))*rowHeight/5
	label := bend - labels/2 - gap
	for i, l := range st.links {
		y := at.y + (float64(len(st.links)-1)/2-float64(i))*rowHeight
		place := s.place(l.store, point{bend - labels - 4*gap - places/2, y})
		add := func(orientation, text string, offset, side float64) {
			s.arcs = append(s.arcs, arc{orientation, transition, place, text, point{label, y + offset + side*gap}, []point{{bend, y + offset}}})
		}
		if l.put == "" {
			add("BOTHDIR", l.old(), 0, 1)
		} else {
			add("PtoT", l.old(), bendOffset, 1)
			add("TtoP", l.put, -bendOffset, -1)
		}
	}
}

// look writes the four elements with which everything on a page opens.
func (s *sheet) look(at point, thick int) {
	s.printf(`<posattr x="%f" y="%f"/><fillattr colour="White" pattern="Solid" filled="false"/>`+
		`<lineattr colour="Black" thick="%d" type="Solid"/><textattr colour="Black" bold="false"/>`, at.x, at.y, thick)
}

func (s *sheet) label(tag string, at point, text string) {
	s.printf("\n<%s id=%q>", tag, s.id())
	s.look(at, 0)
	s.printf(`<text tool="CPN Tools" version="4.0.1">%s</text></%s>`, escape(text), tag)
}

// place has its initial marking above it, and its colour and its fusion set below.
// Those of a control place keep to the right of the arcs.
func (s *sheet) place(st *store, at point) (id string) {
	beside := func(text string, dy float64) point {
		if w, _ := textSize(text); st.colour == "UNIT" {
			return point{at.x + gap + w/2, at.y + dy}
		}
		return point{at.x, at.y + dy}
	}
	const near, far = nodeHeight/2 + gap, nodeHeight/2 + gap + lineHeight + 1
	id = s.id()
	s.printf("<place id=%q>", id)
	s.look(at, 1)
	s.printf(`<text>%s</text><ellipse w="%f" h="%f"/><token x="-10.000000" y="0.000000"/>`+
		`<marking x="0.000000" y="0.000000" hidden="false"><snap snap_id="0" anchor.horizontal="0" anchor.vertical="0"/></marking>`,
		st.name, nodeWidth(st.name), nodeHeight)
	s.label("type", beside(st.colour, -near), st.colour)
	s.label("initmark", beside(st.initial, near), st.initial)
	if s.members[st] == nil {
		s.fused = append(s.fused, st)
	}
	s.members[st] = append(s.members[st], id)
	s.printf("\n<fusioninfo id=%q name=%q>", s.id(), st.name)
	s.look(beside(st.name, -far), 0)
	s.printf("</fusioninfo></place>\n")
	return id
}

func (s *sheet) transition(st step, id string, at point) {
	half := nodeWidth(st.name) / 2
	codeWidth, _ := textSize(st.code)
	s.printf(`<trans id=%q explicit="false">`, id)
	s.look(at, 1)
	s.printf(`<text>%s</text><box w="%f" h="%f"/><binding x="7.200000" y="-3.000000"/>`, st.name, 2*half, nodeHeight)
	s.label("cond", point{at.x - half, at.y + nodeHeight}, "")
	s.label("time", point{at.x + half, at.y + nodeHeight}, "")
	s.label("code", point{at.x + half + 2*gap + codeWidth/2, at.y}, st.code)
	s.label("priority", point{at.x - half, at.y - nodeHeight}, "")
	s.printf("</trans>\n")
}

func (s *sheet) arc(a arc) {
	s.printf(`<arc id=%q orientation=%q order="1">`, s.id(), a.orientation)
	s.look(point{}, 1)
	s.printf(`<arrowattr headsize="1.200000" currentcyckle="2"/><transend idref=%q/><placeend idref=%q/>`, a.transition, a.place)
	for i, at := range a.bends {
		s.printf(`<bendpoint id=%q serial=%q>`, s.id(), fmt.Sprint(i+1))
		s.look(at, 0)
		s.printf("</bendpoint>")
	}
	s.label("annot", a.label, a.text)
	s.printf("</arc>\n")
}
