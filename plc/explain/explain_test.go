package explain_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/explain"
	"github.com/tempozone/tempozone/plc/st"
)

func read(t *testing.T, text string) *plc.Program {
	p, err := st.Read("test.st", []byte(text), st.Options{})
	require.NoError(t, err)
	return p
}

func explained(t *testing.T, p *plc.Program, name string, options explain.Options) *explain.Explanation {
	e, err := explain.Variable(t.Context(), p, name, options)
	require.NoError(t, err)
	return e
}

const oven = `PROGRAM Oven
VAR_INPUT Door, Start : BOOL; Heat : INT; END_VAR
VAR_OUTPUT Burner, Bell : BOOL; END_VAR
VAR Hot, Ready : BOOL; Stage, Tries : INT; Bake : TON; Press : R_TRIG; END_VAR
  Hot := Heat > 200;
  Ready := Door AND NOT Hot;
  Burner := Ready AND Start;
  Press(CLK := Start);
  Bake(IN := Burner, PT := T#1m);
  CASE Stage OF
    0: IF Press.Q THEN Stage := 10; END_IF
    10: IF Bake.Q THEN Stage := 20; ELSIF NOT Door THEN Stage := 0; END_IF
    20: IF NOT Door THEN Stage := 0; END_IF
  END_CASE
  WHILE Tries > Heat DO Tries := Tries / 2 - 1; END_WHILE
  Bell := Tries = 3;
END_PROGRAM`

func TestALimitLeavesTheExplanationIncomplete(t *testing.T) {
	p := read(t, oven)
	e := explained(t, p, "Burner", explain.Options{Timeout: time.Nanosecond})
	require.True(t, e.Incomplete)
	require.Contains(t, strings.Join(e.Notes, " "), "time limit")
	require.NotEmpty(t, e.Condition)
	require.False(t, explained(t, p, "Burner", explain.Options{}).Incomplete)
}

func TestDepthAndGiven(t *testing.T) {
	p := read(t, oven)
	for want, options := range map[string]explain.Options{
		"Ready AND Start":                {Depth: new(0)},
		"Door AND NOT Hot AND Start":     {Depth: new(1)},
		"Door AND Heat <= 200 AND Start": {},
		"Door AND Start":                 {Given: []string{"heat = 20"}},
		"Start":                          {Given: []string{"Ready=TRUE"}},
		"FALSE":                          {Given: []string{"Heat=201"}},
	} {
		require.Equal(t, want, explained(t, p, "burner", options).Condition)
	}
}

func TestAStepNumberIsAStateMachine(t *testing.T) {
	e := explained(t, read(t, oven), "Stage", explain.Options{Depth: new(0)})
	require.Equal(t, "0", e.States[0])
	require.Contains(t, e.Transitions, explain.Transition{From: "0", To: "10, timing", Condition: "Burner AND Press.Q"})
	require.Contains(t, e.Cases, explain.Case{Value: "20", Condition: "prev(Stage) = 10 AND Bake.Q"})
}

func TestLinksAndNotes(t *testing.T) {
	p := read(t, oven)
	e := explained(t, p, "Ready", explain.Options{})
	require.Equal(t, []explain.Link{{"Door", 1, []string{"Ready"}}, {"Hot", 1, []string{"Ready"}}, {"Heat", 2, []string{"Hot"}}}, e.DependsOn)
	require.Equal(t, []explain.Link{{"Burner", 1, []string{"Ready"}}, {"Bake.Q", 2, []string{"Burner"}}, {"Stage", 3, []string{"Bake.Q"}}}, e.UsedBy)
	require.Equal(t, []explain.Stored{{Name: "Press.M", Value: "Start"}}, explained(t, p, "Press", explain.Options{}).Memory)
	e = explained(t, p, "Bell", explain.Options{})
	require.Equal(t, "Tries = 3", e.Condition)
	require.Contains(t, e.Notes[0], "Tries comes from a loop")
	require.Equal(t, "Heat", e.DependsOn[1].Name)
}

func TestBadInput(t *testing.T) {
	p := read(t, oven)
	_, err := explain.Variable(t.Context(), p, "Burnr", explain.Options{})
	require.ErrorContains(t, err, `did you mean "Burner"`)
	for given, want := range map[string]string{
		"Dor=1": `did you mean "Door"`, "Door": "expected a name and a value", "Door=2": "is not 0, 1",
		"prev(Door)=1": "keeps no value", "Start=0": "already given",
	} {
		_, err = explain.Variable(t.Context(), p, "Burner", explain.Options{Given: []string{"Start=1", given}})
		require.ErrorContains(t, err, want)
	}
	_, err = explain.Program(t.Context(), p, explain.Options{Depth: new(-1)})
	require.ErrorContains(t, err, "negative")
}

func TestLargeConditionsAreCutDownAndSaySo(t *testing.T) {
	var names []string
	for i := range 100 {
		names = append(names, fmt.Sprint("In", i))
	}
	p := read(t, fmt.Sprintf("PROGRAM P VAR_INPUT %s : BOOL; END_VAR VAR Some, Odd, Alarm : BOOL; END_VAR Some := %s; Odd := %s; Alarm := Odd AND In0; END_PROGRAM",
		strings.Join(names, ", "), strings.Join(names, " OR "), strings.Join(names, " XOR ")))
	e := explained(t, p, "Some", explain.Options{})
	require.Contains(t, e.Notes, "of 100 combinations that switch it on, the shortest 64 are listed")
	for _, d := range []explain.Diagram{explain.DecisionDiagram, explain.StateMachine, explain.Dependencies} {
		var svg strings.Builder
		require.NoError(t, e.WriteSVG(&svg, d))
		require.Contains(t, svg.String(), "Cut down: ", d)
	}
	e = explained(t, p, "Odd", explain.Options{})
	require.Equal(t, strings.Join(names, " XOR "), e.Condition)
	require.Contains(t, e.Notes[0], "too large to simplify")
	e = explained(t, p, "Alarm", explain.Options{})
	require.Equal(t, "Odd AND In0", e.Condition)
	require.Contains(t, e.Notes[0], "intermediate variables are kept")
}

func TestUsersTextStaysText(t *testing.T) {
	const hostile = `"];</text><script>\N&lt;` + "\x1b"
	in, out := &ir.Var{Name: hostile, Type: ir.Bool, Class: ir.Input}, &ir.Var{Name: "Q" + hostile, Type: ir.Bool, Comment: hostile}
	store := ir.Set(out, ir.Read(in))
	store.Pos.File = hostile
	all, err := explain.Program(t.Context(), ir.Wrap[plc.Program](&ir.Program{Vars: []*ir.Var{in, out}, Body: []*ir.Stmt{store}}), explain.Options{})
	require.NoError(t, err)
	var page, text, svg strings.Builder
	require.NoError(t, explain.WriteHTML(&page, hostile, all))
	require.NotContains(t, page.String(), "<script")
	require.Equal(t, 5, strings.Count(page.String(), "<svg"))
	require.NoError(t, all[0].WriteText(&text))
	require.NotContains(t, text.String(), "\x1b")
	require.NoError(t, all[0].WriteSVG(&svg, explain.Dependencies))
	root, err := source.ParseXML("svg", svg.String())
	require.NoError(t, err)
	require.Equal(t, strings.Replace(hostile, "\x1b", " ", 1), root.All("g")[2].Child("text").Text)
}
