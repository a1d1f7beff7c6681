package plant_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/network/uppaal"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/plant"
	"github.com/tempozone/tempozone/plc/st"
)

const ms = time.Millisecond

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func program(name, text string) plant.PLC {
	source := "PROGRAM " + name + " " + text + " END_PROGRAM"
	return plant.PLC{Program: must(st.Read("p.st", []byte(source), st.Options{})), Cycle: plc.Every(10 * ms)}
}

func join(p plant.PLC, model string, wires ...plant.Wire) (*plant.Loop, error) {
	return plant.Join(plant.Config{PLCs: []plant.PLC{p}, Plant: must(uppaal.Read("plant.xta", []byte(model))), Wires: wires})
}

func check(l *plant.Loop, query string) ctl.Result {
	return must(l.Check(context.Background(), []plant.Query{must(l.Parse(query))}, plant.Options{}))[0]
}

const (
	follower = "VAR_INPUT In : BOOL; END_VAR VAR_OUTPUT Out : BOOL; END_VAR Out := In;"
	inert    = " process P() { state a; init a; } system P;"
)

func Example() {
	press := program("Press", `VAR_INPUT Start, Down : BOOL; END_VAR VAR_OUTPUT Push : BOOL; END_VAR
		Push := (Start OR Push) AND NOT Down;`)
	parts := must(plant.Assemble("press", plant.Cylinder{
		Name: "Ram", Extend: "Push", Extended: "Down", Stroke: plant.Span{Min: 300 * ms, Max: 400 * ms},
	}))
	loop := must(plant.Join(plant.Config{PLCs: []plant.PLC{press}, Plant: must(parts.Build())}))
	fmt.Println(check(loop, "Push --> Ram.extended within 400ms").Verdict)
	fmt.Println(check(loop, "Push --> Ram.extended within 399ms").Verdict)
	// Output:
	// holds
	// fails
}

func TestFreeInputsAreNotEnumerated(t *testing.T) {
	var names, pairs []string
	for i := range 40 {
		names, pairs = append(names, fmt.Sprintf("a%d, b%d", i, i)), append(pairs, fmt.Sprintf("a%d AND b%d", i, i))
	}
	p := program("Pump", "VAR_INPUT High, "+strings.Join(names, ", ")+" : BOOL; END_VAR VAR_OUTPUT Fill : BOOL; END_VAR "+
		"Fill := NOT High AND ("+strings.Join(pairs, " OR ")+");")
	second := plant.Span{Min: time.Second, Max: 2 * time.Second}
	tank := must(plant.Assemble("tank", plant.Tank{Name: "Tank", Fill: "Fill", Switches: []string{"High"}, Rise: second, Fall: second}))
	l := must(plant.Join(plant.Config{PLCs: []plant.PLC{p}, Plant: must(tank.Build())}))
	assert.Len(t, l.Free(), 80)
	r := check(l, "A[] NOT Tank.overflows")
	assert.Equal(t, ctl.Holds, r.Verdict, r.Message)
	assert.Less(t, r.Stats.Explored, int64(5000))
	assert.Regexp(t, `a\d+ = true`, check(l, "E<> High").Trace.String())
}

func TestIntegersAndUnits(t *testing.T) {
	p := program("Meter", "VAR_INPUT Level : INT; END_VAR VAR_OUTPUT Twice : INT; END_VAR Twice := 2 * Level;")
	model := must(uppaal.Read("plant.xta", []byte(`int[-3,3] depth = -3; int Twice; clock t;
		process P() { clock x; state a {x <= 1}, b; init a; trans a -> a {guard x == 1 && depth < 2; assign depth++, x = 0;}, a -> b {guard depth == 2;}; } system P;`)))
	l := must(plant.Join(plant.Config{PLCs: []plant.PLC{p}, Plant: model, Unit: time.Second, Wires: []plant.Wire{{From: "depth", To: "Level"}}}))
	for query, want := range map[string]ctl.Value{"inf: plant.Twice": -6, "sup: Twice": 4, "inf{Twice = 4}: t": 5} {
		r := check(l, query)
		require.Equal(t, ctl.Holds, r.Verdict, "%s: %s", query, r.Message)
		assert.Equal(t, want, r.Value, query)
	}
	assert.Equal(t, ctl.Holds, check(l, "A[] t > T#5010ms imply Twice = 4").Verdict)
	assert.Equal(t, ctl.Fails, check(l, "A[] t > T#5009ms imply Twice = 4").Verdict)
}

