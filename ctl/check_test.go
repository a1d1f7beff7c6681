package ctl_test

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/network"
	"github.com/tempozone/tempozone/network/uppaal"
)

func model(t testing.TB, text string) *network.Network {
	t.Helper()
	n, err := uppaal.Read("model.xta", []byte(text))
	require.NoError(t, err)
	return n
}

func checkAll(t testing.TB, n *network.Network, o ctl.Options, queries ...string) []ctl.Result {
	t.Helper()
	var formulas []ctl.Formula
	for _, query := range queries {
		f, err := ctl.Parse(n, query)
		require.NoError(t, err)
		formulas = append(formulas, f)
	}
	return ctl.Check(t.Context(), n, formulas, o)
}

func check(t testing.TB, n *network.Network, query string, o ctl.Options) ctl.Result {
	t.Helper()
	return checkAll(t, n, o, query)[0]
}

// process is a model of one process, which starts in a.
func process(declarations, states, edges string) string {
	if edges != "" {
		edges = "trans " + edges + ";"
	}
	return fmt.Sprintf("clock x, y; %s process P() { state %s; init a; %s } system P;", declarations, states, edges)
}

// summary gives the verdict or the values, and how the trace ends.
func summary(r ctl.Result) string {
	parts := []string{answer(r)}
	if r.Bound != nil && r.Strict {
		parts = append(parts, "strict")
	}
	if r.Ranges != nil {
		parts = []string{fmt.Sprint(r.Ranges)}
	}
	if r.Trace != nil && r.Trace.End != ctl.EndOpen {
		parts = append(parts, string(r.Trace.End))
	}
	return strings.Join(parts, " ")
}

