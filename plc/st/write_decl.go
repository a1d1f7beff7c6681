package st

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// names holds the identifiers of a program's parts.
type names struct {
	program string
	vars    map[*ir.Var]string
	timers  map[*ir.Timer]string
	enums   map[*ir.Type]string
	// declared and types hold the variables and enumerations that need a declaration.
	declared []*ir.Var
	types    []*ir.Type
	taken    map[string]int // by upper case: how often a name has been asked for
}

// keywords holds those that the parser lets pass as names, but other compilers do not.
const keywords = `ABSTRACT ACTION ARRAY AT BEGIN CLASS CONFIGURATION CONSTANT CONTINUE EN ENO EXTENDS F_EDGE FINAL FROM GOTO IMPLEMENTS
	INITIAL_STEP INTERFACE INTERNAL INTERVAL JMP METHOD NAMESPACE NON_RETAIN NULL ON OVERRIDE PERSISTENT POINTER PRIORITY PRIVATE PROGRAM
	PROPERTY PROTECTED PUBLIC R_EDGE READ_ONLY READ_WRITE REF REF_TO REFERENCE REGION END_REGION RESOURCE RETAIN SINGLE STEP STRUCT SUPER TASK THIS
	TRANSITION TYPE UNION USING VAR_ACCESS VAR_CONFIG VAR_INST VAR_STAT WITH ` + notModelled

// identifier returns the letters and digits of name, with one underscore for
// each stretch of anything else.
func identifier(name string) string {
	id := strings.Join(strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }), "_")
	switch {
	case id == "":
		return "unnamed"
	case strings.HasPrefix(name, "_") || strings.IndexFunc(id, unicode.IsLetter) != 0:
		return "_" + id
	}
	return id
}

// fresh returns an identifier like name that has not been given out.
func (n *names) fresh(name string) string {
	base := identifier(name)
	id, count := base, n.taken[strings.ToUpper(base)]
	for ; n.taken[strings.ToUpper(id)] > 0 || syntax.Reserved(id) || iec.Predefined(id); count++ {
		id = base + "_" + strconv.Itoa(max(count, 1))
	}
	n.taken[strings.ToUpper(base)] = max(count, 1)
	n.taken[strings.ToUpper(id)] = max(n.taken[strings.ToUpper(id)], 1)
	return id
}

// chooseNames serves first the names that need no change.
func (w *writer) chooseNames() {
	w.names = names{vars: map[*ir.Var]string{}, timers: map[*ir.Timer]string{}, enums: map[*ir.Type]string{}, taken: map[string]int{}}
	for word := range strings.FieldsSeq(keywords) {
		w.taken[word] = 1
	}
	isPin := map[*ir.Var]bool{}
	w.eachPin(func(_ *ir.Timer, _ string, v *ir.Var) { isPin[v] = true })
	for _, v := range w.Vars {
		if !isPin[v] {
			w.declared = append(w.declared, v)
		}
	}
	for _, unchanged := range []bool{true, false} {
		for _, v := range w.declared {
			if unchanged == (!v.Hidden && identifier(v.Name) == v.Name) {
				w.vars[v] = w.fresh(v.Name)
			}
		}
		for _, t := range w.Timers {
			if unchanged == (!t.Hidden && identifier(t.Name) == t.Name) {
				w.timers[t] = w.fresh(t.Name)
			}
		}
	}
	w.eachPin(func(t *ir.Timer, pin string, v *ir.Var) { w.vars[v] = w.timers[t] + "." + pin })
	w.program = w.fresh(cmp.Or(w.Name, "Main"))
	for _, v := range w.declared {
		if t := v.Type; len(t.Enum) > 0 && w.enums[t] == "" {
			w.enums[t], w.types = w.fresh(t.Name), append(w.types, t)
		}
	}
}

