package main

import (
	"context"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/results"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"tempozone": main}) }

// TestScripts runs testdata/script. There, "status N ARGS..." runs the command and
// requires the exit status N, and $EXAMPLES is the folder of examples.
func TestScripts(t *testing.T) {
	examples, err := filepath.Abs("../../examples")
	require.NoError(t, err)
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", examples)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": requireStatus},
	})
}

func requireStatus(ts *testscript.TestScript, _ bool, args []string) {
	got := "0"
	if err := ts.Exec("tempozone", args[1:]...); err != nil {
		got = strings.TrimPrefix(err.Error(), "exit status ")
	}
	if got != args[0] {
		ts.Fatalf("the exit status is %s, not %s", got, args[0])
	}
}

// call runs the command in this process.
func call(ctx context.Context, args ...string) (stdout, stderr string, status int) {
	var out, errs strings.Builder
	status = run(ctx, args, &out, &errs)
	return out.String(), errs.String(), status
}

// callJSON runs a command that prints results.
func callJSON(ctx context.Context, t *testing.T, args ...string) []results.Entry {
	t.Helper()
	stdout, stderr, status := call(ctx, append(args, "--json")...)
	d, err := results.Parse("output", stdout)
	require.NoError(t, err, "%v: %s", args, stderr)
	require.Equal(t, results.ExitStatus(d.Results), status)
	return d.Results
}

// endless writes a model that has too many states to be explored.
func endless(t *testing.T) string {
	var text strings.Builder
	text.WriteString("int[0,1000] n[6]; process P() { state s; init s; trans ")
	for i := range 6 {
		k := strconv.Itoa(i)
		text.WriteString("s -> s { assign n[" + k + "] = (n[" + k + "] * 7 + n[(" + k + " + 1) % 6] + 1) % 1000; },")
	}
	path := filepath.Join(t.TempDir(), "a model with spaces.xta")
	require.NoError(t, os.WriteFile(path, []byte(text.String()+"s -> s {}; } system P;"), 0o644))
	return path
}

func TestInterruptionGivesUnknown(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for model, query := range map[string]string{endless(t): "A[] n[0] + n[1] < 1999", "../../examples/press/press.st": "E<> Ram"} {
		entries := callJSON(ctx, t, "check", model, "-q", query)
		require.Equal(t, ctl.Unknown, entries[0].Verdict)
		require.Contains(t, entries[0].Message, "interrupted")
	}
}

func TestLimitsSpareTheOtherProperties(t *testing.T) {
	entries := callJSON(t.Context(), t, "check", endless(t), "-q", "A[] n[0] + n[1] < 1999", "-q", "E<> n[0] == 1", "--timeout", "1s")
	require.Equal(t, ctl.Unknown, entries[0].Verdict)
	require.Contains(t, entries[0].Message, "time limit")
	require.Positive(t, entries[0].Stats.Explored)
	require.Equal(t, ctl.Holds, entries[1].Verdict)
}

func TestParseSize(t *testing.T) {
	for text, want := range map[string]int64{"512MB": 512 << 20, "2g": 2 << 30, "1.5 GiB": 3 << 29, "4096": 4096} {
		got, err := parseSize(text)
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
	for _, text := range []string{"", "0", "-1GB", "much", "99999999999TB"} {
		_, err := parseSize(text)
		require.Error(t, err, text)
	}
}
