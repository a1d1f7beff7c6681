package plctest_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/plctest"
	"github.com/tempozone/tempozone/plc/st"
)

// recorder is a test that keeps its failures.
type recorder struct {
	testing.TB
	failures []string
}

type stopped struct{}

func (r *recorder) Errorf(format string, args ...any) {
	r.failures = append(r.failures, fmt.Sprintf(format, args...))
}

func (r *recorder) Fatalf(format string, args ...any) {
	r.Errorf(format, args...)
	r.FailNow()
}

func (r *recorder) Logf(string, ...any) {}
func (r *recorder) Failed() bool        { return len(r.failures) > 0 }
func (r *recorder) FailNow()            { panic(stopped{}) }

// failures runs a test, and returns its failures as one text.
func failures(t *testing.T, test func(*recorder)) (text string) {
	r := &recorder{TB: t}
	defer func() {
		if p := recover(); p != nil && p != (stopped{}) {
			panic(p)
		}
		text = strings.Join(r.failures, "\n")
	}()
	test(r)
	return ""
}

// paste runs on p the first scenario that a failure prints, and returns its
// failures. argument stands for the matrix or the property that it names.
func paste(t *testing.T, failure string, p *plc.Program, argument any) string {
	t.Helper()
	_, text, found := strings.Cut(failure, "As a regression test:\n\n")
	require.True(t, found, failure)
	var lines []string
	for line := range strings.Lines(text) {
		if !strings.HasPrefix(line, "\t") {
			break
		}
		lines = append(lines, line)
	}
	require.Regexp(t, `^\ts := plctest.NewScenario\(t, (p|impl)\)`, lines[0])
	return failures(t, func(r *recorder) {
		s := reflect.ValueOf(plctest.NewScenario(r, p))
		for _, line := range lines[1:] {
			e, err := parser.ParseExpr(line)
			require.NoError(t, err, line)
			call := e.(*ast.CallExpr)
			method := s.MethodByName(call.Fun.(*ast.SelectorExpr).Sel.Name)
			var args []reflect.Value
			for i, arg := range call.Args {
				value := reflect.ValueOf(evaluate(t, arg, argument))
				if !method.Type().IsVariadic() {
					value = value.Convert(method.Type().In(i))
				}
				args = append(args, value)
			}
			method.Call(args)
		}
	})
}

func evaluate(t *testing.T, e ast.Expr, argument any) any {
	switch e := e.(type) {
	case *ast.BinaryExpr:
		units := map[string]time.Duration{"Hour": time.Hour, "Minute": time.Minute, "Second": time.Second, "Millisecond": time.Millisecond, "Microsecond": time.Microsecond}
		return evaluate(t, e.X, nil).(int64) * int64(units[e.Y.(*ast.SelectorExpr).Sel.Name])
	case *ast.BasicLit:
		if e.Kind == token.STRING {
			text, err := strconv.Unquote(e.Value)
			require.NoError(t, err)
			return text
		}
		n, err := strconv.ParseInt(e.Value, 10, 64)
		require.NoError(t, err)
		return n
	}
	return argument
}

// tank reads a program with the given statements.
func tank(t *testing.T, body string) *plc.Program {
	p, err := st.Read("tank.st", []byte(`PROGRAM Tank
VAR_INPUT Run, Door : BOOL; Level : INT; END_VAR
VAR_OUTPUT Pump, Alarm : BOOL; END_VAR
VAR Delay : TON; Starts : INT; Edge : R_TRIG; END_VAR
`+body+"\nEND_PROGRAM"), st.Options{})
	require.NoError(t, err)
	return p
}

const (
	sound  = "Delay(IN := Run AND NOT Door, PT := T#2s); Pump := Delay.Q; Alarm := Level > 600;"
	faulty = "Delay(IN := Run, PT := T#3s); Pump := Delay.Q; Alarm := Level > 601;"
	// counting counts the starts from 0 to 3.
	counting = "Edge(CLK := Run); IF Edge.Q THEN Starts := Starts + 1; END_IF; IF Starts > 3 THEN Starts := 0; END_IF; Pump := Run;"
)

var every100ms = plctest.Cycle(plc.Every(100 * time.Millisecond))
