package ctl_test

import (
	"encoding/json"
	"math/big"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
)

const handshake = `clock x; bool seen; chan c[2];
process P() { state a {x < 2}, b; init a; trans a -> b {select i : int[0,1]; guard x > 1; sync c[i]!; assign x = 0;}; }
process Q() { state a, b; init a; trans a -> b {sync c[1]?; assign seen = true;}; }
system P, Q;`

// saved is a trace in format 1, which every later version must still read.
const saved = `{"format": 1, "processes": ["P", "Q"], "variables": [{"name": "seen", "bool": true}], "clocks": ["x"],
"initial": {"time": "0", "locations": ["a", "a"], "variables": [0], "clocks": ["0"]},
"steps": [{"delay": "3/2", "channel": "c[1]",
  "edges": [{"process": "P", "from": "a", "to": "b", "index": 1, "select": "i = 1"}, {"process": "Q", "from": "a", "to": "b", "index": 0}],
  "state": {"time": "3/2", "locations": ["b", "b"], "variables": [1], "clocks": ["0"]}}],
"premise": 1, "end": "waits"}`

func load(t testing.TB) *ctl.Trace {
	t.Helper()
	var trace ctl.Trace
	require.NoError(t, json.Unmarshal([]byte(saved), &trace))
	return &trace
}

func TestTraceFormat(t *testing.T) {
	n := model(t, handshake)
	data, err := json.Marshal(check(t, n, "seen --> P.a", ctl.Options{}).Trace)
	require.NoError(t, err)
	assert.JSONEq(t, saved, string(data))
	assert.NoError(t, load(t).Replay(n))
	assert.NoError(t, load(t).Replay(model(t, "int added; "+handshake)))
}

func TestReplayFindsWhatDiffers(t *testing.T) {
	n := model(t, handshake)
	for message, change := range map[string]func(*ctl.Trace){
		"step 1: time cannot pass":              func(t *ctl.Trace) { t.Steps[0].Delay = big.NewRat(2, 1) },
		"step 1: the transition is not enabled": func(t *ctl.Trace) { t.Steps[0].Delay = big.NewRat(1, 1) },
		"the transition is not enabled":         func(t *ctl.Trace) { t.Steps[0].Edges = t.Steps[0].Edges[:1] },
		"the time is 4/3":                       func(t *ctl.Trace) { t.Steps[0].Delay = big.NewRat(4, 3) },
		"no edge 7":                             func(t *ctl.Trace) { t.Steps[0].Edges[0].Index = 7 },
		"seen is 1, but the trace has 0":        func(t *ctl.Trace) { t.Steps[0].State.Variables[0] = 0 },
		"does not start in":                     func(t *ctl.Trace) { t.Initial.Locations[0] = "b" },
		"is no time lock":                       func(t *ctl.Trace) { t.End = ctl.EndTimeLock },
		"does not come back":                    func(t *ctl.Trace) { t.End = ctl.EndLoop },
		"nothing illegal":                       func(t *ctl.Trace) { t.End = ctl.EndError },
		"is no deadlock":                        func(t *ctl.Trace) { t.End, t.Steps = ctl.EndDeadlock, nil },
		"cannot pass for ever":                  func(t *ctl.Trace) { t.Steps = nil },
		"incomplete":                            func(t *ctl.Trace) { t.Steps[0].State.Clocks = nil },
		"has format 2":                          func(t *ctl.Trace) { t.Format = 2 },
	} {
		trace := load(t)
		change(trace)
		assert.ErrorContains(t, trace.Replay(n), message)
	}
}

func TestNamesCannotSteerTheTerminal(t *testing.T) {
	trace := load(t)
	trace.Processes[0] = "\x1b[2J"
	assert.NotContains(t, trace.String(), "\x1b")
}

func FuzzReplay(f *testing.F) {
	n := model(f, handshake)
	f.Add(saved)
	f.Add(strings.Replace(saved, `"waits"`, `"loop", "loop": 0`, 1))
	f.Fuzz(func(t *testing.T, text string) {
		var trace ctl.Trace
		if json.Unmarshal([]byte(text), &trace) == nil {
			assert.NotEmpty(t, trace.String())
			if trace.Replay(n) == nil {
				assert.Equal(t, 1, trace.Format)
			}
		}
	})
}