func TestTwoPLCs(t *testing.T) {
	a, b := program("A", follower), program("B", follower)
	b.Cycle = plc.Between(20*ms, 30*ms)
	l := must(plant.Join(plant.Config{PLCs: []plant.PLC{a, b}, Wires: []plant.Wire{{From: "A.Out", To: "B.In"}}}))
	assert.Equal(t, ctl.Holds, check(l, "A.Out --> B.Out OR NOT A.Out within 30ms").Verdict)
	assert.Equal(t, ctl.Fails, check(l, "A.Out --> B.Out || !A.Out within 29").Verdict)
	_, err := l.Parse("E<> Out")
	assert.ErrorContains(t, err, "several PLCs have Out")
}

func TestTheNameOfAPLCWins(t *testing.T) {
	first, second := program("A", follower), program("A", "VAR_OUTPUT Extra : BOOL; END_VAR "+follower)
	second.Name = "B"
	model := must(uppaal.Read("plant.xta", []byte("process A() { bool Out; state a; init a; } system A;")))
	l := must(plant.Join(plant.Config{PLCs: []plant.PLC{second, first}, Plant: model, Wires: []plant.Wire{{From: "A.Out", To: "B.In"}}}))
	assert.Equal(t, []plant.Wire{{From: "A.Out", To: "B.In"}}, l.Wires())
	for _, query := range []string{"E<> A.Out && !B.Out", "E<> A.Out AND NOT B.Out", "A[] NOT plant.A.Out"} {
		assert.Equal(t, ctl.Holds, check(l, query).Verdict, query)
	}
	_, err := l.Parse("E<> A.Extra")
	assert.ErrorContains(t, err, "Extra")
}

func TestMistakesAreNamed(t *testing.T) {
	for model, want := range map[string]string{
		"bool other;" + inert:  "nothing is joined",
		"bool In, IN;" + inert: "F.In is driven twice: by plant.In and by plant.IN",
		"int[0,5] In;" + inert: "plant.In is int[0,5], and drives F.In, which is BOOL",
		"bool Out; void set(bool &b) { b = true; } process P() { state a; init a; trans a -> a {assign set(Out);}; } system P;": "the plant writes Out",
	} {
		_, err := join(program("F", follower), model)
		assert.ErrorContains(t, err, want)
	}
	_, err := plant.Assemble("p", plant.Sensor{Name: "A", Measures: "true", Signal: "S"}, plant.Cylinder{Name: "B", Extended: "S"})
	assert.ErrorContains(t, err, "S is driven twice: by A and by B")
}

func TestAPlantThatStopsTimeIsReported(t *testing.T) {
	for _, body := range []string{
		"state a {x <= 25}; init a;",
		"state a {x <= 25}; init a; trans a -> a {};",
		"state a {x < 25}; init a; trans a -> a {};",
		"state a {!Out}; init a;",
		// Only a point inside a zone is trapped.
		"state a, b, c; urgent b; init a; trans a -> b {guard x <= 9;}, b -> c {guard x < 4;}, b -> c {guard x > 4;}, b -> b {};",
		"state a, b; urgent b; init a; trans a -> b {guard Out;}, b -> b {};",
	} {
		l := must(join(program("F", follower), "bool Out; process P() { clock x; "+body+" } system P;"))
		r := check(l, "A[] Out imply In")
		assert.Equal(t, ctl.Error, r.Verdict, "%s %v", body, r.Warnings)
		assert.Contains(t, r.Message, "the plant stops time", body)
		assert.NotNil(t, r.Trace, body)
	}
	l := must(join(program("F", follower), "bool In; process P() { state a; init a; trans a -> a {assign In = !In;}; } process Q() { clock x; state a {x <= 5}, b; init a; trans a -> b {}; } system P, Q;"))
	assert.Equal(t, ctl.Holds, check(l, "A[] Out imply In").Verdict, "a loop that can be left stops nothing")
}