func TestMeanings(t *testing.T) {
	for name, c := range map[string]struct {
		model   string
		answers map[string]string
	}{
		"nothing forces a move": {process("", "a, b", "a -> b {}"), map[string]string{
			"A<> P.b": "fails waits", "E<> deadlock": "holds deadlock", "P.b --> P.b": "holds", "false --> false": "holds",
			"E[] x != 3": "fails", "sup: x": "unbounded", "inf{false}: x": "fails", "P.a --> P.b within 9": "fails",
		}},
		"an invariant does": {process("", "a {x <= 5}, b", "a -> b {guard x > 2;}"), map[string]string{
			"A<> P.b": "holds", "inf{P.b}: x": "2 strict", "sup{P.a}: x": "5", "bounds{P.b || x < 1}: x": "[[[0, 1) (2, unbounded)]]",
			"P.a --> P.b within 5": "holds", "P.a --> P.b within 4": "fails", "true --> x > 5 within 5": "fails",
		}},
		"a Zeno loop counts": {process("", "a {x < 1}", "a -> a {guard y > 0; assign y = 0;}"), map[string]string{
			"A<> x > 1": "fails loop", "E[] x < 1": "holds loop", "sup: x": "1 strict",
		}},
		"a long Zeno loop": {process("", "a {x < 1000000}", "a -> a {guard y > 0; assign y = 0;}"), map[string]string{
			"A<> false": "fails loop", "A[] not deadlock": "holds",
		}},
		"a dead end under a strict invariant": {process("", "a {x < 5}", ""), map[string]string{
			"A<> false": "fails timelock", "sup: x": "5 strict", "E[] x < 4": "fails",
		}},
		"a deadlock in part of a zone": {process("", "a, b", "a -> b {guard x <= 3;}, b -> b {}"), map[string]string{
			"inf{deadlock}: x": "3 strict deadlock", "E<> deadlock && x <= 3": "fails",
		}},
		// x is never compared from below, so LU abstraction lets it be early for y == 4.
		"a time lock that LU adds": {process("", "a {y <= 4}, b", "a -> b {guard y == 4 && x <= 4;}"), map[string]string{
			"A<> P.b": "holds", "P.a --> P.b": "holds", "A[] P.b || not deadlock": "holds",
		}},
		// The later arrival in b is simulated by the earlier one, but only it is stuck.
		"a time lock that aLU hides": {
			process("", "a {y <= 2}, b {y <= 0}, c", "a -> b {guard y == 0;}, a -> b {guard y == 2; assign y = 0;}, b -> c {guard x <= 1;}"),
			map[string]string{"P.b --> P.c": "fails timelock", "E<> P.b && deadlock": "holds deadlock"},
		},
		"a clock that a cycle makes unbounded": {process("", "a {y <= 3}", "a -> a {guard y == 3; assign y = 0;}"), map[string]string{
			"sup: x": "unbounded", "sup: y": "3", "bounds{y == 0}: x": "unsupported", "E[] true": "holds loop",
		}},
		"a bound far above every constant": {
			process("int[0,500] n;", "a {y <= 3}, b", "a -> a {guard y >= 2 && n < 500; assign y = 0, n++;}, a -> b {guard n == 500;}"),
			map[string]string{"sup{P.a}: x": "1503", "inf{P.b}: x": "1000", "sup: n": "500", "bounds{n % 250 < 2}: n": "[[[0, 1] [250, 251] [500, 500]]]"},
		},
		"sums beyond 32 bits": {
			process("int[0,9] n;", "a {y <= 1000000000}, b", "a -> a {guard y == 1000000000 && n < 9; assign y = 0, n++;}, a -> b {guard n == 9;}"),
			map[string]string{"sup{P.a}: x": "10000000000", "inf{P.b}: x": "9000000000"},
		},
		"an invariant that compares a clock with itself": {
			process("clock z[2];", "a {forall (i : int[0,1]) forall (j : int[0,1]) z[i] - z[j] <= 5}, b", "a -> b {}"),
			map[string]string{"A<> P.b": "fails waits", "E[] P.a": "holds waits", "P.a --> P.b": "fails waits"},
		},
		"a query that needs storage of its own": {
			process("int v; typedef struct { int a, b; } S; int f(const int &a) { return a + v; } S g() { S s = {v, 1}; return s; }", "a, b", "a -> b {assign v = 1;}"),
			map[string]string{"E<> f(1) == 2": "holds", "A[] g().a < g().b": "fails", "sup: f(4) + g().a": "6", "f(0) == 1 --> P.b": "holds"},
		},
		"a meta variable that steers": {
			process("meta int[0,50] n;", "a {y <= 3}, b", "a -> a {guard y == 3 && n < 50; assign y = 0, n++;}, a -> b {guard n == 50;}"),
			map[string]string{"sup{P.a}: x": "153", "A<> P.b": "holds"},
		},
		"a meta variable that cuts a guard on clocks short": {
			process("meta int[0,50] n;", "a {y <= 3}", "a -> a {guard y == 3 && (n < 50 || y < 0); assign y = 0, n++;}"),
			map[string]string{"sup: x": "153"},
		},
		"a meta variable that only counts": {
			process("meta int[0,3] busy; meta int rounds;", "a {x <= 1}, b {x <= 1}", "a -> b {assign busy++;}, b -> a {assign busy--, rounds++, x = 0;}"),
			map[string]string{"A[] not deadlock": "holds", "E[] true": "holds loop", "P.b --> P.a": "holds"},
		},
		"a loop that repeats only after rounds of a forgotten counter": {
			process("int[0,6] n;", "a {x <= 1}, b {x <= 1}", "a -> a {guard n >= 0; assign x = 0;}, a -> b {}, b -> b {assign n = (n + 1) % 7, x = 0;}"),
			map[string]string{"P.b --> P.a": "fails loop"},
		},
		"a variable that is too great for a clock": {
			process("int32_t v = 2000000000;", "a, b, c", "a -> b {guard x > v;}, a -> c {}, c -> b {assign y = v;}"),
			map[string]string{"E<> P.b": "unsupported", "P.c --> P.b": "fails waits", "E<> P.c": "holds", "sup: v": "unsupported"},
		},
		"an invariant that is too great": {process("int32_t v = 2000000000;", "a {x <= v}", ""), map[string]string{"E<> true": "unsupported", "E[] true": "unsupported"}},
		"the greatest constants": {
			process("clock z;", "a {x <= 1073741822}, b {y - z <= 1073741822}", "a -> b {guard x == 1073741822; assign z = 0, x = 1073741822;}"),
			map[string]string{"inf{P.b}: y": "1073741822", "E<> P.b && y - x > 0": "fails", "A<> P.b": "holds", "inf{P.b && z >= 1073741822}: x": "2147483644"},
		},
		"an update of many thousand steps": {
			process("int[0,1] v; int n; void f() { y = 3; for (n = 0; n < 9001; n++) { v = 1 - v; x = y + v; y = x; x = n; } }", "a, b {x <= 9000}", "a -> b {assign f();}"),
			map[string]string{"E<> P.b && v == 1 && n == 9001 && y == 4504": "holds", "E<> P.b && y != 4504": "fails", "A[] P.b || v + n == 0": "holds"},
		},
		"a choice between an urgent channel and a plain one": {
			`clock x; urgent chan u; chan c; int k; process P() { state a, b; init a; trans a -> b {sync (k == 0 ? c : u)!;}; }
			process Q() { state a; init a; trans a -> a {sync (k == 0 ? c : u)?;}; } system P, Q;`,
			map[string]string{"E<> P.a && x > 0": "holds", "A<> P.b": "fails waits"},
		},
		"a model error": {process("int[0,2] n;", "a", "a -> a {assign n++;}"), map[string]string{
			"A[] n <= 2": "error error", "E<> n == 2": "holds", "sup: n": "error error", "true --> n >= 0": "error error",
		}},
		"a function that never returns": {process("void f() { while (true) {} }", "a, b", "a -> b {assign f();}"), map[string]string{
			"E<> P.b": "error error",
		}},
		"no initial state": {process("int n;", "a {n > 0}", ""), map[string]string{"E<> true": "error error", "E[] true": "error error"}},
		"a query that cannot be evaluated": {process("int n = 1;", "a {x <= 1}, b", "a -> b {assign n = 0;}"), map[string]string{
			"A[] 1 / n > 0": "error", "A<> 1 / n > 1": "error", "sup: 1 / n": "error", "P.a --> 1 / n > 1": "error", "Pr[<=5](<> P.b)": "unsupported",
		}},
	} {
		t.Run(name, func(t *testing.T) {
			n := model(t, c.model)
			for query, want := range c.answers {
				r := check(t, n, query, ctl.Options{})
				assert.Equal(t, want, summary(r), "%s: %s\n%s", query, r.Message, r.Trace)
				assert.Equal(t, r.Verdict == ctl.Error || r.Trace != nil, r.Trace.Replay(n) == nil, query)
			}
		})
	}
}

