package iec

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// function is a standard function.
type function struct {
	// pins names the inputs. If the last is "...", any number of inputs named
	// IN and a number follow.
	pins  string
	apply func(l *lowerer, args []value, pos source.Pos) value
}

var functions map[string]function

func init() {
	functions = map[string]function{
		"MOVE": {"IN", func(_ *lowerer, args []value, _ source.Pos) value { return args[0] }},
		"NOT":  {"IN", func(l *lowerer, args []value, pos source.Pos) value { return l.unary(syntax.Not, args[0], pos) }},
		"ABS":  {"IN", (*lowerer).abs},
		"SEL": {"G IN0 IN1", func(l *lowerer, args []value, pos source.Pos) value {
			return l.either(l.convert(args[0], ir.Bool, pos), args[2], args[1], pos)
		}},
		"MAX": {"...", extreme(syntax.Gt)},
		"MIN": {"...", extreme(syntax.Lt)},
		"LIMIT": {"MN IN MX", func(l *lowerer, args []value, pos source.Pos) value {
			return extreme(syntax.Lt)(l, []value{extreme(syntax.Gt)(l, args[:2], pos), args[2]}, pos)
		}},
		"MUX": {"K ...", (*lowerer).mux},
		"SHL": {"IN N", shift(ir.Shl)}, "SHR": {"IN N", shift(ir.Shr)},
		"ROL": {"IN N", rotate(ir.Shl, ir.Shr)}, "ROR": {"IN N", rotate(ir.Shr, ir.Shl)},
		"TRUNC": {"IN", truncate(ir.DInt)}, "TRUNC_INT": {"IN", truncate(ir.Int)},
		"LTRUNC":       {"IN", func(l *lowerer, args []value, pos source.Pos) value { return l.math("TRUNC", args[0], pos) }},
		"REAL_TO_BITS": {"IN", reinterpret(ir.Real, ir.DWord)}, "BITS_TO_REAL": {"IN", reinterpret(ir.DWord, ir.Real)},
		"LREAL_TO_BITS": {"IN", reinterpret(ir.LReal, ir.LWord)}, "BITS_TO_LREAL": {"IN", reinterpret(ir.LWord, ir.LReal)},
	}
	for name, op := range map[string]syntax.Op{"ADD": syntax.Add, "MUL": syntax.Mul, "AND": syntax.And, "OR": syntax.Or, "XOR": syntax.Xor} {
		functions[name] = function{"...", fold(op)}
	}
	for op, names := range map[syntax.Op]string{
		syntax.Add: "ADD_TIME ADD_TOD_TIME ADD_DT_TIME CONCAT_DATE_TOD", syntax.Mul: "MULTIME MUL_TIME", syntax.Div: "DIV DIVTIME DIV_TIME",
		syntax.Sub: "SUB SUB_TIME SUB_DATE_DATE SUB_TOD_TIME SUB_TOD_TOD SUB_DT_TIME SUB_DT_DT", syntax.Mod: "MOD", syntax.Pow: "EXPT",
	} {
		for name := range strings.FieldsSeq(names) {
			functions[name] = function{"IN1 IN2", fold(op)}
		}
	}
	for name, op := range map[string]syntax.Op{"EQ": syntax.Eq, "NE": syntax.Ne, "LT": syntax.Lt, "LE": syntax.Le, "GT": syntax.Gt, "GE": syntax.Ge} {
		functions[name] = function{"...", monotonic(op)}
	}
	for name := range strings.FieldsSeq("SQRT LN LOG EXP SIN COS TAN ASIN ACOS ATAN FLOOR CEIL") {
		functions[name] = function{"IN", func(l *lowerer, args []value, pos source.Pos) value { return l.math(name, args[0], pos) }}
	}
}

type applier = func(l *lowerer, args []value, pos source.Pos) value

