package circuit

import (
	"math"
	"time"

	"github.com/tempozone/tempozone/internal/aig"
)

// Stopped is the age of a clock that does not run.
const Stopped time.Duration = -1

// Player runs a circuit on concrete values.
type Player struct {
	// Ages holds each clock as the last scan left it.
	Ages []time.Duration
	// Work counts the gates evaluated.
	Work int64

	c       *Circuit
	values  aig.Values
	latches []bool
}

// NewPlayer returns c as it is before the first scan.
func NewPlayer(c *Circuit) *Player {
	p := &Player{c: c, values: make(aig.Values, c.G.Len()), latches: make([]bool, len(c.Latches)), Ages: make([]time.Duration, len(c.Clocks))}
	for i, l := range c.Latches {
		p.latches[i] = l.Init
	}
	for i := range p.Ages {
		p.Ages[i] = Stopped
	}
	return p
}

// Value returns what l was in the last scan.
func (p *Player) Value(l aig.Lit) bool { return p.values.Of(l)&1 != 0 }

func (p *Player) put(l aig.Lit, value bool) { p.values[l.Node()] = uint64(aig.Const(value)) }

// Due returns the least age in whole nanoseconds at which a is true.
func (a Atom) Due() time.Duration {
	if a.Strict {
		return a.Bound + 1
	}
	return a.Bound
}

// scan runs one scan, and reports whether the next would repeat it if the inputs
// and the atoms stayed the same.
func (p *Player) scan(gap time.Duration, inputs []bool) (idle bool) {
	p.wait(gap)
	for i, in := range p.c.Inputs {
		p.put(in.Lit, inputs[i])
	}
	for i, l := range p.c.Latches {
		p.put(l.Lit, p.latches[i])
	}
	for i, k := range p.c.Clocks {
		for _, a := range k.Atoms {
			p.put(a.Lit, p.Ages[i] >= a.Due())
		}
	}
	p.c.G.Eval(p.values)
	p.Work += int64(len(p.values))
	idle = true
	for i, l := range p.c.Latches {
		p.latches[i] = p.Value(l.Next)
		idle = idle && p.latches[i] == p.Value(l.Lit)
	}
	for i, k := range p.c.Clocks {
		switch {
		case !p.Value(k.Live):
			p.Ages[i], idle = Stopped, idle && p.Ages[i] == Stopped
		case p.Value(k.Restart):
			p.Ages[i], idle = 0, false
		}
	}
	return idle
}

func (p *Player) wait(d time.Duration) {
	for i, age := range p.Ages {
		if age != Stopped {
			p.Ages[i] += min(d, math.MaxInt64-age)
		}
	}
}

// calm returns how many more scans come before an atom changes.
func (p *Player) calm(gap time.Duration) int64 {
	scans := int64(math.MaxInt64 / gap)
	for i, k := range p.c.Clocks {
		for _, a := range k.Atoms {
			if age := p.Ages[i]; age != Stopped && age < a.Due() {
				scans = min(scans, int64((a.Due()-age-1)/gap))
			}
		}
	}
	return scans
}

// Play runs a step, skipping idle scans, until a scan has target, breaks the
// assumption or takes Work past limit. It returns the scans run, and ok if it
// stopped for neither of the last two reasons.
func (p *Player) Play(step Step, target aig.Lit, limit int64) (scans int64, ok bool) {
	for scans < step.Scans {
		idle := p.scan(step.Gap, step.Inputs)
		if scans++; !p.Value(p.c.Assume) || p.Work > limit {
			return scans, false
		}
		if p.Value(target) {
			break
		}
		if idle && scans < step.Scans {
			skip := min(step.Scans-scans, p.calm(step.Gap))
			p.wait(time.Duration(skip) * step.Gap)
			scans += skip
		}
	}
	return scans, true
}

// Replay returns the start of run up to its first scan with target, or nil if it
// has none within limit gates.
func (c *Circuit) Replay(run *Run, target aig.Lit, limit int64) *Run {
	p, prefix := NewPlayer(c), &Run{}
	for _, step := range run.Steps {
		scans, ok := p.Play(step, target, limit)
		if !ok {
			break
		}
		step.Scans = scans
		if prefix.Steps = append(prefix.Steps, step); p.Value(target) {
			return prefix
		}
	}
	return nil
}

// Scans returns the length of a run.
func (r *Run) Scans() (n int64) {
	for _, s := range r.Steps {
		n += s.Scans
	}
	return n
}
