// Package plant checks PLC programs in a closed loop: with a model of the plant that
// reads their outputs and drives their inputs, with each other, or both.
//
// The plant is a network of timed automata, read from an UPPAAL file or built from
// parts such as [Cylinder] and [Tank]. [Join] wires variables that have the same name.
// Inputs that nothing drives stay free: they take any value in every scan, and cost
// only as much as the different outcomes that they give a scan.
//
// A scan takes no time. Every PLC makes its first at time 0, and what happens at one
// instant happens in any order.
package plant

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/loop"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/network"
	"github.com/tempozone/tempozone/plc"
)

// DefaultUnit is the time in which a clock of a plant grows by one, unless
// [Config].Unit says otherwise.
const DefaultUnit = time.Millisecond

// PLC is a program, and how it runs.
type PLC struct {
	Program *plc.Program
	// Name stands before its variables, as in "Left.Motor". It is the program's if empty.
	Name string
	// Cycle is the program's own if it is zero.
	Cycle plc.Cycle
	// Assume holds expressions on its free inputs that are true in every scan.
	Assume []string
}

// Wire joins two variables whose names differ. A name may be bare, or begin with that
// of a PLC or with "plant.".
type Wire struct{ From, To string }

// Config says what to join.
type Config struct {
	PLCs []PLC
	// Plant may be nil, if PLCs are only wired to each other.
	Plant *network.Network
	// Unit is the time in which a clock of the plant grows by one. Zero is DefaultUnit.
	Unit time.Duration
	// Wires take the place of joining by name, for the variables that they drive.
	Wires []Wire
}

// Loop is PLCs that are joined with each other and with a plant. It does not change, so
// any number of checks may share it.
type Loop struct{ loop *loop.Loop }

// Join wires each input to the global variable of the plant, or the output of another
// PLC, that has its name; and each output to the plant's variable of its name.
//
// It is an error if something is driven twice, the plant writes an output, the types of
// a wire do not fit, or nothing is joined.
func Join(c Config) (*Loop, error) {
	if len(c.PLCs) == 0 {
		return nil, errors.New("a loop needs a PLC")
	}
	if c.Unit < 0 {
		return nil, fmt.Errorf("the plant's unit of time must be positive, not %s", ir.FormatDuration(c.Unit))
	}
	plcs := make([]loop.PLC, len(c.PLCs))
	for i, p := range c.PLCs {
		var err error
		if plcs[i], err = p.resolve(); err != nil {
			return nil, err
		}
	}
	var net *ta.Network
	if c.Plant != nil {
		net = ta.Of(c.Plant)
	}
	wires := make([]loop.Wire, len(c.Wires))
	for i, w := range c.Wires {
		wires[i] = loop.Wire(w)
	}
	l, err := loop.Join(net, cmp.Or(c.Unit, DefaultUnit), plcs, wires)
	if err != nil {
		return nil, err
	}
	return &Loop{l}, nil
}

func (p PLC) resolve() (r loop.PLC, err error) {
	if p.Program == nil || ir.Of(p.Program) == nil {
		return r, errors.New("a PLC has no program")
	}
	if err := p.Program.Err(); err != nil {
		return r, err
	}
	// Only reading a cycle tells whether it is a legal one.
	cycle, err := plc.ParseCycle(cmp.Or(p.Cycle, p.Program.Cycle(), plc.AnyCycle()).String())
	if err != nil {
		return r, err
	}
	r.Name = cmp.Or(p.Name, p.Program.Name())
	r.Cycle.Min, r.Cycle.Max = cycle.Gaps()
	r.Program, _ = ir.Of(p.Program).Copy()
	r.Assume, err = iec.ParseAssumptions(r.Program, p.Assume)
	return r, err
}

// Wires returns all that is joined, by full names.
func (l *Loop) Wires() (wires []Wire) {
	for _, w := range l.loop.Wires {
		wires = append(wires, Wire(w))
	}
	return wires
}

// Free returns the inputs that nothing drives, by their full names.
func (l *Loop) Free() []string { return l.loop.Free() }

// String gives the cycles and the unit of time, for which all results hold.
func (l *Loop) String() string {
	var parts []string
	for _, p := range l.loop.PLCs() {
		parts = append(parts, fmt.Sprintf("%s at cycle %s", p.Name, p.Cycle))
	}
	return strings.Join(parts, ", ") + ", time unit " + ir.FormatDuration(l.loop.Unit)
}

// Query is a property of one Loop.
type Query struct{ query *loop.Query }

// String returns the text of the query.
func (q Query) String() string {
	if q.query == nil {
		return ""
	}
	return q.query.Text
}

// Parse reads a query, written as for a network or as for a program:
// "A[] Table.turning imply Run && !Timer.Q", "Run --> NOT Table.turning within 5s".
//
// It is read at every moment once each PLC has made its first scan. A variable of a
// program has the value that the last scan left in it, even if it is an input;
// "plant.Name" is the plant's side of a wire. Times with no unit are in the plant's.
func (l *Loop) Parse(text string) (Query, error) {
	return l.ParseQuery(network.Query{Text: text, Pos: network.Position{Line: 1, Column: 1}})
}

// ParseQuery is Parse for a query from a model or a query file, whose errors then give
// its position there.
func (l *Loop) ParseQuery(q network.Query) (Query, error) {
	parsed, err := l.loop.ParseQuery(q.Text, q.Pos)
	return Query{parsed}, err
}

// Options configures a check. The zero value is the fastest.
type Options struct {
	ctl.Limits
	// EveryScan visits the scans that change nothing too. No verdict depends on it.
	EveryScan bool
}

// Check decides the queries, and returns their results in the same order. The error is
// for a query that was not made for l.
//
// A trace has the plant's steps, and a step of the process "PLC Name" for each scan that
// changes something, with the free inputs that it takes. Its times are in the plant's
// unit. It has been replayed, the programs on the simulator.
//
// If the plant can stop time, every verdict that says that some kind of run does not
// exist is ctl.Error instead, with the run to where time stops; so it is if the plant can
// force a PLC to scan early. If a limit ends that check, they are ctl.Unknown. A plant
// with priorities is ctl.Unsupported.
func (l *Loop) Check(ctx context.Context, queries []Query, o Options) ([]ctl.Result, error) {
	parsed := make([]*loop.Query, len(queries))
	for i, q := range queries {
		if parsed[i] = q.query; !q.query.About(l.loop) {
			return nil, fmt.Errorf("the query %q was not made for this loop", q)
		}
	}
	return l.loop.Check(ctx, parsed, loop.Options(o)), nil
}
