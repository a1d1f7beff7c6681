package conform_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/conform"
	"github.com/tempozone/tempozone/plc/stl"
)

func TestFaultsAreFoundAndReplay(t *testing.T) {
	for name, want := range faults {
		for _, gap := range []time.Duration{100 * ms, 10 * ms} {
			t.Run(fmt.Sprint(name, "/", gap), func(t *testing.T) {
				spec, impl := withSpec(t, name)
				results := check(t, spec, impl, at(plc.Every(gap)))
				require.Equal(t, want, failing(t, results))
				for _, r := range results {
					if r.Trace != nil {
						require.NotEqual(t, replayed(t, spec, r.Trace, r.Name), replayed(t, impl, r.Trace, r.Name))
					}
				}
			})
		}
	}
}

func TestTolerance(t *testing.T) {
	lagging := func(typ string) [2]*plc.Program {
		return [2]*plc.Program{
			program(t, "a : "+typ, "q : "+typ, "q := a;"),
			program(t, "a : "+typ, "q : "+typ, "VAR x, y : "+typ+"; END_VAR q := y; y := x; x := a;"),
		}
	}
	spec, early := withSpec(t, "bottling/fault-preset.st")
	for name, c := range map[string]struct {
		programs      [2]*plc.Program
		cycle         plc.Cycle
		enough, short time.Duration
	}{
		"early timer":        {[2]*plc.Program{spec, early}, plc.Every(100 * ms), 200 * ms, 199 * ms},
		"late timer":         {[2]*plc.Program{early, spec}, plc.Every(10 * ms), 200 * ms, 190 * ms},
		"varying cycle":      {[2]*plc.Program{spec, early}, plc.Between(5*ms, 20*ms), 220 * ms, 219 * ms},
		"two scans late":     {lagging("BOOL"), plc.Every(10 * ms), 20 * ms, 19 * ms},
		"a number that lags": {lagging("USINT (0..3)"), plc.Every(10 * ms), 20 * ms, 19 * ms},
	} {
		t.Run(name, func(t *testing.T) {
			options := at(c.cycle)
			options.Tolerance = c.enough
			require.Empty(t, failing(t, check(t, c.programs[0], c.programs[1], options)))
			options.Tolerance = c.short
			require.Len(t, failing(t, check(t, c.programs[0], c.programs[1], options)), 1)
		})
	}
	options := at(plc.Every(10 * ms))
	options.Tolerance = time.Hour
	require.Equal(t, []string{"Valve"}, failing(t, check(t, spec, file(t, "bottling/fault-missing.st"), options)))
}

func TestPairing(t *testing.T) {
	const both = "a, b : BOOL"
	spec := program(t, both, "q, r : BOOL", "q := a AND NOT b; r := b;")
	renamed := program(t, "x, y : BOOL", "u, r : BOOL", "u := x AND NOT y; r := y;")
	wider := program(t, "a, b, c : BOOL", "q, r, s : BOOL", "q := a AND NOT b; r := b OR c; s := c;")
	number := func(in, out, body string) *plc.Program { return program(t, "n : "+in, "q : "+out, body) }
	for name, c := range map[string]struct {
		spec, impl *plc.Program
		options    conform.Options
		failing    []string
		err        string
	}{
		"case":     {spec: spec, impl: program(t, "A, B : BOOL", "Q, R : BOOL", "Q := A AND NOT B; R := B;")},
		"map":      {spec: spec, impl: renamed, options: conform.Options{Map: map[string]string{"a": "x", "b": "y", "q": "u"}}},
		"crossed":  {spec: spec, impl: spec, options: conform.Options{Map: map[string]string{"a": "b", "b": "a"}}, failing: []string{"q", "r"}},
		"unpaired": {spec: spec, impl: wider, options: conform.Options{Unpaired: []string{"c", "s"}}, failing: []string{"r"}},
		"chosen":   {spec: spec, impl: wider, options: conform.Options{Unpaired: []string{"c"}, Outputs: []string{"q"}}},
		"assumed": {spec: spec, impl: wider, options: conform.Options{
			Unpaired: []string{"c", "s"}, Options: plc.Options{Assume: []string{"b OR NOT c"}},
		}},
		"written input": {
			spec: program(t, both, "q, r : BOOL", "q := a AND NOT b; r := b; a := FALSE;"), impl: spec,
		},
		"unread input":  {spec: spec, impl: program(t, "b : BOOL", "q, r : BOOL", "VAR a : BOOL; END_VAR q := NOT b; r := b;"), failing: []string{"q"}},
		"missing rung":  {spec: spec, impl: program(t, both, "q, r : BOOL", "q := a AND NOT r;"), failing: []string{"q", "r"}},
		"wider types":   {spec: number("DINT", "DINT", "q := n;"), impl: number("INT", "INT", "q := n;")},
		"wrapping type": {spec: number("INT", "DINT", "q := n; q := q + 1;"), impl: number("INT", "INT", "q := n + 1;"), failing: []string{"q"}},
		"reals":         {spec: number("REAL", "REAL", "q := q + n * 0.5;"), impl: number("REAL", "REAL", "q := q + n * 0.5;")},

		"no partners": {spec: spec, impl: renamed, err: "inputs of the specification: a, b\n  outputs of the specification: q\n" +
			"  inputs of the implementation: x, y\n  outputs of the implementation: u\n"},
		"more outputs": {spec: spec, impl: wider, options: conform.Options{Unpaired: []string{"c"}}, err: "outputs of the implementation: s"},
		"half crossed": {spec: spec, impl: spec, options: conform.Options{Map: map[string]string{"a": "b"}}, err: "inputs of the specification: b"},
		"two to one":   {spec: spec, impl: spec, options: conform.Options{Map: map[string]string{"a": "b", "b": "b"}}, err: "has another partner"},
		"in to out":    {spec: spec, impl: spec, options: conform.Options{Map: map[string]string{"a": "q"}}, err: "only one of them is an input"},
		"unknown":      {spec: spec, impl: spec, options: conform.Options{Map: map[string]string{"a": "nil"}}, err: `the implementation has no variable "nil"`},
		"none left":    {spec: spec, impl: spec, options: conform.Options{Unpaired: []string{"q", "r"}}, err: "no output to compare"},
		"negative":     {spec: spec, impl: spec, options: conform.Options{Tolerance: -ms}, err: "the tolerance must be"},
		"input types":  {spec: number("INT", "INT", "q := n;"), impl: number("UINT", "INT", "q := 1;"), err: "cannot be given the values"},
		"output types": {spec: number("INT", "INT", "q := n;"), impl: number("INT", "BOOL", "q := n > 0;"), err: "cannot be compared"},
	} {
		t.Run(name, func(t *testing.T) {
			results, err := conform.Check(t.Context(), c.spec, c.impl, c.options)
			if c.err != "" {
				require.ErrorContains(t, err, c.err)
				return
			}
			require.NoError(t, err)
			require.Equal(t, c.failing, failing(t, results))
		})
	}
}

