package report

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/plc"
)

// sketch writes branches that join in round brackets, and a fork in curly ones.
func sketch(elements []element) string {
	var parts []string
	for _, e := range elements {
		var branches []string
		for _, b := range e.Branches {
			branches = append(branches, sketch(b))
		}
		format := map[elementKind]string{contact: "%s", coil: "<%s>", block: "[%s]", compare: "[%s]", parallel: "(%s)", fork: "{%s}"}[e.Kind]
		parts = append(parts, fmt.Sprintf(format, e.Mark+e.Name+strings.Join(branches, " | ")))
	}
	return strings.Join(parts, " ")
}

func TestRungsKeepTheirShape(t *testing.T) {
	var rungs []string
	for _, p := range firstView(t, checkProgram(t, read(t, examples+"ladder/mixer.ld").Program, "E<> Ydrain")).Pieces {
		rungs = append(rungs, sketch(p.Rung))
	}
	assert.Equal(t, []string{
		"(Xstart | Rrun) /Xstop /Xlid_open /Rdone <Rrun>",
		"Rrun {/Xfull <Yfill> | Xfull [TON Tmix] <Rdone>}",
		"Rrun Xfull [TOF Trun_on] <Ystirrer>",
		"Rdone <SYdrain>",
		"Xempty <RYdrain>",
	}, rungs)
}

// flow passes power through elements as the page does, and calls atCoil with what
// reaches each coil.
func flow(elements []element, power bool, on func(probe int) bool, atCoil func(element, bool)) bool {
	for _, e := range elements {
		switch e.Kind {
		case contact, compare:
			power = power && on(e.Probe) == (e.Mark != "/")
		case block:
			power = e.Probe > 0 && on(e.Probe)
		case coil:
			atCoil(e, power)
		default:
			in := power
			power = false
			for _, b := range e.Branches {
				power = flow(b, in, on, atCoil) || power
			}
		}
	}
	return power
}

func randomLadder(r *rand.Rand) (p *plc.Program, inputs []plc.Var) {
	p, timers := plc.New("Random"), 0
	inputs = []plc.Var{p.Input("a"), p.Input("b"), p.Input("c")}
	outputs := []plc.Var{p.Output("x"), p.Output("y"), p.Output("z")}
	var part func(depth int) plc.Element
	part = func(depth int) plc.Element {
		output, tested := outputs[r.IntN(3)], [][]plc.Var{inputs, outputs}[r.IntN(2)][r.IntN(3)]
		switch k := r.IntN(8 + 4*depth); {
		case k >= 8 && k%2 == 0:
			return plc.Series(part(depth-1), part(depth-1))
		case k >= 8:
			return plc.Parallel(part(depth-1), part(depth-1))
		default:
			timers++
			return []plc.Element{
				plc.NO(tested), plc.NO(tested), plc.NC(tested), plc.NC(tested), plc.Coil(output), plc.NegatedCoil(output), plc.OneShot(),
				plc.TOF(fmt.Sprint("t", timers), 2*time.Millisecond),
			}[k]
		}
	}
	for _, output := range outputs {
		p.Rung(part(2), part(1), plc.Coil(output))
	}
	return p, inputs
}

func TestPowerThatIsDrawnIsWhatCoilsStore(t *testing.T) {
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 0))
		p, inputs := randomLadder(r)
		require.NoError(t, p.Err())
		trace := &plc.Trace{}
		for _, v := range inputs {
			trace.Signals = append(trace.Signals, plc.Signal{Name: v.Name(), Type: "BOOL", Input: true})
		}
		for range 10 {
			values := []string{fmt.Sprint(r.IntN(2)), fmt.Sprint(r.IntN(2)), fmt.Sprint(r.IntN(2))}
			trace.Runs = append(trace.Runs, plc.Run{Scans: 1 + r.Int64N(8), Gap: time.Millisecond, Values: values})
		}
		v := viewScans(t.Context(), trace, newProgram(ir.Of(p), ir.Of(p)))
		require.Len(t, v.Pieces, 3)
		for _, piece := range v.Pieces {
			require.NotEmpty(t, piece.Rung)
			require.Empty(t, wrongCoils(piece, len(v.Stops)), "seed %d: %s", seed, sketch(piece.Rung))
		}
	}
}

// wrongCoils returns the coils that ran, and do not hold what the drawing gives them.
func wrongCoils(p *piece, stops int) (wrong []string) {
	for stop := range stops {
		value := func(probe int) string { return p.Probes[probe-1].valueAt(stop) }
		on := func(probe int) bool { return value(probe) == "1" }
		flow(p.Rung, true, on, func(e element, power bool) {
			if (e.Mark == "" || e.Mark == "/") && value(e.Probe) != "" && on(e.Probe) != (power != (e.Mark == "/")) {
				wrong = append(wrong, fmt.Sprint(e.Name, " at stop ", stop))
			}
		})
	}
	return wrong
}

func TestHugeRungIsNotDrawn(t *testing.T) {
	p := plc.New("Huge")
	var contacts []plc.Element
	for i := range maxElements {
		contacts = append(contacts, plc.NO(p.Input(fmt.Sprint("a", i))))
	}
	p.Rung(plc.Parallel(contacts...), plc.Coil(p.Output("x")))
	assert.Equal(t, []string{"This rung is too large to draw."}, listing(firstView(t, checkProgram(t, p, "E<> x"))))
}
