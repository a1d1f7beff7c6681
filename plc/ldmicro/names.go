package ldmicro

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
)

const maxStages = 1024

// analog is the type of what a 10-bit converter gives.
var analog = &ir.Type{Name: "INT", Kind: ir.Integer, Bits: 16, Signed: true, Ranged: true, Max: 1023}

// name is a bit, an integer or a timer, with the elements that mention it.
type name struct {
	text    string
	bit     bool
	users   []*element // once for each mention
	writers []*element
	// bytes is the width of an integer. One of 3 bytes is kept in a DINT.
	bytes    int
	variable *ir.Var   // nil if there is a timer
	timer    *ir.Timer // for a timer whose count nothing looks at
	preset   *ir.Expr  // of timer
	counter  *element  // the one whose start value RES restores
	input    *ir.Var   // what READ_ADC reads
}

func newLadder(b *emit.Builder, f *file) *ladder {
	l := &ladder{Builder: b, file: f, names: map[string]*name{}, hidden: map[hiddenKey]*ir.Var{}}
	for _, e := range f.leaves {
		l.At = e.pos
		l.survey(e)
	}
	l.exposed = slices.ContainsFunc(f.leaves, writesAnywhere)
	for _, n := range l.order {
		l.At = n.users[0].pos
		l.declare(n)
	}
	b.Program.Alias = analogSignals(l.order)
	return l
}

// survey notes the names that e mentions.
func (l *ladder) survey(e *element) {
	for i, role := range strings.Replace(kinds[e.op].operands, " ", "", 1) {
		switch text := e.arg(i); {
		case role == '-' || text == "" || role != 'b' && isRaw(text):
		case !isNumber(text):
			l.mention(e, text, role)
		case role != 'r':
			e.fail("%s needs a name where it has the number %s", e.op, text)
		}
	}
	switch {
	case e.op == "MASTER_RELAY" && l.master == nil:
		l.master = l.Hidden("cut", ir.Bool, ir.Temp)
	case e.op == "SHIFT_REGISTER":
		if n := e.whole(1); n < 1 || n > maxStages || isNumber(e.args[0]) || isRaw(e.args[0]) {
			e.fail("a shift register needs a name, and from 1 to %d stages", maxStages)
		}
		for i := range e.whole(1) {
			l.mention(e, stage(e, i), 'w')
		}
	}
}

func stage(e *element, i int) string { return e.args[0] + strconv.Itoa(i) }

func (l *ladder) mention(e *element, text string, role rune) {
	l.Count(1)
	n := l.names[text]
	switch {
	case n == nil:
		n = &name{text: text, bit: role == 'b'}
		l.names[text], l.order = n, append(l.order, n)
	case n.bit != (role == 'b'):
		e.fail("%s is used both as a bit and as an integer, here and on line %d", text, n.users[0].pos.Line)
	}
	if n.users = append(n.users, e); role == 'w' {
		n.writers = append(n.writers, e)
	}
}

func (l *ladder) declare(n *name) {
	if strings.HasPrefix(n.text, "$") || strings.Contains(n.text, ".") {
		l.Fail("the name %q may not start with $ or hold a dot", n.text)
	}
	v := &ir.Var{Name: n.text, Type: ir.Bool, HasInit: n.text == overflowFlag}
	if pin := l.pins[n.text]; pin != "" {
		v.Comment = "pin " + pin
	}
	switch {
	case !n.bit:
		l.sizeInteger(n, v)
		if !l.exposed && l.declareTimer(n) {
			return
		}
		l.declareAnalog(n, v)
	case n.text[0] == 'X' || n.text[0] == 'I':
		v.Class = ir.Input
	case n.text[0] == 'Y' || n.text[0] == 'M':
		v.Class = ir.Output
	}
	n.variable = l.Declare(v)
}

// sizeInteger gives v its type and its first value. Timers and counters are as
// narrow as their constants allow.
func (l *ladder) sizeInteger(n *name, v *ir.Var) {
	if n.bytes = l.sizes[n.text]; n.bytes == 0 {
		n.bytes = 2
	}
	for _, e := range n.writers {
		switch {
		case isCounter(e):
			l.sizeCounter(n, v, e)
		case isTimer(e) && isNumber(e.args[1]) && l.cycle > 0:
			n.bytes = bytesFor(l.wholeCycles(e))
		}
		if e.op == "TOF" && isNumber(e.args[1]) {
			v.Init, v.HasInit = l.scans(e), true
		}
	}
	if l.release2 {
		n.bytes = 2
	}
	v.Type = integerType(n.bytes)
	v.Init = v.Type.Wrap(v.Init)
}

func (l *ladder) sizeCounter(n *name, v *ir.Var, e *element) {
	rank := func(e *element) int { return slices.Index(counters, e.op) }
	if n.counter == nil || rank(e) < rank(n.counter) {
		n.counter = e
	}
	if start := startOf(e); isNumber(start) {
		v.Init, v.HasInit = l.number(e, start), true
		if isNumber(e.args[1]) {
			n.bytes = max(bytesFor(v.Init), bytesFor(l.number(e, e.args[1])))
		}
	}
}

// declareAnalog adds the input that READ_ADC reads into v. If v has always just
// been read when it is used, it is that input itself.
func (l *ladder) declareAnalog(n *name, v *ir.Var) {
	if !slices.ContainsFunc(n.writers, func(e *element) bool { return e.op == "READ_ADC" }) {
		return
	}
	first := n.users[0]
	powered := first.onRail && !first.irregular && l.master == nil
	if powered && len(n.writers) == 1 && first == n.writers[0] && n.bytes > 1 {
		v.Type, v.Class, n.input = analog, ir.Input, v
		return
	}
	n.input = l.Declare(&ir.Var{Name: n.text + ".input", Type: analog, Class: ir.Input, Comment: v.Comment})
	v.Name += ".value"
}

// analogSignals makes the name of an analog input read as its variable, and be
// driven as its pin.
func analogSignals(names []*name) func(string) (ir.Signal, bool) {
	signals := map[string]ir.Signal{}
	for _, n := range names {
		if n.input != nil && n.input != n.variable {
			value := as(widest(ir.Int, n.variable.Type), ir.Read(n.variable))
			signals[n.text] = ir.Signal{Name: n.text, Value: value, Parts: n.input.Signal().Parts}
		}
	}
	return func(text string) (ir.Signal, bool) {
		s, ok := signals[text]
		return s, ok
	}
}