// eachPin visits the variables that are written as pins of timers.
func (w *writer) eachPin(visit func(t *ir.Timer, pin string, v *ir.Var)) {
	for _, t := range w.Timers {
		for i, v := range w.pins[t] {
			if v != nil {
				visit(t, pinNames[i], v)
			}
		}
		for pin, v := range outputs(t) {
			if isPlain(t, pin, v) {
				visit(t, pin, v)
			}
		}
	}
}

// base returns the elementary type that stores t.
func base(t *ir.Type) *ir.Type {
	e := iec.Elementary(t)
	if e == nil {
		panic(source.Errorf(source.Pos{}, "Structured Text has no type like %s, of %d bits", t.Name, t.Bits))
	}
	return e
}

func (w *writer) enumerations() {
	if len(w.types) == 0 {
		return
	}
	w.line("TYPE")
	for _, t := range w.types {
		var values []string
		for i, e := range t.Enum {
			if values = append(values, e.Name); e.Value != ir.Value(i) || i > 0 && t.Enum[i-1].Value != e.Value-1 {
				values[i] += " := " + base(t).Format(e.Value)
			}
		}
		stored := ""
		if base(t) != ir.Int {
			stored = " " + base(t).Name
		}
		w.line("  %s : (%s)%s;", w.enums[t], strings.Join(values, ", "), stored)
	}
	w.line("END_TYPE\n")
}

var sections = map[ir.Class]string{ir.Input: "VAR_INPUT", ir.Output: "VAR_OUTPUT", ir.Memory: "VAR", ir.Temp: "VAR_TEMP"}

func (w *writer) declarations() {
	written := map[*ir.Var]bool{}
	ir.Walk(w.Body, func(s *ir.Stmt) { s.Writes(func(v *ir.Var) { written[v] = true }) })
	open, addresses := "", map[string]bool{}
	enter := func(section string) {
		if open != section && open != "" {
			w.line("END_VAR")
		}
		if open != section && section != "" {
			w.line("%s", section)
		}
		open = section
	}
	for _, class := range []ir.Class{ir.Input, ir.Output, ir.Memory, ir.Temp} {
		for _, v := range w.declared {
			if v.Class != class {
				continue
			}
			at, ok := iec.AddressClass(v.Address)
			located := ok && at == class && !addresses[v.Address]
			if addresses[v.Address] = true; located {
				enter(sections[ir.Memory])
			} else {
				enter(sections[class])
			}
			w.declaration(v, located, written[v])
		}
	}
	for _, t := range w.Timers { // last, so that a variable keeps a name that a pin has too
		enter(sections[ir.Memory])
		w.line("  %s : %s%s;", w.timers[t], timerTypes[t.Kind], pragma(origin(t.Name, w.timers[t], t.Hidden)))
	}
	enter("")
}

func origin(name, identifier string, hidden bool) syntax.Origin {
	if hidden || name == identifier {
		return syntax.Origin{Hidden: hidden}
	}
	return syntax.Origin{Name: name}
}

func (w *writer) declaration(v *ir.Var, located, written bool) {
	text, o := w.vars[v], origin(v.Name, w.vars[v], v.Hidden && (v.Class == ir.Memory || v.Class == ir.Temp))
	if o.Member = v.Member; located {
		text += " AT " + v.Address
	} else {
		o.Address = v.Address
	}
	t, implied := v.Type, ir.Value(0)
	text += " : " + cmp.Or(w.enums[t], base(t).Name)
	switch {
	case len(t.Enum) > 0:
		implied = t.Enum[0].Value
	case t.Ranged && t.Kind == ir.Integer:
		text, implied = text+fmt.Sprintf(" (%d..%d)", t.Min, t.Max), t.Min
	}
	// Without an initial value, a variable that is only read would become an input.
	if v.Init != implied || v.Class != ir.Input && v.Class != ir.Temp && (v.HasInit || !written) {
		text += " := " + w.stored(ir.Literal(t, v.Init), t)
	}
	w.line("  %s%s;%s", text, pragma(o), comment(v.Comment))
}
