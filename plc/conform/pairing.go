package conform

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// side is a private copy of one of the two programs.
type side struct {
	*ir.Program
	original     *ir.Program
	role, prefix string
	other        *side
	outputs      []*ir.Var        // those that need a partner
	used         map[*ir.Var]bool // is read or written
	// settled holds the variables that have a partner or need none. It is true
	// where no other can pair with them, and false for a word of which bits have.
	settled map[*ir.Var]bool
}

func newSide(p *ir.Program, role, prefix string) *side {
	s := &side{original: p, role: role, prefix: prefix, used: map[*ir.Var]bool{}, settled: map[*ir.Var]bool{}}
	s.Program, _ = p.Copy()
	regroup(s.Body)
	s.outputs = s.Outputs()
	use := func(v *ir.Var) { s.used[v] = true }
	ir.Walk(s.Body, func(stmt *ir.Stmt) {
		stmt.Reads(use)
		stmt.Writes(use)
	})
	return s
}

// end is a signal of one side.
type end struct {
	ir.Signal
	*side
}

func (e end) String() string { return e.Name + " of the " + e.role }

// whole returns the variable that the signal is, or nil.
func (e end) whole() *ir.Var { return e.Value.Var }

func (e end) reads(test func(*ir.Var) bool) (some bool) {
	e.Value.Reads(func(v *ir.Var) { some = some || test(v) })
	return some
}

func (e end) isInput() bool {
	return e.reads(isInput) && !e.reads(func(v *ir.Var) bool { return !isInput(v) })
}

func isInput(v *ir.Var) bool { return v.Class == ir.Input }

// isIdle reports whether the program never touches the signal.
func (e end) isIdle() bool { return e.Unused || e.whole() != nil && !e.used[e.whole()] }

func (e end) isTaken() bool { return e.reads(func(v *ir.Var) bool { return e.settled[v] }) }

func (e end) settle() {
	e.Value.Reads(func(v *ir.Var) { e.settled[v] = e.settled[v] || v == e.whole() })
}

// link gives an input of one side the value of an input of the other.
type link struct {
	from, to end
	value    *ir.Expr
}

// comparison is a pair of outputs.
type comparison struct{ spec, impl end }

// pairing finds the partners of the inputs and outputs of two programs.
type pairing struct {
	spec, impl *side
	wanted     []end // the outputs of the specification that are to be compared
	chosen     bool  // by the user
	links      []link
	compared   map[*ir.Expr]comparison // by the value of the specification's signal
	extra      []comparison            // outputs of the implementation only
	warnings   []*source.Error
	errs       []error
}

func pair(spec, impl *ir.Program, options Options) (*pairing, error) {
	p := &pairing{
		spec: newSide(spec, "specification", "spec."), impl: newSide(impl, "implementation", "impl."),
		compared: map[*ir.Expr]comparison{}, chosen: len(options.Outputs) > 0,
	}
	p.spec.other, p.impl.other = p.impl, p.spec
	p.chooseOutputs(options.Outputs)
	p.excuse(options.Unpaired)
	p.pairMapped(options.Map)
	if len(p.errs) > 0 {
		return nil, errors.Join(p.errs...)
	}
	p.pairBy(func(e end) []string { return []string{e.Name} })
	p.pairBy(func(e end) []string { return spellings(address(e)) })
	p.listUnpaired()
	if len(p.errs) == 0 && len(p.comparisons()) == 0 {
		return nil, errNoOutput
	}
	return p, errors.Join(p.errs...)
}

func (p *pairing) fail(format string, args ...any) {
	p.errs = append(p.errs, fmt.Errorf(format, args...))
}

func (p *pairing) warn(format string, args ...any) {
	p.warnings = append(p.warnings, source.Errorf(source.Pos{}, format, args...))
}

func (p *pairing) resolve(s *side, name string) (end, bool) {
	signal, ok := s.Lookup(name)
	if !ok {
		p.fail("the %s has no variable %q%s", s.role, name, source.Suggest(name, s.Names()))
	}
	return end{signal, s}, ok
}

func (p *pairing) chooseOutputs(names []string) {
	// A program that declares no outputs has all that it writes for outputs.
	for _, s := range []*side{p.spec, p.impl} {
		if p.chosen || len(s.OfClass(ir.Output)) == 0 && len(s.other.OfClass(ir.Output)) > 0 {
			s.outputs = nil
		}
	}
	for _, v := range p.spec.outputs {
		p.wanted = append(p.wanted, end{v.Signal(), p.spec})
	}
	for _, name := range names {
		switch e, ok := p.resolve(p.spec, name); {
		case !ok || p.indexOf(e) >= 0:
		case e.isInput():
			p.fail("%v is an input, and cannot be compared", e)
		default:
			p.wanted = append(p.wanted, e)
		}
	}
}

func (p *pairing) indexOf(output end) int {
	return slices.IndexFunc(p.wanted, func(e end) bool { return e.Name == output.Name })
}

func (p *pairing) excuse(names []string) {
	for _, name := range names {
		found := false
		for _, s := range []*side{p.spec, p.impl} {
			if signal, ok := s.Lookup(name); ok {
				found = true
				end{signal, s}.settle()
			}
		}
		if !found {
			p.fail("neither program has a variable %q%s", name, source.Suggest(name, append(p.spec.Names(), p.impl.Names()...)))
		}
	}
	p.wanted = slices.DeleteFunc(p.wanted, end.isTaken)
}

