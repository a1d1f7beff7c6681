package loop

import (
	"errors"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/concrete"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/tatest"
	"github.com/tempozone/tempozone/internal/verify"
	"github.com/tempozone/tempozone/plc/st"
)

var (
	bodies = []string{
		"Out := In > 0;",
		"Out := NOT Out;",
		"Out := Free AND In <> 1;",
		"Out := Free OR Out AND In = 0;",
		"Delay(IN := In = 0, PT := T#2ms); Out := Delay.Q;",
		"Delay(IN := NOT Out, PT := T#3ms); Out := Delay.Q OR Out AND In > 0;",
	}
	cycles = []ir.Cycle{
		{Min: time.Millisecond, Max: time.Millisecond}, {Min: 2 * time.Millisecond, Max: 2 * time.Millisecond},
		{Min: time.Millisecond, Max: 2 * time.Millisecond}, {},
	}
)

// wildLoop joins a network that may do anything with one PLC, or with two in a row.
func wildLoop(t *testing.T, seed uint64) (*Loop, *tatest.Generator) {
	g, r := tatest.New(seed, tatest.AllFeatures&^(tatest.Priorities|tatest.Faults)), rand.New(rand.NewPCG(seed, 2))
	out := len(g.Net.Cells)
	g.Net.Cells = append(g.Net.Cells, cellFor("command", ir.Bool))
	for _, p := range g.Net.Processes {
		for i, e := range p.Edges {
			if r.IntN(3) == 0 {
				p.Edges[i].Guard = all(is(out, ta.Eq, r.IntN(2)), e.Guard)
			}
		}
	}
	controller := func(name, input string) PLC {
		text := "PROGRAM P VAR_INPUT " + input + " END_VAR VAR_OUTPUT Out : BOOL; END_VAR VAR Delay : TON; END_VAR " +
			bodies[r.IntN(len(bodies))] + " END_PROGRAM"
		p, err := st.Read("p.st", []byte(text), st.Options{})
		require.NoError(t, err)
		return PLC{Name: name, Program: ir.Of(p), Cycle: cycles[r.IntN(len(cycles))]}
	}
	const inputs = "In : INT; Free : BOOL;"
	plcs, wires := []PLC{controller("A", inputs)}, []Wire{{"v[0]", "A.In"}, {"A.Out", "command"}}
	if seed%4 == 0 {
		plcs, wires[1].From = append(plcs, controller("B", inputs)), "B.Out"
		wires = append(wires, Wire{"v[1]", "B.In"}, Wire{"A.Out", "B.Free"})
	}
	l, err := Join(g.Net, time.Millisecond, plcs, wires)
	require.NoError(t, err)
	return l, g
}

// regionGraph has the regions of a closed network with a stopwatch, which is started
// again whenever it has reached 1.
type regionGraph struct {
	*closed
	m *concrete.Machine
	// sources has, for each region, those that lead to it with no scan that can wait.
	sources [][]int
	ticked  []int
}

var errTooLarge = errors.New("too many regions")

// explore gives up if the regions are refined meanwhile.
func (g *regionGraph) explore(states []concrete.State) error {
	known, version, stopwatch := map[string]int{}, g.m.Regions.Version(), len(g.net.Clocks)-1
	g.sources, g.ticked = make([][]int, len(states)), nil
	reach := func(from int, s concrete.State, forced bool) {
		key := g.m.Regions.Key(s)
		if _, ok := known[key]; !ok {
			known[key], states, g.sources = len(states), append(states, s), append(g.sources, nil)
		}
		if forced {
			g.sources[known[key]] = append(g.sources[known[key]], from)
		}
	}
	for i := 0; i < len(states) && g.m.Regions.Version() == version; i++ {
		s := states[i]
		if len(states) > 1500 {
			return errTooLarge
		}
		if s.Clocks[stopwatch].Cmp(big.NewRat(1, 1)) >= 0 {
			s.Clocks, g.ticked = append(slices.Clone(s.Clocks[:stopwatch]), new(big.Rat)), append(g.ticked, i)
			reach(i, s, true)
			continue
		}
		transitions, err := g.m.Transitions(s)
		for _, next := range transitions {
			if err = errors.Join(err, next.Err); err != nil {
				break
			}
			p, _ := g.roleOf(next.Move)
			waits := p != nil && s.Locations[next.Move[0].Process] == idle &&
				(p.Cycle.Any() || s.Clocks[p.gap].Cmp(big.NewRat(int64(p.Cycle.Max), int64(g.tick))) < 0)
			reach(i, next.Target, !waits)
		}
		if err != nil {
			return err
		}
		if later, err := g.m.Wait(s, g.m.Regions.Next(s)); err == nil {
			reach(i, later, true)
		}
	}
	return nil
}

