package ctl

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/tempozone/tempozone/internal/lang"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// binding joins one formula to the network that it is checked on.
type binding struct {
	net   *ta.Network
	index func() *names
	// failure is the first fault of a Func.
	failure atomic.Pointer[error]
}

// names finds the parts of a network.
type names struct{ processes, cells, clocks map[string]int }

// indexer returns a function that indexes the names of net when first called.
func indexer(net *ta.Network) func() *names {
	return sync.OnceValue(func() *names {
		n := &names{map[string]int{}, map[string]int{}, map[string]int{}}
		for i, p := range net.Processes {
			n.processes[p.Name] = i
		}
		for i, c := range net.Cells {
			if c.Storage != ta.Local {
				n.cells[c.Name] = i
			}
		}
		for i, c := range net.Clocks {
			if i > 0 && !c.Inexact {
				n.clocks[c.Name] = i
			}
		}
		return n
	})
}

func (b *binding) fail(err error) { b.failure.CompareAndSwap(nil, &err) }

func (b *binding) query(f Formula) (*ta.Query, error) {
	switch {
	case f.bind == nil:
		return nil, errors.New("the formula is empty")
	case b.net.Unsupported != nil:
		return &ta.Query{Kind: ta.Undecidable, Text: f.text, Why: b.net.Unsupported.Error()}, nil
	}
	return f.bind(b)
}

func (b *binding) predicates(ps []Predicate) (exprs []*ta.Expr, err error) {
	exprs = make([]*ta.Expr, len(ps))
	for i, p := range ps {
		if p.bind == nil {
			return nil, errors.New("a predicate is empty")
		}
		if exprs[i], err = p.bind(b); err != nil {
			return nil, err
		}
	}
	return exprs, nil
}

func (b *binding) location(process, location string) (p, l int, err error) {
	p, ok := b.index().processes[process]
	if !ok {
		return 0, 0, fmt.Errorf("there is no process %q%s", process, suggest(process, b.index().processes))
	}
	locations := b.net.Processes[p].Locations
	if l = slices.IndexFunc(locations, func(l ta.Location) bool { return l.Name == location }); l >= 0 {
		return p, l, nil
	}
	var known []string
	for _, l := range locations {
		known = append(known, l.Name)
	}
	return 0, 0, fmt.Errorf("%s has no location %q%s", process, location, source.Suggest(location, known))
}

// variable returns the cell or the clock with a name.
func (b *binding) variable(name string) (ta.Item, error) {
	if cell, ok := b.index().cells[name]; ok {
		return ta.Item{Text: name, Expr: ta.Read(cell)}, nil
	}
	if clock, ok := b.index().clocks[name]; ok {
		return ta.Item{Text: name, Clock: &ta.Place{Base: clock}}, nil
	}
	return ta.Item{}, b.unknown(name, b.index().clocks)
}

func (b *binding) unknown(name string, others ...map[string]int) error {
	return fmt.Errorf("there is no variable %q%s", name, suggest(name, append(others, b.index().cells)...))
}

func suggest(name string, tables ...map[string]int) string {
	var known []string
	for _, t := range tables {
		known = slices.AppendSeq(known, maps.Keys(t))
	}
	return source.Suggest(name, known)
}

// addItem adds what a text names, or else computes, to the items of q.
func (b *binding) addItem(q *ta.Query, text string) error {
	if item, err := b.variable(text); err == nil {
		q.Items = append(q.Items, item)
		return nil
	}
	extended := *b.net
	extended.Cells = slices.Concat(b.net.Cells, q.Cells)
	parsed, err := lang.ParseQuery(&extended, ta.QueryText{Text: "sup: " + text})
	switch {
	case err != nil:
		return err
	case parsed.Kind == ta.Undecidable:
		q.Kind, q.Why = parsed.Kind, parsed.Why
	}
	q.Items, q.Cells = append(q.Items, parsed.Items...), append(q.Cells, parsed.Cells...)
	return nil
}
