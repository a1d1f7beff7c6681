package explain

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/logic"
	"github.com/tempozone/tempozone/internal/symbolic"
)

func show(e *ir.Expr) string { return ir.Show(e, maxText) }

func not(e *ir.Expr) *ir.Expr { return ir.Apply(ir.Not, e) }

// view returns the scan with what is given, and more, fixed.
func (s *subject) view(more values) *symbolic.View {
	fixed := maps.Clone(s.fixed)
	maps.Copy(fixed, more)
	return s.View(fixed)
}

func (s *subject) value(view *symbolic.View) *ir.Expr { return view.Value(s.End(s.v), s.depth) }

// simplify returns the formula of a boolean e, or e itself if it has none.
func (s *subject) simplify(e *ir.Expr) *ir.Expr {
	if e.Type.Kind != ir.Boolean {
		return e
	}
	f, err := logic.Simplify(s.ctx, e)
	if err != nil {
		s.note("a condition is too large to simplify, and is shown as the program has it")
		return e
	}
	return f.Formula
}

// text shows e, and remembers its symbols.
func (s *subject) text(e *ir.Expr) string {
	for _, y := range s.Symbols(e) {
		if !s.seen[y] {
			s.seen[y], s.mentioned = true, append(s.mentioned, y)
		}
	}
	text := show(e)
	if strings.HasSuffix(text, "…") {
		s.note("an expression is cut off after %d characters", maxText)
	}
	return text
}

func (s *subject) describe() {
	if s.v.Type.Kind == ir.Boolean {
		s.describeCoil()
	} else {
		s.describeNumber()
	}
	s.describeMentioned()
}

func (s *subject) describeCoil() {
	f, err := logic.Simplify(s.ctx, s.value(s.view(nil)))
	if err != nil && s.depth != 0 {
		s.depth = 0
		if f, err = logic.Simplify(s.ctx, s.value(s.view(nil))); err == nil {
			s.note("intermediate variables are kept, since the condition is too large without them")
		}
	}
	if err != nil {
		s.Condition = s.text(s.value(s.view(nil)))
		s.note("the condition is too large to simplify, so it is shown as the program has it, with no diagrams")
		return
	}
	s.Condition = s.text(f.Formula)
	s.On, s.Off = s.combinations(true), s.combinations(false)
	s.decisions(f)
	s.machine([]ir.Value{0, 1}, f.Formula)
}

// combinations lists the ways in which the variable is switched on or off.
func (s *subject) combinations(on bool) (list [][]string) {
	before, word := values{}, "on"
	if start := s.Start(s.v); start.Origin == symbolic.Previous {
		before[start] = ir.Truth(!on)
	}
	e := s.value(s.view(before))
	if !on {
		e, word = not(e), "off"
	}
	f, err := logic.Simplify(s.ctx, e)
	if err != nil || f.TooMany {
		s.note("there are too many combinations that switch it %s to list them", word)
		return nil
	}
	if len(f.Products) > maxCombinations {
		s.note("of %d combinations that switch it %s, the shortest %d are listed", len(f.Products), word, maxCombinations)
	}
	for _, product := range f.Products[:min(len(f.Products), maxCombinations)] {
		terms := []string{"TRUE"}
		if len(product) > 0 {
			terms = nil
		}
		for _, term := range product {
			terms = append(terms, s.text(term))
		}
		list = append(list, terms)
	}
	return list
}

func (s *subject) decisions(f *logic.Function) {
	diagram, err := f.Diagram(maxDecisions)
	if err != nil {
		s.note("the decision diagram is too large to draw")
		return
	}
	id := func(i int) string {
		switch i {
		case logic.Yes:
			return "on"
		case logic.No:
			return "off"
		case logic.Beyond:
			s.note("the decision diagram is cut down to %d tests", maxDecisions)
			return "more"
		}
		return strconv.Itoa(i + 1)
	}
	for i, d := range diagram {
		s.Decisions = append(s.Decisions, Decision{id(i), s.text(d.Test), id(d.Next[1]), id(d.Next[0])})
	}
}