func TestAPlantMayNotHurryAPLC(t *testing.T) {
	p := program("F", "VAR_OUTPUT Out : BOOL; END_VAR VAR Seen : BOOL; END_VAR Out := Seen; Seen := TRUE;")
	for cycle, want := range map[plc.Cycle]ctl.Verdict{
		plc.Between(10*ms, 25*ms): ctl.Holds, plc.Between(10*ms, 26*ms): ctl.Error, plc.AnyCycle(): ctl.Error,
	} {
		p.Cycle = cycle
		l := must(join(p, "bool Out; clock t; process P() { state a {t <= 25}, b; init a; trans a -> b {guard Out;}; } system P;"))
		assert.Equal(t, want, check(l, "A[] t > 25 imply Out").Verdict, "%v", cycle)
	}
}

func TestPrioritiesAreRefused(t *testing.T) {
	l := must(join(program("F", follower), `bool In; clock t; process Q() { state a; init a; }
		process P() { state a {t <= 100}, b; init a; trans a -> b {guard t >= 5;}; } system Q < P;`))
	r := check(l, "A[] t > 20 imply P.b")
	assert.Equal(t, ctl.Unsupported, r.Verdict)
	assert.Contains(t, r.Message, "priorities")
}

func TestWhatIsNotExactGivesNoEndlessRun(t *testing.T) {
	p := program("F", "VAR_OUTPUT Out : BOOL; END_VAR VAR R : REAL; END_VAR IF R < 50.0 THEN R := R + 1.0; END_IF; Out := R > 40.0;")
	l := must(join(p, "bool Out; clock t;"+inert))
	for _, query := range []string{"A<> Out", "E[] !Out", "!Out --> Out", "sup{!Out}: t"} {
		r := check(l, query)
		assert.Equal(t, ctl.Unknown, r.Verdict, query)
		assert.Contains(t, r.Message, "REAL", query)
	}
}

func TestAProofWaitsForTheCheckOfTime(t *testing.T) {
	l := must(join(program("F", follower), `bool In; int[0,9999] n;
		process P() { clock x; state a {x <= 10}; init a; trans a -> a {guard x == 10 && n < 9999; assign n++, x = 0;}; } system P;`))
	r := must(l.Check(t.Context(), []plant.Query{must(l.Parse("A<> n == 1"))}, plant.Options{Limits: ctl.Limits{MaxStates: 1000}}))[0]
	assert.Equal(t, ctl.Unknown, r.Verdict)
	assert.Contains(t, r.Message, "holds if the plant cannot stop time")
}

func TestALoopThatTakesNoTimeIsARun(t *testing.T) {
	for edge, want := range map[string]ctl.Verdict{
		"guard x >= 1; assign x = 0;": ctl.Holds,
		"guard x > 0; assign x = 0;":  ctl.Fails,
		"guard x >= 1; assign x = 1;": ctl.Fails,
		"guard x >= 1;":               ctl.Fails,
	} {
		l := must(join(program("F", follower), "bool Out; process P() { clock x, t; state a {t <= 25}, b; init a; trans a -> b {}, a -> a {"+edge+"}; } system P;"))
		assert.Equal(t, want, check(l, "A<> P.b").Verdict, edge)
	}
}

func TestWhatOnlySeemsDrivenIsNamed(t *testing.T) {
	const toggles = " process P() { state a; init a; trans a -> a {assign In = !In;}; } system P;"
	warnings := func(text, model string) []string {
		return check(must(join(program("F", text), model)), "A[] NOT Out").Warnings
	}
	assert.Empty(t, warnings(follower, "bool In;"+toggles))
	assert.Equal(t, []string{"F.In never changes, since nothing writes plant.In: take that out of the plant to leave the input free"},
		warnings(follower, "bool In;"+inert))
	assert.Equal(t, []string{"F.In never changes: it is not an input, so plant.In does not drive it"},
		warnings("VAR In : BOOL := FALSE; END_VAR VAR_OUTPUT Out : BOOL; END_VAR Out := In;", "bool In, Out;"+toggles))
}
