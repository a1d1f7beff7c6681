package lang_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/lang"
	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/network/tck"
	"github.com/tempozone/tempozone/network/uppaal"
)

func trains(t testing.TB) *ta.Network {
	n, err := uppaal.Read("m.xta", []byte(`const int N = 2; typedef int[0,N-1] id_t;
		int n, A, E[2], sup; clock x, cost; double d; struct { int a; } s;
		int bump() { return n++; }
		bool positive(const int &v) { return v > 0; }
		process Train(const id_t id) { clock y; int twice() { return 2 * n; } state far { cost' == 2 }, near; init far; }
		process Gate() { state open; init open; }
		system Train, Gate;`))
	require.NoError(t, err)
	return ta.Of(n)
}

func show(n *ta.Network, e *ta.Expr) string {
	u := lang.Unparser{Net: n, Func: func(f *ta.Func) string { return f.Name },
		Place: func(sort ta.Sort, p *ta.Place) *syntax.Expr { return syntax.Word(n.NameOf(sort, p.Base)) },
		At:    func(p, l int) string { return n.Processes[p].Name + "@" + n.Processes[p].Locations[l].Name }}
	return new(syntax.Printer).Expr(u.Expr(e))
}

var wellFormed = map[string]string{
	"E<> Gate.open":                          "0 Gate@open",
	"A [ ] not deadlock // always":           "1 !deadlock",
	"E[] forall (i : id_t) Train(i).far":     "2 Train(0)@far && Train(1)@far",
	"A<>3 < x - Train(N-1).y + n":            "3 Train(1).y - x < n - 3",
	"A > 0 --> E[1] == sup":                  "4 A > 0, E[1] == sup",
	"n-->s.a within 2 * N":                   "5 n, s.a within 4",
	"sup: n + 1, x":                          "6 1 [n + 1] [x]",
	"inf{x != 2 || x < 1}: Train(0).twice()": "7 x != 2 || x < 1 [Train(0).twice()]",
	"bounds: sum (i : id_t) Train(i).near":   "8 1 [sum (i : id_t) Train(i).near]",
}

func TestParseQuery(t *testing.T) {
	n := trains(t)
	for text, want := range wellFormed {
		q, err := lang.ParseQuery(n, ta.QueryText{Text: text})
		require.NoError(t, err, text)
		got := fmt.Sprint(q.Kind, " ", show(n, q.P))
		if q.Q != nil {
			got += ", " + show(n, q.Q)
		}
		if q.Kind == ta.LeadsToWithin {
			got += fmt.Sprint(" within ", q.Within)
		}
		for _, item := range q.Items {
			got += " [" + item.Text + "]"
		}
		assert.Equal(t, want, got)
	}
}

func TestUndecidableQueries(t *testing.T) {
	for why, texts := range map[string][]string{
		"statistical":    {"Pr[<=10](<> n > 1) >= 0.5", "Pr[#<=9]([] n)", "simulate [<=9; 2] {n}", "simulate 1 [<=9] {n}", "E[<=9; 5](max: n)", "E[x<=9](min: n)", "E[#<=9](min: n)"},
		"game":           {"control: A<> n", "strategy S = control: A[] n", "minE(n)[<=9]: <> n", "E<> n under S", "E<> control: A[] n", "{n} control: A[] n"},
		"floating-point": {"E<> d > 0.5", "E<> 2 * x > 3", "sup: d"},
		"has a rate":     {"sup: cost", "E<> cost > 3"},
		"as a value":     {"E<> (x > 1) == (n > 1)"},
	} {
		for _, text := range texts {
			q, err := lang.ParseQuery(trains(t), ta.QueryText{Text: text})
			require.NoError(t, err, text)
			assert.Equal(t, ta.Undecidable, q.Kind, text)
			assert.Contains(t, q.Why, why, text)
		}
	}
}

func TestBadQueries(t *testing.T) {
	for text, want := range map[string]string{
		"Gate.open":                    "1:1: a query begins with E<>",
		"E<> Gate.opne":                `1:5: the process Gate has no location or variable "opne"; did you mean "open"?`,
		"E<> Gaet.open":                `did you mean "Gate"?`,
		"E<> open":                     `did you mean "Gate.open"?`,
		"E<> Gate":                     "is a process; name one of its locations, such as Gate.open",
		"E<> Train.far":                "name one process, such as Train(0)",
		"E<> Train(2).far":             "there is no process Train(2), only Train(0) to Train(1)",
		"E<> Train(n).y > 1":           "must be constant to reach a clock",
		"E<> n = 1":                    `a query cannot have side effects; did you mean "=="?`,
		"E<> bump() > 0":               "side effects",
		"A[] A<> n":                    "cannot be nested",
		"A[] n --> n":                  "cannot be nested",
		"n --> n within n":             "depends on the variable n",
		"n --> n within -1":            "outside the range",
		"E<> n;":                       `1:6: unexpected ";"`,
		"E<> forall (i : int32_t) n>i": "limit of",
		"":                             "expected an expression",
	} {
		_, err := lang.ParseQuery(trains(t), ta.QueryText{Text: text})
		assert.ErrorContains(t, err, want, text)
	}
}

func TestQueriesLeaveTheNetworkAlone(t *testing.T) {
	n := trains(t)
	q, err := lang.ParseQuery(n, ta.QueryText{Text: "E<> positive(n + 1)"})
	require.NoError(t, err)
	assert.Len(t, q.Cells, 1)
	assert.Equal(t, trains(t), n)
	_, err = lang.ParseExpr(n, "positive(n + 1)")
	assert.ErrorContains(t, err, "only in the text of a whole query")
}

func TestNamesOfTChecker(t *testing.T) {
	n, err := tck.Read("m.tck", []byte(`system:m
int:2:0:3:0:sum
clock:1:P_1_x
process:a.b
location:a.b:c.1{initial: : labels: hot,x.y}
process:P_1
location:P_1:state{initial: : labels: hot}
`))
	require.NoError(t, err)
	for text, want := range map[string]string{
		"hot": "a.b@c.1 || P_1@state", "x.y && a.b.c.1": "a.b@c.1 && a.b@c.1", "sum[1] > 0": "sum[1] > 0",
		"P(1).state && P(1).x < 2": "P_1@state && P_1_x < 2",
	} {
		e, err := lang.ParseExpr(ta.Of(n), text)
		require.NoError(t, err, text)
		assert.Equal(t, want, show(ta.Of(n), e))
	}
}

func FuzzParseQuery(f *testing.F) {
	for text := range wellFormed {
		f.Add(text)
	}
	n := trains(f)
	f.Fuzz(func(t *testing.T, text string) {
		if q, err := lang.ParseQuery(n, ta.QueryText{Text: text}); err == nil {
			require.True(t, (q.Kind == ta.Undecidable) == (q.P == nil) && (q.P == nil) == (q.Why != ""))
		}
	})
}
