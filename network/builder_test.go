package network_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/network"
)

func build(t *testing.T, b *network.Builder) *network.Network {
	t.Helper()
	n, err := b.Build()
	require.NoError(t, err)
	return n
}

func TestBuilderOperators(t *testing.T) {
	b := network.New("Operators")
	seven, yes := b.Int("seven", 0, 9, 7), b.Bool("yes", true)
	values := []network.Expr{
		network.Add(seven, 2), network.Sub(2, seven), network.Mul(seven, seven), network.Div(seven, 2), network.Mod(seven, 4),
		network.Eq(seven, 7), network.Ne(seven, 7), network.Lt(seven, 7), network.Le(seven, 7), network.Gt(8, seven), network.Ge(6, seven),
		network.Not(yes), network.Is(seven), network.And(), network.Or(), network.If(network.Is(yes), 4, seven),
		network.And(network.Is(yes), network.Is(true), network.Is(false)), network.Or(network.Not(yes), network.Is(false), network.Is(yes)),
	}
	results := b.Ints("results", -99, 99, make([]int, len(values)))
	b.Declare("const int want[18] = {9, -5, 49, 3, 3, 1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 4, 0, 1};")
	p := b.Process("P")
	edge := p.Edge(p.Location("start"), p.Location("done"))
	for i, v := range values {
		edge.Do(network.Set(network.At(results, i), v))
	}
	assert.Equal(t, "holds", answer(t, build(t, b), "E<> P.done && results == want"))
}

func TestBuilderChannelsAndPriorities(t *testing.T) {
	b := network.New("Channels")
	calls, alarm := b.Channels("call", 3), b.Channel("alarm", network.Broadcast, network.Urgent)
	ages, last := b.Clocks("age", 3), b.Int("last", -1, 2, -1)
	b.Priority(-1, network.At(calls, 0))
	caller, server := b.Process("Caller"), b.Process("Server")
	hidden := caller.Int("last", 0, 9, 9)

	done, start := caller.Location("done"), caller.Location("start").Initial()
	call := caller.Edge(start, done)
	i := call.Select("i", 0, 2)
	call.When(network.Ge(network.At(ages, i), 1)).Send(network.At(calls, i)).Do(network.Set(last, i), network.Set(hidden, 0))

	idle, busy, rung := server.Location("idle"), server.Location("busy").Committed(), server.Location("rung").Urgent()
	serve := server.Edge(idle, busy)
	serve.Receive(network.At(calls, serve.Select("i", 0, 2)))
	server.Edge(busy, rung).Send(alarm)
	for _, q := range []string{"E<> last == 2 && Caller.last == 0 && Server.rung", "A[] last != 0", "A[] Caller.done imply age[1] >= 1"} {
		b.Query(q)
		assert.Equal(t, "holds", answer(t, build(t, b), q), q)
	}
	written := map[string]int{}
	checkExports(t, build(t, b), written)
	assert.Equal(t, map[string]int{"flat": 1}, written)
}

func TestBuilderProcessPrioritiesAndWeakMembers(t *testing.T) {
	b := network.New("Weak")
	step := b.Event("step")
	high, low, absent := b.Process("High").Priority(1), b.Process("Low"), b.Process("Absent")
	high.Edge(high.Location("a"), high.Location("b")).On(step)
	low.Edge(low.Location("a"), low.Location("b"))
	absent.Location("a")
	b.Sync(high.Joins(step), absent.MayJoin(step))
	n := build(t, b)
	assert.Equal(t, "holds", answer(t, n, "A[] Low.b imply High.b"))
	assert.Equal(t, "3", states(t, n))

	b.Process("Later").Location("a")
	assert.Len(t, build(t, b).Processes(), 4)
	assert.Equal(t, []string{"High", "Low", "Absent"}, n.Processes())
}

func TestBuilderMistakes(t *testing.T) {
	type parts struct {
		*network.Builder
		p *network.Process
		l *network.Location
		e *network.Edge
	}
	other := network.New("Other")
	for want, mistake := range map[string]func(parts){
		"cannot be a name":                  func(b parts) { b.Clock("two words") },
		`"x" is declared twice`:             func(b parts) { b.Clock("x"); b.Bool("x", false) },
		`"P" is declared twice`:             func(b parts) { b.Process("P") },
		`the event "e" is declared twice`:   func(b parts) { b.Event("e"); b.Event("e") },
		"outside the range 0..3":            func(b parts) { b.Int("n", 0, 3, 4) },
		"at least one element":              func(b parts) { b.Ints("a", 0, 1, nil) },
		"no initial location":               func(b parts) { b.Process("Empty") },
		"two locations of P":                func(b parts) { b.p.Edge(b.l, nil) },
		"is the zero value":                 func(b parts) { b.e.When(network.Lt(network.Clock{}, 1)).Send(network.Channel{}).Do(network.Expr{}) },
		"belongs to another":                func(b parts) { b.Clock("x"); b.e.When(network.Lt(other.Clock("x"), 1)) },
		"a guard cannot have side effects":  func(b parts) { b.e.When(network.Set(b.Bool("on", false), true)) },
		"changes nothing":                   func(b parts) { b.e.Do(network.Eq(b.Bool("on", false), true)) },
		"only a query can compare a clock":  func(b parts) { b.e.When(network.Ne(b.Clock("x"), 1)) },
		"only one channel or event":         func(b parts) { b.e.Send(b.Channel("c")).On(b.Event("e")) },
		"the event is not of this network":  func(b parts) { b.e.On(network.Event{}) },
		"vector is not of this network":     func(b parts) { b.Sync(network.Member{}) },
		"vector has P twice":                func(b parts) { e := b.Event("e"); b.Sync(b.p.Joins(e), b.p.Joins(e)) },
		"expected an expression":            func(b parts) { b.l.Invariant(network.Text("x <")) },
		`did you mean "count"?`:             func(b parts) { b.Declare("int count;"); b.e.Do(network.Text("cont++")) },
		"both urgent and committed":         func(b parts) { b.l.Urgent().Committed() },
		"with an urgent channel is not sup": func(b parts) { b.e.When(network.Gt(b.Clock("x"), 1)).Send(b.Channel("c", network.Urgent)) },
	} {
		b := parts{Builder: network.New("Mistake")}
		b.p = b.Process("P")
		b.l = b.p.Location("l")
		b.e = b.p.Edge(b.l, b.l)
		mistake(b)
		_, err := b.Build()
		if assert.ErrorContains(t, err, want) {
			assert.Regexp(t, `^builder_test\.go:\d+`, err.Error())
		}
	}
	_, err := other.Build()
	assert.ErrorContains(t, err, "no processes")
}