func TestAForgottenCounterDoesNotLengthenALoop(t *testing.T) {
	r := check(t, model(t, process("int[0,29999] n;", "a {x <= 0}", "a -> a {assign n = (n + 1) % 30000;}, a -> a {}")), "E[] true", ctl.Options{})
	require.Equal(t, ctl.Holds, r.Verdict)
	assert.Len(t, r.Trace.Steps, 1)
}

func TestLivenessAndOptimaForgetDeadVariables(t *testing.T) {
	n := model(t, process("int[0,99] scratch;", "a {x <= 1}, b {x <= 2}, c",
		"a -> b {select i : int[0,99]; assign scratch = i;}, b -> c {guard x == 2;}"))
	for _, query := range []string{"A<> P.c", "P.b --> P.c", "P.b --> P.c within 2", "sup{P.b}: x", "inf{P.c}: x", "bounds{P.b}: x"} {
		r := check(t, n, query, ctl.Options{})
		assert.Equal(t, ctl.Holds, r.Verdict, query)
		assert.Less(t, r.Stats.Stored, int64(10), query)
	}
	assert.Equal(t, "99", summary(check(t, n, "sup{P.c}: scratch", ctl.Options{})))
	assert.Equal(t, "fails waits", summary(check(t, n, "P.b --> P.c && scratch < 99", ctl.Options{})))
}

func TestSeveralItems(t *testing.T) {
	n := model(t, process("int n;", "a {x < 5}, b {y <= 2}", "a -> b {assign n = -3, y = 0;}"))
	r := check(t, n, "sup: x, -n, y", ctl.Options{})
	assert.Equal(t, []ctl.Bound{{Value: 7, Strict: true}, {Value: 3}, {Value: 5, Strict: true}}, r.Bounds)
	assert.Equal(t, r.Bounds[0], *r.Bound)
}

