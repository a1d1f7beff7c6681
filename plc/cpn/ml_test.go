package cpn_test

import (
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"
)

// This file evaluates the part of Standard ML that exports use. It panics on
// anything else, and on values of the wrong type.

// value is a bool, a *big.Int, a []value or a func(value) value.
type value any

type scope struct {
	name  string
	value value
	outer *scope
}

func (s *scope) get(name string) value {
	for ; s != nil; s = s.outer {
		if s.name == name {
			return s.value
		}
	}
	panic("unbound: " + name)
}

type (
	term        func(*scope) value
	pattern     func(*scope, value) *scope
	declaration func(*scope) *scope
)

var mlToken = regexp.MustCompile(`(?s)\(\*.*?\*\)|~?\d+|[A-Za-z][\w.]*|<>|<=|>=|\S`)

type mlParser struct{ tokens []string }

func parseML(text string) *mlParser {
	return &mlParser{append(slices.DeleteFunc(mlToken.FindAllString(text, -1), func(t string) bool {
		return strings.HasPrefix(t, "(*") && !strings.Contains(t[2:], "(*") // comments nest, so such a one has not ended
	}), "$end")}
}

func (p *mlParser) next() (token string) {
	token, p.tokens = p.tokens[0], p.tokens[1:]
	return token
}

func (p *mlParser) take(token string) bool { return p.tokens[0] == token && p.next() != "" }

func (p *mlParser) expect(token string) {
	if !p.take(token) {
		panic(fmt.Sprint("expected ", token, " before ", p.tokens))
	}
}

// list parses the items of a tuple, after its bracket.
func list[T any](p *mlParser, item func() T) (items []T) {
	for !p.take(")") {
		if len(items) > 0 {
			p.expect(",")
		}
		items = append(items, item())
	}
	return items
}

func (p *mlParser) skipType() {
	if p.take(":") {
		p.next()
	}
}

func (p *mlParser) pattern() pattern {
	defer p.skipType()
	if name := p.next(); name != "(" {
		return func(s *scope, v value) *scope { return &scope{name, v, s} }
	}
	parts := list(p, p.pattern)
	if len(parts) == 1 {
		return parts[0]
	}
	return func(s *scope, v value) *scope {
		if len(v.([]value)) != len(parts) {
			panic("a tuple does not fit its pattern")
		}
		for i, part := range parts {
			s = part(s, v.([]value)[i])
		}
		return s
	}
}

func (p *mlParser) declaration() declaration {
	name := ""
	if p.take("fun") {
		name = p.next()
	} else {
		p.expect("val")
	}
	bind := p.pattern()
	p.expect("=")
	body := p.expr()
	if name == "" {
		return func(s *scope) *scope { return bind(s, body(s)) }
	}
	return func(s *scope) *scope { return &scope{name, func(v value) value { return body(bind(s, v)) }, s} }
}

func (p *mlParser) expr() term {
	if !p.take("if") {
		defer p.skipType()
		return p.infix(0)
	}
	test := p.expr()
	p.expect("then")
	yes := p.expr()
	p.expect("else")
	no := p.expr()
	return func(s *scope) value {
		if test(s).(bool) {
			return yes(s)
		}
		return no(s)
	}
}

var levels = [][]string{{"orelse"}, {"andalso"}, {"=", "<>", "<", "<=", ">", ">="}, {"+", "-"}, {"*", "div", "mod"}}

func (p *mlParser) infix(level int) term {
	if level == len(levels) {
		return p.application()
	}
	left := p.infix(level + 1)
	for slices.Contains(levels[level], p.tokens[0]) {
		a, op := left, p.next()
		b := p.infix(level + 1)
		left = func(s *scope) value { return operate(op, a(s), b(s)) }
	}
	return left
}

func operate(op string, a, b value) value {
	if x, ok := a.(bool); ok {
		y := b.(bool)
		return map[string]value{"orelse": x || y, "andalso": x && y, "=": x == y, "<>": x != y}[op].(bool)
	}
	x, y, z := a.(*big.Int), b.(*big.Int), new(big.Int)
	if f := map[string]func(x, y *big.Int) *big.Int{"+": z.Add, "-": z.Sub, "*": z.Mul, "div": z.Div, "mod": z.Mod}[op]; f != nil {
		return f(x, y) // the divisors are positive, where Go's division is ML's
	}
	return strings.Contains(op, string("<=>"[x.Cmp(y)+1]))
}

func (p *mlParser) application() term {
	f := p.atom()
	if next := p.tokens[0]; slices.Contains(slices.Concat(levels...), next) || slices.Contains(strings.Fields(") , ; : then else in end val $end"), next) {
		return f
	}
	argument := p.atom()
	return func(s *scope) value { return f(s).(func(value) value)(argument(s)) }
}

func (p *mlParser) atom() term {
	token := p.next()
	if n, ok := new(big.Int).SetString(strings.Replace(token, "~", "-", 1), 10); ok {
		return func(*scope) value { return n }
	}
	switch token {
	case "(":
		return tupleOf(list(p, p.expr))
	case "let":
		return p.let()
	}
	return func(s *scope) value { return s.get(token) }
}

func tupleOf(parts []term) term {
	if len(parts) == 1 {
		return parts[0]
	}
	return func(s *scope) value {
		values := []value{}
		for _, part := range parts {
			values = append(values, part(s))
		}
		return values
	}
}

func (p *mlParser) let() term {
	var declarations []declaration
	for !p.take("in") {
		declarations = append(declarations, p.declaration())
	}
	body := p.expr()
	p.expect("end")
	return func(s *scope) value {
		for _, d := range declarations {
			s = d(s)
		}
		return body(s)
	}
}

// basis returns what exports use of ML's own library.
func basis() (s *scope) {
	for name, v := range map[string]value{
		"true": true, "false": false,
		"not":          func(v value) value { return !v.(bool) },
		"IntInf.toInt": func(v value) value { return v },
		"IntInf.notb":  func(v value) value { return new(big.Int).Not(v.(*big.Int)) },
	} {
		s = &scope{name, v, s}
	}
	for name, f := range map[string]func(z, x, y *big.Int) *big.Int{
		"quot": (*big.Int).Quo, "rem": (*big.Int).Rem, "andb": (*big.Int).And, "orb": (*big.Int).Or, "xorb": (*big.Int).Xor,
		"pow": func(z, x, y *big.Int) *big.Int { return z.Exp(x, y, nil) },
	} {
		s = &scope{"IntInf." + name, func(v value) value { return f(new(big.Int), v.([]value)[0].(*big.Int), v.([]value)[1].(*big.Int)) }, s}
	}
	return s
}
