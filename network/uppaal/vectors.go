package uppaal

import (
	"slices"

	"github.com/tempozone/tempozone/internal/lower"
	"github.com/tempozone/tempozone/internal/ta"
)

// encoder replaces the labels and synchronisation vectors of a network. It adds
// only variables that follow from the locations, so no state is split.
type encoder struct {
	*lower.Lowerer
	original []*ta.Process
	whereIs  map[int]int // the cell that holds the location of a process
	starter  *ta.Process // sends for the vectors that are not pairs
}

// encode changes the processes in l.Net. Any that it adds is the last.
func encode(l *lower.Lowerer) {
	n := l.Net
	x := &encoder{Lowerer: l, original: n.Processes, whereIs: map[int]int{}}
	x.starter = &ta.Process{Name: "Vectors", Locations: []ta.Location{{Name: "ready"}}, Initial: []int{0}, Priority: n.Processes[0].Priority}
	joined := map[[2]int]bool{}
	for _, s := range n.Syncs {
		for _, m := range s.Members {
			joined[[2]int{m.Process, m.Event}] = true
		}
	}
	n.Processes = nil
	for i, p := range x.original {
		copied := *p
		copied.Edges = slices.DeleteFunc(slices.Clone(p.Edges), func(e ta.Edge) bool { return joined[[2]int{i, e.Event}] })
		n.Processes, x.starter.Priority = append(n.Processes, &copied), min(x.starter.Priority, p.Priority)
	}
	for _, s := range n.Syncs {
		x.At(s.Pos)
		x.vector(s)
	}
	for i, p := range n.Processes {
		if cell, ok := x.whereIs[i]; ok {
			onEachMove(p, func(_, to int) []*ta.Expr { return []*ta.Expr{ta.Write(cell, ta.Int(int32(to)))} })
		}
	}
	x.countLabels()
	if len(x.starter.Edges) > 0 {
		n.Processes = append(n.Processes, x.starter)
	}
}

func onEachMove(p *ta.Process, update func(from, to int) []*ta.Expr) {
	for i, e := range p.Edges {
		if e.From != e.To {
			p.Edges[i].Update = slices.Concat(e.Update, update(e.From, e.To))
		}
	}
}

// countLabels makes each label a variable that counts the processes that have it.
func (x *encoder) countLabels() {
	counters := map[string]int{}
	for _, p := range x.Net.Processes {
		has := make([][]string, len(p.Locations))
		for i, l := range p.Locations {
			has[i] = slices.Compact(slices.Sorted(slices.Values(l.Labels)))
			for _, name := range has[i] {
				if _, ok := counters[name]; !ok {
					counters[name] = x.AddCell(ta.Cell{Name: name, Max: int32(len(x.Net.Processes)), Owner: ta.Global})
				}
			}
		}
		for _, name := range has[p.Initial[0]] {
			x.Net.Cells[counters[name]].Init++
		}
		steps := func(names, except []string, step int32) (list []*ta.Expr) {
			for _, name := range names {
				if _, kept := slices.BinarySearch(except, name); !kept {
					list = append(list, &ta.Expr{Op: ta.PostAdd, Place: &ta.Place{Base: counters[name]}, Value: step})
				}
			}
			return list
		}
		onEachMove(p, func(from, to int) []*ta.Expr {
			return append(steps(has[from], has[to], -1), steps(has[to], has[from], 1)...)
		})
	}
}

func (x *encoder) edgesOf(m ta.Member) (edges []ta.Edge) {
	x.Spend(len(x.original[m.Process].Edges) / 16)
	for _, e := range x.original[m.Process].Edges {
		if e.Event == m.Event {
			edges = append(edges, e)
		}
	}
	return edges
}

func (x *encoder) attach(process int, edges []ta.Edge, channel *ta.Place, send bool) {
	x.Spend(100 * len(edges))
	for _, e := range edges {
		e.Channel, e.Send = channel, send
		x.Net.Processes[process].Edges = append(x.Net.Processes[process].Edges, e)
	}
}

func (x *encoder) newChannel(s ta.Sync, broadcast bool) *ta.Place {
	c := ta.Channel{Name: x.Net.Events[s.Members[0].Event], Broadcast: broadcast, Priority: x.Net.DefaultPriority}
	return &ta.Place{Base: x.AddChannel(c)}
}

