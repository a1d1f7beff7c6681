package ctl

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/lang"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/tatest"
	"github.com/tempozone/tempozone/network/uppaal"
)

// The pieces of models, which use what package tatest does not: templates, arrays of
// clocks, structs, meta variables, select, and clocks in functions and references.
const (
	writtenDeclarations = `typedef int[0,1] id; typedef struct { id who; bool set; } slot;
		clock x[id]; id turn, a[id]; int[0,2] d = 1; slot s[id], t; meta id m; const int limit[id] = {1, 2};
		chan c[id]; broadcast chan all; urgent chan hurry;
		void restart(clock &z) { z = 0; }
		void maybe(clock &z, bool now) { if (now) return; z = 1; }
		void put(int i, id v) { a[i] = v; }
		void putNext(int i, id v) { i = 1 - i; put(i, v); }
		void flip(id &v) { v = 1 - v; }
		void swap(id &u, id &v) { m = u; u = v; v = m; }
		void wipe(slot &p) { p.who = 0; p.set = false; }
		slot make(id who) { slot r = {who, true}; return r; }
		id get(const int &i) { return a[i]; }
		int wait(id i) { return limit[i] + a[i]; }`
	writtenInvariants = `true; true; x[me] <= 2; x[me] < wait(me); x[turn] <= d + 1; turn == me imply x[me] <= 1; x[me] <= limit[a[me]];
		forall (i : id) x[i] <= 3; x[me] - x[turn] <= 2; a[me] <= turn`
	writtenGuards = `true; true; true; x[me] >= 1; x[me] > d; x[turn] == 2; x[me] < wait(1 - me); x[1 - me] >= limit[e]; turn == me; a[me] == e;
		get(me) == 0; s[me] == t; s[turn].set; m == 0; own == 1; make(turn) != s[me]; a[turn] == 1 || x[me] > 1;
		(turn == 0 ? x[0] : x[1]) <= 1; exists (i : id) a[i] == 1; x[me] + 1 > x[turn]`
	writtenSyncs   = `; ; ; ; ; c[me]!; c[e]?; c[turn]!; c[1 - me]?; all!; all?; hurry!; hurry?`
	writtenUpdates = `x[me] = 0; x[me] = 0; restart(x[me]); restart(x[turn]); maybe(x[me], a[me]); x[e] = d; turn = me; turn = e; put(me, e); put(turn, 1);
		putNext(me, turn); flip(a[me]); flip(own); own = get(turn); swap(a[0], a[1]); swap(turn, own); wipe(s[me]); s[me] = make(e); t = s[turn];
		t.who = a[me]; m = e; turn = m; d = (d + 1) % 3; d = wait(me) - 1; (e == 0 ? turn : own) = 1; own = 0; a[me] = t.who; d++`
	writtenAtoms = `P(0).l1; P(1).l2; P(0).l0; P(turn).l1; P(0).l1 && P(1).l1; exists (i : id) P(i).l2; forall (i : id) P(i).l0; turn == 1; a[0] != a[1];
		get(1) == 1; t.set; make(turn) == s[0]; m == 1; P(0).own == 1; x[0] > 2; x[turn] <= d; forall (i : id) x[i] >= 1; deadlock; false`
	writtenItems = `x[0]; x[1]; d; a[0] + 2 * a[1]; wait(turn)`
)

type writer struct{ *rand.Rand }

func (w writer) pick(list string) string {
	choices := strings.Split(list, ";")
	return strings.TrimSpace(choices[w.IntN(len(choices))])
}

// sometimes returns a declaration from a list, or more often none.
func (w writer) sometimes(list string) string {
	if w.IntN(4) > 0 {
		return ""
	}
	return w.pick(list) + ";"
}

// model returns the text of a network of two like processes.
func (w writer) model() string {
	var edges []string
	for i := range 3 + w.IntN(2) {
		guard, sync := w.pick(writtenGuards), w.pick(writtenSyncs)
		if strings.HasPrefix(sync, "hurry") && strings.Contains(guard, "x[") {
			guard = "turn == me"
		}
		if sync != "" {
			sync = "sync " + sync + ";"
		}
		edges = append(edges, fmt.Sprintf("l%d -> l%d { select e : id; guard %s; %s assign %s, %s; }",
			i%3, []int{1, 2, 0, w.IntN(3)}[i], guard, sync, w.pick(writtenUpdates), w.pick(writtenUpdates)))
	}
	template := fmt.Sprintf("process P(%s me) { id own; state l0 {%s}, l1 {%s}, l2 {%s}; %s init l0; trans\n%s; }",
		w.pick("const id; id"), w.pick(writtenInvariants), w.pick(writtenInvariants), w.pick(writtenInvariants),
		w.sometimes("commit l1; urgent l2"), strings.Join(edges, ",\n"))
	return writtenDeclarations + "\n" + w.sometimes("chan priority c < all") + template + "\nsystem P;"
}

