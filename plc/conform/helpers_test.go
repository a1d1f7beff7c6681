package conform_test

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/conform"
	"github.com/tempozone/tempozone/plc/st"
)

const ms = time.Millisecond

// faults has the outputs that each implementation in testdata gets wrong.
var faults = map[string][]string{
	"bottling/fault-contact.st": {"Valve"}, "bottling/fault-missing.st": {"Valve"}, "bottling/fault-order.st": {"Belt"},
	"bottling/fault-parallel.st": {"Valve"}, "bottling/fault-preset.st": {"Valve"}, "bottling/rewritten.st": nil,
	"crossing/fault-missing.st": {"Amber2"}, "crossing/fault-order.st": {"Green2", "Amber2"}, "crossing/fault-preset.st": {"Amber2"},
	"crossing/spec.st": nil,
}

func file(t testing.TB, name string) *plc.Program {
	t.Helper()
	p, err := st.ReadFile(filepath.Join("testdata", name), st.Options{})
	require.NoError(t, err)
	return p
}

// withSpec returns the specification that lies beside an implementation, and that.
func withSpec(t testing.TB, name string) (spec, impl *plc.Program) {
	return file(t, filepath.Join(filepath.Dir(name), "spec.st")), file(t, name)
}

func text(t testing.TB, source string) *plc.Program {
	t.Helper()
	p, err := st.Read("p.st", []byte(source), st.Options{})
	require.NoError(t, err)
	return p
}

// program makes a program of its inputs, its outputs and the rest of its text.
func program(t testing.TB, inputs, outputs, rest string) *plc.Program {
	t.Helper()
	return text(t, "PROGRAM P VAR_INPUT "+inputs+"; END_VAR VAR_OUTPUT "+outputs+"; END_VAR "+rest+" END_PROGRAM")
}

func at(cycle plc.Cycle) conform.Options { return conform.Options{Options: plc.Options{Cycle: cycle}} }

// failing returns the names of the results that fail, and requires the others to hold.
func failing(t testing.TB, results []plc.Result) (names []string) {
	t.Helper()
	require.NotEmpty(t, results)
	for _, r := range results {
		if r.Verdict == ctl.Fails {
			names = append(names, r.Name)
		} else {
			require.Equal(t, ctl.Holds, r.Verdict, "%s: %s", r.Name, r.Message)
		}
	}
	return names
}

func check(t testing.TB, spec, impl *plc.Program, options conform.Options) []plc.Result {
	t.Helper()
	results, err := conform.Check(t.Context(), spec, impl, options)
	require.NoError(t, err)
	return results
}

// replayed returns the value of a variable at the end of a trace.
func replayed(t *testing.T, p *plc.Program, trace *plc.Trace, name string) string {
	t.Helper()
	s, err := plc.NewSimulator(p)
	require.NoError(t, err)
	require.NoError(t, s.Replay(t.Context(), trace))
	value, err := s.Get(name)
	require.NoError(t, err)
	return value
}
