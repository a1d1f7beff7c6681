package ctl

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/lang"
	"github.com/tempozone/tempozone/internal/ta"
)

// Predicate is a condition on one state.
type Predicate struct {
	text string
	// compound is set if the text needs parentheses as an operand.
	compound bool
	bind     func(*binding) (*ta.Expr, error)
}

// String returns the text of p.
func (p Predicate) String() string { return p.text }

// Text is a predicate in UPPAAL's language, such as "Gate.len > 0 && x <= 5".
func Text(text string) Predicate {
	return Predicate{text, true, func(b *binding) (*ta.Expr, error) { return lang.ParseExpr(b.net, text) }}
}

// At holds while a process, such as "Train(0)", is in a location.
func At(process, location string) Predicate {
	return Predicate{text: process + "." + location, bind: func(b *binding) (*ta.Expr, error) {
		p, l, err := b.location(process, location)
		return &ta.Expr{Op: ta.At, Process: p, Value: int32(l)}, err
	}}
}

// Relation is a comparison.
type Relation string

// The relations.
const (
	Less     Relation = "<"
	AtMost   Relation = "<="
	Equal    Relation = "=="
	NotEqual Relation = "!="
	AtLeast  Relation = ">="
	Greater  Relation = ">"
)

var relations = map[Relation]ta.Op{Less: ta.Lt, AtMost: ta.Le, Equal: ta.Eq, NotEqual: ta.Ne, AtLeast: ta.Ge, Greater: ta.Gt}

// Compare compares a variable or a clock, such as "queue[2]" or "Train(0).x",
// with a value. A boolean is 0 or 1.
func Compare(name string, rel Relation, value int) Predicate {
	return Predicate{fmt.Sprintf("%s %s %d", name, rel, value), true, func(b *binding) (*ta.Expr, error) {
		op, ok := relations[rel]
		if !ok {
			return nil, fmt.Errorf("%q is not a relation", rel)
		}
		item, err := b.variable(name)
		switch {
		case err != nil:
			return nil, err
		case item.Clock == nil && value >= math.MinInt32 && value <= math.MaxInt32:
			return ta.Apply(op, item.Expr, ta.Int(int32(value))), nil
		case value >= -ta.MaxClockConstant && value <= ta.MaxClockConstant:
			return ta.Compare(item.Clock.Base, op, ta.Int(int32(value))), nil
		}
		return nil, fmt.Errorf("%d is too large to compare %s with", value, name)
	}}
}

// Deadlock holds where no transition is possible, now or after any delay.
func Deadlock() Predicate {
	return Predicate{text: "deadlock", bind: func(*binding) (*ta.Expr, error) { return &ta.Expr{Op: ta.Deadlock}, nil }}
}

// Func is a predicate written in Go, which appears in results by its name. The
// function must depend only on the State, and is called from many goroutines at
// once. If it panics, or asks for a name that the network lacks, the verdict is Error.
func Func(name string, holds func(State) bool) Predicate {
	return Predicate{text: name, bind: func(b *binding) (*ta.Expr, error) {
		return &ta.Expr{Op: ta.Native, Go: func(locations, cells []int32) bool {
			defer func() {
				if r := recover(); r != nil {
					b.fail(fmt.Errorf("%s: %v", name, r))
				}
			}()
			return holds(State{b, locations, cells})
		}}, nil
	}}
}

// Not holds where p does not.
func Not(p Predicate) Predicate { return combine("not "+p.operand(), ta.Not, p) }

// And holds where all its operands do. With none, it is true.
func And(operands ...Predicate) Predicate { return junction(ta.And, " and ", operands) }

// Or holds where one of its operands does. With none, it is false.
func Or(operands ...Predicate) Predicate { return junction(ta.Or, " or ", operands) }

// Imply holds where p does not, or q does.
func Imply(p, q Predicate) Predicate {
	return combine(p.operand()+" imply "+q.operand(), ta.Or, Not(p), q)
}

func (p Predicate) operand() string {
	if p.compound {
		return "(" + p.text + ")"
	}
	return p.text
}

func junction(op ta.Op, word string, operands []Predicate) Predicate {
	if len(operands) == 0 {
		return combine(strconv.FormatBool(op == ta.And), op)
	}
	texts := make([]string, len(operands))
	for i, p := range operands {
		texts[i] = p.operand()
	}
	return combine(strings.Join(texts, word), op, slices.Clone(operands)...)
}

func combine(text string, op ta.Op, operands ...Predicate) Predicate {
	return Predicate{text, len(operands) > 1, func(b *binding) (*ta.Expr, error) {
		args, err := b.predicates(operands)
		if err != nil {
			return nil, err
		}
		return ta.Fold(op, args...), nil
	}}
}

// State is what a Func can read: locations and variables, but not clocks, which
// the search knows only as sets of values. It is valid only during the call.
type State struct {
	binding          *binding
	locations, cells []int32
}

// At reports whether a process is in a location.
func (s State) At(process, location string) bool {
	p, l, err := s.binding.location(process, location)
	if err != nil {
		panic(err)
	}
	return int(s.locations[p]) == l
}

// Value returns the value of a variable, named as for Compare.
func (s State) Value(name string) int {
	cell, ok := s.binding.index().cells[name]
	if !ok {
		panic(s.binding.unknown(name))
	}
	return int(s.cells[cell])
}
