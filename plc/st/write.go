package st

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/plc"
)

// Write writes p, which may come from any language, as one PROGRAM that Read
// gives the same behaviour, inputs, outputs and cycle. Calls are written inlined.
//
// A name that is no identifier is respelt, and kept in a pragma from which Read
// restores it. What is not modelled is written as a call of NOT_MODELLED. A timer
// that counts scans becomes a standard timer if p has a fixed cycle, and is then
// the same only at that cycle; otherwise it becomes a counter.
func Write(w io.Writer, p *plc.Program) error {
	if err := p.Err(); err != nil {
		return err
	}
	text, err := format(ir.Of(p))
	if err != nil {
		return err
	}
	if _, err := syntax.ParseFile(text, source.Pos{}); err != nil {
		return errors.Join(errors.New("the program is too large or too deep to be read back as Structured Text"), err)
	}
	_, err = io.WriteString(w, text)
	return err
}

// notModelled is a function that nothing declares, so that its result is free.
const notModelled = "NOT_MODELLED"

// writer unwinds with panic(*source.Error).
type writer struct {
	*ir.Program
	names
	text   strings.Builder
	indent int
	// pins holds the variables that stand for IN and PT of each timer, or nil.
	pins map[*ir.Timer]*[2]*ir.Var
}

func format(p *ir.Program) (text string, err error) {
	defer source.Catch(&err)
	w := &writer{Program: ir.AtCycle(p, p.Cycle)}
	w.findPins()
	w.chooseNames()
	if p.Cycle.Fixed() && slices.ContainsFunc(p.Timers, func(t *ir.Timer) bool { return t.Tick != 0 }) {
		w.line("(* The original's timers count scans. These agree with them at a cycle of %s. *)", p.Cycle)
	}
	w.enumerations()
	w.line("PROGRAM %s", w.program)
	w.declarations()
	w.nested(w.Body)
	w.line("END_PROGRAM")
	w.configuration()
	return w.text.String(), nil
}

func (w *writer) line(format string, args ...any) {
	const deepest = 40
	w.text.WriteString(strings.Repeat("  ", min(w.indent, deepest)))
	fmt.Fprintf(&w.text, format, args...)
	w.text.WriteByte('\n')
}

var commentSpell = strings.NewReplacer("(*", "( *", "*)", "* )")

// comment returns text as a comment after a space, or "" for no text.
func comment(text string) string {
	if text = strings.Join(strings.FieldsFunc(text, func(r rune) bool { return r <= ' ' }), " "); text == "" {
		return ""
	}
	return " (* " + commentSpell.Replace(commentSpell.Replace(text)) + " *)"
}

func (w *writer) configuration() {
	if w.Cycle.Any() {
		return
	}
	var origin syntax.Origin
	if !w.Cycle.Fixed() {
		origin.Longest = ir.Time.Format(ir.Value(w.Cycle.Max))
	}
	task := w.fresh("Cyclic")
	w.line("\nCONFIGURATION %s", w.fresh("Config"))
	w.line("  RESOURCE %s ON PLC", w.fresh("Res"))
	w.line("    TASK %s(INTERVAL := %s, PRIORITY := 0)%s;", task, ir.Time.Format(ir.Value(w.Cycle.Min)), pragma(origin))
	w.line("    PROGRAM %s WITH %s : %s;", w.fresh("Instance"), task, w.program)
	w.line("  END_RESOURCE\nEND_CONFIGURATION")
}

func pragma(o syntax.Origin) string { return strings.TrimRight(" "+o.String(), " ") }

func (w *writer) nested(body []*ir.Stmt) {
	w.indent++
	before := w.text.Len()
	if w.stmts(body); w.text.Len() == before {
		w.line(";")
	}
	w.indent--
}

func (w *writer) stmts(body []*ir.Stmt) {
	for i := 0; i < len(body); i++ {
		if n := w.pinStores(body[i:]); n > 0 {
			w.call(body[i+n], body[i:i+n])
			i += n
			continue
		}
		switch s := body[i]; s.Kind {
		case ir.Assign:
			w.line("%s := %s;", w.vars[s.Var], w.fold(w.stored(s.Expr, s.Var.Type)))
		case ir.If:
			w.ifStmt(s)
		case ir.While:
			w.line("WHILE %s DO", w.fold(w.stored(s.Expr, ir.Bool)))
			w.nested(s.Body)
			w.line("END_WHILE;")
		case ir.Call:
			w.call(s, nil)
		case ir.Free:
			target := ""
			if s.Var != nil {
				target = w.vars[s.Var] + " := "
			}
			w.line("%s%s();%s", target, notModelled, comment(s.Label))
		case ir.Group:
			if isCall := len(s.Body) > 0 && w.pinStores(s.Body) == len(s.Body)-1 && s.Body[len(s.Body)-1].Kind == ir.Call; s.Label != "" && (s.Graphic || !isCall) {
				w.line("%s", strings.TrimSpace(comment(s.Label)))
			}
			w.stmts(s.Body)
		}
	}
}

func (w *writer) ifStmt(s *ir.Stmt) {
	for keyword := "IF"; ; keyword, s = "ELSIF", s.Else[0] {
		w.line("%s %s THEN", keyword, w.fold(w.stored(s.Expr, ir.Bool)))
		if w.nested(s.Body); len(s.Else) != 1 || s.Else[0].Kind != ir.If {
			break
		}
	}
	if len(s.Else) > 0 {
		w.line("ELSE")
		w.nested(s.Else)
	}
	w.line("END_IF;")
}

// fold breaks a long expression before its ANDs and ORs.
func (w *writer) fold(text string) string {
	const width = 100
	var b strings.Builder
	column := 0
	for word := range strings.SplitSeq(text, " ") {
		switch {
		case column > width && (word == "AND" || word == "OR"):
			b.WriteString("\n" + strings.Repeat("  ", w.indent+1))
			column = 0
		case b.Len() > 0:
			b.WriteByte(' ')
		}
		b.WriteString(word)
		column += len(word) + 1
	}
	return b.String()
}
