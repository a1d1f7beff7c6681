package reach_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/reach"
)

func TestTheConeKeepsWhatOverwritesAScratchVariable(t *testing.T) {
	sys, goals := compile(t, `int[0,9] scratch, kept, d[2]; int[0,1] i; bool hit;
		void f() { scratch = d[i]; if (i == 0) scratch = kept; if (scratch == 7) hit = true; }
		process P() { state a, b, c; init a; trans a -> b { assign kept = 7; }, b -> c { assign f(); }; } system P;`, "hit")
	require.Equal(t, reach.Reached, reach.Search(t.Context(), sys, goals, reach.Options{}).Goals[0].Status)
}

// scribblers returns two processes whose edges pass values among a few variables,
// by statements that can be ignored and statements that cannot.
func scribblers(r *rand.Rand) string {
	forms := []string{"A = B;", "A = B;", "A = K;", "A = (B + 1) % 3;", "A = next[B];", "A = next[i];", "if (B == K) A = C;",
		"if (B == K) return;", "set(A, B);", "if (A == K) hit = true;", "i = 1 - i;", "A = B > 0 ? C : K;",
		"put(K % 2, B);", "put(i, B);", "A = cell[K % 2];", "A = take(K % 2);"}
	variable := func() string { return string("uvw"[r.IntN(3)]) }
	var functions, edges strings.Builder
	for k := range 4 {
		fmt.Fprintf(&functions, "void f%d() {", k)
		target := variable()
		for range 1 + r.IntN(4) {
			fill := strings.NewReplacer("A", target, "B", variable(), "C", variable(), "K", fmt.Sprint(r.IntN(3)))
			functions.WriteString(fill.Replace(forms[r.IntN(len(forms))]))
		}
		functions.WriteString("}\n")
	}
	for p, direction := range []string{"!", "?"} {
		sync := []string{"", "sync c" + direction + ";"}[r.IntN(2)]
		fmt.Fprintf(&edges, "process P%d() { state a, b; init a; trans a -> b { assign f%d(); }, b -> a { %s assign f%d(); }; }\n", p, 2*p, sync, 2*p+1)
	}
	return `int[0,2] u, v = 1, w = 2; int[0,1] i; bool hit; chan c; const int next[3] = {1, 2, 0};
		void set(int[0,2] &to, int from) { to = from; }
		int[0,2] cell[2]; void put(int at, int from) { set(cell[at], from); } int take(int at) { return cell[1 - at]; }` + functions.String() + edges.String() + "system P0, P1;"
}

func TestForgettingVariablesKeepsTheAnswers(t *testing.T) {
	for seed := range uint64(1000) {
		model := scribblers(rand.New(rand.NewPCG(seed, 0)))
		sys, goals := compile(t, model, "hit", "P0.b && u == 2", "P1.b && v == 0")
		for i, want := range reach.Search(t.Context(), sys, goals, unreduced).Goals {
			got := reach.Search(t.Context(), sys, goals[i:i+1], reach.Options{Workers: 1, NoSymmetry: true}).Goals[0]
			require.Equal(t, want.Status, got.Status, "seed %d, goal %d:\n%s", seed, i, model)
		}
	}
}

func TestDeadElementsAreFoundThroughParameters(t *testing.T) {
	const model = `int[0,9] a[3]; bool ok = true; void put(int i, int v) { a[i] = v; } void copy(int[0,9] &to, int v) { to = v; }
		process P(int[0,2] me) { state s, u; commit u; init s;
			trans s -> u { select v : int[0,9]; assign CALL; }, u -> s { guard a[me] >= 0; }; } system P;`
	for _, call := range []string{"put(me, v)", "put((me + 3) % 3, v)", "copy(a[me], v)"} {
		require.EqualValues(t, 1+3*10, stored(t, strings.Replace(model, "CALL", call, 1), "!ok", reach.Options{}), call)
	}
}

// Each function writes a[0], so a[1] must be kept until it is read.
func TestAParameterIsKnownOnlyIfNothingChangesIt(t *testing.T) {
	for _, f := range []string{
		"void f(int i) { i--; a[i] = 0; }",
		"void down(int &i) { i--; } void f(int i) { down(i); a[i] = 0; }",
		"void g(bool b) { a[b - 1] = 0; } void f(int i) { g(2 * i); }",
		"void g(int i) { a[i] = 0; } void f(int i) { g(k); }",
	} {
		sys, goals := compile(t, `int[0,1] a[2], k = 1; `+f+` process P() { state s, u, v, w; init s;
			trans s -> u { assign a[1] = 1, k = 0; }, u -> v { assign f(1); }, v -> w { guard a[1] == 1; }; } system P;`, "P.w")
		require.Equal(t, reach.Reached, reach.Search(t.Context(), sys, goals, reach.Options{}).Goals[0].Status, f)
	}
}

// Swapping the processes with their variables me is a symmetry, but not of the liveness of a.
func TestSymmetryLeavesTheIndicesThatLivenessReliesOn(t *testing.T) {
	sys, goals := compile(t, `int[0,1] a[2]; process P(int[0,1] me) { state s, u, v; init s;
		trans s -> u { guard me == 0; assign a[me] = 1; }, u -> v { guard a[me] == 1; }; } system P;`, "P(0).v || P(1).v")
	require.Equal(t, reach.Reached, reach.Search(t.Context(), sys, goals, reach.Options{}).Goals[0].Status)
}
