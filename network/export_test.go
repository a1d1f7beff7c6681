package network_test

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/corpus"
	"github.com/tempozone/tempozone/internal/irtest"
	"github.com/tempozone/tempozone/internal/lang"
	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/lower"
	"github.com/tempozone/tempozone/internal/plcnet"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/tatest"
	"github.com/tempozone/tempozone/network"
	"github.com/tempozone/tempozone/network/tck"
	"github.com/tempozone/tempozone/network/uppaal"
)

const inexact = "cannot be exported exactly"

// exports each write a network, and read it again.
var exports = map[string]func(*testing.T, *network.Network) (*network.Network, error){
	"templates": viaUppaal,
	"flat": func(t *testing.T, n *network.Network) (*network.Network, error) {
		flat := *ta.Of(n)
		flat.Source = nil
		return viaUppaal(t, ta.Wrap[network.Network](&flat))
	},
	"tck": viaTChecker,
}

func viaUppaal(t *testing.T, n *network.Network) (*network.Network, error) {
	var text bytes.Buffer
	if err := uppaal.Write(&text, n); err != nil {
		return nil, err
	}
	back, err := uppaal.Read("export.xml", text.Bytes())
	require.NoError(t, err, text.String())
	require.NoError(t, ta.Validate(ta.Of(back)))
	return back, nil
}

// viaTChecker also shows the file to TChecker, if its tck-syntax is on the PATH.
func viaTChecker(t *testing.T, n *network.Network) (*network.Network, error) {
	var text bytes.Buffer
	if err := tck.Write(&text, n); err != nil {
		return nil, err
	}
	if peer, err := exec.LookPath("tck-syntax"); err == nil {
		path := filepath.Join(t.TempDir(), "export.tck")
		require.NoError(t, os.WriteFile(path, text.Bytes(), 0o600))
		out, err := exec.Command(peer, "-c", path).CombinedOutput()
		require.NoError(t, err, "%s\n%s", out, &text)
		require.NotContains(t, string(out), "ERROR", text.String())
	}
	back, err := tck.Read("export.tck", text.Bytes())
	require.NoError(t, err, text.String())
	return back, nil
}

var bounded = ctl.Options{Limits: ctl.Limits{MaxStates: 5000, Workers: 1}}

// states returns the number of discrete states, or else the verdict of exploring.
func states(t *testing.T, n *network.Network) string {
	r := ctl.Explore(t.Context(), n, bounded)
	if r.Verdict != ctl.Holds {
		return string(r.Verdict)
	}
	return fmt.Sprint(r.Stats.DiscreteStates)
}

// answer returns the verdict of a query, with its value if it has one.
func answer(t *testing.T, n *network.Network, query string) string {
	f, err := ctl.Parse(n, query)
	require.NoError(t, err, query)
	r := ctl.Check(t.Context(), n, []ctl.Formula{f}, bounded)[0]
	if r.Bound != nil {
		return fmt.Sprint(*r.Bound)
	}
	return string(r.Verdict)
}

// agree reports whether two results can both be right.
func agree(a, b string) bool {
	open := func(s string) bool { return s == string(ctl.Unknown) || s == string(ctl.Unsupported) }
	return a == b || open(a) || open(b)
}

// checkExports holds each export of n to its states and the answers to its
// queries, and counts the formats that can express it.
func checkExports(t *testing.T, n *network.Network, written map[string]int) {
	t.Helper()
	wantStates, want := states(t, n), []string{}
	for _, q := range n.Queries() {
		want = append(want, answer(t, n, q.Text))
	}
	for format, export := range exports {
		if format == "templates" && ta.Of(n).Source == nil {
			continue
		}
		back, err := export(t, n)
		if err != nil {
			require.ErrorContains(t, err, inexact)
			require.NotContains(t, err.Error(), "the export:")
			continue
		}
		written[format]++
		if got := states(t, back); format != "tck" || !hasMeta(n) {
			assert.True(t, agree(wantStates, got), "%s: %s states, not %s", format, got, wantStates)
		}
		queries := back.Queries()
		if format == "tck" { // which has no queries, and no types or functions for them to use
			queries = n.Queries()
		}
		require.Len(t, queries, len(want))
		for i, q := range queries {
			if _, err := ctl.Parse(back, q.Text); err == nil || format != "tck" {
				got := answer(t, back, q.Text)
				assert.True(t, agree(want[i], got), "%s: %s gives %s, not %s", format, q.Text, got, want[i])
			}
		}
	}
}

