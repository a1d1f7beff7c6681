package observe

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/plc/st"
)

// The times are a few nanoseconds, so that all timings can be listed.
var bodies = []string{
	"up(IN := a, PT := T#7ns); q := up.Q; down(IN := b AND NOT q, PT := T#5ns); r := down.Q;",
	"pulse(IN := a AND NOT r, PT := T#6ns); q := pulse.Q; up(IN := q OR b, PT := T#9ns); r := up.Q;",
	"up(IN := NOT up.Q, PT := T#8ns); q := q XOR up.Q; r := (a AND NOT b OR r) AND NOT (q AND b);",
	"up(IN := a, PT := T#20ns); d := up.ET; q := d > T#4ns AND d <= T#11ns; r := b AND up.ET = T#6ns OR r AND a;",
	"IF b THEN up(IN := a, PT := SEL(r, T#5ns, T#10ns)); END_IF; q := up.Q; r := r XOR a;",
	"up(IN := a, PT := T#4ns); q := up.Q; IF q OR b THEN up(IN := FALSE); up(IN := a); END_IF; r := r OR q AND b;",
}

const needsFixedCycle = "up(IN := a, PT := T#15ns); down(IN := b, PT := T#9ns); q := up.ET + down.ET > T#10ns; r := up.ET < down.ET;"

func programOf(t *testing.T, body string) (*ir.Program, Config) {
	read, err := st.Read("p.st", []byte(`PROGRAM P VAR_INPUT a, b : BOOL; END_VAR VAR_OUTPUT q, r : BOOL; END_VAR
		VAR up : TON; down : TOF; pulse : TP; d : TIME; END_VAR `+body+" END_PROGRAM"), st.Options{})
	require.NoError(t, err)
	p, c := ir.Of(read), Config{}
	for _, v := range p.OfClass(ir.Input) {
		c.Inputs = append(c.Inputs, v.Signal())
	}
	for _, v := range p.Outputs() {
		c.Outputs = append(c.Outputs, ir.Read(v))
	}
	return p, c
}

type sample struct {
	at              time.Duration
	inputs, outputs [2]ir.Value
}

// record samples a random run, and then may spoil one value.
func record(p *ir.Program, c Config, random *rand.Rand) (log []sample) {
	m, scanAt, now := sim.New(p), time.Duration(0), sample{}
	for ; len(log) < 7; now.at += 1 + time.Duration(random.IntN(1<<random.IntN(5))) {
		if random.IntN(2) == 0 {
			now.inputs = [2]ir.Value{ir.Value(min(random.IntN(3), 1)), ir.Value(random.IntN(2))}
		}
		for ; scanAt <= now.at; scanAt += max(c.Cycle.Min, 1) + time.Duration(random.IntN(int(c.Cycle.Max-c.Cycle.Min)+1)) {
			now.outputs = scanAtTime(m, c, scanAt, now.inputs)
		}
		log = append(log, now)
	}
	for range random.IntN(3) {
		log[random.IntN(len(log))].outputs[random.IntN(2)] ^= 1
	}
	return log
}

func scanAtTime(m *sim.Machine, c Config, at time.Duration, inputs [2]ir.Value) [2]ir.Value {
	m.Drive(c.Inputs[0], inputs[0])
	m.Drive(c.Inputs[1], inputs[1])
	_ = m.Scan(at) // the programs have no loops
	return [2]ir.Value{m.Eval(c.Outputs[0]), m.Eval(c.Outputs[1])}
}

// world is one concrete state of the slow search.
type world struct {
	memory string
	since  time.Duration // the last scan, or -1 before the first
	inputs [2]ir.Value
	shown  [3][2]ir.Value // the outputs now, and in the nanoseconds before
}

// slowly returns the first sample that no run explains, or -1, by trying everything
// in each nanosecond.
func slowly(p *ir.Program, c Config, log []sample) int {
	worlds := map[world]*sim.Machine{{since: -1, inputs: log[0].inputs}: sim.New(p)}
	for now := c.Earliest + 1; now <= log[len(log)-1].at+c.Tolerance; now++ {
		i, sampled := slices.BinarySearchFunc(log, now, func(s sample, t time.Duration) int { return cmp.Compare(s.at, t) })
		target, after := log[min(i, len(log)-1)].inputs, map[world]*sim.Machine{}
		for w, m := range worlds {
			for _, inputs := range [][2]ir.Value{w.inputs, {target[0], w.inputs[1]}, {w.inputs[0], target[1]}, target} {
				step(p, c, now, w, m, inputs, func(w world, m *sim.Machine) {
					if sampled {
						w.inputs = target
					}
					if !sampled || i == 0 || !c.Cycle.Any() || w.since < now-log[i-1].at {
						after[w] = m
					}
				})
			}
		}
		worlds = after
		for k, s := range log {
			for w := range worlds {
				if s.at+c.Tolerance == now && !shows(w.shown[:1+2*c.Tolerance], s.outputs) {
					delete(worlds, w)
				}
			}
			if len(worlds) == 0 {
				return k
			}
		}
	}
	return -1
}

