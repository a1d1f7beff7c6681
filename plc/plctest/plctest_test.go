package plctest_test

import (
	"flag"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/matrix"
	"github.com/tempozone/tempozone/plc/plctest"
)

func doorStopsPump(s plctest.Scan) bool { return !s.Bool("Door") || !s.Bool("Pump") }

// Each assertion passes on the sound program and fails on the faulty one, and so
// does the scenario that its failure prints.
func TestFailuresPrintAScenarioThatReproducesThem(t *testing.T) {
	require.NoError(t, flag.Set("rapid.nofailfile", "true"))
	m := &matrix.Matrix{Effects: []string{"Alarm"}, Rows: []matrix.Row{{AI: "Level", DI: ">600", Marks: map[string]string{"Alarm": "X"}}}}
	strict := func(s plctest.Scan) bool {
		require.Equal(s, s.Bool("Level > 600"), s.Bool("Alarm"))
		return true
	}
	for name, c := range map[string]struct {
		assert   func(*recorder, *plc.Program)
		argument any
		row      string
	}{
		"invariant": {func(r *recorder, p *plc.Program) { plctest.Holds(r, p, "A[] Door imply NOT Pump") }, nil, "Pump"},
		"liveness": {func(r *recorder, p *plc.Program) {
			plctest.Holds(r, p, "Level > 600 --> Alarm OR Level <= 600", every100ms)
		}, nil, "Alarm"},
		"response": {func(r *recorder, p *plc.Program) {
			plctest.RespondsWithin(r, p, "Run", "Pump OR Door OR NOT Run", 2*time.Second, every100ms)
		}, nil, "Pump"},
		"matrix":      {func(r *recorder, p *plc.Program) { plctest.Satisfies(r, p, m) }, m, "Alarm"},
		"conformance": {func(r *recorder, p *plc.Program) { plctest.Conforms(r, tank(t, sound), p) }, nil, "impl.Pump"},
		"tolerance": {func(r *recorder, p *plc.Program) {
			plctest.Conforms(r, tank(t, sound), p, every100ms, plctest.Tolerance(300*time.Millisecond))
		}, nil, "impl.Pump"},
		"function": {func(r *recorder, p *plc.Program) { plctest.Always(r, p, doorStopsPump) }, doorStopsPump, "Pump"},
		"testify":  {func(r *recorder, p *plc.Program) { plctest.Always(r, p, strict) }, strict, "Alarm"},
		"random": {func(r *recorder, p *plc.Program) {
			plctest.Random(r, p, doorStopsPump, every100ms, plctest.Assume("Run"))
		}, doorStopsPump, "Pump"},
	} {
		t.Run(name, func(t *testing.T) {
			require.Empty(t, failures(t, func(r *recorder) { c.assert(r, tank(t, sound)) }))
			failure := failures(t, func(r *recorder) { c.assert(r, tank(t, faulty)) })
			t.Log(failure)
			require.Regexp(t, `(?s)\ntime .*\n`+c.row+` +[_█]`, failure)
			require.Regexp(t, `(?s)\ntime .*\nscans `, paste(t, failure, tank(t, faulty), c.argument))
			require.Empty(t, paste(t, failure, tank(t, sound), c.argument))
		})
	}
}

// overdue is a test that has run out of time.
type overdue struct{ *recorder }

func (overdue) Deadline() (time.Time, bool) { return time.Now().Add(-time.Hour), true }

func TestWhatIsNotProvedFails(t *testing.T) {
	p := tank(t, sound)
	unmodelled := tank(t, "Pump := Vendor(Run);")
	for want, test := range map[string]func(*recorder) bool{
		"with no run to show": func(r *recorder) bool { return plctest.Reachable(r, p, "Pump AND Door") },
		"Vendor":              func(r *recorder) bool { return plctest.Holds(r, unmodelled, "A[] Pump imply Run") },
		"unknown at cycle": func(r *recorder) bool {
			return plctest.Holds(overdue{r}, p, "A[] NOT Pump", plctest.Limits(ctl.Limits{Workers: 1}))
		},
		`"Pomp"`:             func(r *recorder) bool { return plctest.Holds(r, p, "A[] Pomp") },
		"cannot be asserted": func(r *recorder) bool { return plctest.Holds(r, p, "sup: Level") },
		`"Nobody"`:           func(r *recorder) bool { return plctest.Holds(r, p, "A[] Run", plctest.Assume("Nobody")) },
		"only one scan": func(r *recorder) bool {
			return plctest.Always(r, p, func(s plctest.Scan) bool { return s.Previous().Previous().Bool("Run") })
		},
		"more than 256 values": func(r *recorder) bool {
			return plctest.Always(r, p, func(s plctest.Scan) bool { return s.Int("Level") < 1<<20 })
		},
		"panic: runtime error": func(r *recorder) bool {
			return plctest.Always(r, tank(t, counting), func(s plctest.Scan) bool { return []bool{true, true}[s.Int("Starts")] })
		},
	} {
		assert.Contains(t, failures(t, func(r *recorder) { assert.False(t, test(r), want) }), want)
	}
}

