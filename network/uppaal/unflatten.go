package uppaal

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/lang"
	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/lower"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// unflattener makes a tree of a network that was not read from one.
type unflattener struct {
	*lower.Lowerer
	tree      lang.Unparser
	global    *block
	blocks    []*block // of the processes
	current   *block
	variables map[*lower.Variable]*symbol
	functions map[*ta.Func]*symbol
	order     []*ta.Func // callees first
}

// block is the global declarations, or those of a process.
type block struct {
	name      string
	prefix    string // of the names that the network gives to what it declares
	names     *lower.Names
	decls     []syntax.Decl
	locations []string
}

// symbol is a variable or a function, and where it is declared.
type symbol struct {
	name string
	home *block
}

func unflatten(n *ta.Network, texts []ta.QueryText) (f *syntax.File, rewritten []ta.QueryText, err error) {
	defer source.Catch(&err)
	u := &unflattener{Lowerer: lower.New(n, lower.AnyArrays), global: &block{names: lower.NewNames(keywords)},
		variables: map[*lower.Variable]*symbol{}, functions: map[*ta.Func]*symbol{}}
	u.tree = lang.Unparser{Net: u.Net, Place: u.place,
		Func: func(f *ta.Func) string { return u.refer(u.functions[f]) },
		At:   func(p, l int) string { return u.blocks[p].name + "." + u.blocks[p].locations[l] }}
	queries := parseQueries(n, texts)
	for _, p := range n.Processes {
		if u.At(p.Locations[0].Pos); len(p.Initial) > 1 {
			u.Failf("%s has several initial locations, and UPPAAL allows one", p.Name)
		}
	}
	encode(u.Lowerer)
	simplify(u.Lowerer, queries)
	u.findHomes(queries)
	f = u.file()
	u.current = u.global
	for i, q := range queries {
		rewritten = append(rewritten, u.query(q, texts[i]))
	}
	return f, rewritten, nil
}

// parseQueries returns the queries. Those that cannot be rewritten are Undecidable.
func parseQueries(n *ta.Network, texts []ta.QueryText) (queries []*ta.Query) {
	for _, text := range texts {
		q, err := lang.ParseQuery(n, text)
		if err != nil {
			panic(source.Errorf(text.Pos, "the query cannot be exported: %v", err))
		}
		if len(q.Cells) > 0 || slices.ContainsFunc(q.Items, func(i ta.Item) bool { return i.Clock != nil && !i.Clock.Fixed() }) {
			q = &ta.Query{Kind: ta.Undecidable}
		}
		queries = append(queries, q)
	}
	return queries
}

// findHomes leaves a variable or function in a process if no other uses it.
func (u *unflattener) findHomes(queries []*ta.Query) {
	n := u.Net
	for _, p := range n.Processes {
		u.blocks = append(u.blocks, &block{prefix: p.Name + ".", names: u.global.names.Inner()})
	}
	for sort, list := range u.Variables {
		for _, v := range list {
			u.variables[v] = &symbol{home: u.owner(ta.Sort(sort), v)}
		}
	}
	for i, p := range n.Processes {
		p.Visit(u.user(u.blocks[i]))
	}
	inQuery := u.user(u.global)
	for _, q := range queries {
		eachPart(q, func(part **ta.Expr) {
			(*part).Visit(func(e *ta.Expr) {
				if e.Op == ta.Call {
					inQuery(e)
				}
			})
		})
	}
}

func (u *unflattener) owner(sort ta.Sort, v *lower.Variable) *block {
	owner := ta.Global
	switch n := u.Net; sort {
	case ta.Cells:
		owner = n.Cells[v.First].Owner
	case ta.Clocks:
		owner = n.Clocks[v.First].Owner
	}
	if owner != ta.Global && strings.HasPrefix(v.Name, u.blocks[owner].prefix) {
		return u.blocks[owner]
	}
	return u.global
}

// user returns a visitor that records uses by a block.
func (u *unflattener) user(b *block) func(*ta.Expr) {
	use := func(s *symbol) {
		if s.home != b {
			s.home = u.global
		}
	}
	entered := map[*ta.Func]bool{}
	var visit func(*ta.Expr)
	visit = func(e *ta.Expr) {
		for _, p := range []*ta.Place{e.Place, e.Other} {
			if p != nil {
				use(u.variables[u.Of(e.Sort(), p.Base)])
			}
		}
		if f := e.Func; e.Op == ta.Call && !entered[f] {
			entered[f] = true
			if ta.VisitBody(f.Body, visit); u.functions[f] == nil {
				u.functions[f], u.order = &symbol{home: b}, append(u.order, f)
			}
			use(u.functions[f])
		}
	}
	return visit
}

func (u *unflattener) refer(s *symbol) string {
	if u.current == u.global && s.home != u.global {
		return s.home.name + "." + s.name
	}
	return s.name
}

func (u *unflattener) place(sort ta.Sort, p *ta.Place) *syntax.Expr {
	v := u.Of(sort, p.Base)
	s := u.variables[v]
	if s.name == "" { // the counter of a quantifier
		s.name, s.home = u.current.names.Take(lastPart(v.Name)), u.current
	}
	name := syntax.Word(u.refer(s))
	switch {
	case !p.Fixed():
		return &syntax.Expr{Kind: syntax.Index, Args: []*syntax.Expr{name, u.tree.Expr(p.Index[0].Expr)}}
	case v.Array:
		return &syntax.Expr{Kind: syntax.Index, Args: []*syntax.Expr{name, syntax.Int(int32(p.Base - v.First))}}
	}
	return name
}

