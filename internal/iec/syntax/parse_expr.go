package syntax

import "strings"

type operator struct {
	op    Op
	level int // a higher one binds tighter
}

var operators = map[string]operator{
	"OR": {Or, 2}, "OR_ELSE": {OrElse, 2}, "XOR": {Xor, 3}, "AND": {And, 4}, "&": {And, 4}, "AND_THEN": {AndThen, 4},
	"=": {Eq, 5}, "<>": {Ne, 5}, "<": {Lt, 6}, "<=": {Le, 6}, ">": {Gt, 6}, ">=": {Ge, 6},
	"+": {Add, 7}, "-": {Sub, 7}, "*": {Mul, 8}, "/": {Div, 8}, "MOD": {Mod, 8}, "**": {Pow, powerLevel},
}

const powerLevel = 9

// queryOperators adds what people who know UPPAAL write.
var queryOperators = map[string]operator{"IMPLY": {Imply, 1}, "||": {Or, 2}, "&&": {And, 4}, "==": {Eq, 5}, "!=": {Ne, 5}}

func (p *parser) expr() Expr { return p.binary(1) }

func (p *parser) binary(level int) Expr {
	x := p.unary()
	for n := 1; ; n++ {
		o, ok := operators[p.tok.key]
		if !ok && p.lex.query {
			o = queryOperators[p.tok.key]
		}
		if o.level < level || p.atCompound() {
			return x
		}
		p.chain(n)
		pos := p.advance().pos
		if o.op == Imply { // groups to the right
			defer p.nest()()
			return &Binary{pos, Imply, x, p.binary(o.level)}
		}
		x = &Binary{pos, o.op, x, p.binary(o.level + 1)}
	}
}

func (p *parser) unary() Expr {
	defer p.nest()()
	pos := p.tok.pos
	switch {
	case p.accept("NOT"), p.lex.query && p.accept("!"):
		return &Unary{pos, Not, p.unary()}
	case p.accept("-"):
		return &Unary{pos, Sub, p.binary(powerLevel)}
	case p.accept("+"):
		return p.unary()
	}
	return p.postfix(p.primary())
}

func (p *parser) primary() Expr {
	t := p.tok
	switch {
	case t.kind == number:
		return p.number()
	case t.kind == prefix:
		return p.prefixed()
	case t.kind == address:
		return &Name{t.pos, p.advance().text}
	case t.kind == text, t.kind == quoted && t.text[0] == '"':
		return &Text{t.pos, p.advance().text}
	case p.accept("TRUE", "FALSE"):
		return &Bool{t.pos, t.key == "TRUE"}
	case p.accept("("):
		x := p.expr()
		p.expect(")")
		return x
	case p.is("AND", "OR", "XOR", "MOD") && p.peek(1).key == "(":
		return &Name{t.pos, p.advance().text}
	case t.isName(), p.accept("#", "."): // Siemens marks locals, and CODESYS globals
		return &Name{t.pos, p.name()}
	}
	p.expected("an expression")
	return nil
}

func (p *parser) postfix(x Expr) Expr {
	switch x.(type) {
	case *Name, *Text:
	default:
		return x
	}
	pos := x.At()
	for n := 1; ; n++ {
		if n > MaxNesting {
			p.failAt(pos, "this name has more than the limit of %d parts", MaxNesting)
		}
		switch {
		case p.accept("."):
			x = &Member{pos, x, p.memberName()}
		case p.accept("["):
			x = &Index{pos, x, list(p, p.expr)}
			p.expect("]")
		case p.accept("^"):
			x = &Deref{pos, x}
		case p.is("("):
			x = &Call{pos, x, p.args()}
		default:
			return x
		}
	}
}

func (p *parser) memberName() string {
	if k := p.tok.kind; k == number || k == address || k == word {
		return p.advance().text
	}
	return p.name()
}

func (p *parser) args() []Arg {
	p.expect("(")
	var args []Arg
	for !p.accept(")") {
		if a := p.arg(p.expr); a.Value != nil {
			args = append(args, a)
		}
		if !p.accept(",") && !p.is(")") {
			p.expected(`"," or ")"`)
		}
	}
	return args
}

// arg parses an argument. Its Value is nil if it is left open, as in "Q => ,".
func (p *parser) arg(value func() Expr) Arg {
	a := Arg{Pos: p.tok.pos}
	if p.is("NOT") && p.peek(2).key == "=>" {
		a.Negated = p.accept("NOT")
	}
	if p.tok.isName() {
		if next := p.peek(1).key; next == ":=" || next == "=>" {
			a.Name, a.Out = p.name(), p.advance().key == "=>"
			if p.is(",", ")") {
				return a
			}
		}
	}
	a.Value = value()
	return a
}

// initial parses an initial value.
func (p *parser) initial() Expr {
	defer p.nest()()
	pos := p.tok.pos
	switch {
	case p.accept("["):
		x := &ArrayInit{Pos: pos}
		if !p.is("]") {
			x.Items = list(p, p.repeated)
		}
		p.expect("]")
		return x
	case p.is("(") && p.peek(2).key == ":=":
		p.advance()
		x := &StructInit{pos, list(p, p.fieldValue)}
		p.expect(")")
		return x
	}
	return p.expr()
}

func (p *parser) fieldValue() Arg {
	a := Arg{Pos: p.tok.pos, Name: p.name()}
	p.expect(":=")
	a.Value = p.initial()
	return a
}

func (p *parser) repeated() Repeated {
	if p.tok.kind != number || p.peek(1).key != "(" {
		return Repeated{Value: p.initial()}
	}
	r := Repeated{Count: p.number()}
	p.expect("(")
	if !p.is(")") {
		r.Value = p.initial()
	}
	p.expect(")")
	return r
}

// Path returns x as text, if it is a name or names joined by dots, or else "".
// Quotes around the first are left out.
func Path(x Expr) string {
	switch x := x.(type) {
	case *Name:
		return x.Name
	case *Text:
		if strings.HasPrefix(x.Text, `"`) {
			return strings.Trim(x.Text, `"`)
		}
	case *Member:
		if head := Path(x.X); head != "" {
			return head + "." + x.Name
		}
	}
	return ""
}
