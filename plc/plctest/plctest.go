// Package plctest tests PLC programs from go test.
//
// There are three ways, from the strongest to the cheapest:
//
//   - [Holds], [Reachable], [RespondsWithin], [Conforms], [Satisfies] and [Always]
//     are proofs, for every sequence of inputs and every timing of the scans. What
//     cannot be decided fails the test.
//   - [Random] tries a property on random inputs, and shrinks a run that breaks it.
//   - A [Scenario] is one scripted run in simulated time.
//
// A failure prints the timing diagram, and a scenario that can be pasted into a
// test, where it fails until the program is mended.
//
// Like those of testify's package assert, the assertions mark the test as failed,
// let it go on, and report whether they passed.
package plctest

import (
	"cmp"
	"context"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/conform"
)

// T is what the package needs of a test. *testing.T, *testing.B and *rapid.T have it.
type T interface {
	Helper()
	Errorf(format string, args ...any)
	FailNow()
}

// Option changes what an assertion takes for granted. Without any, the cycle is
// the program's own and the inputs are free.
type Option func(*conform.Options)

// Cycle sets the gaps between scans.
func Cycle(c plc.Cycle) Option { return func(o *conform.Options) { o.Cycle = c } }

// Assume takes an expression on the inputs to be true in every scan.
func Assume(expression string) Option {
	return func(o *conform.Options) { o.Assume = append(o.Assume, expression) }
}

// Limits bounds each proof. One that reaches a limit fails the test.
func Limits(limits ctl.Limits) Option { return func(o *conform.Options) { o.Limits = limits } }

// Tolerance lets an output's edge come up to d early or late in Conforms.
func Tolerance(d time.Duration) Option { return func(o *conform.Options) { o.Tolerance = d } }

func configure(options []Option) conform.Options {
	var all conform.Options
	for _, option := range options {
		option(&all)
	}
	return all
}

// optionsFor is configure with the cycle filled in.
func optionsFor(p *plc.Program, options []Option) plc.Options {
	all := configure(options).Options
	all.Cycle = cmp.Or(all.Cycle, p.Cycle())
	return all
}

// contextOf returns a context that ends a little before go test would give up, so
// that a proof which takes too long is reported as such.
func contextOf(t T) (context.Context, context.CancelFunc) {
	if timed, ok := t.(interface{ Deadline() (time.Time, bool) }); ok {
		if deadline, set := timed.Deadline(); set {
			return context.WithTimeout(context.Background(), time.Until(deadline)/20*19)
		}
	}
	return context.WithCancel(context.Background())
}

// passes fails the test if err is not nil.
func passes(t T, err error) bool {
	t.Helper()
	if err != nil {
		t.Errorf("%v", err)
	}
	return err == nil
}