func hasMeta(n *network.Network) bool {
	return slices.ContainsFunc(ta.Of(n).Cells, func(c ta.Cell) bool { return c.Storage == ta.Meta })
}

func withQueries(n *network.Network, texts ...string) *network.Network {
	m := *ta.Of(n)
	m.Queries = nil
	for _, text := range texts {
		m.Queries = append(m.Queries, ta.QueryText{Text: text})
	}
	return ta.Wrap[network.Network](&m)
}

func TestExportsKeepFunctionsExact(t *testing.T) {
	n, err := uppaal.ReadFile("testdata/functions.xta")
	require.NoError(t, err)
	require.Regexp(t, `^\d{3,}$`, states(t, n))
	written := map[string]int{}
	checkExports(t, withQueries(n, "sup: bits", "inf: bits", "A[] not deadlock", "E<> Client(1).waiting && Server.last == 2",
		"E<> busyLoad() == 9", "A[] forall (i : id_t) Client(i).waiting imply queued(i)"), written)
	assert.Len(t, written, 3)
}

func TestExportsKeepOperatorsExact(t *testing.T) {
	for _, expr := range []string{"a + b", "a - b", "a * b", "a / b", "a % b", "a & b", "a | b", "a ^ b", "a << b", "a >> b",
		"a ** b", "a <? b", "a >? b", "abs(a) - -b", "a xor b", "a imply b", "(a || b) + (a && b)", "a ? b : !b",
		"table[b]", "mixed[a + 3].n", "grid[b][a]", "narrow(a * b)", "sum (i : int[-70,70]) (i == a * b)", "first(a)"} {
		for _, bs := range []string{"int[1,2]", "int[-1,3]"} { // the second has model errors
			n, err := uppaal.Read("test.xta", fmt.Appendf(nil, `int[-3,3] a; %s b = 1; int r;
				const int table[3] = {5, -7, 9};
				struct { bool on; int[0,9] n; } mixed[7] = {{0,1},{0,2},{0,3},{1,4},{0,5},{0,6},{0,7}};
				int grid[3][int[-3,3]];
				int[-6,6] narrow(int v) { int[-6,6] unused = v; return 1; }
				int first(int v) { for (i : int[0,2]) if (table[i] > v + b) return i; }
				process P() { state s, t, u, v; init s; trans
					s -> t { select i : int[-3,3], j : %[1]s; assign a = i, b = j; },
					t -> u { assign r = (%[2]s), a = 0, b = 1; },
					t -> v { select k : int[-4,4]; guard (%[2]s) == k; assign r = k; }; }
				system P;`, bs, expr))
			require.NoError(t, err)
			t.Run(expr, func(t *testing.T) {
				written := map[string]int{}
				checkExports(t, withQueries(n, "sup: r", "inf: r"), written)
				assert.Len(t, written, 3)
			})
		}
	}
}

// nameVariables lets queries name each cell and clock of a random network.
func nameVariables(n *ta.Network) {
	n.Scope = &ta.Scope{}
	for i, c := range n.Cells {
		n.Scope.Symbols = append(n.Scope.Symbols, &ta.Symbol{Name: lower.Identifier(c.Name), Type: &ta.Type{Kind: ta.IntType}, Cell: i})
	}
	for i, c := range n.Clocks {
		n.Scope.Symbols = append(n.Scope.Symbols, &ta.Symbol{Name: lower.Identifier(c.Name), Type: &ta.Type{Kind: ta.ClockType}, Clock: i})
	}
}

