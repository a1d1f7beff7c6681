package search

import (
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/circuit"
)

// maxSteps bounds the steps of a run.
const maxSteps = 1 << 20

// machine runs a model on concrete values, and records the steps.
type machine struct {
	*model
	values   []bool  // by variable
	times    []int64 // of each clock
	restarts []int64 // the number of the scan that last restarted each clock
	given    []bool  // the inputs of the last scan
	scans    int64
	now      int64
	steps    []circuit.Step
	sealed   int // no scan joins the steps before this one
	gates    aig.Values
}

func newMachine(md *model) *machine {
	return &machine{
		model: md, values: slices.Clone(md.initial), gates: make(aig.Values, md.source.G.Len()),
		times: make([]int64, len(md.clocks)), restarts: make([]int64, len(md.clocks)), given: make([]bool, len(md.inputs)),
	}
}

// delay lets time pass, and reports whether an atom of a running clock has changed.
func (m *machine) delay(d int64) (changed bool) {
	m.now += d
	for k := range m.times {
		m.times[k] += d
	}
	for _, a := range m.atoms {
		reached := -m.times[a.reached.clock] <= a.reached.bound.greatest()
		changed = changed || reached != m.values[a.variable] && m.values[m.clocks[a.reached.clock].running]
		m.values[a.variable] = reached
	}
	return changed
}

// compute sets the next value of each latch.
func (m *machine) compute() {
	c := m.source
	set := func(node int, value bool) {
		if m.gates[node] = 0; value {
			m.gates[node] = 1
		}
	}
	for i, in := range c.Inputs {
		set(in.Lit.Node(), m.values[m.inputs[i]])
	}
	for i, l := range c.Latches {
		set(l.Lit.Node(), m.values[m.latches[i]])
	}
	for k, clock := range m.clocks {
		for _, a := range c.Clocks[k].Atoms {
			set(a.Lit.Node(), m.values[clock.running])
		}
		for _, a := range clock.atoms {
			set(a.leaf, m.values[clock.running] && m.values[a.variable])
		}
	}
	c.G.Eval(m.gates)
	m.Spend(1 + c.G.Len()/32)
	for i, l := range c.Latches {
		m.values[m.latches[i]+1] = m.isTrue(l.Next)
	}
	for k, clock := range m.clocks {
		restart := m.isTrue(c.Clocks[k].Restart)
		m.values[clock.fresh+1] = restart
		m.values[clock.spare+1] = m.isTrue(c.Clocks[k].Live) && (restart || m.values[clock.running])
	}
}

func (m *machine) isTrue(l aig.Lit) bool { return m.gates.Of(l)&1 == 1 }

// commit ends the scan that compute has worked out.
func (m *machine) commit(gap int64) {
	m.scans++
	for _, v := range m.stateVariables {
		m.values[v] = m.values[v+1]
	}
	for k, clock := range m.clocks {
		if m.values[clock.fresh] {
			m.times[k], m.restarts[k] = 0, m.scans
		}
	}
	for i, v := range m.inputs {
		if m.given[i] != m.values[v] {
			m.given = slices.Clone(m.given) // steps share it
			for j, v := range m.inputs {
				m.given[j] = m.values[v]
			}
			break
		}
	}
	m.record(circuit.Step{Scans: 1, Gap: time.Duration(gap), Inputs: m.given})
}

func (m *machine) record(s circuit.Step) {
	if n := len(m.steps); n > m.sealed {
		last := &m.steps[n-1]
		if firstScan := n == 1 && last.Scans == 1; (firstScan || last.Gap == s.Gap) && slices.Equal(last.Inputs, s.Inputs) {
			last.Scans, last.Gap = last.Scans+s.Scans, s.Gap
			return
		}
	}
	m.steps = append(m.steps, s)
}

// lastSteps returns the steps of the last so many scans.
func (m *machine) lastSteps(scans int64) []circuit.Step {
	var steps []circuit.Step
	for i := len(m.steps) - 1; scans > 0; i-- {
		s := m.steps[i]
		s.Scans = min(s.Scans, scans)
		steps, scans = append(steps, s), scans-s.Scans
	}
	slices.Reverse(steps)
	return steps
}

