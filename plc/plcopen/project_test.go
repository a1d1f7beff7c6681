package plcopen_test

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/plc/plcopen"
)

// adding puts more elements at the end of a project.
func adding(xml string, more ...string) string {
	return strings.TrimSuffix(xml, "</project>") + strings.Join(more, "") + "</project>"
}

func resource(inside string) string {
	return "<instances><configurations><configuration><resource>" + inside + "</resource></configuration></configurations></instances>"
}

var twoPrograms = adding(
	project(pou("program", "Double", "external g:INT", st("g := 2 * g;")), pou("program", "Add", "external g:INT", st("g := g + 1;"))),
	resource(`<task name="T" interval="T#20ms"><pouInstance name="i" typeName="Add"/><pouInstance name="j" typeName="Double"/></task>`+declare("global g:INT=1")))

var projects = []behaviour{
	{"the programs of a task", twoPrograms, everywhere("-> g=4 | -> g=10")},
	{"data types", adding(program("output n:INT; local v:Pair e:Mode", st("IF e = Slow THEN n := v.xs[1] + v.xs[3] + v.base; END_IF;")),
		`<dataType name="Mode"><baseType><enum><values><value name="Off"/><value name="Slow" value="5"/></values></enum></baseType><initialValue><simpleValue value="Slow"/></initialValue></dataType>`,
		`<dataType name="Base"><baseType><struct><variable name="base"><type><subrangeSigned><range lower="0" upper="200"/><baseType><INT/></baseType></subrangeSigned></type></variable></struct></baseType></dataType>`,
		`<dataType name="Pair"><baseType><struct><variable name="xs"><type><array><dimension lower="1" upper="3"/><baseType><INT/></baseType></array></type>`+
			`<initialValue><arrayValue><value repetitionValue="2"><simpleValue value="1"/></value><value><simpleValue value="20"/></value></arrayValue></initialValue></variable></struct></baseType>`+
			`<initialValue><structValue><value member="base"><simpleValue value="100"/></value></structValue></initialValue>`+addData("<Inheritance><Extends>Base</Extends></Inheritance>")+"</dataType>"),
		everywhere("-> n=121")},
	{"an application in addData", adding(project(), addData(`<resource><task name="T"><pouInstance name="Main" typeName=""/></task>`+
		strings.Replace(declare("global g:INT=3"), "<globalVars", `<globalVars name="GVL"`, 1)+addData(pou("program", "Main", "output n:INT", st("n := GVL.g;")))+"</resource>")),
		everywhere("-> n=3")},
	{"actions, methods and properties", project(
		pou("functionBlock", "Box", "local k:INT", st(""), named("action", "Inc", st("k := k + 1;")),
			`<addData><data><Method name="Plus"><interface>`+declare("return INT; input x:INT")+"</interface><body>"+st("Plus := k + x;")+"</body></Method></data>"+
				`<data><Property name="Ten"><interface>`+declare("return INT")+"</interface><GetAccessor><body>"+st("Ten := 10 * k;")+"</body></GetAccessor></Property></data></addData>"),
		pou("program", "Main", "output n:INT; local b:Box", fbd(block(1, "b:Box.Inc", "", ""), in(2, "b.Ten"), block(3, "b:Box.Plus", "x=2", "Plus=>n")))),
		map[string]string{"codesys": "-> n=11 | -> n=22"}},
	{"line breaks in markup", program(bits, "<IL><p>LD a<br/>OR b</p><p>ST q</p></IL>"), everywhere("b=1 -> q=1 | b=0 -> q=0")},
	{"Beremiz's types", program("input h:HMI_INT; output q; local s:STRING=words", st("q := h > 1;")), map[string]string{"matiec": "h=2 -> q=1"}},
}

func TestProjects(t *testing.T) { checkBehaviours(t, projects) }

func TestChoiceOfPOU(t *testing.T) {
	path := filepath.Join(t.TempDir(), "two programs.xml")
	require.NoError(t, os.WriteFile(path, []byte(twoPrograms), 0o600))
	p, err := plcopen.ReadFile(path, plcopen.Options{POU: "double"})
	require.NoError(t, err)
	play(t, p, "-> g=2 | -> g=4")
	_, err = plcopen.ReadFile(path, plcopen.Options{POU: "Duble"})
	assert.ErrorContains(t, err, `did you mean "Double"?`)
	_, err = plcopen.ReadFile(path, plcopen.Options{Dialect: "siemens"})
	assert.ErrorContains(t, err, "a dialect is")
}

