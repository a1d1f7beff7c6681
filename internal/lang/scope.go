package lang

import (
	"math"

	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/ta"
)

// entity is what a name stands for.
type entity struct {
	*ta.Symbol
	order int           // among the names of its scope
	id    *syntax.Ident // in the declaration, if it is that of a variable or a select
	place *variable     // of a VarSymbol
}

// scope is the names of one block.
type scope struct {
	parent *scope
	// horizon hides the parent's names from this order on: a template is compiled
	// at the system line, but sees only what was declared before it.
	horizon  int
	entities map[string]*entity
	export   *ta.Scope // if not nil, is given the symbols for queries
}

const everything = math.MaxInt

func (s *scope) lookup(name string) *entity {
	for horizon := everything; s != nil; s, horizon = s.parent, s.horizon {
		if e := s.entities[name]; e != nil && e.order < horizon {
			return e
		}
	}
	return nil
}

// visible returns the names that lookup finds.
func (s *scope) visible() (names []string) {
	for horizon := everything; s != nil; s, horizon = s.parent, s.horizon {
		for name, e := range s.entities {
			if e.order < horizon {
				names = append(names, name)
			}
		}
	}
	return names
}

func (s *scope) add(sym *ta.Symbol) *entity {
	if s.entities == nil {
		s.entities = map[string]*entity{}
	}
	e := &entity{Symbol: sym, order: len(s.entities)}
	s.entities[sym.Name] = e
	if s.export != nil {
		s.export.Symbols = append(s.export.Symbols, sym)
	}
	return e
}

// open begins a block, and returns the function that ends it.
func (c *compiler) open() func() { return c.enter(&scope{parent: c.scope, horizon: everything}) }

func (c *compiler) enter(s *scope) func() {
	outer := c.scope
	c.scope = s
	return func() { c.scope = outer }
}

func (c *compiler) declare(id syntax.Ident, sym ta.Symbol) *entity {
	if c.scope.entities[id.Name] != nil {
		failf(id.Pos, "%q is declared twice", id.Name)
	}
	c.grow(id.Pos, 1)
	sym.Name = id.Name
	return c.scope.add(&sym)
}

func (c *compiler) declareConstant(id syntax.Ident, t *ta.Type, v int32) {
	c.declare(id, ta.Symbol{Kind: ta.ConstSymbol, Type: t, Value: v})
}

func (c *compiler) declareVariable(id syntax.Ident, t *ta.Type, v *variable) {
	sym := ta.Symbol{Kind: ta.VarSymbol, Type: t, Cell: v.parts[cells].Base, Clock: v.parts[clocks].Base, Channel: v.parts[channels].Base}
	c.declare(id, sym).place = v
}
