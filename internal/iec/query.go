package iec

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

var queryKinds = map[string]ir.QueryKind{
	"E<>": ir.Possibly, "A[]": ir.Always, "E[]": ir.PossiblyStays, "A<>": ir.Eventually,
	"-->": ir.LeadsTo, "SUP": ir.Sup, "INF": ir.Inf,
}

// ParseQuery reads a query on p, which may come from any language. at is the
// position of its first character.
func ParseQuery(p *ir.Program, text string, at source.Pos) (_ *ir.Query, err error) {
	parsed, err := syntax.ParseQuery(text, at)
	if err != nil {
		return nil, err
	}
	defer source.Catch(&err)
	l := newQueryLowerer(p, at)
	text = strings.TrimSpace(text)
	q := &ir.Query{Kind: queryKinds[parsed.Form], Name: text, Text: text, P: ir.True}
	if parsed.P != nil {
		q.P = l.exprAs(parsed.P, ir.Bool)
	}
	switch q.Kind {
	case ir.Sup, ir.Inf:
		if q.Q = l.expr(parsed.Q, nil).e; q.Q.Type.Kind != ir.Integer && q.Q.Type.Kind != ir.Duration {
			l.fail(parsed.Q.At(), "sup and inf take an integer or a time, not %s", q.Q.Type.Name)
		}
	case ir.LeadsTo:
		q.Q, q.Premise = l.exprAs(parsed.Q, ir.Bool), q.P
		if parsed.Within != nil {
			q.Kind, q.Within = ir.LeadsToWithin, parsed.Within.Value
		}
	default:
		if imply, ok := parsed.P.(*syntax.Binary); ok && imply.Op == syntax.Imply {
			q.Premise = l.exprAs(imply.X, ir.Bool)
		}
	}
	return q, nil
}

// ParseExpr reads a condition on the variables of p.
func ParseExpr(p *ir.Program, text string, at source.Pos) (_ *ir.Expr, err error) {
	x, err := syntax.ParsePredicate(text, at)
	if err != nil {
		return nil, err
	}
	defer source.Catch(&err)
	return newQueryLowerer(p, at).exprAs(x, ir.Bool), nil
}

// Lookup is p.Lookup, and also finds what only a query can spell, such as a bit
// of a word or a name in quotes. It reports false if text is no single name.
func Lookup(p *ir.Program, text string) (ir.Signal, bool) {
	if s, ok := p.Lookup(text); ok {
		return s, true
	}
	e, err := readSignal(p, text)
	return ir.Signal{Name: text, Value: e}, err == nil && e != nil
}

func readSignal(p *ir.Program, text string) (e *ir.Expr, err error) {
	x, err := syntax.ParsePredicate(text, source.Pos{})
	if err != nil {
		return nil, err
	}
	defer source.Catch(&err)
	l := newQueryLowerer(p, source.Pos{})
	if place, ok := l.findSignal(x); ok {
		e = l.read(place, nil, source.Pos{}).e
	}
	return e, nil
}

// Compare reads a comparison that lacks its left side, such as ">= 600" or
// "= Neutral", and applies it to left.
func Compare(p *ir.Program, left ir.Signal, text string, at source.Pos) (_ *ir.Expr, err error) {
	x, err := syntax.ParsePredicate("0 "+text, source.Pos{})
	if fault, ok := errors.AsType[*source.Error](err); ok {
		return nil, source.Errorf(at, "%q is not a comparison such as >600 or =Neutral: %s", text, fault.Cause)
	}
	defer source.Catch(&err)
	l := newQueryLowerer(p, at)
	test, ok := x.(*syntax.Binary)
	if ok {
		_, ok = test.X.(*syntax.Int)
	}
	if !ok || !isComparison(operators[test.Op]) {
		l.fail(at, "%q is not a comparison such as >600 or =Neutral", text)
	}
	return l.operate(test.Op, value{e: left.Value}, l.expr(test.Y, left.Value.Type), at).e, nil
}

func newQueryLowerer(p *ir.Program, at source.Pos) *lowerer {
	l := &lowerer{project: &syntax.Project{}, dialect: dialects["iec"], prog: p, query: true}
	l.pos = at
	return l
}

// findSignal is find on a finished program. A signal is an object whose value
// is its expression.
func (l *lowerer) findSignal(x syntax.Expr) (place, bool) {
	name := l.spelling(x)
	s, ok := l.prog.Lookup(name)
	if _, quoted := x.(*syntax.Text); !ok && quoted {
		s, ok = l.prog.Lookup(`"` + name + `"`)
	}
	if ok && name != "" {
		return placeOf(&object{name: s.Name, typ: scalarType(s.Value.Type), value: s.Value}), true
	}
	if m, isMember := x.(*syntax.Member); isMember && partForm.MatchString(key(m.Name)) {
		if p, ok := l.findSignal(m.X); ok {
			return l.bits(p, m), true
		}
	}
	return place{}, false
}

// spelling returns a designator as variables are named, or "".
func (l *lowerer) spelling(x syntax.Expr) string {
	switch x := x.(type) {
	case *syntax.Member:
		if head := l.spelling(x.X); head != "" {
			return head + "." + x.Name
		}
	case *syntax.Index:
		var indices []string
		for _, index := range x.Indices {
			e := l.exprAs(index, ir.LInt)
			if e.Op != ir.Const {
				l.fail(index.At(), "an index in a query must be constant")
			}
			indices = append(indices, strconv.FormatInt(int64(e.Value), 10))
		}
		return l.spelling(x.X) + "[" + strings.Join(indices, ",") + "]"
	}
	return syntax.Path(x)
}

func (l *lowerer) unknownSignal(x syntax.Expr) {
	name, names := l.spelling(x), l.prog.Names()
	if name == "" {
		l.fail(x.At(), "a query cannot use this")
	}
	parts := slices.DeleteFunc(slices.Clone(names), func(n string) bool {
		return !strings.HasPrefix(key(n), key(name)+".") && !strings.HasPrefix(key(n), key(name)+"[")
	})
	if len(parts) > 0 {
		l.fail(x.At(), "%s is not a single value: name one of %s", name, someOf(parts))
	}
	if key(name) == "DEADLOCK" {
		l.fail(x.At(), "a program always has a next scan, so it has no deadlock to ask about")
	}
	l.fail(x.At(), "unknown variable %q%s", name, source.Suggest(name, append(names, enumNames(l.programEnums()...)...)))
}

// programEnums returns the enumerations of the program's variables.
func (l *lowerer) programEnums() []*ir.Type {
	var types []*ir.Type
	seen := map[*ir.Type]bool{}
	l.spend(len(l.prog.Vars) / 32)
	for _, v := range l.prog.Vars {
		if len(v.Type.Enum) > 0 && !seen[v.Type] {
			seen[v.Type], types = true, append(types, v.Type)
		}
	}
	return types
}
