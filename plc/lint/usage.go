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
}

func survey(p *ir.Program) *usage {
	u := &usage{program: p, reads: map[*ir.Var][]*site{}, writes: map[*ir.Var][]*site{}, accesses: map[*ir.Var][]*site{}}
	u.add(p.Body, nil)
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

func (s *site) drawn() bool { return s.within(func(o *site) bool { return o.Graphic }) }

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

// root returns the name of the array, structure or instance that v is part of.
func root(v *ir.Var) string {
	if i := strings.IndexAny(v.Name, ".["); i > 0 && v.Address == "" {
		return v.Name[:i]
	}
	return v.Name
}

// declarations applies the rules that need no proof. An array, a structure or an
// instance is one declaration, which is in use if any part of it is.
func (l *linter) declarations() {
	var names []string
	parts := map[string][]*ir.Var{}
	for _, v := range l.program.Vars {
		if name := root(v); !v.Hidden {
			if parts[name] = append(parts[name], v); len(parts[name]) == 1 {
				names = append(names, name)
			}
		}
	}
	for _, name := range names {
		if f, found := l.declaration(name, parts[name]); found {
			l.Findings = append(l.Findings, f)
		}
	}
}

func (l *linter) declaration(name string, parts []*ir.Var) (Finding, bool) {
	v := parts[0]
	read := slices.ContainsFunc(parts, func(v *ir.Var) bool { return l.reads[v] != nil })
	switch {
	case slices.ContainsFunc(parts, func(v *ir.Var) bool { return l.writes[v] != nil }):
	case v.Class == ir.Output && !v.Member:
		return finding(NeverWritten, name, v.Pos, "the output %s is never written", name), true
	case !read:
		return finding(Unused, name, v.Pos, "%s is never read or written", name), true
	case slices.ContainsFunc(parts, func(v *ir.Var) bool { return v.Inferred }):
		return finding(NeverWritten, name, v.Pos, "%s is read, but is never written and has no initial value", name), true
	}
	return Finding{}, false
}