// step lets one nanosecond pass, with a scan or without.
func step(p *ir.Program, c Config, now time.Duration, w world, m *sim.Machine, inputs [2]ir.Value, visit func(world, *sim.Machine)) {
	may, must := true, now == c.Latest
	if w.since >= 0 {
		w.since++
		may, must = w.since >= c.Cycle.Min, w.since == c.Cycle.Max
	}
	w.inputs, w.shown = inputs, [3][2]ir.Value{w.shown[0], w.shown[0], w.shown[1]}
	if !must {
		visit(w, m)
	}
	if may {
		m = m.Clone()
		w.since, w.shown[0] = 0, scanAtTime(m, c, now, inputs)
		var memory []byte
		for _, v := range p.Vars {
			memory = append(memory, byte(m.Get(v)))
		}
		for _, t := range p.Timers {
			state := m.Timer(t)
			memory = append(memory, byte(state.Phase), byte(ir.Truth(state.In)), byte(state.Elapsed))
		}
		w.memory = string(memory)
		visit(w, m)
	}
}

func shows(shown [][2]ir.Value, outputs [2]ir.Value) bool {
	return slices.ContainsFunc(shown, func(s [2]ir.Value) bool { return s[0] == outputs[0] }) &&
		slices.ContainsFunc(shown, func(s [2]ir.Value) bool { return s[1] == outputs[1] })
}

func quickly(t *testing.T, p *ir.Program, c Config, log []sample) int {
	c.Initial = log[0].inputs[:]
	o, err := New(p, c)
	require.NoError(t, err)
	for i, s := range log {
		if i > 0 {
			o.Write(log[i-1].at, s.at, s.inputs[:])
		}
		if i > 0 && c.Cycle.Any() {
			o.Scanned(log[i-1].at, s.at)
		}
		o.Read(i, s.at, s.at, s.outputs[:])
	}
	m, err := o.Follow(t.Context(), time.Hour)
	require.NoError(t, err)
	if m == nil {
		return -1
	}
	return m.Read
}

func TestAgainstListingAllTimings(t *testing.T) {
	rounds, explained := 40, map[bool]int{}
	if testing.Short() {
		rounds = 8
	}
	for n, body := range append(bodies, needsFixedCycle) {
		p, c := programOf(t, body)
		for _, c.Cycle = range []ir.Cycle{{Min: 3, Max: 3}, {Min: 2, Max: 2}, {Min: 2, Max: 3}, {Min: 4, Max: 5}, {}} {
			if body == needsFixedCycle && !c.Cycle.Fixed() {
				_, err := New(p, c)
				require.ErrorContains(t, err, "needs a fixed cycle")
				continue
			}
			for seed := range rounds {
				random := rand.New(rand.NewPCG(uint64(n), uint64(seed)))
				c.Tolerance, c.Earliest = time.Duration(seed%2), -max(c.Cycle.Max, 1)-time.Duration(seed%3*2)
				log := record(p, c, random)
				want := slowly(p, c, log)
				require.Equal(t, want, quickly(t, p, c, log), fmt.Sprint(body, c.Cycle, seed, log))
				explained[want < 0]++
			}
		}
	}
	require.Greater(t, min(explained[true], explained[false]), rounds*5)
}

func TestWaitingCostsNothing(t *testing.T) {
	p, c := programOf(t, "up(IN := a, PT := T#1000h); q := up.Q;")
	for _, c.Cycle = range []ir.Cycle{{Min: time.Millisecond, Max: time.Millisecond}, {Min: time.Millisecond, Max: 2 * time.Millisecond}} {
		c.Earliest, c.Initial = -c.Cycle.Max, []ir.Value{1, 0}
		o, err := New(p, c)
		require.NoError(t, err)
		o.Read(1, 999*time.Hour, 999*time.Hour, []ir.Value{0, 0})
		o.Read(2, 1001*time.Hour, 1001*time.Hour, []ir.Value{0, 0})
		m, err := o.Follow(t.Context(), 2000*time.Hour)
		require.NoError(t, err)
		require.Equal(t, &Mismatch{Read: 2, Possible: map[int][]ir.Value{0: {1}}}, m)
		require.Less(t, o.Explored, int64(100))
	}
}
