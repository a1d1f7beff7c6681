package compile

import (
	"cmp"
	"math"
	"math/bits"
	"time"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/circuit"
	"github.com/tempozone/tempozone/internal/ir"
)

// atom answers a threshold of a clock, which is positive.
func (e *encoder) atom(c *clock, th threshold) aig.Lit {
	want := circuit.Atom{Bound: time.Duration(th.least), Strict: th.strict}
	switch {
	case e.cycle.Fixed():
		scans := (want.Bound-1)/cmp.Or(c.tick, e.cycle.Max) + 1
		if scans > math.MaxInt64/e.cycle.Max {
			return aig.False
		}
		want.Bound = scans * e.cycle.Max
	case want.Strict:
		want.Bound--
	}
	if want.Bound < e.cycle.Min || want.Bound == 0 || want.Bound == e.cycle.Min && !want.Strict {
		return e.truth(c.wasRunning) // every gap is long enough
	}
	encoded := e.clocks[c]
	if encoded == nil {
		encoded = &circuit.Clock{}
		e.clocks[c] = encoded
		e.later(func() { encoded.Live, encoded.Restart = e.truth(c.live), e.truth(c.restart) })
	}
	for _, a := range encoded.Atoms {
		if a.Bound == want.Bound && a.Strict == want.Strict {
			return a.Lit
		}
	}
	want.Lit = e.g.Leaf()
	encoded.Atoms = append(encoded.Atoms, want)
	return want.Lit
}

// counter returns a clock as data. That is exact if each scan adds the same time.
func (e *encoder) counter(c *clock) aig.Word {
	step := c.tick
	if step == 0 && e.cycle.Fixed() {
		step = e.cycle.Max
	}
	if step == 0 {
		return e.free(c.leaf).word(e.g)
	}
	limit := rank(0)
	for _, p := range c.presets {
		limit = max(limit, min(p.span.hi, math.MaxInt64-rank(step)))
	}
	width := bits.Len64(uint64(limit) + uint64(step))
	var age aig.Word
	age = e.latches(c.leaf, width, 0, func() aig.Word {
		g, increment := e.g, aig.Number(uint64(step), width)
		older := g.Choose(g.Less(age, aig.Number(uint64(limit), width), false), g.Add(age, increment), age)
		return g.Choose(e.truth(c.live), g.Choose(e.truth(c.restart), increment, older), make(aig.Word, width))
	})
	return age.Resize(ir.Time.Bits, false)
}
