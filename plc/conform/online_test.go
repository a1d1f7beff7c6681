package conform_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/scale"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/conform"
)

func simulate(t testing.TB, p *plc.Program, gap time.Duration) conform.Box {
	box, err := conform.Simulate(p, gap)
	require.NoError(t, err)
	return box
}

func test(t testing.TB, spec *plc.Program, box conform.Box, options conform.TestOptions) conform.Report {
	t.Helper()
	report, err := conform.Test(t.Context(), spec, box, options)
	require.NoError(t, err)
	return report
}

func TestOnlineExposesEveryFault(t *testing.T) {
	for name, wrong := range faults {
		for _, gap := range []time.Duration{100 * ms, 10 * ms} {
			t.Run(fmt.Sprint(name, "/", gap), func(t *testing.T) {
				spec, impl := withSpec(t, name)
				want, seeds := conform.Failed, uint64(20)
				if wrong == nil {
					want, seeds = conform.Passed, 2
				}
				for seed := range seeds {
					r := test(t, spec, simulate(t, impl, gap), conform.TestOptions{Options: at(plc.Every(gap)), Seed: seed})
					require.Equal(t, want, r.Verdict, r.Result.Message)
					if wrong != nil {
						differs := false
						for _, output := range wrong {
							differs = differs || replayed(t, spec, r.Result.Trace, output) != replayed(t, impl, r.Result.Trace, output)
						}
						require.True(t, differs, "%s\n%v", r.Result.Message, r.Result.Trace)
					}
				}
			})
		}
	}
}

// tapped is a box with a function that is called before each Write and Read.
type tapped struct {
	conform.Box
	before func(inputs map[string]string) error
}

func (b tapped) Write(ctx context.Context, inputs map[string]string) error {
	if err := b.before(inputs); err != nil {
		return err
	}
	return b.Box.Write(ctx, inputs)
}

func (b tapped) Read(ctx context.Context) (map[string]string, error) {
	if err := b.before(nil); err != nil {
		return nil, err
	}
	return b.Box.Read(ctx)
}

func TestOnlineInputsFollowSeedAndAssumptions(t *testing.T) {
	spec := file(t, "bottling/spec.st")
	inputs := func(seed uint64) (written []map[string]string) {
		options := conform.TestOptions{Options: at(plc.Every(10 * ms)), Seed: seed, Steps: 40}
		options.Assume = []string{"Start XOR Stop"}
		test(t, spec, tapped{simulate(t, spec, 10*ms), func(inputs map[string]string) error {
			if inputs != nil {
				require.NotEqual(t, inputs["Start"], inputs["Stop"])
				written = append(written, inputs)
			}
			return nil
		}}, options)
		require.Equal(t, written[0], written[len(written)-1])
		return written
	}
	require.Equal(t, inputs(1), inputs(1))
	require.NotEqual(t, inputs(1), inputs(2))
}

func TestOnlineAllowsForASlowLink(t *testing.T) {
	for name, want := range map[string]conform.Verdict{"bottling/rewritten.st": conform.Passed, "bottling/fault-preset.st": conform.Failed} {
		spec, impl := withSpec(t, name)
		box, random := simulate(t, impl, 9*ms), rand.New(rand.NewPCG(1, 2))
		slow := tapped{box, func(map[string]string) error {
			return box.Wait(t.Context(), time.Duration(random.Int64N(int64(40*ms))))
		}}
		require.Equal(t, want, test(t, spec, slow, conform.TestOptions{Options: at(plc.Between(5*ms, 20*ms))}).Verdict)
	}
}

func TestOnlinePassesALargerProgram(t *testing.T) {
	ship := text(t, scale.Fleet(1).Source)
	for _, cycle := range []plc.Cycle{plc.Every(10 * ms), plc.Between(5*ms, 20*ms)} {
		r := test(t, ship, simulate(t, ship, 10*ms), conform.TestOptions{Options: at(cycle)})
		require.Equal(t, conform.Passed, r.Verdict, r.Result.Message)
		if cycle == plc.Every(10*ms) { // else pulses of one scan can fall between two reads
			require.Empty(t, r.Result.Warnings, "every output is to be switched")
		}
	}
}

func TestOnlineFindsAThreshold(t *testing.T) {
	for _, typ := range []string{"INT", "REAL"} {
		spec, impl := program(t, "n : "+typ, "q : BOOL", "q := n > 600;"), program(t, "n : "+typ, "q : BOOL", "q := n >= 600;")
		require.Equal(t, conform.Failed, test(t, spec, simulate(t, impl, ms), conform.TestOptions{Options: at(plc.Every(ms))}).Verdict)
	}
}

func TestOnlineTolerance(t *testing.T) {
	late := program(t, "a : BOOL", "q : BOOL", "VAR d : TON; END_VAR q := d.Q; d(IN := a, PT := T#500ms);")
	options := conform.TestOptions{Options: at(plc.Every(10 * ms))}
	require.Equal(t, conform.Failed, test(t, delay(t), simulate(t, late, 10*ms), options).Verdict)
	options.Tolerance = 10 * ms
	require.Equal(t, conform.Passed, test(t, delay(t), simulate(t, late, 10*ms), options).Verdict)
}

func TestOnlineInconclusive(t *testing.T) {
	spec, options, calls := delay(t), conform.TestOptions{Options: at(plc.Every(10 * ms)), Steps: 20}, 0
	breaksAt := func(n int) conform.Report {
		calls = 0
		return test(t, spec, tapped{simulate(t, spec, 10*ms), func(map[string]string) error {
			if calls++; calls == n {
				return errors.New("the line is dead")
			}
			return nil
		}}, options)
	}
	require.Equal(t, conform.Passed, breaksAt(0).Verdict)
	for _, n := range []int{1, 2, calls / 2, calls} {
		r := breaksAt(n)
		require.Equal(t, conform.Inconclusive, r.Verdict)
		require.Contains(t, r.Result.Message, "the line is dead")
	}

	options.Duration = 100 * ms
	require.Contains(t, breaksAt(0).Result.Message, "inconclusive with seed 0: no output changed")

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r, err := conform.Test(ctx, spec, simulate(t, spec, 10*ms), options)
	require.NoError(t, err)
	require.Equal(t, conform.Inconclusive, r.Verdict)
}

func TestOnlineWritesNothingAfterAMistake(t *testing.T) {
	for want, c := range map[string]struct {
		impl    *plc.Program
		options conform.Options
	}{
		"needs the cycle":              {delay(t), conform.Options{}},
		"signals of the box: b":        {program(t, "a, b : BOOL", "q : BOOL", "q := a;"), at(plc.Every(ms))},
		"only one of them is an input": {program(t, "q : BOOL", "a : BOOL", "a := q;"), at(plc.Every(ms))},
	} {
		_, err := conform.Test(t.Context(), delay(t), tapped{simulate(t, c.impl, ms), func(map[string]string) error {
			t.Error("the box was used")
			return nil
		}}, conform.TestOptions{Options: c.options})
		require.ErrorContains(t, err, want)
	}
}
