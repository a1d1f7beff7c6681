package syntax

import (
	"slices"
	"strings"
)

var pouKinds = map[string]POUKind{
	"PROGRAM": Program, "FUNCTION_BLOCK": FunctionBlock, "CLASS": FunctionBlock, "FUNCTION": Function,
	"METHOD": Method, "ACTION": Action,
}

func (p *parser) project() *Project {
	pr := &Project{}
	for p.tok.kind != end {
		switch {
		case p.is("PROGRAM", "FUNCTION_BLOCK", "FUNCTION", "CLASS"):
			pr.POUs = append(pr.POUs, p.pou())
		case len(pr.POUs) > 0 && p.method(pr.POUs[len(pr.POUs)-1]): // exports put them after their owner
		case p.accept("TYPE"):
			pr.Types = append(pr.Types, p.typeDecls()...)
		case p.is("VAR_GLOBAL"):
			pr.Globals = append(pr.Globals, p.varBlocks()...)
		case p.accept("CONFIGURATION"):
			p.name()
			p.configuration(pr, "END_CONFIGURATION")
		case p.accept("INTERFACE"):
			p.modifiers()
			t := &Type{Pos: p.tok.pos, Kind: Opaque, Name: Interface}
			pr.Types = append(pr.Types, &TypeDecl{Pos: t.Pos, Name: p.name(), Type: t})
			p.skipThrough("END_INTERFACE")
		case p.accept("NAMESPACE", "USING"):
			p.modifiers()
			p.dottedName()
		case !p.accept(";", "END_NAMESPACE"):
			p.expected("PROGRAM, FUNCTION_BLOCK, FUNCTION, TYPE, VAR_GLOBAL or CONFIGURATION")
		}
	}
	return pr
}

func (p *parser) modifiers() {
	for p.atModifier("PUBLIC", "PRIVATE", "PROTECTED", "INTERNAL", "FINAL", "ABSTRACT", "OVERRIDE") && p.peek(1).isName() {
		p.advance()
	}
}

// header passes over Siemens's lines such as "VERSION : 0.1".
func (p *parser) header() {
	for p.is("TITLE", "VERSION", "AUTHOR", "FAMILY", "NAME") && slices.Contains([]string{":", "="}, p.peek(1).key) {
		line, _, _ := strings.Cut(p.lex.rest(), "\n")
		p.raw(len(line))
	}
}

func (p *parser) pou() *POU {
	defer p.nest()()
	keyword := p.advance()
	p.modifiers()
	u := &POU{Pos: keyword.pos, Kind: pouKinds[keyword.key], Name: p.name()}
	if p.accept(":") && (u.Kind == Function || u.Kind == Method) && !p.accept("VOID") {
		u.Result = p.typ()
	}
	if p.accept("EXTENDS") {
		u.Extends = p.dottedName()
	}
	if p.accept("IMPLEMENTS") {
		list(p, p.dottedName)
	}
	p.accept(";")
	for p.accept("USING") {
		p.skipThrough(";")
	}
	p.header()
	u.Vars = p.varBlocks()
	if p.is("BEGIN") && (p.peek(1).kind != symbol || p.peek(1).key == "#" || p.peek(1).key == ";") {
		p.advance()
	}
	p.body(u)
	// Editors that keep each POU by itself leave the end out. A program needs it,
	// so that a file that was cut short is noticed.
	_, atNext := pouKinds[p.tok.key]
	if closer := "END_" + keyword.key; !p.accept(closer) && !atNext && (u.Kind == Program || p.tok.kind != end) {
		p.expected(closer)
	}
	return u
}

func (p *parser) body(u *POU) {
	for {
		switch {
		case u.Kind <= FunctionBlock && p.method(u):
		case p.chartElement(u):
		case p.atInstructions():
			u.Body = append(u.Body, p.instructions())
		case p.atEndOfStmts():
			return
		default:
			u.Body = append(u.Body, p.stmts()...)
			if u.Kind > FunctionBlock {
				return
			}
		}
	}
}

// method parses a method, an action or a property of owner, if one comes next.
func (p *parser) method(owner *POU) bool {
	switch {
	case !p.is("METHOD", "ACTION", "PROPERTY") || !p.peek(1).isName():
		return false
	case p.is("PROPERTY"):
		p.property(owner)
	default:
		owner.Methods = append(owner.Methods, p.pou())
	}
	p.accept(";")
	return true
}

// property makes methods named "GET Name" and "SET Name" of a property.
func (p *parser) property(owner *POU) {
	p.advance()
	p.modifiers()
	pos, name := p.tok.pos, p.name()
	p.expect(":")
	typ := p.typ()
	p.accept(";")
	p.varBlocks()
	for p.is("GET", "SET") {
		key := p.advance().key
		value := &VarDecl{Pos: pos, Name: name, Type: typ, Section: map[string]Section{"GET": Output, "SET": Input}[key]}
		u := &POU{Pos: pos, Kind: Method, Name: key + " " + name, Vars: append([]*VarDecl{value}, p.varBlocks()...), Body: p.stmts()}
		p.expect("END_" + key)
		owner.Methods = append(owner.Methods, u)
	}
	p.expect("END_PROPERTY")
}