// checkpoint returns a function that takes the machine back to its present state,
// which is after the first scan.
func (m *machine) checkpoint() (restore func()) {
	saved, last := *m, m.steps[len(m.steps)-1]
	saved.values, saved.times, saved.restarts = slices.Clone(m.values), slices.Clone(m.times), slices.Clone(m.restarts)
	return func() {
		*m = saved
		m.steps[len(m.steps)-1] = last
	}
}

// hold runs a stretch, for as long as scan, which computes and commits one scan,
// reports true. It skips whole multiples of period in which the machine repeats itself.
func (m *machine) hold(s stretch, period int64, scan func() bool) {
	// The outer repeater sees only the scans at which an atom changes, and so
	// finds the period of a flasher whose half-periods the inner one skips.
	var inner, outer repeater
	for end := m.scans + s.scans; m.scans < end; {
		changed := m.delay(s.gap)
		if !scan() {
			return
		}
		if changed {
			outer.skip(m, s.gap, period, end-m.scans)
			inner.forget()
		}
		inner.skip(m, s.gap, period, end-m.scans)
	}
}

// exhausted reports whether the run has grown too long to go on.
func (m *machine) exhausted() bool { return len(m.steps) > maxSteps || m.now > forever/2 }

// repeater finds that a machine has come back to an earlier state, but for clocks
// that only advanced (Brent: An improved Monte Carlo factorization algorithm).
type repeater struct {
	values     []bool
	times      []int64
	scans      int64
	seen, next int
}

// skip is called after scans that are gap apart. If the scans since an earlier
// call can be repeated, and their number is a multiple of period, it repeats them
// as often as the atoms allow, for at most most scans.
func (r *repeater) skip(m *machine, gap, period, most int64) {
	if most == 0 {
		return
	}
	if length := m.scans - r.scans; r.seen > 0 && length%period == 0 && r.sameLatches(m) {
		if rounds := min(most/length, r.roundsLeft(m, length*gap)); rounds > 0 {
			m.repeat(length, rounds, gap)
			r.forget()
		}
	}
	if r.seen++; r.seen >= r.next {
		r.values, r.times = append(r.values[:0], m.values...), append(r.times[:0], m.times...)
		r.scans, r.next = m.scans, 2*r.seen
	}
}

func (r *repeater) forget() { r.seen, r.next = 0, 0 }

func (r *repeater) sameLatches(m *machine) bool {
	return !slices.ContainsFunc(m.stateVariables, func(v int) bool { return m.values[v] != r.values[v] })
}

// roundsLeft returns how often the last stretch of so much time can be repeated
// with the same atoms.
func (r *repeater) roundsLeft(m *machine, round int64) int64 {
	rounds := forever / 2 / round
	for k, c := range m.clocks {
		switch {
		case !m.values[c.running]:
		case m.restarts[k] > r.scans:
			if m.times[k] != r.times[k] {
				return 0
			}
		default:
			for _, a := range c.atoms {
				if last := a.pending.bound.greatest(); r.times[k] <= last {
					rounds = min(rounds, (last-m.times[k])/round)
				}
			}
		}
	}
	return rounds
}

// repeat runs the last length scans again, so many rounds.
func (m *machine) repeat(length, rounds, gap int64) {
	round := m.lastSteps(length)
	if len(round) == 1 {
		m.steps[len(m.steps)-1].Scans += length * rounds
	}
	for i := int64(0); i < rounds && len(round) > 1 && !m.exhausted(); i++ {
		for _, s := range round {
			m.record(s)
		}
	}
	for k := range m.times {
		if m.restarts[k] > m.scans-length {
			m.restarts[k] += length * rounds
		} else {
			m.times[k] += length * rounds * gap
		}
	}
	m.scans += length * rounds
	m.now += length * rounds * gap
}
