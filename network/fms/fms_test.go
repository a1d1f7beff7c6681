package fms_test

import (
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/network"
	"github.com/tempozone/tempozone/network/fms"
	"github.com/tempozone/tempozone/network/tck"
	"github.com/tempozone/tempozone/network/uppaal"
)

func build(text string) (*fms.Model, error) {
	c, err := fms.Read("cell.yaml", []byte(text))
	if err != nil {
		return nil, err
	}
	return c.Build()
}

func example(t testing.TB, name string) string {
	data, err := os.ReadFile("../../examples/cell/" + name + ".yaml")
	require.NoError(t, err)
	return string(data)
}

// answers gives the value, or else the verdict, of each question.
func answers(t *testing.T, text string) string {
	m, err := build(text)
	require.NoError(t, err)
	var all []string
	for _, q := range fms.Questions() {
		if r := m.Ask(t.Context(), q, ctl.Options{}); r.Bound != nil {
			all = append(all, r.Value.String())
		} else {
			all = append(all, string(r.Verdict))
		}
	}
	return strings.Join(all, " ")
}

func TestAStepWithTimesOfItsOwnOrAnother(t *testing.T) {
	c, err := fms.ReadFile("../../examples/cell/cell.yaml")
	require.NoError(t, err)
	require.NotEmpty(t, c.Stations)
	c.Stations = []fms.Station{fms.Machine("A", 5, 5), fms.Machine("B", 7, 7)}
	c.Products = []fms.Product{{Name: "P", Quantity: 1, Route: []fms.Step{fms.Via("A").Taking(2, 2).Or(fms.Via("B"))}}}
	m, err := c.Build()
	require.NoError(t, err)
	require.EqualValues(t, 2, m.Ask(t.Context(), fms.ShortestStay, ctl.Options{}).Value)
	require.EqualValues(t, 7, m.Ask(t.Context(), fms.LongestStay, ctl.Options{}).Value)
}

func TestAnswers(t *testing.T) {
	for name, c := range map[string]struct{ cell, want string }{
		"the example": {example(t, "cell"), "289 414 23 48 holds"},
		"alternative machines work side by side": {
			`{in_process: 2, machines: {A: 5, B: [6, 7]}, products: {P: {quantity: 2, route: [A|B]}}}`, "6 7 5 7 holds"},
		"a shared robot loads one after the other": {
			`{in_process: 2, handlers: {R: 2}, machines: {A: 5, B: 5}, products: {P: {quantity: 2, route: [R, A|B, R]}}}`, "11 11 9 9 holds"},
		"a machine is blocked until the next is free": {
			`{in_process: 3, machines: {A: 1, B: 10}, products: {P: {quantity: 3, route: [A, B]}}}`, "31 31 11 20 holds"},
		"a buffer takes pieces in meanwhile": {
			`{in_process: 3, machines: {A: 1, B: 10}, buffers: {S: 2}, products: {P: {quantity: 3, route: [A, S, B]}}}`, "31 31 11 30 holds"},
		"the order of products matters": {
			`{in_process: 2, machines: {A: 0, B: 0}, products: {P: {quantity: 1, route: [{A: 1}, {B: 5}]}, Q: {quantity: 1, route: [{A: 5}, {B: 1}]}}}`, "7 11 6 6 holds"},
		"a piece may stay at its machine": {
			`{in_process: 2, handlers: {R: 1}, machines: {A: 2}, products: {P: {quantity: 2, route: [A, A, R, A]}}}`, "14 14 7 7 holds"},
	} {
		require.Equal(t, c.want, answers(t, c.cell), name)
	}
}

func TestTheBestScheduleMayLeaveAStationIdle(t *testing.T) {
	m, err := build(example(t, "jobshop"))
	require.NoError(t, err)
	r := m.Ask(t.Context(), fms.ShortestProduction, ctl.Options{})
	require.Equal(t, ctl.Value(12), r.Value)
	require.Equal(t, []string{"this schedule leaves a station idle on purpose; if all starts as soon as it can, the shortest time is 16"}, r.Warnings)
	schedule, err := m.Schedule(r.Trace)
	require.NoError(t, err)
	require.Contains(t, schedule, fms.Activity{Station: "Mill", Product: "Bracket", Piece: 1, Start: 2, End: 7})
}

func TestTenTimesThePiecesTakeTenTimesTheStates(t *testing.T) {
	var explored [2]int64
	for i, pieces := range []int{20, 200} {
		m, err := line(pieces).Build()
		require.NoError(t, err)
		for _, q := range fms.Questions() {
			explored[i] += m.Ask(t.Context(), q, ctl.Options{}).Stats.Explored
		}
	}
	require.Less(t, explored[1], 15*explored[0])
}

