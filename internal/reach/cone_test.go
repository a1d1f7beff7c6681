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
		"if (B == K) return;", "set(A, B);", "if (A == K) hit = true;", "i = 1 - i;", "A = B > 0 ? C : K;"}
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
		void set(int[0,2] &to, int from) { to = from; }` + functions.String() + edges.String() + "system P0, P1;"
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
