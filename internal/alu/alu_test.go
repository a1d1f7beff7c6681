package alu

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/tatest"
	"github.com/tempozone/tempozone/internal/ts"
	"github.com/tempozone/tempozone/internal/zonetest"
	"github.com/tempozone/tempozone/zone"
)

// manyClocks returns a network with more clocks and greater constants than a region graph allows.
func manyClocks(r *rand.Rand) *ta.Network {
	net, clocks := ta.New("many"), 1+r.IntN(36)
	scale := []int32{1, 7, 8, 680, 682, 4000, 100_000_000}[r.IntN(7)]
	net.Clocks = append(net.Clocks, make([]ta.Clock, clocks)...)
	atoms := func(n int, relations ...ta.Op) *ta.Expr {
		e := ta.Apply(ta.And)
		for range r.IntN(n + 1) {
			e.Args = append(e.Args, ta.Compare(1+r.IntN(clocks), relations[r.IntN(len(relations))], ta.Int((1+r.Int32N(8))*scale)))
		}
		return e
	}
	for range 1 + r.IntN(5) {
		p := &ta.Process{Initial: []int{0}, Locations: make([]ta.Location, 4)}
		for l := range p.Locations {
			p.Locations[l] = ta.Location{Invariant: atoms(1, ta.Lt, ta.Le), Urgent: r.IntN(12) == 0}
			for range 3 {
				e := ta.Edge{From: l, To: r.IntN(4), Guard: atoms(3, ta.Lt, ta.Le, ta.Eq, ta.Ge, ta.Gt)}
				for range r.IntN(2 + clocks/2) {
					e.Update = append(e.Update, ta.Reset(1+r.IntN(clocks), ta.Int(r.Int32N(9)*r.Int32N(2)*r.Int32N(2)*scale)))
				}
				p.Edges = append(p.Edges, e)
			}
		}
		net.Processes = append(net.Processes, p)
	}
	return net
}

// race is a ts.Visitor that holds every stepper to the first.
type race struct {
	t          *testing.T
	machine    *ts.Machine
	steppers   []Stepper
	successors [][]uint64
}

func (r *race) Fail(*ts.Fault) bool { return true }

func (r *race) Restrict(guard []ts.Constraint) bool {
	want := r.steppers[0].Restrict(guard)
	for _, s := range r.steppers[1:] {
		if s.Restrict(guard) != want {
			r.t.Fatalf("%T is wrong about %v", s, guard)
		}
	}
	return want
}

func (r *race) Take() bool {
	want, n := r.steppers[0].AppendKeys(nil, r.machine)
	for _, s := range r.steppers[1:] {
		if got, _ := s.AppendKeys(nil, r.machine); !slices.Equal(want, got) {
			r.t.Fatalf("%T gives %x, want %x", s, got, want)
		}
	}
	if n == 1 {
		require.Equal(r.t, r.steppers[1].Widest(), r.steppers[2].Widest())
		r.successors = append(r.successors, slices.Concat(r.machine.Target, want))
	}
	return true
}

// The textbook stepper, with its closure, must give the very same keys.
func TestSteppersAgree(t *testing.T) {
	seeds, steps := uint64(1500), 0
	if testing.Short() {
		seeds = 100
	}
	for seed := range seeds {
		random := rand.New(rand.NewPCG(seed, 0))
		net := manyClocks(random)
		if seed%2 == 0 {
			net = tatest.New(seed, tatest.AllFeatures&^tatest.Diagonals).Net
		}
		sys, err := ts.Compile(net)
		require.NoError(t, err)
		a := sys.Abstraction([]ts.Kind{ts.LU, ts.LU, ts.Max}[seed%3], ts.Watch{})
		if !a.Simple() || untimed(a) {
			continue
		}
		f, x := NewFormat(sys, a), sys.Explorer(t.Context())
		r := &race{t: t, machine: sys.Machine(t.Context()), steppers: []Stepper{f.matrixStepper(), f.scalarStepper(), f.Stepper()}}
		initial, err := x.Initial()
		require.NoError(t, err)
		z, start := dbm.Zero(len(net.Clocks)-1), initial[0].AppendWords(nil)
		x.Delay(initial[0], z)
		r.machine.Load(start)
		start, _ = f.View().AppendKeys(start, r.machine.Locations, z)
		for at, i := start, 0; i < 100; i++ {
			r.machine.Load(at[:sys.Words()])
			for _, s := range r.steppers {
				s.Load(r.machine, at[sys.Words():])
			}
			r.successors, at = nil, start
			if r.machine.Transitions(r); r.successors != nil {
				at = r.successors[random.IntN(len(r.successors))]
				steps++
			}
		}
	}
	require.Greater(t, steps, 50*int(seeds))
}

func TestKeysOrderZonesByALU(t *testing.T) {
	const clocks = 3
	net := ta.New("idle")
	net.Clocks = make([]ta.Clock, clocks+1)
	sys, err := ts.Compile(net)
	require.NoError(t, err)
	r := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		bounds := zone.Bounds{Lower: zonetest.Constants(r, clocks), Upper: zonetest.Constants(r, clocks)}
		watch := ts.Watch{Lower: map[int]int64{}, Upper: map[int]int64{}}
		for x := 1; x <= clocks; x++ {
			watch.Lower[x], watch.Upper[x] = bounds.Lower[x], bounds.Upper[x]
		}
		f := NewFormat(sys, sys.Abstraction(ts.LU, watch))
		if f.untimed {
			continue
		}
		view, big, small := f.View(), zonetest.Zone(r, clocks), zonetest.Zone(r, clocks)
		bigKey, _ := view.AppendKeys(nil, nil, big)
		smallKey, _ := view.AppendKeys(nil, nil, small)
		subsumes := bounds.Subsumes(big, small)
		require.Equal(t, subsumes, f.Subsumes(bigKey, smallKey))
		pivot, _ := view.AppendKeys(nil, nil, zonetest.Zone(r, clocks))
		if len(pivot) > 0 {
			scale := f.AppendScale(nil, []Key{pivot, smallKey, bigKey})
			require.Len(t, scale, f.ScaleWords(len(pivot)))
			require.True(t, !subsumes || f.Grade(bigKey, scale).MaySubsume(f.Grade(smallKey, scale)))
		}
		above, below := f.Signature(bigKey, pivot), f.Signature(smallKey, pivot)
		require.True(t, !subsumes || above.MaySubsume(below) && LastAbove([]Signature{above}, below) == 0 && LastBelow([]Signature{below}, above) == 0)
		view.Open(nil, bigKey)
		wide := view.Zone(new(dbm.DBM))
		require.True(t, wide.Includes(big) && bounds.Subsumes(big, wide))
		require.True(t, !subsumes || view.Hull(wide).Includes(small))
	}
}

// MaySubsume is false only if the key of s does not subsume that of small, given one pivot.
func (s Signature) MaySubsume(small Signature) bool { return small.A&^s.A|s.B&^small.B == 0 }