func TestAlwaysReadsIntegersAndThePreviousScan(t *testing.T) {
	p := tank(t, counting)
	steps := func(wrap int64) plctest.Property {
		return func(s plctest.Scan) bool {
			now, before := s.Int("Starts"), s.Previous().Int("Starts")
			if s.Bool("Run") && !s.Previous().Bool("Run") {
				return now == (before+1)%wrap
			}
			return now == before
		}
	}
	assert.True(t, plctest.Always(t, p, steps(4)))
	plctest.Random(t, p, steps(4))
	failure := failures(t, func(r *recorder) { plctest.Always(r, p, steps(5)) })
	assert.Equal(t, 4, strings.Count(failure, `s.On("Run")`), failure)
}

// Skipping the scans that are alike finds the same breach as running each of them.
func TestAlwaysOfAScenarioSeesEveryScan(t *testing.T) {
	p := tank(t, faulty)
	runs := plctest.Inputs(t, p, every100ms, plctest.Assume("Level > 0"))
	rapid.Check(t, func(rt *rapid.T) {
		trace := runs.Draw(rt, "run")
		slow, broken := plctest.NewScenario(rt, p), false
		for _, run := range trace.Runs {
			one := run
			one.Scans = 1
			for range run.Scans {
				was := slow.Bool("Pump")
				slow.Replay(&plc.Trace{Signals: trace.Signals, Runs: []plc.Run{one}})
				require.Positive(rt, slow.Int("Level"))
				broken = broken || !was && slow.Bool("Pump")
			}
		}
		failure := failures(t, func(r *recorder) {
			fast := plctest.NewScenario(r, p)
			fast.Replay(trace)
			fast.Always(func(s plctest.Scan) bool { return !s.Bool("Pump") || s.Previous().Bool("Pump") })
		})
		require.Equal(rt, broken, failure != "")
	})
}

func TestScenario(t *testing.T) {
	s := plctest.NewScenario(t, tank(t, sound), every100ms)
	s.On("Run")
	s.Set("Level", "601")
	s.Wait(1900 * time.Millisecond)
	assert.True(t, s.Expect("Alarm AND NOT Pump"))
	s.Step()
	assert.True(t, s.Equal("Pump", "TRUE"))
	s.Wait(1000 * time.Hour)
	assert.Equal(t, 1000*time.Hour+2*time.Second, s.Now())
	assert.True(t, s.Holds("E<> Pump"))

	for want, script := range map[string]func(*plctest.Scenario){
		"Pump is false at 0s":     func(s *plctest.Scenario) { s.Step(); s.Expect("Pump") },
		"Level is 0 at 0s, not 5": func(s *plctest.Scenario) { s.Step(); s.Equal("Level", "5") },
		"fails in this scenario":  func(s *plctest.Scenario) { s.Step(); s.Holds("E<> Pump") },
		"Forever":                 func(s *plctest.Scenario) { s.Step(); s.Holds("A<> Pump") },
		"Pump is not an input":    func(s *plctest.Scenario) { s.On("Pump") },
		"not a value of type INT": func(s *plctest.Scenario) { s.Set("Level", "high") },
		"cannot be run":           func(s *plctest.Scenario) { s.Scan(2, 0) },
		"not an integer":          func(s *plctest.Scenario) { s.Int("Pump") },
	} {
		assert.Contains(t, failures(t, func(r *recorder) { script(plctest.NewScenario(r, tank(t, sound))) }), want)
	}
}