func TestDeadlockAndItsRepair(t *testing.T) {
	require.Equal(t, "38 unbounded fails unbounded fails", answers(t, example(t, "deadlock")))
	require.Regexp(t, `^\d+ \d+ \d+ \d+ holds$`, answers(t, example(t, "repaired")))

	m, err := build(strings.ReplaceAll(example(t, "deadlock"), "Shaft", `"<b>&"`))
	require.NoError(t, err)
	var chart strings.Builder
	require.NoError(t, m.WriteGantt(&chart, m.Ask(t.Context(), fms.DeadlockFreedom, ctl.Options{}).Trace))
	require.Equal(t, 2, strings.Count(chart.String(), "waits for ever from"))
	svg, err := source.ParseXML("chart.svg", chart.String())
	require.NoError(t, err)
	var titles []string
	for _, bar := range svg.All("rect")[1:] {
		titles = append(titles, bar.Child("title").Text)
	}
	require.Contains(t, strings.Join(titles, "\n"), "<b>& 1: waits for ever")
}

func TestExportsKeepTheAnswers(t *testing.T) {
	m, err := build(example(t, "cell"))
	require.NoError(t, err)
	for name, format := range map[string]struct {
		write func(io.Writer, *network.Network) error
		read  func(string, []byte) (*network.Network, error)
	}{
		"cell.tck": {tck.Write, tck.Read},
		"cell.xml": {func(w io.Writer, n *network.Network) error { return uppaal.Write(w, n) }, uppaal.Read},
	} {
		var text strings.Builder
		require.NoError(t, format.write(&text, m.Network()))
		n, err := format.read(name, []byte(text.String()))
		require.NoError(t, err)
		done := ctl.Compare("produced", ctl.Equal, 20)
		r := ctl.Check(t.Context(), n, []ctl.Formula{ctl.Inf(done, "total"), ctl.Sup(ctl.Not(done), "total")}, ctl.Options{})
		require.Equal(t, "289 414", r[0].Value.String()+" "+r[1].Value.String(), name)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for change, want := range map[[2]string]string{
		{"Robot, Machine", "Robot, Machin"}:  `cell.yaml:13:26: step 3 of "Part" goes through "Machin", which is not a station; did you mean "Machine"?`,
		{"[10, 14]", "[15, 14]"}:             `cell.yaml:9:3: the shortest time of "Machine", 15, is above its longest, 14`,
		{"Robot, Machine", "Robot, Robot"}:   "from one handler to another",
		{"Robot, Machine", "Robot|Feed"}:     "mixes handlers with other stations",
		{"Robot: [2, 3]", "Feed: [2, 3]"}:    `two stations named "Feed"`,
		{"[4, 6]", "4.5"}:                    `cell.yaml:4:9: "4.5" is not a whole number`,
		{"[4, 6]", "[4, 5, 6]"}:              "a time is one number",
		{"[4, 6]", "[4, 6"}:                  "bad YAML",
		{"[4, 6]", "&a [4, 6]"}:              "without YAML's anchors",
		{"[4, 6]", strings.Repeat("[", 999)}: "nest deeper than the limit",
		{"quantity", "quantitiy"}:            `did you mean "quantity"?`,
		{"quantity: 20", "quantity: 0"}:      `the quantity of "Part" is 0`,
		{"in_process: 2", ""}:                "in_process, the most pieces",
	} {
		_, err := build(strings.Replace(example(t, "cell"), change[0], change[1], 1))
		require.ErrorContains(t, err, want)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(example(f, "cell"))
	f.Add(`{in_process: 1, buffers: {S: 2}, machines: {A: 1}, products: {P: {quantity: 1, route: [{A|S: [1, 2]}]}}}`)
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := build(text); err != nil {
			require.True(t, strings.HasPrefix(err.Error(), "cell.yaml"), err.Error())
		}
	})
}

// BenchmarkPieces reports what the questions cost for 200 pieces against 20.
func BenchmarkPieces(b *testing.B) {
	var cost [2]time.Duration
	for b.Loop() {
		for i, pieces := range []int{20, 200} {
			start := time.Now()
			m, err := line(pieces).Build()
			require.NoError(b, err)
			for _, q := range fms.Questions() {
				require.Equal(b, ctl.Holds, m.Ask(b.Context(), q, ctl.Options{}).Verdict)
			}
			cost[i] += time.Since(start)
		}
	}
	b.ReportMetric(float64(cost[1])/float64(cost[0]), "200/20")
}