func TestPairingByAddressAcrossLanguages(t *testing.T) {
	spec := text(t, `PROGRAM P VAR Start AT %IX0.0 : BOOL; Stop AT %IX0.1 : BOOL; Motor AT %QX4.0 : BOOL; END_VAR
		Motor := (Start OR Motor) AND NOT Stop; END_PROGRAM`)
	list := func(body string) *plc.Program {
		p, err := stl.Read("p.awl", []byte("ORGANIZATION_BLOCK OB 1\nBEGIN\nNETWORK\n"+body+"END_ORGANIZATION_BLOCK\n"), stl.Options{})
		require.NoError(t, err)
		return p
	}
	require.Empty(t, failing(t, check(t, spec, list("A I 0.0;\nS Q 4.0;\nA I 0.1;\nR Q 4.0;\n"), conform.Options{})))
	setWins := list("A I 0.1;\nR Q 4.0;\nA I 0.0;\nS Q 4.0;\n")
	r := check(t, spec, setWins, conform.Options{})[0]
	require.Equal(t, "at 0s, Motor is 0 in the specification and 1 in the implementation", r.Message)
	require.Equal(t, "0", replayed(t, spec, r.Trace, "Motor"))
	require.Equal(t, "1", replayed(t, setWins, r.Trace, "Q4.0"))
}

func TestTraceWarnsOfCrossedNames(t *testing.T) {
	p := program(t, "a, b : BOOL", "q : BOOL", "q := a;")
	r := check(t, p, p, conform.Options{Map: map[string]string{"a": "b", "b": "a"}})[0]
	require.Contains(t, r.Warnings[0], "does not replay on the implementation")
}

func TestTaskPeriods(t *testing.T) {
	every := func(period string) *plc.Program {
		return text(t, `PROGRAM P VAR_INPUT a : BOOL; END_VAR VAR_OUTPUT q : BOOL; END_VAR q := a; END_PROGRAM
			CONFIGURATION C RESOURCE R ON PLC TASK T(INTERVAL := T#`+period+`, PRIORITY := 0); PROGRAM I WITH T : P; END_RESOURCE END_CONFIGURATION`)
	}
	_, err := conform.Check(t.Context(), every("10ms"), every("20ms"), conform.Options{})
	require.ErrorContains(t, err, "10ms in the specification and 20ms in the implementation")
	require.Equal(t, "5ms", check(t, every("10ms"), every("20ms"), at(plc.Every(5*ms)))[0].Cycle)
	require.Equal(t, "20ms", check(t, program(t, "a : BOOL", "q : BOOL", "q := a;"), every("20ms"), conform.Options{})[0].Cycle)
}

func TestReadMap(t *testing.T) {
	read := func(content string) (map[string]string, error) {
		path := filepath.Join(t.TempDir(), "names.txt")
		require.NoError(t, os.WriteFile(path, []byte(content), 0o644))
		return conform.ReadMap(path)
	}
	names, err := read("\uFEFF# tags\r\nStart = PB1\r\n\r\n\"Stop\",\"PB 2\"\r\nGrid[1,2];M1\r\nLamp\tQ4.0")
	require.NoError(t, err)
	require.Equal(t, map[string]string{"Start": "PB1", "Stop": "PB 2", "Grid[1,2]": "M1", "Lamp": "Q4.0"}, names)
	_, err = read("a=b\nc\n")
	require.ErrorContains(t, err, `names.txt:2:1: "c" is not a pair`)
	_, err = read("a=b\na=c\n")
	require.ErrorContains(t, err, "a is mapped twice")
}

func FuzzReadMap(f *testing.F) {
	f.Add("# tags\na=b\n\"c\",d\n")
	f.Fuzz(func(t *testing.T, content string) {
		path := filepath.Join(t.TempDir(), "names.txt")
		require.NoError(t, os.WriteFile(path, []byte(content), 0o644))
		names, _ := conform.ReadMap(path)
		require.NotContains(t, names, "")
	})
}