func TestADeadlineThatIsKeptByStoppingTimeIsFlagged(t *testing.T) {
	r := check(t, model(t, process("", "a {x <= 1}, b", "")), "P.a --> P.b within 5", ctl.Options{})
	assert.Equal(t, ctl.Holds, r.Verdict)
	assert.Len(t, r.Warnings, 1)
}

const endless = "int n, m; process P() { state a; init a; trans a -> a {guard n < 30000; assign n++;}, a -> a {guard m < 30000; assign m++;}; } clock x; system P;"

func TestOneQueryDoesNotSpoilTheOthers(t *testing.T) {
	n := model(t, "bool f() { while (true) {} return true; } "+endless)
	for _, limits := range []ctl.Limits{{MaxStates: 1000}, {Timeout: 2 * time.Second, MaxStates: 100_000}} {
		results := checkAll(t, n, ctl.Options{Limits: limits},
			"A[] n >= 0", "E<> n == 3", "E<> 1 / n > 5", "A[] m < 2", "E[] n < 5", "sup: n", "n == 1 --> n >= 0", "inf{n < 0}: x")
		var got []string
		for _, r := range results {
			got = append(got, string(r.Verdict))
		}
		assert.Equal(t, "unknown holds error fails holds unknown unknown unknown", strings.Join(got, " "))
	}
	results := checkAll(t, n, ctl.Options{}, "E<> f()", "E<> n == 3")
	assert.Equal(t, ctl.Error, results[0].Verdict)
	assert.Equal(t, ctl.Holds, results[1].Verdict)
}

func TestAGoalNeedsNoSuccessorsOfItsState(t *testing.T) {
	n := model(t, `broadcast chan go; process S() { state a, b; init a; trans a -> b {sync go!;}; }
		process R(const int[0,39] i) { state a, b, c; init a; trans a -> b {sync go?;}, a -> c {sync go?;}; } system S, R;`)
	assert.Equal(t, ctl.Holds, check(t, n, "E<> S.a", ctl.Options{}).Verdict)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	results := ctl.Check(ctx, n, []ctl.Formula{
		ctl.Possibly(ctl.Func("at once", func(ctl.State) bool { return true })),
		ctl.Possibly(ctl.Func("interrupts", func(ctl.State) bool { cancel(); return false })),
	}, ctl.Options{})
	assert.Equal(t, []ctl.Verdict{ctl.Holds, ctl.Unknown}, []ctl.Verdict{results[0].Verdict, results[1].Verdict})
}

func TestInterruptKeepsWhatWasFound(t *testing.T) {
	n := model(t, endless)
	before := runtime.NumGoroutine()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	results := ctl.Check(ctx, n, []ctl.Formula{
		ctl.Always(ctl.Compare("n", ctl.AtLeast, 0)), ctl.Possibly(ctl.Compare("n", ctl.Equal, 2)), ctl.Eventually(ctl.Or()),
	}, ctl.Options{Limits: ctl.Limits{Progress: func(_ string, s ctl.Stats) {
		if s.Explored > 100 {
			cancel()
		}
	}}})
	assert.Equal(t, ctl.Unknown, results[0].Verdict)
	assert.Positive(t, results[0].Stats.Explored)
	assert.Equal(t, ctl.Holds, results[1].Verdict)
	assert.Equal(t, "interrupted", results[2].Message)
	for range 1000 {
		if runtime.NumGoroutine() > before {
			time.Sleep(time.Millisecond)
		}
	}
	assert.LessOrEqual(t, runtime.NumGoroutine(), before)
}

