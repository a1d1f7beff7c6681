package explain

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/symbolic"
	"github.com/tempozone/tempozone/plc"
)

// What is larger than this is cut down, with a note.
const (
	maxText         = 4000 // bytes of a condition
	maxCombinations = 64
	maxDecisions    = 40
	maxCases        = 32
	maxStates       = 24
	maxTimers       = 32 // with hidden memory
	maxLinks        = 200
	maxWritten      = 20
)

// values fixes symbols.
type values = map[*symbolic.Symbol]ir.Value

// analysis is what the explanations of one program share.
type analysis struct {
	*symbolic.Scan
	program        *ir.Program
	options        Options
	depth          int
	fixed          values
	given          []string
	sources, users map[*ir.Var][]*ir.Var
}

func analyse(ctx context.Context, p *plc.Program, options Options) (*analysis, error) {
	if err := p.Err(); err != nil {
		return nil, err
	}
	a := &analysis{
		Scan: symbolic.Run(ir.Of(p)), program: ir.Of(p), options: options, depth: symbolic.All, fixed: values{},
		sources: map[*ir.Var][]*ir.Var{}, users: map[*ir.Var][]*ir.Var{},
	}
	if options.Depth != nil {
		if a.depth = *options.Depth; a.depth < 0 {
			return nil, fmt.Errorf("the depth %d is negative", a.depth)
		}
	}
	for _, text := range options.Given {
		if err := a.give(text); err != nil {
			return nil, fmt.Errorf("given %q: %w", text, err)
		}
	}
	for _, v := range a.program.Vars {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		if !a.Internal(v) {
			a.sources[v] = a.Sources(v)
			for _, source := range a.sources[v] {
				a.users[source] = append(a.users[source], v)
			}
		}
	}
	return a, nil
}

func (a *analysis) give(text string) error {
	name, written, found := strings.Cut(text, "=")
	if !found {
		return fmt.Errorf("expected a name and a value, such as %s=1", strings.TrimSpace(name))
	}
	name, previous := strings.CutPrefix(strings.TrimSpace(name), "prev(")
	v, err := a.find(strings.TrimSuffix(name, ")"))
	if err != nil {
		return err
	}
	value, err := v.Type.Parse(written)
	if err != nil {
		return err
	}
	symbols := []*symbolic.Symbol{a.Start(v)}
	switch name = v.Name; {
	case previous && a.Start(v).Origin != symbolic.Previous:
		return fmt.Errorf("%s keeps no value from the scan before", name)
	case previous:
		name = a.Start(v).Name
	case v.Class != ir.Input:
		symbols = append(symbols, a.End(v))
	}
	for _, y := range symbols {
		if other, fixed := a.fixed[y]; fixed && other != value {
			return fmt.Errorf("%s is already given another value", name)
		}
		a.fixed[y] = value
	}
	a.given = append(a.given, name+" = "+show(ir.Literal(v.Type, value)))
	return nil
}

// subject is the work on one variable.
type subject struct {
	*analysis
	*Explanation
	ctx   context.Context
	v     *ir.Var
	depth int
	fixed values
	// mentioned holds the symbols of the conditions so far, each once.
	mentioned []*symbolic.Symbol
	seen      map[*symbolic.Symbol]bool
}

func (a *analysis) explain(ctx context.Context, v *ir.Var) (*Explanation, error) {
	roles := [...]string{ir.Memory: "memory", ir.Output: "output", ir.Input: "input", ir.Temp: "temporary"}
	e := &Explanation{Variable: v.Name, Type: v.Type.Name, Role: roles[v.Class], Comment: v.Comment, Given: a.given}
	limited, stop := budget.Start(ctx, a.options.Timeout, a.options.MaxMemory)
	defer stop()
	s := &subject{analysis: a, Explanation: e, ctx: limited, v: v, depth: a.depth, fixed: maps.Clone(a.fixed), seen: map[*symbolic.Symbol]bool{}}
	s.places()
	if a.Writes[v] != nil {
		delete(s.fixed, a.End(v))
		if s.describe(); limited.Err() != nil {
			e.Incomplete = true
			e.note("%s, so parts may be left out or not simplified", budget.Why(limited))
		}
	} else if v.Class != ir.Input {
		e.note("nothing writes it, so it is always %s", show(ir.Literal(v.Type, v.Init)))
	}
	e.DependsOn, e.UsedBy = s.links(a.sources), s.links(a.users)
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	return e, nil
}

func (s *subject) places() {
	for _, st := range s.Writes[s.v] {
		at := st.Pos
		if at.Column = 0; at.String() == "" || slices.Contains(s.Written, at.String()) {
			continue
		}
		if len(s.Written) == maxWritten {
			s.note("only the first %d places that write it are listed", maxWritten)
			return
		}
		s.Written = append(s.Written, at.String())
	}
}

// links returns what next leads to from the variable, the nearest first.
func (s *subject) links(next map[*ir.Var][]*ir.Var) (links []Link) {
	queue, index := []*ir.Var{s.v}, map[*ir.Var]int{s.v: 0}
	links = []Link{{Name: s.v.Name}}
	for i := 0; i < len(queue); i++ {
		for _, v := range next[queue[i]] {
			if _, known := index[v]; !known && len(links) > maxLinks {
				s.note("only the nearest %d variables are listed in each direction", maxLinks)
				return links[1:]
			} else if !known {
				index[v], queue = len(queue), append(queue, v)
				links = append(links, Link{Name: v.Name, Distance: links[i].Distance + 1})
			}
			if l := &links[index[v]]; l.Distance == links[i].Distance+1 {
				l.Via = append(l.Via, links[i].Name)
			}
		}
	}
	return links[1:]
}