func TestPeriod(t *testing.T) {
	for task, want := range map[string]time.Duration{
		`interval="T#20ms">`: 20 * time.Millisecond, `interval="PT0.5S">`: 500 * time.Millisecond, `interval="00:00:01.5">`: 1500 * time.Millisecond,
		`interval="PT0S">`: 0, `single="x">`: 0,
		`interval="PT0S">` + addData(`<TaskSettings KindOfTask="Cyclic" Interval="10000" IntervalUnit="us"/>`): 10 * time.Millisecond,
		`interval="PT1S">` + addData(`<TaskSettings KindOfTask="Freewheeling"/>`):                              0,
	} {
		xml := adding(program(bits, st("q := a;")), resource(`<task name="T" `+task+`<pouInstance name="i" typeName="Main"/></task>`))
		assert.Equal(t, ir.Cycle{Min: want, Max: want}, ir.Of(load(t, xml, "")).Cycle, task)
	}
}

func TestDefaultDialect(t *testing.T) {
	xml := program(bits, ld(with(negated, contact(1, "0", "p")), coil(2, "1", "p"), coil(3, "1", "q"), with(falling, contact(4, "0", "a")), coil(5, "4", "r")))
	const iec, matiec, codesys = "-> q=1 r=1", "-> q=0 r=1", "-> q=1 r=0"
	for start, want := range map[string]string{
		`<project>`: iec,
		`<project><fileHeader productName="OpenPLC Editor"/>`:                                matiec,
		`<project xmlns:xhtml="x" xmlns:ns1="y"><fileHeader productName="Unnamed"/>`:         matiec,
		`<project><fileHeader productName="TwinCAT PLC Control"/>`:                           codesys,
		`<project><addData><data name="http://www.3s-software.com/plcopenxml/x"/></addData>`: codesys,
	} {
		t.Run(start, func(t *testing.T) { play(t, load(t, strings.Replace(xml, "<project>", start, 1), ""), want) })
	}
}

func TestWarnings(t *testing.T) {
	broken := pou("functionBlock", "Spare", bits, ld(coil(1, "9", "q")))
	for _, c := range []struct{ xml, dialect, want string }{
		{swapped, "matiec", "rung 2 of Main: the order of evaluation matters for p"},
		{swapped, "matiec,position-order", ""},
		{strings.Replace(swapped, "<variable>p<", "<variable>b<", 1), "matiec", ""},
		{sharing, "matiec", "shares contacts with an element that writes p"},
		{sharing, "iec", "keep the power that they had"},
		{drawings[0].xml, "matiec", ""},
		{loop, "iec", "the block ADD is in a feedback loop"},
		{program(bits, fbd(in(1, "a"), out(2, "1", "p"), out(3, "", "q"))), "iec", "nothing is wired to the variable box q"},
		{project(pou("program", "Main", bits, st("q := a;")), broken), "iec", "in a POU that does not run"},
		{adding(program(bits, st("q := a;")), resource(`<task name="T"><pouInstance name="Main"/><pouInstance name="Visu"/></task>`)), "iec", "Visu is not in the file"},
		{program(bits, twoSteps(when(2, "1", "a"), in(6, "a"), out(7, "6", "q"))), "iec", "feeds no transition"},
	} {
		warnings := load(t, c.xml, c.dialect).Warnings()
		if c.want == "" {
			assert.Empty(t, warnings)
		} else {
			assert.Contains(t, strings.Join(warnings, "\n"), c.want)
		}
	}
}

func TestUnmodelledBlocksAreFree(t *testing.T) {
	for what, xml := range map[string]string{
		"BLINK":  program(bits+"; local x:BLINK", ld(block(1, "x:BLINK", "ENABLE=0", "OUT"), coil(2, "1.OUT", "q"))),
		"Random": program(bits, ld(block(1, "Random", "EN=0", "ENO OUT"), contact(2, "1.OUT", "a"), coil(3, "2", "q"))),
		"Swap":   program(bits+"; local x:Swap", fbd(in(1, "q"), block(2, "x:Swap", "V=1", "V"))),
		"Hidden": project(pou("functionBlock", "Hidden", "output y", ""), pou("program", "Main", bits+"; local x:Hidden", fbd(block(1, "x:Hidden", "", "y=>q")))),
	} {
		p := load(t, xml, "")
		assert.Contains(t, strings.Join(p.Warnings(), "\n"), what+" is not modelled")
		freed := false
		ir.Walk(ir.Of(p).Body, func(s *ir.Stmt) { freed = freed || s.Kind == ir.Free && s.Label == what && s.Var != nil })
		assert.True(t, freed, what)
	}
}

func longRung(n int) string {
	var elements []string
	for id := 1; id <= n; id++ {
		elements = append(elements, contact(id, strconv.Itoa(id-1), "a"))
	}
	return program(bits, ld(append(elements, coil(n+1, strconv.Itoa(n), "q"))...))
}

