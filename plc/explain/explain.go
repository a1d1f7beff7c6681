// Package explain says what turns a variable of a PLC program on and off.
//
// One scan is run on symbols, which gives the variable's value at its end in
// terms of inputs, memory and timers. In a condition, X is the value of X at the
// end of this scan and prev(X) that at the end of the scan before. Conditions are
// exact for every state of the memory, including those that never occur.
//
// An [Explanation] is data that marshals to JSON. It can be written as text,
// drawn as SVG, or put with others on an HTML page.
package explain

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/plc"
)

// Options shapes an explanation. The zero value substitutes every intermediate
// variable, and fixes none.
type Options struct {
	// Depth, if not nil, is how many levels of intermediate variables are replaced
	// by their own conditions. At 0 all are kept.
	Depth *int
	// Given fixes values, each written "Name=value" or "prev(Name)=value". A Name
	// alone holds for this scan and the one before; for the variable that is
	// explained, only for the one before.
	Given []string
	// Timeout bounds the work on each variable, and MaxMemory the bytes of the
	// process, as those of ctl.Limits do. A variable that reaches one is Incomplete.
	Timeout   time.Duration
	MaxMemory int64
}

// Explanation describes one variable. Conditions are in the notation of Structured Text.
type Explanation struct {
	Variable string `json:"variable"`
	Type     string `json:"type"`
	Role     string `json:"role"` // "input", "output", "memory" or "temporary"
	Comment  string `json:"comment,omitempty"`
	// Written holds the places of the statements that write the variable.
	Written []string `json:"written,omitempty"`
	Given   []string `json:"given,omitempty"`
	// Condition says when a boolean is on. Other types have Cases.
	Condition string `json:"condition,omitempty"`
	Cases     []Case `json:"cases,omitempty"`
	// Timers and Memory say what drives the timers and the hidden memory, such as
	// that of an edge, which the conditions name.
	Timers []Timer  `json:"timers,omitempty"`
	Memory []Stored `json:"memory,omitempty"`
	// On and Off hold the combinations that switch a boolean on from off, and off
	// from on. All the terms of one must be true.
	On  [][]string `json:"on,omitempty"`
	Off [][]string `json:"off,omitempty"`
	// Decisions is the decision diagram of Condition, the root first.
	Decisions []Decision `json:"decisions,omitempty"`
	// States are those of the state machine, the initial one first.
	States      []string     `json:"states,omitempty"`
	Transitions []Transition `json:"transitions,omitempty"`
	DependsOn   []Link       `json:"depends_on,omitempty"`
	UsedBy      []Link       `json:"used_by,omitempty"`
	// Notes says what was cut down, or is not modelled.
	Notes []string `json:"notes,omitempty"`
	// Incomplete is set if a limit on time or memory was reached. A note says which.
	Incomplete bool `json:"incomplete,omitempty"`
}

// Case is a value that a variable has under a condition.
type Case struct {
	Value     string `json:"value"`
	Condition string `json:"condition"`
}

// Timer is a call of a timer.
type Timer struct {
	Name   string `json:"name"`
	Kind   string `json:"kind"` // "TON", "TOF" or "TP"
	In     string `json:"in"`
	Preset string `json:"preset"`
	// When is the condition of the call, if it is not made in every scan.
	When string `json:"when,omitempty"`
}

// Stored is the value that a hidden variable keeps for the next scan.
type Stored struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Decision is a node of a decision diagram. Yes and No each give the ID of the
// next node, or "on", "off", or "more" where the diagram was cut.
type Decision struct {
	ID   string `json:"id"`
	Test string `json:"test"`
	Yes  string `json:"yes"`
	No   string `json:"no"`
}

// Transition is a change of state from one scan to the next.
type Transition struct {
	From      string `json:"from"`
	To        string `json:"to"`
	Condition string `json:"condition"`
}

// Link is a variable that is Distance steps away from the one explained.
type Link struct {
	Name     string `json:"name"`
	Distance int    `json:"distance"`
	// Via holds its neighbours that are one step nearer.
	Via []string `json:"via"`
}

// Variable explains the variable that has the given name or address. The name of
// a timer, a counter or an edge stands for its Q.
func Variable(ctx context.Context, p *plc.Program, name string, options Options) (*Explanation, error) {
	a, err := analyse(ctx, p, options)
	if err != nil {
		return nil, err
	}
	v, err := a.find(name)
	if err != nil {
		return nil, err
	}
	return a.explain(ctx, v)
}

// Program explains the outputs of p, then the other variables that it writes, and
// then its inputs.
func Program(ctx context.Context, p *plc.Program, options Options) ([]*Explanation, error) {
	a, err := analyse(ctx, p, options)
	if err != nil {
		return nil, err
	}
	all := []*Explanation{}
	for _, class := range []ir.Class{ir.Output, ir.Memory, ir.Temp, ir.Input} {
		for _, v := range a.program.OfClass(class) {
			if a.Internal(v) || class != ir.Output && a.Writes[v] == nil && a.users[v] == nil {
				continue
			}
			e, err := a.explain(ctx, v)
			if err != nil {
				return nil, err
			}
			all = append(all, e)
		}
	}
	return all, nil
}

func (a *analysis) find(name string) (*ir.Var, error) {
	if q, found := a.program.Lookup(name + ".Q"); found && q.Value.Op == ir.Ref {
		if _, itself := a.program.Lookup(name); !itself {
			return q.Value.Var, nil
		}
	}
	s, err := a.program.Resolve(name, source.Pos{})
	switch {
	case err != nil:
		return nil, err
	case s.Value.Op == ir.Ref:
		return s.Value.Var, nil
	case s.Unused:
		return nil, fmt.Errorf("the program does not use %s", name)
	}
	return nil, fmt.Errorf("%s is not a variable of its own, but stands for %s", name, show(s.Value))
}

func (e *Explanation) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(e.Notes, note) {
		e.Notes = append(e.Notes, note)
	}
}