// callStandard lowers a call that names nothing which the project declares.
func (l *lowerer) callStandard(name string, x *syntax.Call, want *ir.Type) value {
	if v, ok := l.callSpecial(key(name), x); ok {
		return v
	}
	f, ok := l.standardFunction(key(name))
	if !ok {
		return l.callUndeclared(name, x)
	}
	enable := ir.True
	var inputs, outputs []syntax.Arg
	for _, a := range x.Args {
		switch {
		case a.Out:
			outputs = append(outputs, a)
		case key(a.Name) == "EN":
			enable = l.share(l.exprAs(a.Value, ir.Bool))
		default:
			inputs = append(inputs, a)
		}
	}
	args := l.operands(l.order(name, f, inputs, x.Pos), want)
	result := f.apply(l, args, x.Pos)
	if enable != ir.True && result.e != nil {
		result.e = ir.Apply(ir.Cond, enable, result.e, ir.Literal(result.e.Type, 0))
	}
	if len(outputs) > 0 && result.e != nil {
		result.e = l.snapshot(result.e)
	}
	for _, a := range outputs {
		v := result
		if key(a.Name) == "ENO" {
			v = value{e: enable}
			if key(name) == "DIV" || key(name) == "MOD" {
				v = l.operate(syntax.And, v, l.operate(syntax.Ne, args[1], number(0), a.Pos), a.Pos)
			}
		}
		if a.Negated {
			v = l.unary(syntax.Not, v, a.Pos)
		}
		l.assign(l.designator(a.Value), v, a.Pos)
	}
	return result
}

// standardFunction finds a function, which may have a type after its name, as ADD_INT does.
func (l *lowerer) standardFunction(name string) (function, bool) {
	if f, ok := functions[name]; ok {
		return f, true
	}
	if convert := l.conversion(name); convert != nil {
		return function{"IN", convert}, true
	}
	base, suffix, _ := strings.Cut(name, "_")
	f, ok := functions[base]
	return f, ok && elementary[suffix] != nil
}

// callSpecial lowers the functions that take a variable rather than its value.
func (l *lowerer) callSpecial(name string, x *syntax.Call) (value, bool) {
	switch {
	case (name == "ADR" || name == "REF") && len(x.Args) == 1:
		return l.address(x.Args[0].Value, x.Pos), true
	case name == "SIZEOF":
		return l.unknown(name, x.Pos), true
	case (name == "LOWER_BOUND" || name == "UPPER_BOUND") && len(x.Args) == 2:
		t := l.designator(x.Args[0].Value).typ()
		for n := l.constant(x.Args[1].Value, ir.Int); n > 1 && t != nil; n-- {
			t = t.elem
		}
		if t == nil || t.kind != array {
			l.fail(x.Pos, "this is not an array, or has fewer dimensions")
		}
		if name == "LOWER_BOUND" {
			return number(t.low), true
		}
		return number(t.low + t.count - 1), true
	}
	return value{}, false
}

// order returns the inputs of a standard function in the order of its pins.
func (l *lowerer) order(name string, f function, args []syntax.Arg, pos source.Pos) []syntax.Expr {
	pins := strings.Fields(f.pins)
	open := pins[len(pins)-1] == "..."
	if !open && len(args) != len(pins) || len(args) < len(pins) {
		l.fail(pos, "%s takes the inputs %s, and has %d here", name, strings.ReplaceAll(strings.Join(pins, ", "), "...", "IN1, IN2, ..."), len(args))
	}
	allNumbered := !slices.ContainsFunc(args, func(a syntax.Arg) bool { _, ok := pinNumber(a.Name); return !ok })
	rank := func(a syntax.Arg) int {
		n, numbered := pinNumber(a.Name)
		switch i := slices.Index(pins, key(a.Name)); {
		case a.Name == "" || len(args) == 1:
			return -1
		case allNumbered || numbered && open:
			return len(pins) + n
		case i < 0:
			l.fail(a.Pos, "%s has no input %q%s", name, a.Name, source.Suggest(a.Name, pins))
		default:
			return i
		}
		return 0
	}
	slices.SortStableFunc(args, func(a, b syntax.Arg) int { return cmp.Compare(rank(a), rank(b)) })
	var xs []syntax.Expr
	for i, a := range args {
		if i > 0 && a.Name != "" && rank(a) == rank(args[i-1]) {
			l.fail(a.Pos, "%s is given twice", a.Name)
		}
		xs = append(xs, a.Value)
	}
	return xs
}

func fold(op syntax.Op) applier {
	return func(l *lowerer, args []value, pos source.Pos) value {
		if len(args) > syntax.MaxChain {
			l.fail(pos, "the call has more than the limit of %d inputs", syntax.MaxChain)
		}
		v := args[0]
		for _, a := range args[1:] {
			v = l.operate(op, v, a, pos)
		}
		return v
	}
}

// monotonic compares each input with the next.
func monotonic(op syntax.Op) applier {
	return func(l *lowerer, args []value, pos source.Pos) value {
		var tests []*ir.Expr
		for i := 1; i < len(args); i++ {
			if i+1 < len(args) {
				args[i] = l.shared(args[i])
			}
			tests = append(tests, l.operate(op, args[i-1], args[i], pos).e)
		}
		return value{e: ir.All(tests...)}
	}
}