func (w writer) query(form string) string {
	atom := func() string { return w.pick("; ; !") + "(" + w.pick(writtenAtoms) + ")" }
	predicate := func() string {
		if w.IntN(2) == 0 {
			return atom()
		}
		return atom() + w.pick("&&; ||") + atom()
	}
	return strings.NewReplacer("PRE", predicate(), "POST", predicate(), "ITEM", w.pick(writtenItems)).Replace(form)
}

func TestWrittenModelsAgreeWithRegions(t *testing.T) {
	forms := []string{"E<> PRE", "A[] PRE", "E[] PRE", "A<> PRE", "PRE --> POST", "PRE --> POST within 2", "sup{PRE}: ITEM", "inf{PRE}: ITEM", "bounds{PRE}: ITEM"}
	total, decided := 0, 0
	eachSeed(func(seed uint64) {
		w := writer{rand.New(rand.NewPCG(seed, 2))}
		text := w.model()
		n, err := uppaal.Read("written.xta", []byte(text))
		require.NoError(t, err, text)
		g := &tatest.Generator{Net: ta.Of(n)}
		for _, kind := range w.Perm(len(forms))[:3] {
			q, err := lang.ParseQuery(g.Net, ta.QueryText{Text: w.query(forms[kind])})
			require.NoError(t, err, text)
			total++
			want, err := tatest.Decide(g.Net, q)
			if err != nil {
				break
			}
			decided++
			for _, o := range variants(seed)[1:] {
				agreesOn(t, text, g, q, want, Check(t.Context(), n, []Formula{given(q)}, o)[0])
			}
		}
	})
	require.Greater(t, decided, total*3/4)
}

// throng returns three processes that are interchangeable, with no clocks but their own.
func (w writer) throng() string {
	const (
		guards  = `true; true; x >= 1; x < 2; owner == me; owner != me; flag[me]; !flag[owner]; n == 1`
		syncs   = `; ; ; ; sync c[me]!.; sync c[owner]?.; sync all!.; sync all?.`
		updates = `x = 0; x = 0; owner = me; flag[me] = true; flag[owner] = false; n = 1 - n; n = 0; tally = (tally + 1) % 3; n++`
	)
	var edges []string
	for i := range 3 + w.IntN(2) {
		edges = append(edges, fmt.Sprintf("l%d -> l%d { guard %s; %s assign %s; }",
			i%3, []int{1, 2, 0, w.IntN(3)}[i], w.pick(guards), strings.Replace(w.pick(syncs), ".", ";", 1), w.pick(updates)))
	}
	return fmt.Sprintf(`typedef int[0,2] id; id owner; bool flag[id]; int[0,2] tally; clock total; chan c[id]; broadcast chan all;
		process P(const id me) { clock x; int[0,1] n; state l0 {%s}, l1 {x <= 2}, l2 {%s}; init l0; trans %s; } system P;`,
		w.pick("true; x <= 3"), w.pick("true; x <= 3"), strings.Join(edges, ",\n"))
}

func TestSymmetryKeepsTheAnswersToEveryKindOfQuery(t *testing.T) {
	none, err := ParseReductions("lu,alu")
	require.NoError(t, err)
	merged := 0
	eachSeed(func(seed uint64) {
		text := writer{rand.New(rand.NewPCG(seed, 3))}.throng()
		n, err := uppaal.Read("throng.xta", []byte(text))
		require.NoError(t, err, text)
		for _, query := range []string{
			"P(0).l1 --> P(0).l2", "(sum (i : id) P(i).l2) == 2 --> exists (i : id) P(i).l0", "(forall (i : id) P(i).l1) --> P(2).l2",
			"P(1).l2 --> P(1).l0 within 3", "(sum (i : id) P(i).l2) == 1 --> (sum (i : id) P(i).l2) != 1 within 2",
			"sup{exists (i : id) P(i).l2}: P(1).x", "inf{forall (i : id) P(i).l2}: P(0).x", "sup: P(2).n + flag[2]", "bounds: sum (i : id) P(i).l2",
		} {
			f, err := Parse(n, query)
			require.NoError(t, err)
			want := Check(t.Context(), n, []Formula{f}, Options{Limits: Limits{Workers: 1}, Reduce: none})[0]
			got := Check(t.Context(), n, []Formula{f}, Options{Limits: Limits{Workers: 1}})[0]
			if strings.HasPrefix(query, "inf") && (want.Verdict == Error || got.Verdict == Error) {
				continue // the search for the shortest time need not meet a model error
			}
			about := text + "\n" + query + ": " + got.Message
			require.NotEqual(t, Unknown, got.Verdict, about)
			require.Equal(t, want.Verdict, got.Verdict, about)
			require.Equal(t, want.Bound, got.Bound, about)
			require.Equal(t, want.Ranges, got.Ranges, about)
			if 3*got.Stats.Stored < want.Stats.Stored {
				merged++
			}
		}
	})
	require.Positive(t, merged)
}
