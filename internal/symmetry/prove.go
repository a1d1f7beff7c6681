package symmetry

import (
	"encoding/binary"
	"slices"

	"github.com/tempozone/tempozone/internal/ta"
)

// prove reports whether a swap maps the network and the goals to themselves, and
// records which edge it maps each edge to.
func (f *finder) prove(s *swap) bool {
	image := f.printer(s)
	for _, g := range f.goals {
		if image.expr(g.Expr()) != f.plain.expr(g.Expr()) {
			return false
		}
	}
	for _, p := range f.byRisk(s) {
		if !f.sameProcess(s, image, p) {
			return false
		}
	}
	for a, b := range s.parts[channels] {
		c, d := f.net.Channels[a], f.net.Channels[b]
		if c.Name, d.Name = "", ""; c != d {
			return false
		}
	}
	return !image.failed && f.sameCells(s) && f.sameVectors(s) && f.orderIsFree(s.p) && f.orderIsFree(s.q) && f.spend(0)
}

// byRisk lists the processes, first those that the guess could not vouch for.
func (f *finder) byRisk(s *swap) (order []int) {
	for p := range f.net.Processes {
		if !alike(f.net.Processes[p], f.net.Processes[s.p]) {
			order = append(order, p)
		}
	}
	for p := range f.net.Processes {
		if alike(f.net.Processes[p], f.net.Processes[s.p]) {
			order = append(order, p)
		}
	}
	return order
}

func (f *finder) sameProcess(s *swap, image *printer, p int) bool {
	q := s.process(p)
	from, to := f.net.Processes[p], f.net.Processes[q]
	for l := range from.Locations {
		if image.expr(from.Locations[l].Invariant) != f.plain.expr(to.Locations[l].Invariant) {
			return false
		}
	}
	edges := map[text][]int{}
	for i := range to.Edges {
		t := f.plain.edge(q, &to.Edges[i])
		edges[t] = append(edges[t], i)
	}
	for i := range from.Edges {
		t := image.edge(p, &from.Edges[i])
		if len(edges[t]) == 0 || !s.edges.bind(f.first[p]+i, f.first[q]+edges[t][0]) {
			return false
		}
		edges[t] = edges[t][1:]
	}
	return true
}

// sameCells checks that exchanged cells are alike, that a value and its partner
// are both in range or both out of it, and that constants stay what they are.
func (f *finder) sameCells(s *swap) bool {
	all, exchanged := f.net.Cells, s.exchanged()
	for a, b := range s.parts[cells] {
		if max(a, b) >= len(all) {
			return false
		}
		c, d := all[a], all[b]
		if c.Min != d.Min || c.Max != d.Max || c.Bool != d.Bool || c.Storage != d.Storage ||
			!slices.Equal(exchanged[f.sorts.ofCell(a)], exchanged[f.sorts.ofCell(b)]) {
			return false
		}
	}
	for i, c := range all {
		of := f.sorts.ofCell(i)
		if !keepsRange(exchanged[of], c.Min, c.Max) {
			return false
		}
		constant := c.Storage == ta.Constant || c.Storage == ta.Meta || f.live.Steady(i)
		if d := s.parts[cells].of(i); constant && s.value(of, c.Init) != all[d].Init || f.sys.Holds(i) != f.sys.Holds(d) {
			return false
		}
	}
	for function, result := range f.sorts.results {
		if !function.Void && !keepsRange(exchanged[f.sorts.find(result)], function.Min, function.Max) {
			return false
		}
	}
	return f.spend(len(all))
}

func keepsRange(pairs [][2]int32, low, high int32) bool {
	return !slices.ContainsFunc(pairs, func(p [2]int32) bool { return low <= p[0] && p[0] <= high && (p[1] < low || high < p[1]) })
}

func (f *finder) sameVectors(s *swap) bool {
	balance := map[text]int{}
	for _, v := range f.net.Syncs {
		var plain, image []int
		for _, m := range v.Members {
			to := s.ports.of(port{m.Process, m.Event})
			if to.process != s.process(m.Process) {
				return false
			}
			plain, image = append(plain, m.Process, m.Event, bit(m.Weak)), append(image, to.process, to.event, bit(m.Weak))
		}
		balance[f.name(plain...)]++
		balance[f.name(image...)]--
	}
	for _, n := range balance {
		if n != 0 {
			return false
		}
	}
	return true
}