// describeNumber lists the values between which the program chooses. If all that
// it stores are constants, they are the states of a machine.
func (s *subject) describeNumber() {
	whole := s.value(s.view(nil))
	states, kept := []ir.Value{s.v.Init}, s.Start(s.v)
	for _, c := range choices(whole) {
		when := s.simplify(c.when)
		if never(when) {
			continue
		}
		if len(s.Cases) == maxCases {
			s.note("only the first %d of its values are listed", maxCases)
			return
		}
		s.Cases = append(s.Cases, Case{s.text(c.value), s.text(when)})
		switch {
		case c.value.Op != ir.Const && c.value.Var != &kept.Var:
			states = nil
		case states != nil && c.value.Op == ir.Const && !slices.Contains(states, c.value.Value):
			states = append(states, c.value.Value)
		}
	}
	if len(states) > 1 && s.v.Type.Kind != ir.Floating {
		s.machine(states, whole)
	}
}

func never(e *ir.Expr) bool { return e.Op == ir.Const && e.Value == 0 }

type choice struct{ value, when *ir.Expr }

// choices returns the values between which the Conds at the top of e choose, in
// the order of the program.
func choices(e *ir.Expr) (list []choice) {
	var order []*ir.Expr // each after all that it chooses between
	reached := map[*ir.Expr]*ir.Expr{}
	var visit func(*ir.Expr)
	visit = func(e *ir.Expr) {
		if reached[e] == nil {
			if reached[e] = ir.False; e.Op == ir.Cond {
				visit(e.Args[2])
				visit(e.Args[1])
			}
			order = append(order, e)
		}
	}
	visit(e)
	reached[e] = ir.True
	for _, e := range slices.Backward(order) {
		if e.Op == ir.Cond {
			test, yes, no := e.Args[0], e.Args[1], e.Args[2]
			reached[yes] = ir.AnyOf(reached[yes], ir.All(reached[e], test))
			reached[no] = ir.AnyOf(reached[no], ir.All(reached[e], not(test)))
		}
	}
	index := map[string]int{}
	for _, e := range order {
		if e.Op == ir.Cond {
			continue
		}
		text := show(e)
		if i, known := index[text]; known && len(text) < maxText {
			list[i].when = ir.AnyOf(list[i].when, reached[e])
			continue
		}
		index[text], list = len(list), append(list, choice{e, reached[e]})
	}
	return list
}

// describeMentioned says what drives the timers and the hidden memory that the
// conditions name, and then those that this names in turn.
func (s *subject) describeMentioned() {
	view, described := s.view(nil), map[*ir.Timer]bool{}
	for i := 0; i < len(s.mentioned); i++ {
		y := s.mentioned[i]
		if !y.Named && (y.Origin == symbolic.Timed || y.Origin == symbolic.Unknown) && y.Name != y.Of.Name {
			s.note("X@n is the value of X after the nth statement that gives it one by a timer, a loop or an instruction that is not modelled")
		}
		switch {
		case len(s.Timers)+len(s.Memory) >= maxTimers:
			s.note("only the nearest %d timers and hidden memories are described", maxTimers)
			return
		case y.Origin == symbolic.Unknown:
			s.note("%s comes from a loop, or from an instruction that is not modelled", y.Name)
		case y.Timer != nil && !described[y.Timer]:
			described[y.Timer] = true
			s.describeTimer(view, y.Timer)
		case y.Timer == nil && y.Origin == symbolic.Previous && s.Internal(y.Of) && y.Of != s.v:
			s.Memory = append(s.Memory, Stored{y.Of.Name, s.text(s.simplify(view.Value(s.End(y.Of), s.depth)))})
		}
	}
}

func (s *subject) describeTimer(view *symbolic.View, t *ir.Timer) {
	text := func(e *ir.Expr) string { return s.text(s.simplify(view.Expand(e, s.depth))) }
	for _, c := range s.Calls[t][:min(len(s.Calls[t]), maxTimers)] {
		call := Timer{t.Name, [...]string{"TON", "TOF", "TP"}[t.Kind], text(c.In), text(c.Preset), text(c.When)}
		if call.When == "TRUE" {
			call.When = ""
		}
		s.Timers = append(s.Timers, call)
	}
}
