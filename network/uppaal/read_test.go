package uppaal_test

import (
	"fmt"
	"os"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/network"
	"github.com/tempozone/tempozone/network/uppaal"
)

const idle = "\nprocess Idle() { state s; init s; } system Idle;"

func fileText(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

// messageModels returns the models of testdata/messages.txt.
func messageModels(t testing.TB) []string {
	models := strings.Split(fileText(t, "testdata/messages.txt"), "\n---\n")[1:]
	for i, text := range models {
		switch {
		case strings.Contains(text, "EDGE"):
			models[i] = strings.Replace(text, "EDGE", "process P(){state s;init s;trans s -> s ", 1) + "\n; } system P;"
		case !strings.Contains(text, "system"):
			models[i] += idle
		}
	}
	return models
}

// messages returns what reading a model reports, each as "kind file:line:column: cause".
func messages(name, text string) (all []string) {
	n, err := uppaal.Read(name, []byte(text))
	if err != nil {
		return []string{"error " + err.Error()}
	}
	if why := ta.Of(n).Unsupported; why != nil {
		all = append(all, "unsupported "+why.Error())
	}
	for _, w := range n.Warnings() {
		all = append(all, "warning "+w)
	}
	return all
}

func TestMessages(t *testing.T) {
	expectation := regexp.MustCompile(`// (error|warning|unsupported) (\d+) (.*)`)
	for _, text := range messageModels(t) {
		got, want := messages("m.xta", text), expectation.FindStringSubmatch(text)
		if want == nil {
			assert.Empty(t, got, text)
		} else if assert.Len(t, got, 1, text) {
			line := 1 + strings.Count(text[:strings.Index(text, want[0])], "\n")
			assert.Contains(t, got[0], fmt.Sprintf("%s m.xta:%d:%s: ", want[1], line, want[2]), text)
			assert.Contains(t, got[0], want[3], text)
		}
	}
}

func TestXMLMessages(t *testing.T) {
	lamp := fileText(t, "testdata/lamp.xml")
	for _, c := range []struct{ from, to, want string }{
		{"&lt; QUICK", "&lt; QUIKC", `error m.xml:22:52: template Lamp: "QUIKC" is not declared; did you mean "QUICK"?`},
		{"QUICK = 5;", "QUICK = ;", `error m.xml:6:19: expected an expression, found ";"`},
		{`<target ref="id2"/>`, "", "error m.xml:20:3: template Lamp: the transition has no <target>"},
		{`<init ref="id0"/>`, "", "error m.xml:7:2: template Lamp: the template has no initial location"},
		{`<name>Lamp</name>`, "", "error m.xml:7:2: the template has no name"},
		{"// always</label>", `true</label><label kind="guard">false</label>`, "error m.xml:16:36: template Lamp: the transition has a second guard label"},
		{"system Lamp, User;", "", `error m.xml: the model has no processes; it needs a line such as "system P, Q;"`},
		{"<system>", "<lsc/><system>", "unsupported m.xml:35:2: live sequence charts are not supported"},
		{`<init `, `<location id="id2"/><init `, `warning m.xml:13:3: template Lamp: the id "id2" is used twice; edges lead to this, its last use`},
		{"chan press;", "&secret;", "error m.xml:5:9: bad XML"},
	} {
		got := messages("m.xml", strings.Replace(lamp, c.from, c.to, 1))
		if assert.Len(t, got, 1, c.to) {
			assert.Contains(t, got[0], c.want)
		}
	}
	assert.Equal(t, []string{"error m.xml:1:1: this is not an UPPAAL model: its root element is <project>, not <nta>"}, messages("m.xml", "<project/>"))
}

func TestXMLQueries(t *testing.T) {
	n, err := uppaal.ReadFile("testdata/lamp.xml")
	require.NoError(t, err)
	assert.Equal(t, "lamp", n.Name())
	require.Len(t, n.Queries(), 2)
	assert.Equal(t, network.Query{Text: "E<> Lamp.bright", Comment: "It can be bright.",
		Pos: source.Pos{File: "testdata/lamp.xml", Line: 38, Column: 19}}, n.Queries()[0])
}

func TestQueryFiles(t *testing.T) {
	queries, err := uppaal.ReadQueries("m.q", []byte("// Old.\r\n\r\n/*\r\nSafety.\r\n*/\r\nA[] a && \\ \r\n b // why\r\n  E<> c /* one\r\ntwo */ or d\r\nE<> é"))
	require.NoError(t, err)
	var got []string
	for _, q := range queries {
		got = append(got, fmt.Sprintf("%v|%s|%s", q.Pos, strings.Join(strings.Fields(q.Text), " "), q.Comment))
	}
	assert.Equal(t, []string{"m.q:6:1|A[] a && b|Safety.", "m.q:8:3|E<> c or d|", "m.q:10:1|E<> é|"}, got)

	_, err = uppaal.ReadQueries("m.q", []byte("E<> a\n /* E<> b"))
	assert.EqualError(t, err, "m.q:2:2: this comment does not end")
}

func chain(n int, format string) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format, i+1, i)
	}
	return text.String()
}

