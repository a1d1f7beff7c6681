package plcopen_test

import (
	"fmt"
	"html"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/plcopen"
)

// This file writes projects for the tests. Each element has a line of its own,
// and is drawn at a height of 20 times its id unless at moves it.

func project(parts ...string) string {
	return "<project>\n<types><pous>\n" + strings.Join(parts, "\n") + "\n</pous></types></project>"
}

// pou returns a POU. vars is as for declare.
func pou(kind, name, vars, body string, more ...string) string {
	return fmt.Sprintf("<pou name=%q pouType=%q><interface>%s</interface>%s<body>%s</body></pou>", name, kind, declare(vars), strings.Join(more, ""), body)
}

func program(vars, body string, more ...string) string {
	return project(pou("program", "Main", vars, body, more...))
}

// declare turns "input a n:INT; local k:INT=2; return :INT" into lists of variables.
func declare(vars string) (xml string) {
	for list := range strings.SplitSeq(vars, ";") {
		words := strings.Fields(list)
		if len(words) == 0 {
			continue
		}
		if words[0] == "return" {
			xml += "<returnType><" + words[1] + "/></returnType>"
			continue
		}
		xml += "<" + words[0] + "Vars>"
		for _, word := range words[1:] {
			word, initial, _ := strings.Cut(word, "=")
			name, typ, typed := strings.Cut(word, ":")
			if !typed {
				typ = "BOOL"
			}
			xml += fmt.Sprintf(`<variable name=%q><type><derived name=%q/></type><initialValue><simpleValue value=%q/></initialValue></variable>`, name, typ, initial)
		}
		xml += "</" + words[0] + "Vars>"
	}
	return xml
}

func code(language, text string) string {
	return fmt.Sprintf("<%s><xhtml>%s</xhtml></%[1]s>", language, html.EscapeString(text))
}

func st(text string) string { return code("ST", text) }

func drawing(language string, elements ...string) string {
	return fmt.Sprintf("<%s>\n%s\n</%[1]s>", language, strings.Join(elements, "\n"))
}

// ld returns a ladder whose left rail has the id 0.
func ld(elements ...string) string {
	return drawing("LD", append([]string{el("leftPowerRail", 0, "")}, elements...)...)
}

func fbd(elements ...string) string { return drawing("FBD", elements...) }

func el(kind string, id int, inside string) string {
	return fmt.Sprintf(`<%s localId="%d"><position x="0" y="%d"/>%s</%[1]s>`, kind, id, 20*id, inside)
}

// with adds attributes to an element.
func with(attrs, element string) string { return strings.Replace(element, " ", " "+attrs+" ", 1) }

func at(x, y int, element string) string {
	return strings.Replace(element, "<position", fmt.Sprintf(`<position x="%d" y="%d"/><position`, x, y), 1)
}

func nth(order int, element string) string {
	return with(`executionOrderId="`+strconv.Itoa(order)+`"`, element)
}

// wires turns "1 2.Q" into an input that those two outputs feed.
func wires(from string) string {
	xml := "<connectionPointIn>"
	for wire := range strings.FieldsSeq(from) {
		id, pin, _ := strings.Cut(wire, ".")
		xml += fmt.Sprintf(`<connection refLocalId=%q formalParameter=%q/>`, id, pin)
	}
	return xml + "</connectionPointIn>"
}

func contact(id int, from, name string) string {
	return el("contact", id, wires(from)+"<variable>"+name+"</variable>")
}

func coil(id int, from, name string) string {
	return el("coil", id, wires(from)+"<variable>"+name+"</variable>")
}

func in(id int, expr string) string {
	return el("inVariable", id, "<expression>"+html.EscapeString(expr)+"</expression>")
}

func out(id int, from, name string) string {
	return el("outVariable", id, wires(from)+"<expression>"+name+"</expression>")
}

// block returns a block. name is "TYPE" or "instance:TYPE", inputs is like
// "IN=1, PT=2", and outputs like "Q ET=>variable".
func block(id int, name, inputs, outputs string, more ...string) string {
	xml := "<inputVariables>"
	for input := range strings.SplitSeq(inputs, ",") {
		if pin, from, ok := strings.Cut(strings.TrimSpace(input), "="); ok {
			pin, attrs, _ := strings.Cut(pin, " ")
			xml += fmt.Sprintf(`<variable formalParameter=%q %s>%s</variable>`, pin, modifiers[attrs], wires(from))
		}
	}
	xml += "</inputVariables><outputVariables>"
	for output := range strings.FieldsSeq(outputs) {
		pin, target, _ := strings.Cut(output, "=>")
		xml += fmt.Sprintf(`<variable formalParameter=%q><connectionPointOut><expression>%s</expression></connectionPointOut></variable>`, pin, target)
	}
	instance, typ, ok := strings.Cut(name, ":")
	if !ok {
		instance, typ = "", name
	}
	return with(fmt.Sprintf("typeName=%q instanceName=%q", typ, instance), el("block", id, xml+"</outputVariables>"+strings.Join(more, "")))
}

const (
	negated = `negated="true"`
	rising  = `edge="rising"`
	falling = `edge="falling"`
	set     = `storage="set"`
	reset   = `storage="reset"`
)

var modifiers = map[string]string{"negated": negated, "rising": rising}

func addData(inside string) string { return "<addData><data>" + inside + "</data></addData>" }

func load(t testing.TB, xml, dialect string) *plc.Program {
	t.Helper()
	p, err := plcopen.Read("test.xml", []byte(xml), plcopen.Options{Dialect: dialect})
	require.NoError(t, err)
	return p
}

// play runs scans such as "a=1 -> q=1 | -> q=0", a second apart. Inputs keep their values.
func play(t *testing.T, p *plc.Program, scans string) {
	t.Helper()
	s, err := plc.NewSimulator(p)
	require.NoError(t, err)
	for i, scan := range strings.Split(scans, "|") {
		inputs, outputs, _ := strings.Cut(scan, "->")
		for input := range strings.FieldsSeq(inputs) {
			name, value, _ := strings.Cut(input, "=")
			require.NoError(t, s.Set(name, value))
		}
		require.NoError(t, s.Scan(t.Context(), 1, time.Second))
		for output := range strings.FieldsSeq(outputs) {
			name, want, _ := strings.Cut(output, "=")
			got, err := s.Get(name)
			require.NoError(t, err)
			require.Equal(t, want, strings.NewReplacer("TRUE", "1", "FALSE", "0").Replace(got), "%s in scan %d", name, i)
		}
	}
}

// behaviour is a project, and its scans in each of the dialects that a key lists.
type behaviour struct {
	name, xml string
	scans     map[string]string
}

func everywhere(scans string) map[string]string {
	return map[string]string{"iec matiec codesys": scans}
}

func checkBehaviours(t *testing.T, cases []behaviour) {
	for _, c := range cases {
		for dialects, scans := range c.scans {
			for dialect := range strings.FieldsSeq(dialects) {
				t.Run(c.name+"/"+dialect, func(t *testing.T) { play(t, load(t, c.xml, dialect), scans) })
			}
		}
	}
}