// orderIsFree reports whether it does not matter when, in a broadcast, a process
// runs its update: it touches only what no other process does.
func (f *finder) orderIsFree(p int) bool {
	var private func(e *ta.Expr) bool
	private = func(e *ta.Expr) bool {
		for _, place := range []*ta.Place{e.Place, e.Other} {
			if place != nil && (!place.Fixed() || f.sorts.users[spaceOf(e)][place.Base] != p) {
				return false
			}
		}
		return e.Op != ta.Call && e.Op != ta.Copy && e.Op != ta.Same && !slices.ContainsFunc(e.Args, func(e *ta.Expr) bool { return !private(e) })
	}
	broadcast := func(c int) bool { return f.net.Channels[c].Broadcast }
	return !slices.ContainsFunc(f.net.Processes[p].Edges, func(e ta.Edge) bool {
		return e.Channel != nil && !e.Send && slices.ContainsFunc(f.sys.Targets(e.Channel), broadcast) && !private(ta.Apply(ta.Seq, e.Update...))
	})
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

// text stands for a piece of the network. Two are equal just if the pieces are.
type text = int

// name returns the text of a list of numbers and texts.
func (f *finder) name(parts ...int) text {
	var key []byte
	for _, part := range parts {
		key = binary.AppendVarint(key, int64(part))
	}
	t, ok := f.texts[string(key)]
	if f.spend(1); !ok {
		t = len(f.texts) + 1
		f.texts[string(key)] = t
	}
	return t
}

// printer gives the texts of pieces of the network after a swap.
type printer struct {
	*finder
	swap      *swap
	exprs     map[*ta.Expr]text
	functions map[*ta.Func]text
	failed    bool // some piece has no image
}

func (f *finder) printer(s *swap) *printer {
	return &printer{finder: f, swap: s, exprs: map[*ta.Expr]text{}, functions: map[*ta.Func]text{}}
}

func (pr *printer) edge(p int, e *ta.Edge) text {
	to := pr.swap.ports.of(port{p, e.Event})
	pr.failed = pr.failed || to.process != pr.swap.process(p)
	parts := []int{e.From, e.To, bit(e.Send), to.event, pr.expr(e.Guard), pr.place(e.Channel, channels)}
	for _, update := range e.Update {
		parts = append(parts, pr.expr(update))
	}
	return pr.name(parts...)
}

func (pr *printer) expr(e *ta.Expr) text {
	if t, ok := pr.exprs[e]; ok || e == nil {
		return t
	}
	a, b, v := e.Place, e.Other, e.Value
	var extra int
	switch e.Op {
	case ta.Const:
		v = pr.swap.value(pr.sorts.of(e), v)
	case ta.Copy, ta.Same:
		a, b = run(a, v), run(b, v)
	case ta.At:
		extra = pr.swap.process(e.Process)
	case ta.Call:
		extra = pr.function(e.Func)
	}
	parts := []int{int(e.Op), int(e.Rel), int(v), extra, pr.place(a, spaceOf(e)), pr.place(b, spaceOf(e))}
	pr.exprs[e] = pr.name(append(parts, pr.operands(e)...)...)
	return pr.exprs[e]
}

// operands gives those of a sum, conjunction or disjunction as a set, if their order cannot matter.
func (pr *printer) operands(e *ta.Expr) (texts []text) {
	free := (e.Op == ta.And || e.Op == ta.Or || e.Op == ta.Add) && pr.sorts.total(e)
	for stack := slices.Clone(e.Args); len(stack) > 0; {
		arg := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; free && arg.Op == e.Op {
			stack = append(stack, arg.Args...)
		} else {
			texts = append(texts, pr.expr(arg))
		}
	}
	if free {
		slices.Sort(texts)
	}
	return texts
}

// place gives the place that, with the exchanged values of the indices, names the
// partner of whatever p names. It fails if there is none.
func (pr *printer) place(p *ta.Place, in space) text {
	if p == nil {
		return 0
	}
	partner, starts, via := pr.swap.parts[in].of, []int{0}, -1
	if p.Indirect {
		starts, via = pr.sys.Targets(&ta.Place{Indirect: true, Via: p.Via}), partner(p.Via)
	}
	base, known := p.Base, p.Indirect
	for _, start := range starts {
		moved := start
		if p.Indirect {
			moved = partner(start)
		}
		pr.failed = !pr.offsets(pr.swap, p.Index, 0, 0, func(from, to int) bool {
			if !known {
				base, known = partner(p.Base+from)-to, true
			}
			return partner(start+p.Base+from) == moved+base+to
		}) || pr.failed
	}
	parts := []int{base, via}
	for _, ix := range p.Index {
		parts = append(parts, int(ix.Low), int(ix.High), ix.Stride, pr.expr(ix.Expr))
	}
	return pr.name(parts...)
}

func (pr *printer) function(f *ta.Func) text {
	if _, ok := pr.functions[f]; !ok {
		parts := []int{bit(f.Void), bit(f.Bool), int(f.Min), int(f.Max), pr.block(f.Body)}
		for _, param := range f.Params {
			parts = append(parts, pr.swap.parts[cells].of(param))
		}
		pr.functions[f] = pr.name(parts...)
	}
	return pr.functions[f]
}

func (pr *printer) block(body []*ta.Stmt) text {
	var parts []int
	for _, s := range body {
		parts = append(parts, int(s.Kind), pr.expr(s.Expr), pr.block(s.Body), pr.block(s.Else))
	}
	return pr.name(parts...)
}