var faults = map[string]string{
	`test.xml:5:`: program(bits, ld(coil(1, "7", "q"))),
	`rung 1 of Main: dangling connection: no element has the localId "7"`: program(bits, ld(coil(1, "7", "q"))),
	"wired to the input of the coil q":                                    program(bits, ld(coil(1, "", "q"))),
	"wired to the input of the contact a":                                 program(bits, ld(contact(1, "", "a"), coil(2, "1", "q"))),
	"wired to the input of the block AND":                                 program(bits, fbd(block(1, "AND", "IN1=, IN2=", "OUT"), out(2, "1", "q"))),
	"wired to the in-out V":                                               program(bits, fbd(block(1, "x:Swap", "V=", "V"))),
	"the block t has no output OUT":                                       program(numbers, ld(block(1, "t:TON", "IN=0", "Q"), coil(2, "1.OUT", "q"))),
	`no connector named "x"`:                                              program(bits, fbd(with(`name="x"`, el("continuation", 1, "")), out(2, "1", "q"))),
	"two connectors are named x":                                          program(bits, fbd(with(`name="x"`, el("connector", 1, "")), with(`name="x"`, el("connector", 2, "")))),
	"two elements have the localId 0":                                     program(bits, ld(coil(0, "0", "q"))),
	"is wired back to itself":                                             program(bits, ld(contact(1, "0 2", "a"), contact(2, "1", "b"), coil(3, "2", "q"))),
	"which has no output":                                                 program(bits, fbd(in(1, "a"), out(2, "1", "p"), out(3, "2", "q"))),
	"the contact names no variable":                                       program(bits, ld(contact(1, "0", ""), coil(2, "1", "q"))),
	`rung 1 of Main: unknown name "d"`:                                    program(bits, ld(contact(1, "0", "d"), coil(2, "1", "q"))),
	`edge is "up"`:                                                        program(bits, ld(with(`edge="up"`, coil(1, "0", "q")))),
	"which is not a number":                                               program(bits, ld(with(`executionOrderId="x"`, coil(1, "0", "q")))),
	"<macroStep> is not supported in SFC":                                 program(bits, sfc(el("macroStep", 1, ""))),
	"the language <UML> is not supported":                                 program(bits, st("")+`<addData><data handleUnknown="implementation"><UML/></data></addData>`),
	"limit of 5000 elements":                                              longRung(5001),
	"the chart has no initial step":                                       program(bits, sfc(step(2, "", "S"))),
	"two steps named s":                                                   program(bits, sfc(step(1, "", "S"), step(2, "", "s"))),
	`no step Idel; did you mean "Idle"?`:                                  program(bits, sfc(step(1, "", "Idle"), when(2, "1", "a"), jumpStep(3, "2", "Idel"))),
	"needs a step before it and a step after":                             program(bits, sfc(step(1, "", "S"), when(2, "1", "a"))),
	"must follow a transition":                                            program(bits, sfc(step(1, "", "S"), step(2, "1", "T"))),
	"the transition has no condition":                                     program(bits, twoSteps(transition(2, "1", ""))),
	"the qualifier D needs a duration":                                    program(bits, twoSteps(when(2, "1", "a"), actions(6, "1", "D q"))),
	"X is not an action qualifier":                                        program(bits, twoSteps(when(2, "1", "a"), actions(6, "1", "X q"))),
	"SFCTip":                                                              program(bits+" SFCTip", twoSteps(when(2, "1", "a"))),
	"two POUs named A":                                                    project(pou("program", "A", "", ""), pou("program", "A", "", "")),
	"<variable> has no <type>":                                            project(`<pou name="A"><interface><localVars><variable name="x"/></localVars></interface></pou>`),
	"<pou> has no name":                                                   project("<pou/>"),
	"VAR_CONFIG":                                                          adding(program(bits, st("")), "<configVariable><initialValue/></configVariable>"),
	"the project has no POU":                                              project(),
	"not a PLCopen project":                                               "<nta/>",
	"bad XML":                                                             "<project>",
}

func TestFaults(t *testing.T) {
	for want, xml := range faults {
		_, err := plcopen.Read("test.xml", []byte(xml), plcopen.Options{Dialect: "codesys"})
		assert.ErrorContains(t, err, want)
		var fault *source.Error
		if assert.ErrorAs(t, err, &fault, want) {
			assert.Positive(t, fault.Pos.Line, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	dialects := []string{"iec", "matiec", "codesys"}
	for i, c := range slices.Concat(drawings, charts, projects) {
		f.Add(c.xml, uint8(i))
	}
	f.Fuzz(func(t *testing.T, xml string, dialect uint8) {
		p, err := plcopen.Read("fuzz.xml", []byte(xml), plcopen.Options{Dialect: dialects[int(dialect)%len(dialects)]})
		require.NotEqual(t, p == nil, err == nil)
	})
}