// queryText returns the text of a query on a random network.
func queryText(n *ta.Network, q *ta.Query) string {
	u := lang.Unparser{Net: n,
		At: func(p, l int) string { return n.Processes[p].Name + "." + n.Processes[p].Locations[l].Name },
		Place: func(sort ta.Sort, p *ta.Place) *syntax.Expr {
			return syntax.Word(lower.Identifier(n.NameOf(sort, p.Base)))
		}}
	form := map[ta.QueryKind]string{ta.Possibly: "E<> ", ta.Always: "A[] ", ta.Eventually: "A<> "}[q.Kind]
	return form + new(syntax.Printer).Expr(u.Expr(q.P))
}

func TestRandomNetworksReadBack(t *testing.T) {
	seeds, written := 240, map[string]int{}
	if testing.Short() {
		seeds = 80
	}
	for seed := range uint64(seeds) {
		features := tatest.AllFeatures &^ tatest.Faults
		if seed%2 == 0 {
			features &^= tatest.UrgentChannels | tatest.Priorities
		}
		g := tatest.New(seed, features)
		require.NoError(t, ta.Validate(g.Net))
		nameVariables(g.Net)
		for _, s := range g.Net.Syncs {
			if seed%3 == 0 {
				slices.Reverse(s.Members)
			}
		}
		var texts []string
		for _, kind := range []ta.QueryKind{ta.Possibly, ta.Always, ta.Eventually} {
			texts = append(texts, queryText(g.Net, g.Query(kind)))
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			checkExports(t, withQueries(ta.Wrap[network.Network](g.Net), append(texts, "E<> deadlock")...), written)
		})
	}
	assert.Greater(t, written["flat"], seeds*2/3)
	assert.Greater(t, written["tck"], seeds/2)
}

func TestProgramsReadBack(t *testing.T) {
	translated, written := 0, map[string]int{}
	for seed := range uint64(30) {
		c := irtest.Random(seed, irtest.Options{})
		translation, err := plcnet.Translate(c.Program, plcnet.Options{Cycle: c.Cycle, Assume: c.Assume, Queries: c.Queries})
		if err == nil {
			translated++
			t.Run(fmt.Sprint(seed), func(t *testing.T) { checkExports(t, ta.Wrap[network.Network](translation.Network), written) })
		}
	}
	assert.Greater(t, translated, 10)
	assert.Equal(t, translated, written["flat"])
	assert.Greater(t, written["tck"], translated/2)
}

func TestUppaalCorpusReadsBack(t *testing.T) {
	if testing.Short() {
		t.Skip("checks each model four times")
	}
	queries, written := map[string][]string{}, map[string]int{}
	for _, row := range corpus.Table(t, "corpus/uppaal/expected.tsv") {
		if row["size"] == "small" {
			queries[row["file"]] = append(queries[row["file"]], row["query"])
		}
	}
	for file, texts := range queries {
		t.Run(file, func(t *testing.T) {
			n, err := uppaal.ReadFile(corpus.Path(t, "corpus/uppaal", file))
			require.NoError(t, err)
			require.NoError(t, ta.Validate(ta.Of(n)))
			checkExports(t, withQueries(n, texts...), written)
		})
	}
	assert.Equal(t, len(queries), written["templates"])
	assert.Equal(t, len(queries), written["flat"])
	t.Log(written)
}

func TestTCheckerCorpusReadsBack(t *testing.T) {
	seen, written := map[string]bool{}, map[string]int{}
	for _, row := range corpus.Table(t, "corpus/tck/expected.tsv") {
		if file := row["file"]; !seen[file] && !strings.HasPrefix(file, "bench") {
			seen[file] = true
			t.Run(file, func(t *testing.T) {
				n, err := tck.ReadFile(corpus.Path(t, "corpus/tck", file))
				require.NoError(t, err)
				checkExports(t, n, written)
			})
		}
	}
	assert.Equal(t, len(seen), written["tck"])
	t.Log(written)
}
