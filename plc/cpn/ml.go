package cpn

import (
	"fmt"
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
)

// library holds the functions that code segments call. Numbers and times, which
// are in nanoseconds, are integers of any size, since those of ML have 31 bits.
// A TIMER is a phase and the time of its start. The phases are 0 idle, 1 running,
// 2 run out, and 3 for a TOF whose input is on. A call gives the timer, Q and ET.
func library() []string {
	return []string{
		`fun plc_power (n : INTINF) = IntInf.pow (2, IntInf.toInt n);`,
		`fun plc_unsigned (bits : INTINF, x : INTINF) = x mod plc_power bits;`,
		`fun plc_signed (bits : INTINF, x : INTINF) = plc_unsigned (bits, x + plc_power (bits - 1)) - plc_power (bits - 1);`,
		`fun plc_div (a : INTINF, b : INTINF) = if b = 0 then 0 else IntInf.quot (a, b);`,
		`fun plc_mod (a : INTINF, b : INTINF) = if b = 0 then 0 else IntInf.rem (a, b);`,
		`fun plc_shift (n : INTINF) = plc_power (if n < 0 orelse n > 64 then 64 else n);`,
		`fun plc_number (b : BOOL) : INTINF = if b then 1 else 0;`,
		`fun plc_due (since : INTINF, pt : INTINF, now : INTINF) = now > since andalso now - since >= pt;`,
		`fun plc_ton (live, pt : INTINF, now : INTINF, (phase, since) : TIMER, et : INTINF) =
  if not live then ((0, 0), false, 0)
  else if phase = 0 then ((1, now), false, 0)
  else if phase = 2 then ((2, 0), true, et)
  else if plc_due (since, pt, now) then ((2, 0), true, pt)
  else ((1, since), false, now - since);`,
		`fun plc_tof (live, pt : INTINF, now : INTINF, (phase, since) : TIMER, et : INTINF) =
  if live then ((3, 0), true, 0)
  else if phase = 3 then ((1, now), true, 0)
  else if phase <> 1 then ((phase, 0), false, et)
  else if plc_due (since, pt, now) then ((2, 0), false, pt)
  else ((1, since), true, now - since);`,
		`fun plc_tp (live, pt : INTINF, now : INTINF, (phase, since) : TIMER, et : INTINF) =
  if phase = 1 andalso not (plc_due (since, pt, now)) then ((1, since), true, now - since)
  else if not live then ((0, 0), false, 0)
  else if phase = 0 then ((1, now), true, 0)
  else ((2, 0), false, if phase = 1 then pt else et);`,
	}
}

func colour(t *ir.Type) string {
	if t.Kind == ir.Boolean {
		return "BOOL"
	}
	return "INTINF"
}

func literal(t *ir.Type, v ir.Value) string {
	switch {
	case t.Kind == ir.Boolean:
		return fmt.Sprint(v != 0)
	case t.Signed:
		return strings.Replace(fmt.Sprint(v), "-", "~", 1)
	}
	return fmt.Sprint(uint64(v))
}

// comment returns a user's text as a comment that nothing in it can end.
func comment(text string) string {
	return "(* " + strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' || r == '*' || r == '"' {
			return '?'
		}
		return r
	}, text[:min(len(text), codeWidth)]) + " *)"
}

func tuple(items []string) string { return "(" + strings.Join(items, ", ") + ")" }

// codeWidth is the length at which lines of code are broken.
const codeWidth = 80

// coder writes the code segment of a rung. A store binds its variable anew.
type coder struct {
	*builder
	strings.Builder
}

func (b *builder) code(body []*ir.Stmt, links []link) string {
	var inputs, outputs, results []string
	for _, l := range links {
		if inputs = append(inputs, l.old()); l.put != "" {
			outputs, results = append(outputs, l.put), append(results, l.old())
		}
	}
	c := &coder{builder: b}
	c.line(0, "input "+tuple(inputs)+";")
	c.line(0, "output "+tuple(outputs)+";")
	c.line(0, "action")
	c.let(0, body, tuple(results), ";")
	return strings.TrimSpace(c.String())
}

func (c *coder) line(depth int, text string) {
	indent := strings.Repeat("  ", min(depth, codeWidth/4))
	c.WriteString(indent)
	length := 0
	for word := range strings.FieldsSeq(text) {
		if length+len(word) > codeWidth && length > 0 {
			c.WriteString("\n    " + indent)
			length = 0
		} else if length > 0 {
			c.WriteByte(' ')
		}
		c.WriteString(word)
		length += len(word) + 1
	}
	c.WriteByte('\n')
}

func (c *coder) let(depth int, body []*ir.Stmt, result, after string) {
	if len(body) == 0 {
		c.line(depth, result+after)
		return
	}
	c.line(depth, "let")
	c.statements(depth+1, body)
	c.line(depth, "in "+result+" end"+after)
}

func (c *coder) statements(depth int, body []*ir.Stmt) {
	for _, s := range body {
		switch s.Kind {
		case ir.Assign:
			c.line(depth, fmt.Sprintf("val %s : %s = %s", c.vars[s.Var].old(), colour(s.Var.Type), c.expr(s.Expr)))
		case ir.Call:
			t, et := c.timers[s.Timer].old(), c.vars[s.Timer.ET].old()
			c.line(depth, fmt.Sprintf("val (%s, %s, %s) = plc_%s (%s, %s, %s, %[1]s, %[3]s)", t, c.vars[s.Timer.Q].old(), et,
				[...]string{"ton", "tof", "tp"}[s.Timer.Kind], c.expr(s.Expr), c.expr(s.Preset), c.now.old()))
		case ir.If:
			changed := c.changed(s)
			c.line(depth, "val "+changed+" = if "+c.expr(s.Expr)+" then")
			c.let(depth+1, s.Body, changed, " else")
			c.let(depth+1, s.Else, changed, "")
		case ir.Free:
			if c.line(depth, comment("not modelled: "+s.Label)); s.Var != nil {
				c.line(depth, fmt.Sprintf("val %s = %s", c.vars[s.Var].old(), c.unknown[s].old()))
			}
		case ir.Group:
			if s.Label != "" {
				c.line(depth, comment(s.Label))
			}
			c.statements(depth, s.Body)
		}
	}
}

// changed returns the tuple of the variables that s may bind.
func (c *coder) changed(s *ir.Stmt) string {
	var names []string
	f := touched(s)
	for _, v := range f.vars {
		if f.written[v] {
			names = append(names, c.vars[v].old())
		}
	}
	for _, t := range f.timers {
		names = append(names, c.timers[t].old())
	}
	return tuple(names)
}