func TestLimits(t *testing.T) {
	const many = 100_000
	for want, texts := range map[string][]string{
		"nests deeper than the limit of 1000": {
			"int x = " + strings.Repeat("(", many), "int x = " + strings.Repeat("!", many), "int x = " + strings.Repeat("{", many),
			"void f() " + strings.Repeat("{", many), strings.Repeat("struct {", many), "void f() {" + strings.Repeat("if (1) ", many),
			"void f() {" + strings.Repeat("void f() {", many), "int x = " + strings.Repeat("sum (i : T) ", many)},
		"more operators than the limit of 20000": {"int x = 1" + strings.Repeat("+1", many), "int x = a" + strings.Repeat(".b", many)},
		"nest deeper than the limit of 50000": {
			"int v; int f0() { return v; }" + chain(30_000, "int f%d() { return f%d(); }"),
			"process P0() { state s; init s; }" + chain(60_000, "P%d = P%d();") + "system P60000;"},
		"more dimensions than the limit":          {"int a" + strings.Repeat("[1]", many)},
		"more elements than the limit of 1048576": {"int a[2000000];", "int a[65536][65536][65536];", "typedef bool T0;" + chain(64, "typedef struct { T%[2]d a, b; } T%[1]d;")},
		"more clocks than the limit of 1000":      {"clock x[1001];"},
		"more processes than the limit of 10000":  {"process P(const int[0,99999] i) { state s; init s; } system P;"},
		"limit of 10000000 parts": {
			"process P() { state s; init s; trans s -> s { select i : int, j : int; }; } system P;",
			"int v; process P() { state s; init s; trans s -> s { select i : int[1,3000], j : int[1,3000]; guard v != i + j; }; } system P;",
			"clock x; process P() { state s; init s; trans s -> s { guard forall (i : int[1,3000]) forall (j : int[1,3000]) x > i + j; }; } system P;",
		},
		"more edges than the limit of 1048576": {"process P() { state s; init s; trans s -> s { select i : int[0,1048576]; }; } system P;"},
	} {
		for _, text := range texts {
			_, err := uppaal.Read("m.xta", []byte(text+idle))
			assert.ErrorContains(t, err, want, text[:min(len(text), 40)])
		}
	}
}

// ring returns an XML model on one line, with n variables, locations and edges.
func ring(n int) []byte {
	return []byte("<nta><declaration>int v0;" + chain(n, "int v%d = %d %% 7;") + `</declaration><template><name>P</name><location id="l0"/>` +
		chain(n, `<location id="l%d"><name>s%d</name></location>`) + `<init ref="l0"/>` +
		chain(n, `<transition><source ref="l%[2]d"/><target ref="l%[1]d"/><label kind="guard">v%[1]d &lt; v%[2]d</label></transition>`) +
		"</template><system>system P;</system></nta>")
}

func TestMemoryIsLinear(t *testing.T) {
	allocated := func(n int) float64 {
		var before, after runtime.MemStats
		data := ring(n)
		runtime.ReadMemStats(&before)
		_, err := uppaal.Read("m.xml", data)
		runtime.ReadMemStats(&after)
		require.NoError(t, err)
		return float64(after.TotalAlloc - before.TotalAlloc)
	}
	assert.Less(t, allocated(10_000)/allocated(1000), 15.0)
}

func BenchmarkRead(b *testing.B) {
	for _, n := range []int{2000, 20_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			data := ring(n)
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				_, err := uppaal.Read("m.xml", data)
				require.NoError(b, err)
			}
		})
	}
}