// timeGoesOn is what checkTime is to find out.
func timeGoesOn(c *closed) (bool, error) {
	c.net.Clocks = slices.Clip(c.net.Clocks)
	stopwatch := addClock(c.net, "stopwatch")
	g := regionGraph{closed: c, m: concrete.New(c.net)}
	g.m.Regions = concrete.NewRegions(c.net)
	g.m.Regions.Compare(stopwatch, 0, 1)
	starts := [][]int32{nil}
	for _, p := range c.net.Processes {
		var longer [][]int32
		for _, l := range p.Initial {
			longer = append(longer, mapped(starts, func(s []int32) []int32 { return append(slices.Clone(s), int32(l)) })...)
		}
		starts = longer
	}
	var states []concrete.State
	for _, locations := range starts {
		if s, err := g.m.Start(locations); err == nil {
			states = append(states, s)
		}
	}
	if states == nil {
		return false, concrete.ErrInitial
	}
	for version := -1; version != g.m.Regions.Version(); {
		version = g.m.Regions.Version()
		if err := g.explore(states); err != nil {
			return false, err
		}
	}
	good := make([]bool, len(g.sources))
	for queue := g.ticked; len(queue) > 0; queue = queue[1:] {
		if !good[queue[0]] {
			good[queue[0]], queue = true, append(queue, g.sources[queue[0]]...)
		}
	}
	return !slices.Contains(good, false), nil
}

func verdictOf(holds bool) ctl.Verdict {
	return map[bool]ctl.Verdict{true: ctl.Holds, false: ctl.Fails}[holds]
}

func seeds(n uint64) uint64 {
	if testing.Short() {
		return n / 5
	}
	return n
}

func exactNetwork(t *testing.T, l *Loop, q *Query) *closed {
	s, err := l.compile(t.Context(), q)
	require.NoError(t, err)
	return s.close(false)
}

func TestTimeStopsJustWhereItDoesInTheRegionGraph(t *testing.T) {
	count := map[bool]uint64{}
	for seed := range seeds(250) {
		l, g := wildLoop(t, seed)
		q := l.newQuery()
		q.P = ta.Int(1)
		want, err := timeGoesOn(exactNetwork(t, l, q))
		if err != nil {
			continue
		}
		got := l.checkTime(t.Context(), Options{EveryScan: seed%5 == 0})
		require.Equal(t, verdictOf(want), got.Verdict, "seed %d: %s\n%s", seed, got.Message, tatest.Describe(g.Net))
		count[want]++
	}
	t.Log(count)
	require.Greater(t, min(count[true], count[false]), seeds(20))
}

func TestSleepAndTheSkeletonKeepEveryAnswer(t *testing.T) {
	kinds := []ta.QueryKind{ta.Possibly, ta.Always, ta.PossiblyStays, ta.Eventually, ta.LeadsTo, ta.LeadsTo, ta.LeadsToWithin, ta.Sup, ta.Inf}
	var compared, proved uint64
	for seed := range seeds(400) {
		l, g := wildLoop(t, seed)
		o := Options{Limits: ctl.Limits{Workers: 1, MaxStates: 2000}}
		if l.checkTime(t.Context(), o).Verdict != ctl.Holds {
			continue
		}
		for _, kind := range kinds {
			q := l.newQuery()
			q.Query = *g.Query(kind)
			got := l.work(t.Context(), q, o, (*job).decide)
			want := l.work(t.Context(), q, o, func(j *job, _ *Query) {
				a := j.search(j.close(false), j.query)
				j.record(verify.Answer{Holds: a.Holds, Err: a.Err, Optima: a.Optima})
				if a.Err == nil && isLiveness(kind) && !q.testsDeadlock() && j.proveLiveness() {
					require.Nil(t, a.Witness, "seed %d, kind %d", seed, kind)
					proved++
				}
			})
			if want.Verdict == ctl.Unknown || want.Verdict == ctl.Unsupported || got.Verdict == ctl.Unknown && got.Stats.Stored > o.MaxStates {
				continue
			}
			require.Equal(t, want.Verdict, got.Verdict, "seed %d, kind %d: %s\n%s", seed, kind, got.Message, tatest.Describe(g.Net))
			require.Equal(t, want.Bound, got.Bound, "seed %d, kind %d", seed, kind)
			compared++
		}
	}
	t.Log(compared, proved)
	require.Greater(t, compared, seeds(400))
	require.Greater(t, proved, seeds(40))
}