func (p *pairing) pairMapped(names map[string]string) {
	for _, name := range slices.Sorted(maps.Keys(names)) {
		a, okA := p.resolve(p.spec, name)
		b, okB := p.resolve(p.impl, names[name])
		switch {
		case !okA || !okB:
		case a.isTaken() || b.isTaken():
			p.fail("%v cannot be paired with %v: one of them has another partner, or is to have none", a, b)
		case a.isInput() && p.pairInputs(a, b), b.isInput() && p.pairInputs(b, a):
		case a.isInput() || b.isInput():
			p.fail("%v cannot be paired with %v: only one of them is an input", a, b)
		case p.indexOf(a) >= 0:
			p.pairOutputs(p.wanted[p.indexOf(a)], b)
		case slices.Contains(p.impl.outputs, b.whole()):
			p.pairOutputs(b, a)
		case !p.chosen:
			p.warn("%v is mapped, but is not compared, since it is no output", a)
		}
	}
}

// pairBy pairs what has no partner yet with what its names mean on the other side.
func (p *pairing) pairBy(names func(end) []string) {
	try := func(e end, join func(a, b end) bool) {
		for _, name := range names(e) {
			signal, ok := e.other.Lookup(name)
			if partner := (end{signal, e.other}); ok && !partner.isTaken() && join(e, partner) {
				return
			}
		}
	}
	for _, e := range p.openOutputs(p.spec) {
		try(e, p.pairOutputs)
	}
	for _, e := range p.openOutputs(p.impl) {
		try(e, p.pairOutputs)
	}
	for _, s := range []*side{p.spec, p.impl} {
		for _, e := range s.open(s.OfClass(ir.Input)) {
			try(e, p.pairInputs)
		}
	}
}

// open returns those of vars that still need a partner.
func (s *side) open(vars []*ir.Var) (ends []end) {
	for _, v := range vars {
		if _, settled := s.settled[v]; !settled {
			ends = append(ends, end{v.Signal(), s})
		}
	}
	return ends
}

func (p *pairing) openOutputs(s *side) []end {
	if s == p.impl {
		return s.open(s.outputs)
	}
	return slices.DeleteFunc(slices.Clone(p.wanted), func(e end) bool { return p.compared[e.Value].spec.side != nil })
}

func (p *pairing) pairOutputs(a, b end) bool {
	if v := b.whole(); v != nil && v.Inferred {
		v.Class, v.Inferred = ir.Memory, false
		p.warn("nothing writes %v, so it keeps its initial value", b)
	}
	if b.reads(isInput) {
		return false
	}
	p.paired(a, b)
	if _, ok := equal(a.Value, b.Value); !ok {
		p.fail("%v is %s, and cannot be compared with %v, which is %s", a, describe(a.Value.Type), b, describe(b.Value.Type))
	}
	if a.side == p.spec {
		p.compared[a.Value] = comparison{a, b}
	} else {
		p.extra = append(p.extra, comparison{b, a})
	}
	return true
}

// pairInputs lets the input whose values both can take drive the other.
func (p *pairing) pairInputs(a, b end) bool {
	switch {
	case b.isInput():
	case b.isIdle():
		p.warn("the %s never reads %s", b.role, b.Name)
		p.paired(a, b)
		return true
	default:
		return false
	}
	p.paired(a, b)
	for _, l := range []link{{from: a, to: b}, {from: b, to: a}} {
		from, to := l.from.Value.Type, l.to.Value.Type
		if l.to.whole() == nil || !drives(from, to) {
			continue
		}
		if !drives(to, from) {
			p.warn("%v is %s, but gets only the values of %v, which is %s", l.to, describe(to), l.from, describe(from))
		}
		l.value = ir.As(to, l.from.Value)
		p.links = append(p.links, l)
		return true
	}
	if a.whole() == nil && b.whole() == nil {
		p.fail("%v and %v are both parts of other variables: pair those", a, b)
	} else {
		p.fail("%v is %s, and cannot be given the values of %v, which is %s", b, describe(b.Value.Type), a, describe(a.Value.Type))
	}
	return true
}

func (p *pairing) paired(a, b end) {
	a.settle()
	b.settle()
	if x, y := spellings(address(a)), spellings(address(b)); x != nil && y != nil && x[0] != y[0] {
		p.warn("%v is at %s, but %v is at %s", a, address(a), b, address(b))
	}
}

func (p *pairing) listUnpaired() {
	var lines []string
	for _, s := range []*side{p.spec, p.impl} {
		lines = slices.Concat(lines,
			listed("inputs of the "+s.role, namesOf(s.open(s.OfClass(ir.Input)))),
			listed("outputs of the "+s.role, namesOf(p.openOutputs(s))))
	}
	if len(lines) > 0 {
		p.errs = append(p.errs, unpairedError(lines))
	}
}

func namesOf(ends []end) (names []string) {
	for _, e := range ends {
		names = append(names, e.Name)
	}
	return names
}

// listed returns a line with the names, or no line if there are none.
func listed(what string, names []string) []string {
	if len(names) == 0 {
		return nil
	}
	return []string{what + ": " + strings.Join(names, ", ")}
}

func unpairedError(lines []string) error {
	return fmt.Errorf("these have no partner:\n  %s\nmap their names, choose the outputs to compare, or name them as unpaired",
		strings.Join(lines, "\n  "))
}

// comparisons returns the pairs of outputs, in the order of the specification.
func (p *pairing) comparisons() (all []comparison) {
	for _, e := range p.wanted {
		all = append(all, p.compared[e.Value])
	}
	return append(all, p.extra...)
}