func lastPart(name string) string { return name[strings.LastIndexByte(name, '.')+1:] }

func (u *unflattener) file() *syntax.File {
	n := u.Net
	for i, p := range n.Processes {
		u.blocks[i].name = u.global.names.Take(p.Name)
	}
	u.declare(func(b *block) bool { return b == u.global })
	for i, p := range n.Processes {
		for _, l := range p.Locations {
			u.blocks[i].locations = append(u.blocks[i].locations, u.blocks[i].names.Take(l.Name))
		}
	}
	u.declare(func(b *block) bool { return b != u.global })
	u.declareConstants()
	for _, f := range u.order {
		u.current = u.functions[f].home
		u.current.decls = append(u.current.decls, u.function(f))
	}
	u.current = u.global
	f := &syntax.File{Decls: append(u.global.decls, u.priorities()...)}
	for i, p := range n.Processes {
		f.Decls = append(f.Decls, u.template(p, u.blocks[i]))
	}
	f.Decls = append(f.Decls, u.system())
	return f
}

func (u *unflattener) template(p *ta.Process, b *block) *syntax.Template {
	u.current = b
	id := func(l int) syntax.Ident { return syntax.Ident{Name: strconv.Itoa(l)} }
	t := &syntax.Template{Ident: syntax.Ident{Name: b.name}, Decls: b.decls, Init: id(p.Initial[0])}
	for i, l := range p.Locations {
		t.Locations = append(t.Locations, &syntax.Location{Ident: syntax.Ident{Name: b.locations[i]}, ID: id(i).Name,
			Invariant: u.tree.Expr(l.Invariant), Urgent: l.Urgent && !l.Committed, Committed: l.Committed})
	}
	for _, e := range p.Edges {
		edge := &syntax.Edge{From: id(e.From), To: id(e.To), Guard: u.tree.Expr(e.Guard), Update: u.tree.List(e.Update)}
		if e.Channel != nil {
			edge.Sync = &syntax.Sync{Channel: u.place(ta.Channels, e.Channel), Direction: "?"}
			if e.Send {
				edge.Sync.Direction = "!"
			}
		}
		t.Edges = append(t.Edges, edge)
	}
	return t
}

func (u *unflattener) priorities() []syntax.Decl {
	n := u.Net
	levels := map[int][]*syntax.Expr{n.DefaultPriority: {nil}}
	for i, c := range n.Channels {
		if c.Priority != n.DefaultPriority {
			levels[c.Priority] = append(levels[c.Priority], u.place(ta.Channels, &ta.Place{Base: i}))
		}
	}
	if len(levels) == 1 {
		return nil
	}
	d := &syntax.Priorities{}
	for _, level := range slices.Sorted(maps.Keys(levels)) {
		d.Levels = append(d.Levels, levels[level])
	}
	return []syntax.Decl{d}
}

// system returns the system line, which has the processes in order of priority.
func (u *unflattener) system() *syntax.System {
	processes := u.Net.Processes
	order := make([]int, len(processes))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(processes[a].Priority, processes[b].Priority) })
	u.checkOrder(order)
	s := &syntax.System{}
	for i, p := range order {
		if i == 0 || processes[p].Priority != processes[order[i-1]].Priority {
			s.Levels = append(s.Levels, nil)
		}
		s.Levels[len(s.Levels)-1] = append(s.Levels[len(s.Levels)-1], syntax.Ident{Name: u.blocks[p].name})
	}
	return s
}

// checkOrder refuses an order that changes that of the updates in a broadcast.
func (u *unflattener) checkOrder(order []int) {
	n, latest := u.Net, map[*lower.Variable]int{}
	for _, p := range order {
		for _, e := range n.Processes[p].Edges {
			if e.Channel == nil || e.Send || len(e.Update) == 0 || !n.Channels[e.Channel.Base].Broadcast {
				continue
			}
			v := u.Of(ta.Channels, e.Channel.Base)
			if u.At(e.Pos); latest[v] > p {
				u.Failf("UPPAAL lists processes by priority, which would change the order of the updates on %s", v.Name)
			}
			latest[v] = p
		}
	}
}

var queryForms = map[ta.QueryKind]string{ta.Possibly: "E<> ", ta.Always: "A[] ", ta.PossiblyStays: "E[] ", ta.Eventually: "A<> ",
	ta.Sup: "sup", ta.Inf: "inf", ta.Bounds: "bounds"}

// query writes a query again, with the names of the export.
func (u *unflattener) query(q *ta.Query, original ta.QueryText) ta.QueryText {
	var p syntax.Printer
	text := queryForms[q.Kind] + p.Expr(u.tree.Expr(q.P))
	switch q.Kind {
	case ta.Undecidable:
		return original
	case ta.LeadsTo:
		text += " --> " + p.Expr(u.tree.Expr(q.Q))
	case ta.LeadsToWithin:
		text += " --> " + p.Expr(u.tree.Expr(q.Q)) + " within " + strconv.Itoa(int(q.Within))
	case ta.Sup, ta.Inf, ta.Bounds:
		var items []string
		for _, item := range q.Items {
			if item.Clock != nil {
				items = append(items, p.Expr(u.place(ta.Clocks, item.Clock)))
			} else {
				items = append(items, p.Expr(u.tree.Expr(item.Expr)))
			}
		}
		text = queryForms[q.Kind] + "{" + p.Expr(u.tree.Expr(q.P)) + "}: " + strings.Join(items, ", ")
	}
	if text != q.Text {
		original.Comment = strings.TrimSpace(original.Comment + "\n" + q.Text)
	}
	return ta.QueryText{Text: text, Comment: original.Comment}
}
