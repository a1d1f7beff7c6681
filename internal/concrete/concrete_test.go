package concrete_test

import (
	"fmt"
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/concrete"
	"github.com/tempozone/tempozone/internal/lang"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/network/uppaal"
)

// start reads processes P, Q and R, each with the given edges out of a.
func start(t *testing.T, declarations, system string, edges ...string) (*ta.Network, *concrete.Machine, concrete.State) {
	t.Helper()
	text := "clock x; int[0,9] n; " + declarations
	for i, e := range edges {
		text += fmt.Sprintf("process %c() { state a, b, near {x <= 1}, c; commit c; init a; trans %s; }", 'P'+i, e)
	}
	read, err := uppaal.Read("model.xta", []byte(text+"system "+system+";"))
	require.NoError(t, err)
	m := concrete.New(ta.Of(read))
	s, err := m.Start(make([]int32, len(edges)))
	require.NoError(t, err)
	return ta.Of(read), m, s
}

func TestTransitionsAtTimeTwo(t *testing.T) {
	for name, c := range map[string]struct {
		declarations, system string
		edges                []string
		want                 string // each move, with n after it
	}{
		"the receiver's guard does not see the sender's write, but its update does": {"chan k;", "P, Q",
			[]string{"a -> b {guard n == 0; sync k?; assign n *= 2;}", "a -> b {sync k!; assign n = 3;}"}, "[{1 0} {0 0}]=6"},
		"a process does not meet itself": {"chan k;", "P", []string{"a -> b {sync k!;}, a -> b {sync k?;}"}, ""},
		"a broadcast takes each receiver that is enabled": {"broadcast chan k;", "P, Q, R",
			[]string{"a -> b {sync k!;}", "a -> b {guard x < 2; sync k?;}", "a -> b {sync k?;}, a -> a {sync k?; assign n++;}"},
			"[{0 0} {2 0}]=0[{0 0} {2 1}]=1"},
		"a receiver's invariant stops a broadcast": {"broadcast chan k;", "P, Q", []string{"a -> b {sync k!;}", "a -> near {sync k?;}"}, ""},
		"a higher process blocks":                  {"", "P < Q", []string{"a -> b {}", "a -> b {}"}, "[{1 0}]=0"},
		"but only with a transition that exists":   {"", "P < Q", []string{"a -> b {}", "a -> near {}"}, "[{0 0}]=0"},
		"channels rank before processes": {"broadcast chan k; chan priority default < k;", "P < Q",
			[]string{"a -> b {sync k!;}", "a -> b {}"}, "[{0 0}]=0"},
		"functions": {"int v[2] = {4, 5}; int f(int &r) { for (i : int[0,1]) r -= 1; return r; }", "P",
			[]string{"a -> b {assign n = f(v[1]) + (sum (i : int[0,1]) v[i]) / 2;}"}, "[{0 0}]=6"},
		"a range is left": {"", "P", []string{"a -> b {assign n--;}"}, "[{0 0}]=error"},
	} {
		t.Run(name, func(t *testing.T) {
			net, m, s := start(t, c.declarations, c.system, c.edges...)
			s, err := m.Wait(s, big.NewRat(2, 1))
			require.NoError(t, err)
			all, err := m.Transitions(s)
			require.NoError(t, err)
			n, err := lang.ParseExpr(net, "n")
			require.NoError(t, err)
			got := ""
			for _, tr := range all {
				result := "error"
				if tr.Err == nil {
					v, _ := m.Value(tr.Target, n)
					result = fmt.Sprint(v)
				}
				got += fmt.Sprintf("%v=%s", tr.Move, result)
			}
			assert.Equal(t, c.want, got)
		})
	}
}

func TestWhatStopsTime(t *testing.T) {
	for want, edges := range map[bool][]string{
		false: {"a -> near {sync k!;}", "a -> b {sync k?;}"},
		true:  {"a -> near {sync k!;}", "a -> b {guard n > 0; sync k?;}"},
	} {
		_, m, s := start(t, "urgent chan k;", "P, Q", edges...)
		assert.Equal(t, want, m.WaitsForever(s))
	}
	_, m, s := start(t, "", "P, Q", "a -> c {}", "a -> b {}")
	committed, err := m.Take(s, concrete.Move{{}})
	require.NoError(t, err)
	assert.True(t, m.Deadlocked(committed.Target))
	_, err = m.Wait(committed.Target, big.NewRat(1, 9))
	assert.ErrorIs(t, err, concrete.ErrDelay)
}

// The window opens by a guard, and closes by an invariant that is read only after it.
func TestDeadlockLooksIntoEveryWindow(t *testing.T) {
	_, m, s := start(t, "", "P", "a -> near {guard x > 0;}")
	assert.False(t, m.Deadlocked(s))
	late, err := m.Wait(s, big.NewRat(11, 10))
	require.NoError(t, err)
	assert.True(t, m.Deadlocked(late))
}

func TestClaimsAreChecked(t *testing.T) {
	net, m, s := start(t, "", "P", "a -> a {guard x <= 9;}")
	parse := func(text string) *ta.Expr {
		e, err := lang.ParseExpr(net, text)
		require.NoError(t, err)
		return e
	}
	run := concrete.Run{Start: s.Locations, Steps: []concrete.Step{{Delay: big.NewRat(4, 1), Move: concrete.Move{{}}}}}
	for message, claim := range map[string]concrete.Claim{
		"throughout":   {Stay: parse("x != 3")},
		"premise":      {From: 1, Premise: parse("x < 4")},
		"last state":   {Goal: parse("P.b")},
		"the deadline": {Stay: parse("true"), Within: big.NewRat(4, 1)},
	} {
		_, err := m.Replay(run, claim)
		assert.ErrorContains(t, err, message)
	}
	_, err := m.Replay(run, concrete.Claim{Stay: parse("x != 3"), Within: big.NewRat(2, 1), Goal: parse("x == 4")})
	assert.NoError(t, err)

	// The guard will fail in the third round, though the locations repeat.
	run.End = concrete.Loops
	_, err = m.Replay(run, concrete.Claim{})
	assert.ErrorContains(t, err, "does not come back")
}

func TestArithmeticAgreesWithConstantFolding(t *testing.T) {
	_, m, s := start(t, "", "P", "a -> b {}")
	values := []int32{-1 << 31, -7, -2, -1, 0, 1, 2, 31, 32, 33, 64, 1<<31 - 1}
	for op := ta.Add; op <= ta.Ge; op++ {
		for _, a := range values {
			for _, b := range values {
				want, wantErr := ta.Compute(op, a, b)
				got, err := m.Value(s, ta.Apply(op, ta.Int(a), ta.Int(b)))
				require.Equal(t, wantErr != nil, err != nil, "%d op%d %d", a, op, b)
				require.Equal(t, want, got, "%d op%d %d", a, op, b)
			}
		}
	}
}