var firstInstructions = setOf("LD LDN CAL JMP")

// atInstructions reports whether a body in Instruction List comes next.
func (p *parser) atInstructions() bool {
	n := 0
	if p.tok.isName() && p.peek(1).key == ":" {
		n = 2
	}
	operator, operand := p.peek(n), p.peek(n+1)
	return firstInstructions[operator.key] && (operand.kind != symbol || operand.key == "-") && (operator.key != "JMP" || p.peek(n+2).key != ";")
}

func (p *parser) instructions() Stmt {
	first := p.tok
	for !p.atEndOfStmts() {
		p.advance()
	}
	return &Instructions{first.pos, p.lex.src[first.offset:p.tok.offset]}
}

// chartElement parses a step or a transition of u, if one comes next.
func (p *parser) chartElement(u *POU) bool {
	isStep := p.is("STEP", "INITIAL_STEP") && p.peek(1).isName() && p.peek(2).key == ":"
	if !isStep && (!p.is("TRANSITION") || !p.peek(1).isName() && p.peek(2).key != "PRIORITY") {
		return false
	}
	if u.Chart == nil {
		u.Chart = &Chart{}
	}
	if isStep {
		u.Chart.Steps = append(u.Chart.Steps, p.step())
	} else {
		u.Chart.Transitions = append(u.Chart.Transitions, p.transition())
	}
	p.accept(";")
	return true
}

func (p *parser) step() *Step {
	s := &Step{Pos: p.tok.pos, Initial: p.advance().key == "INITIAL_STEP", Name: p.name()}
	p.expect(":")
	for !p.accept("END_STEP") {
		a := Association{Pos: p.tok.pos, Name: p.dottedName()}
		p.expect("(")
		if p.tok.isName() {
			a.Qualifier = strings.ToUpper(p.name())
		}
		if p.accept(",") {
			a.Duration = p.expr()
		}
		p.expect(")")
		p.semicolon()
		s.Actions = append(s.Actions, a)
	}
	return s
}

func (p *parser) transition() *Transition {
	t := &Transition{Pos: p.advance().pos}
	if !p.is("FROM", "(") {
		p.name()
	}
	if p.accept("(") {
		p.expect("PRIORITY")
		p.expect(":=")
		t.Priority = p.expr()
		p.expect(")")
	}
	p.expect("FROM")
	t.From = p.stepNames()
	p.expect("TO")
	t.To = p.stepNames()
	p.expect(":=")
	t.Cond = p.expr()
	p.semicolon()
	p.expect("END_TRANSITION")
	return t
}

func (p *parser) stepNames() []string {
	if !p.accept("(") {
		return []string{p.name()}
	}
	names := list(p, p.name)
	p.expect(")")
	return names
}

// configuration parses the inside of a CONFIGURATION or a RESOURCE.
func (p *parser) configuration(pr *Project, closer string) {
	defer p.nest()()
	for !p.accept(closer) {
		switch pos := p.tok.pos; {
		case p.is("VAR_GLOBAL"):
			pr.Globals = append(pr.Globals, p.varBlocks()...)
		case p.accept("VAR_ACCESS"):
			p.skipThrough("END_VAR")
		case p.accept("VAR_CONFIG"):
			p.varConfig()
		case p.accept("RESOURCE"):
			if p.name(); p.accept("ON") {
				p.name()
			}
			p.configuration(pr, "END_RESOURCE")
		case p.accept("TASK"):
			t := &Task{Pos: pos, Name: p.name()}
			for _, a := range p.args() {
				if strings.EqualFold(a.Name, "INTERVAL") {
					t.Interval = a.Value
				}
			}
			if longest, ok := parseDuration(p.origin().Longest); ok {
				t.Longest = &Duration{pos, longest}
			}
			pr.Tasks = append(pr.Tasks, t)
		case p.accept("PROGRAM"):
			pr.Instances = append(pr.Instances, p.instance(&Instance{Pos: pos}))
		case !p.accept(";"):
			p.expected("TASK, PROGRAM, RESOURCE, VAR_GLOBAL or " + closer)
		}
	}
}

// varConfig passes over the addresses that complete "AT %I*".
func (p *parser) varConfig() {
	for !p.accept("END_VAR") {
		p.dottedName()
		p.location(&VarDecl{})
		p.expect(":")
		if p.typ(); p.is(":=") {
			p.failAt(p.tok.pos, "an initial value in VAR_CONFIG is not supported: give it where the variable is declared")
		}
		p.semicolon()
	}
}

func (p *parser) instance(in *Instance) *Instance {
	p.accept("RETAIN", "NON_RETAIN")
	if in.Name = p.name(); p.accept("WITH") {
		in.Task = p.name()
	}
	p.expect(":")
	if in.POU = p.dottedName(); p.is("(") {
		in.Args = p.args()
	}
	return in
}
