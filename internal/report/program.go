package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/internal/source"
)

const (
	// maxPieces is how many rungs and statements a view shows.
	maxPieces = 60
	// maxFollowed is how many statements are looked at to find them.
	maxFollowed = 20_000
)

// piece is a rung, or the statements that begin on one line of text.
type piece struct {
	Side  string `json:"side,omitempty"` // of a comparison: "spec" or "impl"
	Title string `json:"title"`
	// Focus marks a piece that writes what the result is about.
	Focus  bool      `json:"focus,omitempty"`
	Rung   []element `json:"rung,omitempty"`
	Lines  []line    `json:"lines,omitempty"`
	Probes []*probe  `json:"probes"`
}

// probe is an expression, as it is just before or just after a statement.
type probe struct {
	series
	Bit   bool `json:"bit,omitempty"`
	stmt  *ir.Stmt
	expr  *ir.Expr
	after bool
	value string // in the present scan
}

// probe returns the number, from 1, of a probe of the piece.
func (p *piece) probe(s *ir.Stmt, e *ir.Expr, after bool) int {
	i := slices.IndexFunc(p.Probes, func(q *probe) bool {
		return q.stmt == s && q.after == after && (q.expr == e || e.Op == ir.Ref && q.expr.Var == e.Var)
	})
	if i < 0 {
		i, p.Probes = len(p.Probes), append(p.Probes, &probe{Bit: e.Type.Kind == ir.Boolean, stmt: s, expr: e, after: after})
	}
	return i + 1
}

// place is the part of a program from which a piece is made.
type place struct {
	placeKey
	order int
	stmts []*ir.Stmt
}

type placeKey struct {
	side, scope string // scope is the label of the enclosing group
	file        string
	line        int
	rung        *ir.Stmt
}

// site says where a statement is.
type site struct {
	// first and last are its number, and that of the last statement inside it.
	first, last int
	parent      *ir.Stmt
	place       *place // nil if no file has it
}

// program is what the views of one program's traces share.
type program struct {
	*ir.Program
	start   *sim.Machine
	vars    map[string]*ir.Var
	sites   map[*ir.Stmt]*site
	writers map[*ir.Var][]*ir.Stmt
	places  map[placeKey]*place
	texts   map[string]*text
}

// newProgram takes the user's program, and the one that was checked, which may
// have the statements of a monitor besides.
func newProgram(own, watched *ir.Program) *program {
	p := &program{
		Program: watched, start: sim.New(watched), vars: map[string]*ir.Var{}, sites: map[*ir.Stmt]*site{},
		writers: map[*ir.Var][]*ir.Stmt{}, places: map[placeKey]*place{}, texts: map[string]*text{},
	}
	for _, v := range watched.Vars {
		p.vars[v.Name] = v
	}
	p.number(watched.Body, nil)
	sides := make([]string, len(own.Body))
	for i := range sides {
		sides[i] = sideOf(own.Body[i : i+1])
	}
	if !slices.Contains(sides, "spec") || !slices.Contains(sides, "impl") {
		clear(sides)
	}
	for i, side := range sides {
		p.locate(own.Body[i:i+1], placeKey{side: side})
	}
	return p
}

// sideOf tells by what they write to which of two compared programs statements belong.
func sideOf(body []*ir.Stmt) (side string) {
	ir.Walk(body, func(s *ir.Stmt) {
		s.Writes(func(v *ir.Var) {
			if head, _, _ := strings.Cut(v.Name, "."); head == "spec" || head == "impl" {
				side = head
			}
		})
	})
	return side
}

func (p *program) lookup(name string) (ir.Signal, bool) {
	if v := p.vars[name]; v != nil {
		return v.Signal(), true
	}
	return p.Lookup(name)
}

func (p *program) number(body []*ir.Stmt, parent *ir.Stmt) {
	for _, s := range body {
		at := &site{first: len(p.sites), parent: parent}
		p.sites[s] = at
		s.Writes(func(v *ir.Var) { p.writers[v] = append(p.writers[v], s) })
		p.number(s.Body, s)
		p.number(s.Else, s)
		at.last = len(p.sites) - 1
	}
}

// contains reports whether inner, which may be nil, is inside outer.
func (p *program) contains(outer, inner *ir.Stmt) bool {
	return inner != nil && p.sites[outer].first < p.sites[inner].first && p.sites[inner].first <= p.sites[outer].last
}

