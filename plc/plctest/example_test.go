package plctest_test

import (
	"fmt"
	"strings"
	"time"

	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/plctest"
)

// console stands in for the *testing.T of a test. It prints all of a failure but
// the timing diagram.
type console struct{}

func (console) Helper()  {}
func (console) FailNow() {}

func (console) Errorf(format string, args ...any) {
	headline, rest, _ := strings.Cut(fmt.Sprintf(format, args...), "\n")
	_, scenario, _ := strings.Cut(rest, "As a regression test:\n")
	fmt.Print(headline, scenario)
}

func Example() {
	var t console
	p := plc.New("Press")
	left, right := p.Input("Left"), p.Input("Right")
	p.Rung(plc.NO(left), plc.NO(right), plc.TON("Hold", 500*time.Millisecond), plc.Coil(p.Output("Ram")))

	plctest.Holds(t, p, "A[] Ram imply Left AND Right")
	plctest.Holds(t, p, "A[] NOT Ram", plctest.Cycle(plc.Every(10*time.Millisecond)))
	// Output:
	// A[] NOT Ram: fails at cycle 10ms
	// 	s := plctest.NewScenario(t, p)
	// 	s.On("Left", "Right")
	// 	s.Scan(51, 10*time.Millisecond)
	// 	s.Holds("A[] NOT Ram")
}
