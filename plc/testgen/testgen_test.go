package testgen_test

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/irtest"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/st"
	"github.com/tempozone/tempozone/plc/testgen"
)

var every100ms = plc.Options{Cycle: plc.Every(100 * time.Millisecond)}

func read(t *testing.T, declarations, body string) *plc.Program {
	p, err := st.Read("p.st", []byte("PROGRAM P "+declarations+"\n"+body+"\nEND_PROGRAM"), st.Options{})
	require.NoError(t, err)
	return p
}

func generate(t *testing.T, p *plc.Program, options plc.Options) (suite *testgen.Suite, dir string) {
	suite, err := testgen.Generate(t.Context(), p, options)
	require.NoError(t, err)
	dir = t.TempDir()
	require.NoError(t, suite.WriteDir(dir))
	return suite, dir
}

// passes reports whether the simulator prints each file of outputs, and requires
// that Vector.Run agrees, on the vectors as generated and as read back.
func passes(t *testing.T, p *plc.Program, suite *testgen.Suite, dir string, cycle plc.Cycle) bool {
	again, err := testgen.ReadDir(p, dir, cycle)
	require.NoError(t, err)
	all := true
	for i, v := range suite.Vectors {
		inputs, err := plc.ReadInputs(p, filepath.Join(dir, v.Name+".in.csv"), cycle)
		require.NoError(t, err)
		var got strings.Builder
		require.NoError(t, plc.Simulate(t.Context(), &got, p, plc.SimOptions{Inputs: inputs, Cycle: cycle}))
		want, err := os.ReadFile(filepath.Join(dir, v.Name+".out.csv"))
		require.NoError(t, err)
		for _, v := range []testgen.Vector{v, again[i]} {
			mismatch, err := v.Run(t.Context(), p)
			require.NoError(t, err)
			require.Equal(t, got.String() == string(want), mismatch == nil, mismatch)
		}
		all = all && got.String() == string(want)
	}
	return all
}

func TestVectorsExposeTheFaultyPrograms(t *testing.T) {
	for name, count := range map[string]int{"bottling": 7, "crossing": 4} {
		paths, err := filepath.Glob(filepath.Join("..", "conform", "testdata", name, "*.st"))
		require.NoError(t, err)
		require.Len(t, paths, count)
		spec, err := st.ReadFile(paths[count-1], st.Options{})
		require.NoError(t, err)
		suite, dir := generate(t, spec, every100ms)
		assert.LessOrEqual(t, len(suite.Vectors), 5)
		for _, path := range paths {
			p, err := st.ReadFile(path, st.Options{})
			require.NoError(t, err)
			assert.Equal(t, !strings.HasPrefix(filepath.Base(path), "fault"), passes(t, p, suite, dir, every100ms.Cycle), path)
		}
	}
}

func statuses(suite *testgen.Suite) map[string]testgen.Status {
	all := map[string]testgen.Status{}
	for _, g := range suite.Goals {
		all[g.Name] = g.Status
	}
	return all
}

func TestStatuses(t *testing.T) {
	p := read(t, "VAR_INPUT A, B, C : BOOL; END_VAR VAR_OUTPUT Y, Z : BOOL; END_VAR VAR Idle, Long : TON; END_VAR", `
Y := A OR A AND B OR Y;
Idle(IN := C, PT := T#1s);
Long(IN := NOT C, PT := T#100d); Z := Long.Q;`)
	suite, _ := generate(t, p, every100ms)
	for name, want := range map[string]testgen.Status{
		"coil Y switches on":                 testgen.Shown,
		"coil Y switches off":                testgen.Unreachable,
		"contact A decides while closed":     testgen.Shown,
		"contact B decides while closed":     testgen.Unreachable,
		"contact C decides while open":       testgen.Masked,
		"timer Idle just before its preset":  testgen.Masked,
		"timer Long just after its preset":   testgen.Undecided,
		"contact Long.Q decides while open":  testgen.Shown,
		"contact NOT C decides while closed": testgen.Masked,
	} {
		assert.Equal(t, want, statuses(suite)[name], name)
	}
}

func TestLongTimersTakeFewScansWhereTheCycleAllows(t *testing.T) {
	p := press(24 * time.Hour)
	suite, dir := generate(t, p, plc.Options{})
	for name, status := range statuses(suite) {
		assert.Equal(t, testgen.Shown, status, name)
	}
	assert.Less(t, suite.Vectors[0].Trace.Scans(), int64(100))
	assert.True(t, passes(t, p, suite, dir, plc.Every(time.Second)), "the files give their own times")
	assert.False(t, passes(t, press(24*time.Hour+plc.DefaultGap), suite, dir, plc.Cycle{}))
	assert.False(t, passes(t, press(24*time.Hour-plc.DefaultGap), suite, dir, plc.Cycle{}))
}

func TestVectorsKeepToAssumptions(t *testing.T) {
	options := every100ms
	options.Assume = []string{"Left"}
	suite, _ := generate(t, press(time.Second), options)
	assert.Equal(t, testgen.Unreachable, statuses(suite)["contact Left decides while open"])
	for _, v := range suite.Vectors {
		for _, run := range v.Trace.Runs {
			assert.Equal(t, "1", run.Values[0])
		}
	}
}

func TestRandomProgramsPassTheirOwnVectors(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes some seconds")
	}
	for seed := range uint64(3) {
		c := irtest.Random(seed, irtest.Options{Timing: irtest.Timings[seed%3], Plain: true})
		p := ir.Wrap[plc.Program](c.Program)
		suite, dir := generate(t, p, plc.Options{})
		assert.True(t, passes(t, p, suite, dir, plc.Cycle{}), c)
	}
}

func TestInterruptionLeavesGoalsUndecided(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	suite, err := testgen.Generate(ctx, press(time.Second), every100ms)
	require.NoError(t, err)
	require.Len(t, suite.Goals, 10)
	for name, status := range statuses(suite) {
		assert.Equal(t, testgen.Undecided, status, name)
	}
}

func TestFiles(t *testing.T) {
	p := press(time.Second)
	suite, dir := generate(t, p, every100ms)
	stem := filepath.Join(dir, suite.Vectors[0].Name)
	require.NoError(t, os.WriteFile(stem+".out.csv", []byte("Ram\n0\n"), 0o644))
	_, err := testgen.ReadDir(p, dir, every100ms.Cycle)
	require.ErrorContains(t, err, "1 rows of outputs")
	require.NoError(t, os.Remove(stem+".out.csv"))
	_, err = testgen.ReadDir(p, dir, every100ms.Cycle)
	require.ErrorContains(t, err, "vector-001.out.csv")

	require.NoError(t, suite.WriteDir(dir))
	require.NoError(t, (&testgen.Suite{}).WriteDir(dir))
	_, err = testgen.ReadDir(p, dir, every100ms.Cycle)
	require.ErrorContains(t, err, "there are no files", "those of the earlier suite are gone")
}