func TestFormulasFromGo(t *testing.T) {
	n := model(t, process("int v[2];", "a {x <= 5}, b", "a -> b {guard x > 2; assign v[1] = 4;}"))
	a, b := ctl.At("P", "a"), ctl.At("P", "b")
	written := ctl.Func("written", func(s ctl.State) bool { return s.At("P", "b") && s.Value("v[1]") == 4 })
	for want, formulas := range map[string][]ctl.Formula{
		"holds": {
			ctl.Always(ctl.Imply(b, ctl.And(ctl.Compare("x", ctl.Greater, 2), ctl.Text("v[1] == 4 || x < 0")))),
			ctl.Eventually(b), ctl.LeadsToWithin(a, b, 5), ctl.Always(ctl.Or(a, b)), ctl.Always(ctl.And()),
		},
		"fails":             {ctl.PossiblyAlways(a), ctl.Possibly(ctl.And(a, ctl.Deadlock())), ctl.Possibly(ctl.Not(ctl.Or(a, b)))},
		"fails waits":       {ctl.LeadsTo(b, a)},
		"5":                 {ctl.Sup(a, "x"), ctl.Sup(b, "v[1] + 1", "x")},
		"2 strict":          {ctl.Inf(b, "x")},
		"[[[0, 0] [4, 4]]]": {ctl.Bounds(ctl.And(), "v[1]")},
	} {
		for i, r := range ctl.Check(t.Context(), n, formulas, ctl.Options{}) {
			assert.Equal(t, want, summary(r), r.Query)
			assert.Equal(t, want, summary(check(t, n, formulas[i].String(), ctl.Options{})), "the text of %s", r.Query)
		}
	}
	r := ctl.Check(t.Context(), n, []ctl.Formula{ctl.LeadsTo(a, written).Named("progress")}, ctl.Options{})[0]
	assert.Equal(t, []string{"progress", "P.a --> written", "holds"}, []string{r.Name, r.Query, summary(r)})

	for message, f := range map[string]ctl.Formula{
		`no process "Q"`:       ctl.Possibly(ctl.At("Q", "a")),
		`did you mean "b"`:     ctl.Possibly(ctl.At("P", "bb")),
		`no variable "w"`:      ctl.Possibly(ctl.Func("f", func(s ctl.State) bool { return s.Value("w") > 0 })),
		"f: broken":            ctl.Always(ctl.Func("f", func(ctl.State) bool { panic("broken") })),
		"is not a relation":    ctl.Possibly(ctl.Compare("x", "=", 1)),
		"too large":            ctl.Possibly(ctl.Compare("x", ctl.Less, 1<<30)),
		"a deadline must":      ctl.LeadsToWithin(a, b, -1),
		"needs something":      ctl.Sup(a),
		"the formula is empty": {},
		"a predicate is empty": ctl.Always(ctl.Not(ctl.Predicate{})),
	} {
		results := ctl.Check(t.Context(), n, []ctl.Formula{f, ctl.Possibly(b)}, ctl.Options{})
		assert.Equal(t, ctl.Error, results[0].Verdict, message)
		assert.Contains(t, results[0].Message, message)
		assert.Equal(t, ctl.Holds, results[1].Verdict, message)
	}
	assert.Equal(t, ctl.Error, ctl.Check(t.Context(), nil, []ctl.Formula{ctl.Possibly(a)}, ctl.Options{})[0].Verdict)
	assert.Equal(t, ctl.Error, ctl.Explore(t.Context(), new(network.Network), ctl.Options{}).Verdict)
}

func TestParseKeepsPositions(t *testing.T) {
	n := model(t, process("", "a", ""))
	_, err := ctl.ParseQuery(n, network.Query{Text: "E<> P.b", Pos: network.Position{File: "m.q", Line: 7, Column: 1}})
	assert.ErrorContains(t, err, "m.q:7:")
}

func TestChecksMayShareANetworkAndFormulas(t *testing.T) {
	n := model(t, process("", "a {x <= 5}, b", "a -> b {guard x > 2;}"))
	inB := ctl.Func("in b", func(s ctl.State) bool { return s.At("P", "b") })
	formulas := []ctl.Formula{ctl.Possibly(inB), ctl.LeadsTo(ctl.At("P", "a"), inB), ctl.Inf(inB, "x")}
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			for _, r := range ctl.Check(t.Context(), n, formulas, ctl.Options{}) {
				assert.Equal(t, ctl.Holds, r.Verdict)
			}
		})
	}
	group.Wait()
}

func TestParseReductions(t *testing.T) {
	for list, want := range map[string]string{"all": "all", "none": "none", " ALU, lu": "lu,alu"} {
		r, err := ctl.ParseReductions(list)
		require.NoError(t, err)
		assert.Equal(t, want, r.String())
	}
	_, err := ctl.ParseReductions("estimat")
	assert.ErrorContains(t, err, `did you mean "estimate"`)
}