// locate gives each statement its place. around has the side, the scope and the
// rung that they are in.
func (p *program) locate(body []*ir.Stmt, around placeKey) {
	for _, s := range body {
		inner, rest := around, s.Body
		switch {
		case s.Graphic:
			inner.rung, inner.file = s, s.Pos.File
		case s.Kind != ir.Group:
			p.put(s, around)
		case s.Label != "":
			// The arguments of a call stand in the caller, and so does the code of a
			// standard block, which has no text of its own.
			pins := len(pinsOf(s))
			p.locate(s.Body[:pins], around)
			if rest = s.Body[pins:]; len(rest) > 0 && (rest[0].Pos.File != s.Pos.File || rest[0].Pos.Line != s.Pos.Line) {
				inner = placeKey{side: around.side, scope: s.Label}
			}
		}
		p.locate(rest, inner)
		p.locate(s.Else, inner)
	}
}

func (p *program) put(s *ir.Stmt, key placeKey) {
	if key.rung == nil {
		if key.file, key.line = s.Pos.File, s.Pos.Line; key.line == 0 {
			return
		}
		p.text(key.file).starts[key.line] = true
	}
	if p.places[key] == nil {
		p.places[key] = &place{placeKey: key, order: len(p.places)}
	}
	at := p.places[key]
	at.stmts, p.sites[s].place = append(at.stmts, s), at
}

// pinsOf returns the statements at the start of a group that pass the arguments of
// a call. The block's own code begins where an argument is first read.
func pinsOf(group *ir.Stmt) []*ir.Stmt {
	stored, count := map[*ir.Var]bool{}, 0
	for i, s := range group.Body {
		own := s.Kind != ir.Assign || !s.Var.Member && !isWire(s.Var)
		if s.Reads(func(v *ir.Var) { own = own || stored[v] }); own {
			break
		}
		if s.Var.Member {
			stored[s.Var], count = true, i+1
		}
	}
	return group.Body[:count]
}

// isWire reports whether v only carries a value from one statement to another.
func isWire(v *ir.Var) bool { return v.Hidden && v.Class == ir.Temp }

// piecesFor returns the pieces to show with a timing diagram: all of a small
// program, and of a large one those nearest to the diagram's last rows.
func (p *program) piecesFor(rows []row) (pieces []*piece, note string) {
	var seeds []*ir.Var
	for _, r := range slices.Backward(rows) {
		if v := p.vars[r.Name]; v != nil {
			seeds = append(seeds, v)
		}
	}
	var places []*place
	if len(p.places) <= maxPieces {
		places = slices.Collect(maps.Values(p.places))
	} else {
		places = p.nearest(seeds)
		note = fmt.Sprintf("Of the program's %d rungs and statements, the %d that bear most directly on these signals are shown.", len(p.places), len(places))
	}
	slices.SortFunc(places, func(a, b *place) int { return cmp.Compare(a.order, b.order) })
	focus := p.focus(seeds)
	for _, at := range places {
		piece := &piece{Side: at.side, Title: at.title(), Focus: focus[at], Probes: []*probe{}}
		if at.rung != nil {
			p.drawRung(piece, at.rung)
		} else {
			p.list(piece, at)
		}
		pieces = append(pieces, piece)
	}
	return pieces, note
}

// focus returns, on each side, the places that write the first of the variables
// that is written there.
func (p *program) focus(vars []*ir.Var) map[*place]bool {
	focus, chosen := map[*place]bool{}, map[string]*ir.Var{}
	for _, v := range vars {
		for _, s := range p.writers[v] {
			if at := p.sites[s].place; at != nil && cmp.Or(chosen[at.side], v) == v {
				focus[at], chosen[at.side] = true, v
			}
		}
	}
	return focus
}

// nearest returns the places that decide the variables, nearest first.
func (p *program) nearest(vars []*ir.Var) (places []*place) {
	var queue []*ir.Stmt
	seen, followed := map[*ir.Stmt]bool{nil: true}, map[*ir.Var]bool{}
	visit := func(s *ir.Stmt) {
		if !seen[s] {
			seen[s], queue = true, append(queue, s)
		}
	}
	follow := func(v *ir.Var) {
		if !followed[v] {
			followed[v] = true
			for _, s := range p.writers[v] {
				visit(s)
			}
		}
	}
	for _, v := range vars {
		follow(v)
	}
	for i := 0; i < min(len(queue), maxFollowed) && len(places) < maxPieces; i++ {
		at := p.sites[queue[i]]
		if at.place != nil && !slices.Contains(places, at.place) {
			places = append(places, at.place)
		}
		visit(at.parent)
		queue[i].Reads(follow)
	}
	return places
}

func (at *place) title() string {
	parts := []string{source.Pos{File: at.file}.String(), at.scope}
	if at.rung != nil {
		parts = append(parts, at.rung.Label)
	}
	return clip(strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), " › "), 200)
}

// name returns a variable's name as its own program has it.
func (p *piece) name(name string) string {
	if p.Side != "" {
		name = strings.TrimPrefix(name, p.Side+".")
	}
	return clip(name, 60)
}
