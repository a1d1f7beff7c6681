package symmetry

import (
	"slices"

	"github.com/tempozone/tempozone/internal/ta"
)

// guesser fills a swap by laying two processes side by side. It may be wrong.
type guesser struct {
	*finder
	*swap
	matched map[[2]*ta.Func]bool
	// arrays is the places with indices that stand opposite each other.
	arrays []opposite
}

type opposite struct {
	a, b *ta.Place
	in   space
}

func (f *finder) guess(s *swap) bool {
	g := &guesser{finder: f, swap: s, matched: map[[2]*ta.Func]bool{}}
	p, q := f.net.Processes[s.p], f.net.Processes[s.q]
	for i := range p.Locations {
		if !g.expr(p.Locations[i].Invariant, q.Locations[i].Invariant) {
			return false
		}
	}
	for i := range p.Edges {
		a, b := &p.Edges[i], &q.Edges[i]
		if !g.edge(a, b) || !s.ports.bind(port{s.p, a.Event}, port{s.q, b.Event}) {
			return false
		}
	}
	g.vectors()
	g.partners()
	g.indices()
	return true
}

func (g *guesser) edge(a, b *ta.Edge) bool {
	return g.expr(a.Guard, b.Guard) && g.place(a.Channel, b.Channel, channels) && slices.EqualFunc(a.Update, b.Update, g.expr)
}

func (g *guesser) expr(a, b *ta.Expr) bool {
	if a == nil || b == nil {
		return a == b
	}
	if !g.spend(1) || a.Op != b.Op || !slices.EqualFunc(a.Args, b.Args, g.expr) {
		return false
	}
	switch a.Op {
	case ta.Const:
		return a.Value == b.Value || g.exchange(g.sorts.of(a), a.Value, b.Value) && g.exchange(g.sorts.of(b), a.Value, b.Value)
	case ta.Call:
		return g.function(a.Func, b.Func)
	}
	return g.place(a.Place, b.Place, spaceOf(a)) && g.place(a.Other, b.Other, spaceOf(a))
}

func (g *guesser) exchange(of sort, a, b int32) bool {
	return of != number && g.values.bind(value{of, a}, value{of, b})
}

func (g *guesser) function(a, b *ta.Func) bool {
	if a == b || g.matched[[2]*ta.Func{a, b}] {
		return true
	}
	g.matched[[2]*ta.Func{a, b}] = true
	return slices.EqualFunc(a.Params, b.Params, g.parts[cells].bind) && g.block(a.Body, b.Body)
}

func (g *guesser) block(a, b []*ta.Stmt) bool {
	return slices.EqualFunc(a, b, func(a, b *ta.Stmt) bool {
		return g.expr(a.Expr, b.Expr) && g.block(a.Body, b.Body) && g.block(a.Else, b.Else)
	})
}

func (g *guesser) place(a, b *ta.Place, in space) bool {
	switch {
	case a == nil || b == nil:
		return a == b
	case a.Fixed() && b.Fixed():
		return g.parts[in].bind(a.Base, b.Base)
	case !a.Indirect:
		g.arrays = append(g.arrays, opposite{a, b, in})
	}
	return slices.EqualFunc(a.Index, b.Index, func(i, j ta.Index) bool { return i.Low == j.Low && i.High == j.High && g.expr(i.Expr, j.Expr) })
}

// vectors pairs the events of other processes that sync with paired events of the two.
func (g *guesser) vectors() {
	having := map[port][]ta.Sync{}
	for _, v := range g.net.Syncs {
		for _, m := range v.Members {
			if g.spend(1); m.Process == g.p || m.Process == g.q {
				having[port{m.Process, m.Event}] = append(having[port{m.Process, m.Event}], v)
			}
		}
	}
	for _, e := range g.net.Processes[g.p].Edges {
		mine, theirs := having[port{g.p, e.Event}], having[g.ports.of(port{g.p, e.Event})]
		for i := range min(len(mine), len(theirs)) {
			for k, m := range mine[i].Members[:min(len(mine[i].Members), len(theirs[i].Members))] {
				if o := theirs[i].Members[k]; g.process(m.Process) == o.Process {
					g.ports.bind(port{m.Process, m.Event}, port{o.Process, o.Event})
				}
			}
		}
	}
}

// partners lays side by side the edges of each other process whose events or
// channels are paired.
func (g *guesser) partners() {
	type label struct {
		from, to, event, channel int
		send                     bool
	}
	for r, process := range g.net.Processes {
		waiting := map[label][]*ta.Edge{}
		for i := 0; i < len(process.Edges) && g.process(r) == r && g.spend(1); i++ {
			a := &process.Edges[i]
			own := label{a.From, a.To, a.Event, -1, a.Send}
			image := own
			if image.event = g.ports.of(port{r, a.Event}).event; a.Channel != nil && a.Channel.Fixed() {
				own.channel, image.channel = a.Channel.Base, g.parts[channels].of(a.Channel.Base)
			}
			if others := waiting[image]; len(others) > 0 {
				g.edge(a, others[0])
				waiting[image] = others[1:]
			} else if image != own {
				waiting[own] = append(waiting[own], a)
			}
		}
	}
}

// indices exchanges the values of an index where the elements that they name are
// exchanged, and then the elements where the values are.
func (g *guesser) indices() {
	for _, o := range g.sorts.arrays {
		for _, ix := range o.a.Index {
			for k := 0; k <= int(ix.High)-int(ix.Low) && ix.Stride > 0 && !o.a.Indirect && g.spend(1); k++ {
				offset := g.parts[o.in].of(o.a.Base+k*ix.Stride) - o.a.Base
				if other := offset / ix.Stride; other > k && offset%ix.Stride == 0 && other <= int(ix.High)-int(ix.Low) {
					g.exchange(g.sorts.of(ix.Expr), ix.Low+int32(k), ix.Low+int32(other))
				}
			}
		}
	}
	for _, o := range slices.Concat(g.arrays, g.sorts.arrays) {
		g.offsets(g.swap, o.a.Index, 0, 0, func(from, to int) bool {
			if !o.a.Indirect && o.a.Base+from != o.b.Base+to {
				g.parts[o.in].bind(o.a.Base+from, o.b.Base+to)
			}
			return true
		})
	}
}

// offsets yields each offset that some indices can give, with the one that they
// give once their values are exchanged. It reports whether all were in range and accepted.
func (f *finder) offsets(s *swap, indices []ta.Index, from, to int, accept func(from, to int) bool) bool {
	if len(indices) == 0 {
		return f.spend(1) && accept(from, to)
	}
	ix := indices[0]
	for v := int64(ix.Low); v <= int64(ix.High); v++ {
		w := s.value(f.sorts.of(ix.Expr), int32(v))
		if w < ix.Low || w > ix.High || !f.offsets(s, indices[1:], from+int(v-int64(ix.Low))*ix.Stride, to+(int(w)-int(ix.Low))*ix.Stride, accept) {
			return false
		}
	}
	return true
}
