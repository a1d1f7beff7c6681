package syntax

import (
	"math"
	"strconv"

	"github.com/tempozone/tempozone/internal/source"
)

// precedence ranks the binary operators, which all group to the left.
var precedence = map[string]int{
	"||": 1, "or": 1, "xor": 1, "imply": 1,
	"&&": 2, "and": 2,
	"|": 3, "^": 4, "&": 5,
	"==": 6, "!=": 6,
	"<": 7, "<=": 7, ">=": 7, ">": 7, "=<": 7, "=>": 7,
	"<?": 8, ">?": 8,
	"<<": 9, ">>": 9,
	"+": 10, "-": 10,
	"*": 11, "/": 11, "%": 11,
	"**": 12,
}

var synonyms = map[string]string{"or": "||", "and": "&&", "not": "!", "=<": "<=", "=>": ">="}

var assignments = map[string]string{
	"=": "", ":=": "", "+=": "+", "-=": "-", "*=": "*", "/=": "/", "%=": "%",
	"&=": "&", "|=": "|", "^=": "^", "<<=": "<<", ">>=": ">>",
}

// ParseExpr parses an expression, or several with commas between them, and
// returns it with its warnings.
func ParseExpr(t Text) (e *Expr, warnings []*source.Error, err error) {
	p := &Parser{file: &File{}}
	err = catch(func() {
		p.start(t, false)
		e = p.exprList()
		p.finish()
	})
	return e, p.file.Warnings, err
}

func (p *Parser) node(kind ExprKind, text string, pos source.Pos, args ...*Expr) *Expr {
	if plain, ok := synonyms[text]; ok && (kind == Unary || kind == Binary) {
		text = plain
	}
	e := &Expr{Kind: kind, Text: text, Args: args, Pos: pos}
	for _, a := range args {
		e.height = max(e.height, a.height+1)
	}
	if e.height > MaxHeight {
		p.failf("the expression chains more operators than the limit of %d", MaxHeight)
	}
	return e
}

// exprList parses expressions with commas between them.
func (p *Parser) exprList() *Expr {
	pos, list := p.pos(), separated(p, ",", p.expr)
	if len(list) == 1 {
		return list[0]
	}
	return p.node(Comma, "", pos, list...)
}

// condition parses a guard or an invariant. In the old syntax a comma means "and".
func (p *Parser) condition() *Expr {
	x := p.expr()
	for p.old && p.accept(",") {
		x = p.node(Binary, "&&", x.Pos, x, p.expr())
	}
	return x
}

func (p *Parser) expr() *Expr {
	p.nest()
	defer p.unnest()
	x := p.binary(1)
	pos := p.pos()
	if p.accept("?") {
		yes := p.expr()
		p.expect(":")
		no := p.expr()
		p.checkGrouping("?:", x, no)
		return p.node(Cond, "", pos, x, yes, no)
	}
	if op, ok := assignments[p.tok.text]; ok {
		text, y := p.next(), p.expr()
		p.checkGrouping(text, y)
		return p.node(Assign, op, pos, x, y)
	}
	return x
}

func (p *Parser) binary(lowest int) *Expr {
	x := p.unary()
	for level := precedence[p.tok.text]; level >= lowest; level = precedence[p.tok.text] {
		pos, isWord := p.pos(), p.tok.kind == word
		op, y := p.next(), p.binary(level+1)
		if op == "||" && (x.word == "and" || y.word == "and") {
			p.warnGrouping(pos, "and", op)
		}
		x = p.node(Binary, op, pos, x, y)
		if isWord && op != "xor" {
			x.word = op
		}
	}
	return x
}

// checkGrouping warns of operands that old releases would not have given to op,
// because there the operators that are words bound more loosely than all others.
func (p *Parser) checkGrouping(op string, operands ...*Expr) {
	for _, x := range operands {
		if x.word != "" {
			p.warnGrouping(x.Pos, x.word, op)
		}
	}
}

func (p *Parser) warnGrouping(pos source.Pos, tight, loose string) {
	p.Warn(pos, "%q is applied before %q, as in current UPPAAL, but old releases applied it after; add parentheses", tight, loose)
}

func (p *Parser) unary() *Expr {
	pos := p.pos()
	switch {
	case p.at("-") && p.peek(1).text == "2147483648":
		p.next()
		p.next()
		return &Expr{Kind: Number, Value: math.MinInt32, Pos: pos}
	case p.at("!", "not", "-", "+", "++", "--"):
		p.nest()
		defer p.unnest()
		op, x := p.next(), p.unary()
		if op == "not" && p.tok.kind == symbol && (precedence[p.tok.text] > 0 || p.at("?")) {
			p.warnGrouping(pos, op, p.tok.text)
		}
		return p.node(Unary, op, pos, x)
	case p.at("forall", "exists", "sum") && p.peek(1).text == "(" && p.peek(3).text == ":":
		op := p.next()
		p.next()
		bound := p.binding()
		p.expect(")")
		e := p.node(Quantifier, op, pos, p.expr())
		e.Bound = bound
		return e
	}
	return p.postfix()
}

// binding parses "name : type".
func (p *Parser) binding() *Var {
	name := p.ident()
	p.expect(":")
	return &Var{Ident: name, Type: p.typeName()}
}

func (p *Parser) postfix() *Expr {
	x := p.primary()
	for {
		switch {
		case p.accept("["):
			x = p.node(Index, "", x.Pos, x, p.expr())
			p.expect("]")
		case p.accept("("):
			x = p.node(Call, "", x.Pos, append([]*Expr{x}, listUntil(p, ")", p.expr)...)...)
		case p.accept("."):
			if p.tok.kind != word {
				p.failf("expected a name, found %s", p.tok)
			}
			x = p.node(Member, p.next(), x.Pos, x)
		case p.accept("'"):
			x = p.node(Rate, "", x.Pos, x)
		case p.at("++", "--"):
			x = p.node(Postfix, p.next(), x.Pos, x)
		default:
			return x
		}
	}
}

func (p *Parser) primary() *Expr {
	e := &Expr{Pos: p.pos()}
	switch {
	case p.accept("("):
		e = p.exprList()
		e.word = ""
		p.expect(")")
		return e
	case p.tok.kind == integer:
		v, err := strconv.ParseInt(p.tok.text, 10, 32)
		if err != nil {
			p.failf("the number %s does not fit in 32 bits", p.tok.text)
		}
		e.Kind, e.Value = Number, int32(v)
	case p.tok.kind == literal:
		e.Kind, e.Text = Real, p.tok.text
	case p.at("true"):
		e.Kind, e.Value = Boolean, 1
	case p.at("false"):
		e.Kind = Boolean
	case p.atName():
		e.Kind, e.Text = Name, p.tok.text
	default:
		p.failf("expected an expression, found %s", p.tok)
	}
	p.next()
	return e
}