func (x *encoder) vector(s ta.Sync) {
	weak := slices.ContainsFunc(s.Members, func(m ta.Member) bool { return m.Weak })
	if weak || len(s.Members) > 2 {
		x.broadcast(s)
		return
	}
	var channel *ta.Place
	if len(s.Members) == 2 {
		channel = x.newChannel(s, false)
	}
	for i, m := range s.Members {
		x.attach(m.Process, x.edgesOf(m), channel, i == 0)
	}
}

// option is one way for a member to take part in a vector.
type option struct {
	edges  []ta.Edge  // none if a weak member stays out
	when   *ta.Expr   // what the sender must test
	update []*ta.Expr // what the sender runs for the member
}

// broadcast encodes a vector as broadcasts that all members receive. The sender's
// guard asks that each member that must join can.
//
// The sender takes over clock constraints, which cannot be joined by "or", and
// also the updates if they must run in another order than that of the processes.
// There is one channel for each combination of the edges that it does this for.
func (x *encoder) broadcast(s ta.Sync) {
	updating := slices.DeleteFunc(slices.Clone(s.Members), func(m ta.Member) bool {
		return !slices.ContainsFunc(x.edgesOf(m), func(e ta.Edge) bool { return len(e.Update) > 0 })
	})
	inOrder := slices.IsSortedFunc(updating, func(a, b ta.Member) int { return a.Process - b.Process })
	options := make([][]option, len(s.Members))
	for i, m := range s.Members {
		options[i] = x.options(m, inOrder)
	}
	chosen := make([]option, len(options))
	var from func(int)
	from = func(i int) {
		if x.Spend(1); i == len(options) {
			x.send(s, chosen)
			return
		}
		for _, chosen[i] = range options[i] {
			from(i + 1)
		}
	}
	from(0)
}

func (x *encoder) options(m ta.Member, inOrder bool) (options []option) {
	var plain []ta.Edge
	var plainEnabled, anyEnabled []*ta.Expr
	for _, e := range x.edgesOf(m) {
		when := lower.Both(x.isAt(m.Process, e.From), e.Guard)
		switch anyEnabled = append(anyEnabled, when); {
		case m.Weak && e.Guard != nil:
			x.At(e.Pos)
			x.Failf("UPPAAL cannot express a guard on an edge of a weak member")
		case !inOrder && len(e.Update) > 0:
			options = append(options, option{[]ta.Edge{{From: e.From, To: e.To}}, when, e.Update})
		case e.Guard.Timed():
			e.Guard = nil
			options = append(options, option{edges: []ta.Edge{e}, when: when})
		default:
			plain, plainEnabled = append(plain, e), append(plainEnabled, when)
		}
	}
	if m.Weak && len(options) == 0 { // it behaves as any receiver of a broadcast does
		return []option{{edges: plain}}
	}
	if m.Weak {
		options = append(options, option{when: ta.Fold(ta.Not, ta.Fold(ta.Or, anyEnabled...))})
	}
	if len(plain) > 0 {
		options = append(options, option{edges: plain, when: ta.Fold(ta.Or, plainEnabled...)})
	}
	return options
}

func (x *encoder) isAt(process, location int) *ta.Expr {
	p := x.original[process]
	if len(p.Locations) == 1 {
		return ta.Int(1)
	}
	if _, ok := x.whereIs[process]; !ok {
		x.whereIs[process] = x.AddCell(ta.Cell{Name: p.Name + "_at", Max: int32(len(p.Locations) - 1), Init: int32(p.Initial[0]), Owner: ta.Global})
	}
	return ta.Apply(ta.Eq, ta.Read(x.whereIs[process]), ta.Int(int32(location)))
}

func (x *encoder) send(s ta.Sync, chosen []option) {
	edge := ta.Edge{Channel: x.newChannel(s, true), Send: true, Pos: s.Pos}
	var tests, joining []*ta.Expr
	for i, m := range s.Members {
		x.attach(m.Process, chosen[i].edges, edge.Channel, false)
		edge.Update = append(edge.Update, chosen[i].update...)
		if chosen[i].when != nil {
			tests = append(tests, chosen[i].when)
		}
		for _, e := range chosen[i].edges {
			joining = append(joining, x.isAt(m.Process, e.From))
		}
	}
	if !slices.ContainsFunc(s.Members, func(m ta.Member) bool { return !m.Weak }) {
		tests = append(tests, ta.Fold(ta.Or, joining...))
	}
	edge.Guard = ta.Fold(ta.And, tests...)
	x.starter.Edges = append(x.starter.Edges, edge)
}