func (l *lowerer) shared(v value) value {
	if v.e != nil {
		v.e = l.share(v.e)
	}
	return v
}

// either returns a if cond is true, and otherwise b.
func (l *lowerer) either(cond *ir.Expr, a, b value, pos source.Pos) value {
	switch {
	case a.unknown != "" || b.unknown != "":
		return value{unknown: cmp.Or(a.unknown, b.unknown)}
	case a.whole != nil && b.whole != nil && a.whole.outside == nil && b.whole.outside == nil:
		l.pairs(a.whole.first(), b.whole.first(), pos, func(_, _ *object) {})
		return value{whole: &place{choice: &choice{cond: l.snapshot(cond), yes: a.whole.choice, no: b.whole.choice}}}
	}
	l.needScalar(a, pos)
	l.needScalar(b, pos)
	t := common(a, b)
	if t == nil {
		l.fail(pos, "the choice is between %s and %s", a.typeName(), b.typeName())
	}
	return value{e: ir.Apply(ir.Cond, cond, adapt(a, t), adapt(b, t)), loose: a.loose && b.loose}
}

func extreme(beats syntax.Op) applier {
	return func(l *lowerer, args []value, pos source.Pos) value {
		best := args[0]
		for _, a := range args[1:] {
			best, a = l.shared(best), l.shared(a)
			best = l.either(l.operate(beats, a, best, pos).e, a, best, pos)
		}
		return best
	}
}

// mux gives the last input for a K that is out of range, as CODESYS does.
func (l *lowerer) mux(args []value, pos source.Pos) value {
	if len(args) > syntax.MaxChain {
		l.fail(pos, "the call has more than the limit of %d inputs", syntax.MaxChain)
	}
	k, v := l.shared(args[0]), args[len(args)-1]
	for i := len(args) - 2; i > 0; i-- {
		v = l.either(l.operate(syntax.Eq, k, number(int64(i-1)), pos).e, args[i], v, pos)
	}
	return v
}

func (l *lowerer) abs(args []value, pos source.Pos) value {
	if e := args[0].e; e != nil && e.Type.Kind == ir.Floating {
		return l.math("ABS", args[0], pos)
	}
	v := l.shared(args[0])
	return l.either(l.operate(syntax.Lt, v, number(0), pos).e, l.unary(syntax.Sub, v, pos), v, pos)
}

func (l *lowerer) math(name string, v value, pos source.Pos) value {
	if v.unknown != "" {
		return v
	}
	t := ir.LReal
	if v.firm(t).Kind == ir.Floating {
		t = v.firm(t)
	}
	return value{e: mathCall(name, l.convert(v, t, pos)), loose: v.loose}
}

// bitString returns the operands of a shift. A number of no particular type is
// shifted as a DWORD, if it fits.
func (l *lowerer) bitString(args []value, pos source.Pos) (in, count *ir.Expr) {
	for _, a := range args {
		if l.needScalar(a, pos); a.e.Type.Kind != ir.Integer {
			l.fail(pos, "only integers are shifted, and by integers, not %s", a.typeName())
		}
	}
	in, count = args[0].e, args[1].e
	if args[0].loose && holds(ir.DWord, in) {
		in = adapt(args[0], ir.DWord)
	}
	if args[1].loose && holds(ir.Int, count) {
		count = adapt(args[1], ir.Int)
	}
	return in, count
}

func shift(op ir.Op) applier {
	return func(l *lowerer, args []value, pos source.Pos) value {
		if what := cmp.Or(args[0].unknown, args[1].unknown); what != "" {
			return value{unknown: what}
		}
		in, count := l.bitString(args, pos)
		return value{e: ir.Apply(op, in, count)}
	}
}

var unsignedTypes = map[int]*ir.Type{8: ir.Byte, 16: ir.Word, 32: ir.DWord, 64: ir.LWord}

func rotate(toward, back ir.Op) applier {
	return func(l *lowerer, args []value, pos source.Pos) value {
		if what := cmp.Or(args[0].unknown, args[1].unknown); what != "" {
			return value{unknown: what}
		}
		in, count := l.bitString(args, pos)
		width := ir.Value(in.Type.Bits)
		bits := l.share(ir.As(unsignedTypes[in.Type.Bits], in))
		n := l.share(ir.Apply(ir.And, ir.As(ir.Int, count), ir.Literal(ir.Int, width-1)))
		rest := ir.Apply(ir.Sub, ir.Literal(ir.Int, width), n)
		return value{e: ir.As(in.Type, ir.Apply(ir.Or, ir.Apply(toward, bits, n), ir.Apply(back, bits, rest)))}
	}
}
