package lint

import (
	"iter"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// site is a statement with its surroundings.
type site struct {
	*ir.Stmt
	outer *site // nil at the top level
}

// usage says where each variable is read and written, in the order of the text.
type usage struct {
	program       *ir.Program
	sites         []*site
	reads, writes map[*ir.Var][]*site
	// accesses has both; a statement that reads and writes is in it once.
	accesses map[*ir.Var][]*site
	operands map[operand]bool
	readers  map[reader]int // counts statements
}

// operand is a number that the instruction at a position stores, or takes as a preset.
type operand struct {
	*ir.Var
	at source.Pos
}

// reader is a variable as the statements of one drawn rung read it.
type reader struct {
	*ir.Var
	rung *site
}

func survey(p *ir.Program) *usage {
	u := &usage{program: p, reads: map[*ir.Var][]*site{}, writes: map[*ir.Var][]*site{}, accesses: map[*ir.Var][]*site{}}
	u.add(p.Body, nil)
	u.operands, u.readers = map[operand]bool{}, map[reader]int{}
	for _, s := range u.sites {
		note := func(v *ir.Var) { u.operands[operand{v, s.Pos}] = v.Type.Kind != ir.Boolean && s.Pos.Line > 0 }
		s.Writes(note)
		s.Preset.Reads(note)
	}
	for v, sites := range u.reads {
		for _, s := range sites {
			u.readers[reader{v, s.rung()}]++
		}
	}
	return u
}

func (u *usage) add(body []*ir.Stmt, outer *site) {
	for _, stmt := range body {
		s := &site{stmt, outer}
		u.sites = append(u.sites, s)
		s.Reads(func(v *ir.Var) { s.enter(v, u.reads, u.accesses) })
		s.Writes(func(v *ir.Var) { s.enter(v, u.writes, u.accesses) })
		u.add(s.Body, s)
		u.add(s.Else, s)
	}
}

func (s *site) enter(v *ir.Var, lists ...map[*ir.Var][]*site) {
	for _, list := range lists {
		if n := len(list[v]); n == 0 || list[v][n-1] != s {
			list[v] = append(list[v], s)
		}
	}
}

// within reports whether a statement around s passes the test.
func (s *site) within(test func(*site) bool) bool {
	return s.outer != nil && (test(s.outer) || s.outer.within(test))
}

func (s *site) conditional() bool {
	return s.within(func(o *site) bool { return o.Kind != ir.Group })
}

// rung returns the drawing that s is part of, or nil.
func (s *site) rung() *site {
	for s != nil && !s.Graphic {
		s = s.outer
	}
	return s
}

func (s *site) drawn() bool { return s.rung() != nil }

// inside reports whether s is part of a call of the block that has the member v.
func (s *site) inside(v *ir.Var) bool {
	return v.Member && s.within(func(o *site) bool { return o.Kind == ir.Group && strings.HasPrefix(v.Name, o.Label+".") })
}

func (s *site) reads(v *ir.Var) (found bool) {
	s.Reads(func(read *ir.Var) { found = found || read == v })
	return found
}

// own reports whether v is declared in the program itself, not in a block that it calls.
func own(v *ir.Var) bool { return v != nil && !v.Hidden && !v.Member }

// sources yields the variables that the statements and the conditions around
// them read. It looks through wires and pins to what is stored in them.
func (u *usage) sources(sites []*site) iter.Seq[*ir.Var] {
	return func(yield func(*ir.Var) bool) {
		work, visited, seen, more := slices.Clone(sites), map[*site]bool{}, map[*ir.Var]bool{}, true
		for i := 0; i < len(work) && more; i++ {
			for s := work[i]; s != nil && !visited[s]; s = s.outer {
				visited[s] = true
				s.Reads(func(v *ir.Var) {
					if !seen[v] && !own(v) {
						work = append(work, u.writes[v]...)
					}
					seen[v], more = true, more && (seen[v] || yield(v))
				})
			}
		}
	}
}

// subject returns the name of what s is there for: the first variable or timer
// that it writes, or else that the statement around it writes.
func (s *site) subject() string {
	name := ""
	ir.Walk([]*ir.Stmt{s.Stmt}, func(t *ir.Stmt) {
		switch {
		case name != "":
		case t.Timer != nil && !t.Timer.Hidden:
			name = t.Timer.Name
		case t.Var != nil && t.Var.Member && !t.Var.Hidden:
			name = root(t.Var)
		case own(t.Var):
			name = t.Var.Name
		}
	})
	if name == "" && s.outer != nil && s.outer.Kind == ir.Group {
		return s.outer.subject()
	}
	return name
}

// copies groups sites by their place in the source, since a statement in a loop
// or a block is there once for each round or instance.
func copies(sites []*site) (groups [][]*site) {
	type key struct {
		pos  source.Pos
		kind ir.StmtKind
	}
	index := map[key]int{}
	for _, s := range sites {
		k := key{s.Pos, s.Kind}
		if i, known := index[k]; known && s.Pos.Column > 0 && !s.drawn() {
			groups[i] = append(groups[i], s)
			continue
		}
		index[k], groups = len(groups), append(groups, []*site{s})
	}
	return groups
}
